// What the page needs to know to show one machine, and what it does for a machine that it has never met.

import { characters, compact, hex } from "../format.js";

/** @import { Cells } from "../cells.js" */
/** @import { Window, Words } from "../protocol.js" */

/** @typedef {{start: number, end: number, kind: string}} Token The kind is a class of editor.css. */
/** @typedef {(text: string) => Iterable<Token>} Tokenizer */

/**
 * @typedef {object} Scene What a machine's own view is drawn from.
 * @property {Cells} cells
 * @property {(name: string) => bigint} register
 * @property {Words[]} windows One for each of the view's `windows`.
 */

/**
 * @typedef {object} View
 * @property {(text: string, fileName: string) => Iterable<Token>} tokens
 * @property {(address: bigint) => string} address
 * @property {(value: bigint) => [string, string]} word A word in two forms, the main one first.
 * @property {(value: bigint, name: string) => [string, string]} register
 * @property {string} registerWidth
 * @property {number} columns The words in a row of memory.
 * @property {Record<string, string>} landmarks Expressions for places in memory. The first is shown first.
 * @property {Window[]} windows The memory that `draw` needs.
 * @property {(scene: Scene) => HTMLElement[]} draw
 */

/** @type {View} */
export const plain = {
  tokens: () => [],
  address: (address) => `0x${hex(address)}`,
  word: (value) => [compact(value), characters(value, 8)],
  register: (value) => [compact(value), ""],
  registerWidth: "190px",
  columns: 2,
  landmarks: { start: "0" },
  windows: [],
  draw: () => [],
};

/**
 * The tokens that a pattern finds. Each named group is a kind, and a match outside them stays plain.
 * @param {string} text
 * @param {RegExp[]} alternatives The first that matches wins.
 * @param {string} [flags]
 * @returns {Generator<Token>}
 */
export function* scan(text, alternatives, flags = "") {
  const pattern = new RegExp(alternatives.map(({ source }) => source).join("|"), `dgm${flags}`);
  for (const match of text.matchAll(pattern)) {
    for (const [kind, range] of Object.entries(match.indices?.groups ?? {})) {
      if (range) yield { start: range[0], end: range[1], kind };
    }
  }
}
