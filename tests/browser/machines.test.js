import assert from "node:assert/strict";

import { pageTest } from "./workbench.js";

// For each machine: an example, its output, the text of a line to stop at, and something of its own view.
const MACHINES = [
  ["R-ASCII", "sort.ram", /^9 61 87/, "-hlt", /at 0x0200, 12 words/],
  ["Tera", "hello.tasl", /^Hello/, "kill", /000'000'000/],
  ["G.R.T.A.", "hello.grta", /^Hi!/, "9", /lane 0, going forward/],
  ["FlipRot", "subroutine.frs", /^\[a\]\[b\]\[c\]/, "swap push", /Bits of a/],
  ["gtk-ml", "factorial.gtkasm", /10! = 3628800/, "CALL factorial", /rsp/],
];

for (const [machine, example, output, code, ownView] of MACHINES) {
  pageTest(`${machine} runs an example, stops at a breakpoint and steps back`, async (bench) => {
    await bench.example(machine, example);
    assert.ok(await bench.page.locator("#painted .keyword").count());
    await bench.press("Run");
    await bench.shows("status", "Halted");
    await bench.shows("output", output);

    const line = await bench.putCaretAt(code);
    await bench.page.keyboard.press("F9");
    await bench.press("Run");
    await bench.shows("status", "Paused at a breakpoint");
    await bench.shows("machine", ownView);
    assert.deepEqual(await bench.lines(".current"), [line]);

    const step = await bench.step();
    await bench.press("Step back");
    await bench.reachesStep(step - 1);
    await bench.press("Continue");
    await bench.reachesStep(step);

    await bench.page.getByRole("tab", { name: "Reference" }).click();
    await bench.shows("reference", machine);
  });
}

pageTest("the gtk-ml language stops at a line of a function", async (bench) => {
  await bench.example("gtk-ml", "untitled.gtkml");
  await bench.source.fill('(define (greet name)\n  (println name))\n(greet "Ada")\n(greet "Bob")\n');
  await bench.press("Breakpoint at line 2");
  await bench.press("Run");
  await bench.shows("status", "Paused at a breakpoint");
  await bench.press("Continue");
  await bench.shows("output", /^Ada\s$/);
  assert.deepEqual(await bench.lines(".current"), [2]);
});

pageTest("a register is edited with the keyboard, and marked", async (bench) => {
  await bench.write("R-ASCII", "+a1a\n+aab\nH\n");
  await bench.page.keyboard.press("F10");
  await bench.page.getByRole("button", { name: "register a: 1, changed" }).press("Enter");
  await bench.page.getByLabel("New value of register a").fill("'A'");
  await bench.page.keyboard.press("Enter");
  await bench.page.keyboard.press("F10");
  await bench.page.getByRole("button", { name: "register b: 130, changed" }).waitFor();
  assert.equal(await bench.page.locator(":focus").getAttribute("aria-label"), "register a: 65");

  await bench.page.getByRole("button", { name: "word 0x0008:" }).click();
  await bench.page.getByLabel("New value of word").fill("70000");
  await bench.page.keyboard.press("Enter");
  await bench.shows("notice", "does not fit");
});

pageTest("a press flips a bit of FlipRot", async (bench) => {
  await bench.write("FlipRot", "flip\n");
  await bench.shows("status", "Ready");
  await bench.page.getByRole("button", { name: "bit 63 of a:" }).click();
  await bench.shows("own-view", "0x8000000000000000");
});

pageTest("the pictures follow the timeline", async (bench) => {
  await bench.example("R-ASCII", "sort.ram");
  await bench.press("Run");
  await bench.shows("status", "Halted");
  await bench.page.getByLabel("Timeline").fill("100");
  await bench.reachesStep(100);
  for (const [name, text] of [
    ["Pipeline", /IFIDEXMEMWB/],
    ["Cache", /set 0/],
    ["Profile", /^Steps100Lines/],
  ]) {
    await bench.page.getByRole("tab", { name }).click();
    await bench.shows(`${name.toLowerCase()}-picture`, text);
  }
  assert.ok(await bench.page.locator("#gutter .heat:not(:empty)").count());
});
