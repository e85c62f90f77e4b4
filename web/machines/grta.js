// G.R.T.A.: the four lanes with the position and direction, and the cells around the data pointer.

import { classes, make, section } from "../dom.js";
import { character, compact, hex } from "../format.js";
import { plain, scan } from "./view.js";

/** @import { Scene, View } from "./view.js" */

const NAMES = new Map(
  Object.entries({ a: "INVB", b: "ANDB", c: "ADDB", 1: "GETC", 9: "PUTC", 3: "FRNT", 5: "BACK", 7: "CPUC" }),
);
const LANES = [0, 1, 2, 3];
const LINE_BYTES = 5;
const LINES = 9;
/** The cells that are shown, as distances from `dp`. */
const TAPE = [-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5];
const TOKENS = [
  /(?<directive>^GRTA)/,
  /(?<keyword>[abc])/,
  /(?<string>[19])/,
  /(?<number>[35])/,
  /(?<name>7)/,
  /(?<comment>[^abc19357\n]+)/,
];

/** @type {View} */
export const grta = {
  ...plain,
  tokens: (text) => scan(text, TOKENS),
  word: (value) => [hex(value, 2), character(value)],
  register: (value) => [compact(value), ""],
  registerWidth: "200px",
  columns: 10,
  landmarks: { data: "0xffffffb0", code: "0" },
  windows: [
    // The present line is in the middle, except near the start.
    { at: `$ip > 25 ? $ip - 20 : ${LINE_BYTES}`, words: LINES * LINE_BYTES },
    ...TAPE.map((distance) => ({ at: `($dp + ${2 ** 32 + distance}) & 0xffffffff`, words: 1 })),
  ],
  draw: (scene) => (scene.windows.length > TAPE.length ? [lanes(scene), tape(scene)] : []),
};

/** @param {Scene} scene */
function lanes({ cells, register, windows: [code] }) {
  const [ip, activeLane, isBackward] = [register("ip"), Number(register("ln")), register("dr") === 1n];
  const rows = Array.from({ length: LINES }, (_, row) => {
    const start = BigInt(code.address) + BigInt(row * LINE_BYTES);
    const columns = LANES.map((lane) => {
      const [address, value] = [start + BigInt(lane), BigInt(code.words[row * LINE_BYTES + lane] ?? 0)];
      const name = NAMES.get(character(value));
      const here = start === ip && lane === activeLane;
      const label = `line ${start / BigInt(LINE_BYTES) + 1n}, lane ${lane}, ${name ?? "halt"}${here ? ", next" : ""}`;
      const cell = {
        key: `lane ${address}`,
        label,
        value,
        target: { address: String(address) },
        kinds: { here, filler: !name },
      };
      const arrow = here && make("span", { class: "arrow" }, isBackward ? "↑" : "↓");
      const button = cells.make(cell, character(value, "·"), make("small", {}, name ?? ""), arrow);
      return make("td", { class: classes({ active: lane === activeLane }) }, button);
    });
    return make("tr", {}, make("th", { scope: "row" }, String(start / BigInt(LINE_BYTES) + 1n)), columns);
  });
  const heads = LANES.map((lane) =>
    make("th", { class: classes({ active: lane === activeLane }) }, `lane ${lane}`),
  );
  const table = make(
    "table",
    { class: "lanes cells" },
    make("thead", {}, make("tr", {}, make("th", {}, "line"), heads)),
    rows,
  );
  return section("Lanes", `lane ${activeLane}, going ${isBackward ? "backward" : "forward"}`, table);
}

/** @param {Scene} scene */
function tape({ cells, windows: [, ...bytes] }) {
  const heads = TAPE.map((distance) =>
    make("th", {}, distance === 0 ? "dp" : `${distance > 0 ? "+" : "−"}${Math.abs(distance)}`),
  );
  const row = bytes.map(({ address, words }, index) => {
    const value = BigInt(words[0] ?? 0);
    const cell = {
      key: `tape ${address}`,
      label: `cell 0x${hex(BigInt(address))}`,
      value,
      target: { address },
      kinds: { pointed: TAPE[index] === 0 },
    };
    return make("td", {}, cells.make(cell, hex(value, 2), make("small", {}, character(value))));
  });
  return section(
    "Around dp",
    "",
    make(
      "table",
      { class: "words cells", "--columns": TAPE.length },
      make("thead", {}, make("tr", {}, heads)),
      make("tr", {}, row),
    ),
  );
}
