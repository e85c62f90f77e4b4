// What the three pictures have in common.

import { make } from "../dom.js";
import { grouped } from "../format.js";

/** @import { View } from "../machines/view.js" */

/**
 * @typedef {object} Line A line of the program in a report.
 * @property {string | null} file
 * @property {number | null} line
 * @property {string} source
 */

/**
 * @typedef {object} Context
 * @property {(line: Line) => boolean} isOwn Whether the line is in the editor.
 * @property {(line: number) => void} goTo
 * @property {View} view
 * @property {number} width Of the panel, in pixels.
 */

const MOST_LINES = 12;
const SHORT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** A count that fits a narrow box. @param {number} count */
export function short(count) {
  return count < 1e6 ? grouped(count) : SHORT.format(count);
}

/** @param {Record<string, string>} values */
export function figures(values) {
  const figure = (/** @type {string[]} */ [name, value]) =>
    make("div", {}, make("dt", {}, name), make("dd", {}, value));
  return make("dl", { class: "figures" }, Object.entries(values).map(figure));
}

/**
 * One bar of a ranking.
 * @param {{name: string, number?: string, count: number, total: number, click?: () => void}} bar
 */
export function bar({ name, number = "", count, total, click }) {
  return make(
    click ? "button" : "div",
    { class: "hot-line", "--share": count / total, click },
    make("span", { class: "hint" }, number),
    make("code", {}, name),
    make("span", {}, short(count)),
    make("span", { class: "hint" }, `${((100 * count) / total).toFixed(1)}%`),
  );
}

/**
 * The first lines of a report as bars, each of which leads to its line in the editor.
 * @template {Line} Counted
 * @param {Counted[]} lines
 * @param {(line: Counted) => number} countOf
 * @param {number} total
 * @param {Context} context
 */
export function ranking(lines, countOf, total, { isOwn, goTo }) {
  return lines
    .slice(0, MOST_LINES)
    .filter(countOf)
    .map((entry) => {
      const { file, line, source } = entry;
      const counts = { count: countOf(entry), total };
      if (line && isOwn(entry))
        return bar({ ...counts, name: source, number: String(line), click: () => goTo(line) });
      return bar({ ...counts, name: file ? `${file}:${line}  ${source}` : source });
    });
}
