// Tera: every tryte is shown with its nine trits.

import { plain, scan } from "./view.js";

/** @import { View } from "./view.js" */

const TOKENS = [
  /(?<comment>(?<![^\s\d])\/.*)/,
  /(?<!\S)(?<directive>#\w+)(?:(?<=#print|#println)(?<string>.*))?/,
  /(?<keyword>(?:kill|put|cpy|incr|decr|jump|jumpBack|ifControl|ifNever|endif|out|inp|sector|(?:and|or)(?:Eq|Neq|Less|Greater)V|(?:add|subtract|mult|div|mod)V)(?!\S))/,
  /(?<number>\+?\d+|_\w+|-\S(?!\S))/,
  /(?<name>[{}!.~]\S*)/,
  /\S+/,
];

/** @type {View} */
export const tera = {
  ...plain,
  tokens: (text) => scan(text, TOKENS),
  address: String,
  word: (value) => [String(value), trits(value)],
  register: (value) => [String(value), trits(value)],
  registerWidth: "210px",
  columns: 3,
  landmarks: { variables: "$SECTOR * 19683 + 27", code: "$INSTR" },
};

/** @param {bigint} value */
function trits(value) {
  return value
    .toString(3)
    .padStart(9, "0")
    .replace(/(...)(?=.)/g, "$1'");
}
