// The sets of the data cache, and the lines that miss.

import { make, section } from "../dom.js";
import { counted, percent } from "../format.js";
import { figures, ranking, short } from "./parts.js";

/** @import { Context, Line } from "./parts.js" */

/**
 * @typedef {object} Cache
 * @property {number} accesses
 * @property {number} hits
 * @property {number} misses
 * @property {number} writebacks
 * @property {number} compulsory
 * @property {number} capacity
 * @property {number} conflict
 * @property {number} sets
 * @property {number} ways
 * @property {number} line
 * @property {(Line & {misses: number})[]} lines
 * @property {{set: number, hits: number, misses: number, ways: {address: number, dirty: boolean}[]}[]} contents
 */

/**
 * @param {Cache} report
 * @param {Context} context
 */
export function drawCache(report, context) {
  const { accesses, hits, misses, writebacks, compulsory, capacity, conflict, lines } = report;
  const kinds = `${short(compulsory)} compulsory, ${short(capacity)} capacity, ${short(conflict)} conflict`;
  return [
    figures({
      Accesses: short(accesses),
      "Hit rate": accesses > 0 ? percent(hits, accesses) : "–",
      Misses: short(misses),
      Writebacks: short(writebacks),
    }),
    section(
      "Sets",
      `${counted(report.line, "cell")} in a line`,
      make("div", { class: "diagram" }, sets(report, context)),
    ),
    make(
      "p",
      { class: "hint legend" },
      "Each way shows the first address of its line. A * marks a dirty one.",
    ),
    misses > 0 &&
      section(
        "Lines that miss",
        kinds,
        ranking(lines, (line) => line.misses, misses, context),
      ),
  ];
}

/**
 * @param {Cache} report
 * @param {Context} context
 */
function sets({ sets: count, ways, contents }, { view }) {
  const columns = [...Array(ways).keys()];
  const counts = (/** @type {"th" | "td"} */ tag, /** @type {string[]} */ texts) =>
    texts.map((text) => make(tag, { class: "count" }, text));
  const rows = [...Array(count).keys()].map((index) => {
    const set = contents.find((own) => own.set === index);
    const cells = columns.map((column) => {
      const way = set?.ways[column];
      if (!way) return make("td", { "aria-label": "empty" }, "–");
      return make(
        "td",
        { class: way.dirty ? "dirty" : "clean" },
        view.address(BigInt(way.address)),
        way.dirty && " *",
      );
    });
    return make(
      "tr",
      {},
      make("th", { scope: "row" }, `set ${index}`),
      cells,
      counts("td", [set?.hits ?? 0, set?.misses ?? 0].map(short)),
    );
  });
  const head = make(
    "tr",
    {},
    make("td", { class: "count" }),
    columns.map((way) => make("th", {}, `way ${way}`)),
    counts("th", ["hits", "misses"]),
  );
  return make("table", { class: "sets" }, head, rows);
}
