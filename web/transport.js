// The buttons that move a run, and its timeline.

import { enable, find, notify, onPress, onSubmit } from "./dom.js";
import { grouped } from "./format.js";

/** @import { Command, Update } from "./protocol.js" */

const FORWARDS = /** @type {const} */ (["step", "next-line", "continue"]);
const BACKWARDS = /** @type {const} */ (["step-back", "continue-back"]);

export class Transport {
  #timeline = find("timeline", HTMLInputElement);
  #number = find("step-number", HTMLInputElement);
  #isTyping = false;

  /** @param {(command: Command) => void} send */
  constructor(send) {
    for (const id of /** @type {const} */ (["run", "stop", ...FORWARDS, ...BACKWARDS])) {
      onPress(id, () => send({ do: id }));
    }
    this.#timeline.addEventListener("input", () => send({ do: "goto", step: Number(this.#timeline.value) }));
    this.#number.addEventListener("input", () => (this.#isTyping = true));
    this.#number.addEventListener("blur", () => (this.#isTyping = false));
    onSubmit("step-form", () => {
      const digits = this.#number.value.replace(/[\s,_]/g, "");
      this.#isTyping = false;
      if (/^\d{1,15}$/.test(digits)) send({ do: "goto", step: Number(digits) });
      else notify("A step is a whole number, such as 1200.");
    });
  }

  /**
   * @param {Update} update
   * @param {boolean} isScrubbing Whether the timeline has been moved on since.
   */
  show({ status, state }, isScrubbing) {
    const { steps = 0, furthest = 0 } = state ?? {};
    const isMoving = status === "running" || status === "building";
    const hasEnded = ["halted", "fault", "limit"].includes(status);
    enable("stop", isMoving || status === "input");
    for (const id of FORWARDS) enable(id, Boolean(state) && !hasEnded);
    for (const id of BACKWARDS) enable(id, steps > 0);

    this.#timeline.max = String(furthest);
    this.#timeline.ariaValueText = `step ${grouped(steps)} of ${grouped(furthest)}`;
    if (!isScrubbing && !isMoving) this.#timeline.value = String(steps);
    if (isMoving && steps === furthest) this.#timeline.value = String(steps);
    if (!this.#isTyping) this.#number.value = grouped(steps);
    find("furthest").textContent = `of ${grouped(furthest)}`;
  }
}
