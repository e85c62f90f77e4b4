import assert from "node:assert/strict";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

import { pageTest } from "./workbench.js";

const FLOOD = "Ip\n0100\n!p01\nb101\ndata: 0x100\n120 10 0\n";
const MARKUP = "<img src=x onerror=alert(1)><b>bold</b>";

pageTest("a program waits for typed input", async (bench) => {
  await bench.write("Tera", ".A 1\n#print Number? \ninp A 1\naddV A A\nout A 1\nkill\n");
  await bench.page.keyboard.press("Control+Enter");
  await bench.shows("status", "Waiting for input");
  await bench.page.keyboard.type("21\n");
  await bench.shows("status", "Halted");
  assert.equal(await bench.output.textContent(), "Number? 21\n42\n");
});

pageTest("an edit moves a breakpoint with its line", async (bench) => {
  await bench.write("R-ASCII", "+a1a\n+b1b\nH\n");
  await bench.press("Breakpoint at line 2");
  await bench.putCaretAt("+a1a");
  await bench.page.keyboard.type("N\nN\n");
  assert.deepEqual(await bench.lines("[aria-pressed=true]"), [4]);
  await bench.press("Run");
  await bench.shows("status", "Paused at a breakpoint");
  assert.equal(await bench.step(), 3);
});

pageTest("an error shows at its place while typing, and goes when it is mended", async (bench) => {
  await bench.write("FlipRot", "flip\nrot nowhere\n");
  await bench.shows("problems", /line 2.*nowhere/);
  assert.equal(await bench.page.locator("#painted .error:not(.aside)").textContent(), "nowhere");
  await bench.page.keyboard.type("#label nowhere");
  await bench.shows("problems", /^$/);
});

pageTest("a program that is refused does not run as its earlier text", async (bench) => {
  await bench.example("R-ASCII", "hello.ram");
  await bench.page.getByLabel("File name").fill("../hello.ram");
  await bench.press("Run");
  await bench.page.getByRole("alert").getByText("no folder").waitFor();
  assert.equal(await bench.output.textContent(), "");
  await bench.page.getByLabel("File name").fill("hello.ram");
  await bench.press("Run");
  await bench.shows("status", "Halted");
});

pageTest("a flood can be stopped, and leaves another tab alone", async (bench, { openTab }) => {
  await bench.write("R-ASCII", FLOOD);
  await bench.press("Run");
  await bench.shows("output", "Earlier output is not kept");

  const other = await openTab();
  await other.example("R-ASCII", "hello.ram");
  await other.press("Run");
  await other.shows("output", /^Hello, world!\s$/);

  await bench.shows("status", "Running");
  await bench.press("Stop");
  await bench.shows("status", "Paused");
  assert.ok((await bench.output.textContent()).length < 70_000);
  await bench.page.reload();
  await bench.shows("status", "Ready");
  assert.equal(await bench.source.inputValue(), FLOOD);
});

pageTest("markup in source, output, names and messages stays text", async (bench) => {
  await bench.write("Tera", `#println ${MARKUP}\nkill\n`);
  await bench.page.getByLabel("File name").fill("<img src=x>.tasl");
  await bench.press("Run");
  await bench.shows("output", MARKUP);
  await bench.source.fill("<img>");
  await bench.shows("problems", "<img>");
  await bench.press("My work");
  await bench.shows("drafts", "<img src=x>.tasl");
  assert.equal(await bench.page.locator("img:not(h1 img), #output b").count(), 0);
});

pageTest("the text survives a reload and a restart of the server", async (bench, { openTab, restart }) => {
  await bench.write("FlipRot", "#_ mine _# flip\n");
  await bench.press("Breakpoint at line 1");
  await restart();
  await bench.page.reload();
  await bench.shows("notice", "open the URL");
  const again = await openTab();
  for (const tab of [bench, again]) assert.equal(await tab.source.inputValue(), "#_ mine _# flip\n");
  await again.press("Run");
  await again.shows("status", "Paused at a breakpoint");
});

pageTest(
  "edits of the served file are kept until it changes, and then stay in My work",
  async (_, { openTab, restart }) => {
    const folder = await mkdtemp(join(tmpdir(), "oddcore-"));
    const file = join(folder, "a.ram");
    await writeFile(file, "H\n");
    await restart(file);
    await (await openTab()).source.fill("N\nH\n");
    await restart(file);
    assert.equal(await (await openTab()).source.inputValue(), "N\nH\n");

    await writeFile(file, "H # newer\n");
    const bench = await openTab();
    await rm(folder, { recursive: true });
    assert.equal(await bench.source.inputValue(), "H # newer\n");
    await bench.press("My work");
    await bench.page.getByRole("button", { name: "a.ram Edited" }).click();
    assert.equal(await bench.source.inputValue(), "N\nH\n");
  },
);

pageTest(
  "drafts of version 1 are read, and records of other versions are left alone",
  async (bench, { openTab }) => {
    const draft = {
      id: "a",
      name: "old.ram",
      machine: "rascii",
      text: "N\nH\n",
      breakpoints: [2],
      isEdited: true,
      file: null,
    };
    const records = {
      "oddcore.draft.a": JSON.stringify({ version: 1, ...draft, savedAt: 8e12 }),
      "oddcore.draft.b": JSON.stringify({ version: 2, ...draft, id: "b", text: "later", savedAt: 8.1e12 }),
      "oddcore.draft.c": "{ damaged",
    };
    await bench.page.evaluate((records) => void Object.assign(localStorage, records), records);
    const again = await openTab();
    assert.equal(await again.source.inputValue(), "N\nH\n");
    assert.deepEqual(await again.lines("[aria-pressed=true]"), [2]);
    assert.equal(
      await again.page.evaluate(() => localStorage["oddcore.draft.b"]),
      records["oddcore.draft.b"],
    );
  },
);

pageTest("a file is opened however it was saved, and downloaded", async (bench) => {
  const text = "#println Grüße\nkill\n";
  const buffer = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  await bench.page.locator("#file").setInputFiles({ name: "HI.TASL", mimeType: "text/plain", buffer });
  await bench.page.getByRole("button", { name: "Tera", pressed: true }).waitFor();
  await bench.press("Run");
  await bench.shows("output", "Grüße");
  const [download] = await Promise.all([bench.page.waitForEvent("download"), bench.press("Download")]);
  assert.deepEqual(
    [download.suggestedFilename(), await readFile(await download.path(), "utf8")],
    ["HI.TASL", text],
  );
});

pageTest("a closed tab ends its session, and a lost session is replaced", async (bench, { openTab }) => {
  const sessionOf = async (tab) => {
    const [request] = await Promise.all([tab.page.waitForRequest(/sessions\/\d+\?/), tab.press("Run")]);
    await tab.shows("status", "Halted");
    return request.url();
  };
  await fetch(await sessionOf(bench), { method: "DELETE" });
  await bench.press("Continue back");
  await bench.shows("status", "Ready");
  await bench.shows("notice", "back at its start");

  const other = await openTab();
  const url = await sessionOf(other);
  await other.page.close({ runBeforeUnload: true });
  // Each look renews the session's lease, so only the tab's own farewell can end it.
  for (let looks = 0; (await fetch(url)).status !== 404; looks++) {
    assert.ok(looks < 600, "the session is still there");
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
});

pageTest("every control has a name, and all fits in 1024 pixels", async (bench) => {
  for (const machine of ["R-ASCII", "Tera", "G.R.T.A.", "FlipRot", "gtk-ml"]) {
    await bench.press(machine);
    await bench.shows("status", "Ready");
    const tree = await bench.page.locator("body").ariaSnapshot();
    assert.doesNotMatch(tree, /- (button|textbox|slider|checkbox|combobox|tab)(?! "|\w)/);
    for (const selector of ["html", "#machine"]) {
      assert.ok(
        await bench.page.locator(selector).evaluate((own) => own.scrollWidth <= own.clientWidth),
        machine,
      );
    }
  }
});
