// R-ASCII: every word is shown with its two characters, since code is its own text.

import { character, characters, hex } from "../format.js";
import { plain } from "./view.js";

/** @import { Token, View } from "./view.js" */

/** The opcodes whose last two characters are hexadecimal digits. */
const WITH_FIELD = "BbEe<l>g!";

/** @type {View} */
export const rascii = {
  ...plain,
  tokens,
  address: (address) => `0x${hex(address, 4)}`,
  word: (value) => [String(value), value > 255n ? characters(value, 2) : character(value)],
  register: (value, name) => [String(value), name !== "P" && character(value) ? `'${character(value)}'` : ""],
  registerWidth: "108px",
  columns: 8,
  landmarks: { start: "0", P: "$P / 8 * 8" },
};

/**
 * @param {string} text
 * @returns {Generator<Token>}
 */
function* tokens(text) {
  let [isData, isSecondLine] = [false, false];
  for (const { 0: line, 1: indent, 2: code, index } of text.matchAll(/^([ \t]*)([^#\n]*).*/gm)) {
    const start = index + indent.length;
    /** @type {(kind: string, from: number, to?: number) => Token} */
    const part = (kind, from, to = code.length) => ({
      kind,
      start: start + from,
      end: start + Math.max(from, to),
    });
    yield part("comment", code.length, line.length - indent.length);
    if (/^(code|data):/.test(code)) {
      [isData, isSecondLine] = [code.startsWith("data"), false];
      yield* [part("directive", 0, 5), part("number", 5)];
    } else if (code && (isData || isSecondLine)) {
      isSecondLine = false;
      yield part("number", 0);
    } else if (code) {
      isSecondLine = "IJ".includes(code[0]);
      yield part("keyword", 0, 1);
      if (WITH_FIELD.includes(code[0])) yield part("number", /^.\s*\S?/.exec(code)?.[0].length ?? 2);
    }
  }
}
