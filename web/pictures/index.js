// The tabs that draw an analysis of the run, from its start to the present step.

import { fill, find, make } from "../dom.js";
import { percent } from "../format.js";
import { viewOf } from "../machines/index.js";
import { drawCache } from "./cache.js";
import { drawPipeline } from "./pipeline.js";
import { drawProfile, heatOf } from "./profile.js";

/** @import { Editor } from "../editor.js" */
/** @import { PictureOptions, Update } from "../protocol.js" */
/** @import { Context } from "./parts.js" */

const KINDS = ["profile", "pipeline", "cache"];

export class Pictures {
  onOptions = () => {};
  #editor;

  /** @param {Editor} editor */
  constructor(editor) {
    this.#editor = editor;
    for (const id of ["pipeline-options", "cache-options"])
      find(id).addEventListener("change", () => this.onOptions());
  }

  /**
   * What to ask of the server while a tab is in sight.
   * @param {string} kind
   * @returns {PictureOptions | null}
   */
  options(kind) {
    if (!KINDS.includes(kind)) return null;
    if (kind === "profile") return { kind };
    const form = new FormData(find(`${kind}-options`, HTMLFormElement));
    if (kind === "pipeline")
      return { kind, predictor: String(form.get("predictor")), forwarding: form.has("forwarding") };
    const [sets, ways, line] = ["sets", "ways", "line"].map((name) => Number(form.get(name)));
    return { kind, sets, ways, line: line || null, policy: String(form.get("policy")) };
  }

  /**
   * Draws the update's picture, and gives the heat for the editor if that is a profile.
   * @param {Update} update
   * @param {string} machine
   */
  show({ picture, state, status }, machine) {
    const excuse =
      status === "running"
        ? "This is drawn when the run pauses or ends."
        : "Run or step the program to see this.";
    const isDrawn = picture && state?.steps && status !== "running";
    for (const kind of KINDS.filter((kind) => !isDrawn || kind !== picture.kind)) {
      fill(find(`${kind}-picture`), !isDrawn && make("p", { class: "empty" }, excuse));
    }
    if (!isDrawn) return null;

    /** @type {Context} */
    const context = {
      isOwn: ({ file }) => file === picture.main_file,
      goTo: (line) => this.#editor.goTo(line),
      view: viewOf(machine),
      width: find(picture.kind).clientWidth,
    };
    const draw = { profile: drawProfile, pipeline: drawPipeline, cache: drawCache }[picture.kind];
    const report = /** @type {never} Its shape follows from the kind. */ (picture.report);
    const progress = `Replaying the run for this picture: ${percent(picture.steps, state.steps)}`;
    fill(
      find(`${picture.kind}-picture`),
      picture.steps < state.steps && make("p", { class: "hint progress" }, progress),
      draw?.(report, context),
    );
    return picture.kind === "profile" ? heatOf(report, context) : null;
  }
}
