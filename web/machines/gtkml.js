// gtk-ml: the Lisp and the assembly of one machine with 256 registers.

import { compact } from "../format.js";
import { plain, scan } from "./view.js";

/** @import { View } from "./view.js" */

const LISP = [
  /(?<comment>;.*)/,
  /(?<string>"(?:[^"\\]|\\[^])*"?|\\\S\w*)/,
  /(?<=\()(?<keyword>(?:define(?:-macro)?|lambda|let\*?|cond|if|when|do|while|quote|and|or)(?![^\s()[\]{}]))/,
  /(?<directive>[:#][^\s()[\]{}]+)/,
  /(?<number>[-+]?\d[\w.]*)/,
  /(?<=\(define(?:-macro)? \(?)(?<name>[^\s()[\]{};"]+)/,
  /[^\s()[\]{};"'`,]+/,
];
const ASSEMBLY = [
  /(?<comment>;.*)/,
  /(?<string>"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.+?)')/,
  /(?<name>\w+:)/,
  /(?<directive>\.[A-Za-z]+)/,
  /(?<number>\d[\w.]*)/,
  /(?=[A-Za-z])(?<=(?:^|:)[ \t]*)(?<keyword>[\w.]+)/,
  /\w+/,
];
/** The bits of `rflags`, the highest first. */
const FLAGS = [..."ZSOC"];

/** @type {View} */
export const gtkml = {
  ...plain,
  tokens: (text, fileName) => scan(text, /\.gtkasm$/i.test(fileName) ? ASSEMBLY : LISP),
  register: (value, name) => [compact(value), name === "rflags" ? flags(value) : ""],
  registerWidth: "200px",
  landmarks: { stack: "$rsp > 0x8000000 ? ($rsp - 8) / 128 * 128 : 0x8000000", data: "0x10000000" },
};

/** @param {bigint} value */
function flags(value) {
  return FLAGS.filter((_, index) => (value >> BigInt(3 - index)) & 1n).join("");
}
