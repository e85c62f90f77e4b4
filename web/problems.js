// The list of errors and warnings below the editor.

import { fill, find, make } from "./dom.js";
import { counted } from "./format.js";

/** @import { Editor } from "./editor.js" */
/** @import { Problem } from "./protocol.js" */

/**
 * @param {Problem[]} problems
 * @param {Editor} editor
 */
export function showProblems(problems, editor) {
  const counts = ["error", "warning"].flatMap((severity) => {
    const count = problems.filter((problem) => problem.severity === severity).length;
    return count > 0 ? counted(count, severity) : [];
  });
  find("verdict").textContent = counts.join(", ");
  fill(
    find("problems"),
    problems.map(({ severity, message, details, place }) => {
      const where = place ? `${place.file ? `${place.file}:` : "line "}${place.line}` : severity;
      const click = () => place && !place.file && editor.goTo(place.line, place.start);
      const text = make(
        "span",
        {},
        message,
        details.map((detail) => make("span", { class: "hint" }, detail)),
      );
      return make(
        "li",
        { class: severity },
        make("button", { class: "quiet", click }, make("span", { class: "where" }, where), text),
      );
    }),
  );
}
