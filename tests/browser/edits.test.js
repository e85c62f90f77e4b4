import assert from "node:assert/strict";
import { test } from "node:test";

import { followEdit } from "../../web/edits.js";

// A * ends each line that has a breakpoint, and | is the caret after the edit.
const CASES = {
  "a line added above moves it down": ["a\nb*", "a\nx\n|b*"],
  "a line added below leaves it": ["a*\nb", "a*\nx|\nb"],
  "Enter at the start of its line takes it along": ["a\nb*", "a\n\n|b*"],
  "the caret tells equal lines apart": ["a\na*\na", "a\n|a\na*\na"],
  "typing on its line leaves it": ["a\nb*\nc", "a\nx|b*\nc"],
  "deleting its line removes it": ["a\nb*\nc*", "a\n|c*"],
  "joining its line to the one above moves it up": ["a\nb*", "a|b*"],
};

const plain = (text) => text.replace(/[*|]/g, "");
const marked = (text) => text.split("\n").flatMap((line, index) => (line.endsWith("*") ? index + 1 : []));

for (const [name, [before, after]] of Object.entries(CASES)) {
  test(`a breakpoint: ${name}`, () => {
    const caret = after.replaceAll("*", "").indexOf("|");
    assert.deepEqual(followEdit(marked(before), plain(before), plain(after), caret), marked(after));
  });
}
