// The lines that take the most steps, and the mix of instructions.

import { section } from "../dom.js";
import { grouped } from "../format.js";
import { bar, figures, ranking } from "./parts.js";

/** @import { Context, Line } from "./parts.js" */

/**
 * @typedef {object} Profile
 * @property {number} steps
 * @property {(Line & {steps: number})[]} lines
 * @property {{kind: string, steps: number}[]} mix
 */

/**
 * @param {Profile} report
 * @param {Context} context
 */
export function drawProfile({ steps, lines, mix }, context) {
  return [
    figures({ Steps: grouped(steps), "Lines that ran": grouped(lines.length) }),
    section(
      "Hottest lines",
      "the heat is beside the source too",
      ranking(lines, (line) => line.steps, steps, context),
    ),
    section(
      "Instruction mix",
      "",
      mix.map(({ kind, steps: count }) => bar({ name: kind, count, total: steps })),
    ),
  ];
}

/**
 * The steps of each line in the editor.
 * @param {Profile} report
 * @param {Context} context
 */
export function heatOf({ lines }, { isOwn }) {
  return new Map(lines.filter(isOwn).map(({ line, steps }) => [line ?? 0, steps]));
}
