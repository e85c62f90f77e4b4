// The latest steps on their way through the five stages.

import { classes, make, section } from "../dom.js";
import { grouped } from "../format.js";
import { figures, ranking, short } from "./parts.js";

/** @import { Context, Line } from "./parts.js" */

/**
 * @typedef {object} Row
 * @property {number | null} step Null for an instruction that was fetched by mistake.
 * @property {string} text
 * @property {number} first_cycle
 * @property {string[]} stages
 * @property {{cycle: number}[]} forwards
 * @property {string[]} notes
 */

/**
 * @typedef {object} Pipeline
 * @property {number} cycles
 * @property {number} stalls
 * @property {number} flushed
 * @property {number | null} cycles_per_instruction
 * @property {(Line & {stalls: number, flushed: number})[]} lines
 * @property {Row[]} diagram
 */

// These two agree with pictures.css, and include the margins.
const TEXT_WIDTH = 178;
const CYCLE_WIDTH = 24;
const SIGNS = new Map([
  ["stall", ""],
  ["flush", "✕"],
]);

/**
 * @param {Pipeline} report
 * @param {Context} context
 */
export function drawPipeline(
  { cycles, stalls, flushed, cycles_per_instruction, lines, diagram: rows },
  context,
) {
  const diagram = fitting(rows, context.width);
  const notes = diagram.flatMap(({ step, notes }) =>
    notes.map((note) => make("li", {}, make("b", {}, `Step ${step}`), ` ${note.replaceAll("`", "")}`)),
  );
  const losses = ranking(lines, (line) => line.stalls + line.flushed, stalls + flushed, context);
  return [
    figures({
      Cycles: short(cycles),
      "Per step": cycles_per_instruction?.toFixed(2) ?? "–",
      Stalls: short(stalls),
      Flushed: short(flushed),
    }),
    diagram.length > 0 &&
      section("The latest steps", `from cycle ${grouped(diagram[0].first_cycle)}`, stages(diagram)),
    diagram.length > 0 &&
      make("p", { class: "hint legend" }, "Hatched: a stall. Outlined: takes a forwarded value. ✕: flushed."),
    notes.length > 0 && section("What happened", "", make("ul", { class: "notes" }, notes)),
    losses.length > 0 && section("Lines that lose cycles", "", losses),
  ];
}

/**
 * As many of the latest steps as fit.
 * @param {Row[]} rows
 * @param {number} width
 */
function fitting(rows, width) {
  const earliest = endOf(rows) - (width - TEXT_WIDTH) / CYCLE_WIDTH;
  return rows.slice(
    Math.max(
      0,
      rows.findIndex((row) => row.step && row.first_cycle >= earliest),
    ),
  );
}

/** The cycle after the last. @param {Row[]} rows */
function endOf(rows) {
  return Math.max(...rows.map((row) => row.first_cycle + row.stages.length));
}

/** @param {Row[]} rows */
function stages(rows) {
  const first = rows[0].first_cycle;
  const cycles = Array.from({ length: endOf(rows) - first }, (_, index) => first + index);
  const head = make(
    "tr",
    {},
    make("th", {}, "cycle"),
    cycles.map((cycle) => make("th", { title: cycle }, String(cycle).slice(-2))),
  );
  const body = rows.map((row) => {
    const cells = cycles.map((cycle) => {
      const stage = row.stages[cycle - row.first_cycle];
      if (!stage) return make("td");
      const forwarded = row.forwards.some((forward) => forward.cycle === cycle);
      return make(
        "td",
        { class: classes({ [`stage-${stage}`]: true, forwarded }), "aria-label": stage },
        SIGNS.get(stage) ?? stage,
      );
    });
    const title = row.step ? `Step ${row.step}: ${row.text}` : row.text;
    return make(
      "tr",
      { class: classes({ flushed: !row.step }) },
      make("th", { scope: "row", title }, row.text),
      cells,
    );
  });
  const table = make("table", { class: "stages" }, make("thead", {}, head), body);
  return make(
    "div",
    { class: "diagram", tabindex: 0, role: "region", "aria-label": "Pipeline diagram" },
    table,
  );
}
