// FlipRot: the 64 bits of A and of B, each of which a press flips.

import { make, section } from "../dom.js";
import { hex } from "../format.js";
import { plain, scan } from "./view.js";

/** @import { Scene, View } from "./view.js" */

const TOKENS = [
  /(?<comment>#_[^]*?(?:_#|(?![^])))/,
  /(?<directive>#\S+|include(?!\S))(?:(?<=include)[ \t]+(?<string>\S+)|(?<=#def|#label|#breakpoint)[ \t]+(?<name>\S+))?/,
  /(?<keyword>(?:flip|l?rot|swap|jumpif|load|store|sys|reset|nop)(?!\S))/,
  /(?<number>[-+]?(?:0x[\da-f]+|0b[01]+|\d+)(?!\S))/,
  /\S+/,
];

/** @type {View} */
export const fliprot = {
  ...plain,
  tokens: (text) => scan(text, TOKENS, "i"),
  registerWidth: "200px",
  landmarks: { stack: "0xffffffffff80", heap: "0" },
  draw: (scene) => [bits("a", scene), bits("b", scene)],
};

/**
 * @param {string} name
 * @param {Scene} scene
 */
function bits(name, { cells, register }) {
  const word = register(name);
  const bytes = [56, 48, 40, 32, 24, 16, 8, 0].map((lowest) => {
    const buttons = [7, 6, 5, 4, 3, 2, 1, 0].map((offset) => {
      const place = BigInt(lowest + offset);
      const value = (word >> place) & 1n;
      const sets = `$${name} ^ (1 << ${place})`;
      return cells.make(
        {
          key: `${name} ${place}`,
          label: `bit ${place} of ${name}`,
          value,
          target: { register: name },
          sets,
        },
        String(value),
      );
    });
    return make("div", { class: "byte", "data-bits": `${lowest + 7}–${lowest}` }, buttons);
  });
  return section(`Bits of ${name}`, `0x${hex(word, 16)}`, make("div", { class: "bits cells" }, bytes));
}
