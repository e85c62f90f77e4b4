// A server and a page in Chromium, for one test at a time.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";

import { chromium } from "playwright-core";

const BINARY = process.env.ODDCORE ?? "target/debug/oddcore";
const CHROMIUM = process.env.CHROMIUM ?? "/usr/bin/chromium";

let browser;
before(async () => (browser = await chromium.launch({ executablePath: CHROMIUM })));
after(() => browser?.close());

async function startServer(port, file) {
  const child = spawn(BINARY, ["serve", "--port", port, ...(file ? [file] : [])], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exit = once(child, "exit");
  const failure = exit.then(() => assert.fail("the server printed no URL"));
  const [url] = await Promise.race([once(createInterface(child.stdout), "line"), failure]);
  return { url, stop: () => child.kill() && exit };
}

/** The page as a user works it. */
class Workbench {
  constructor(page) {
    this.page = page;
    this.source = page.getByRole("textbox", { name: "Program source" });
    this.output = page.getByRole("region", { name: "Program output" });
  }

  press(name) {
    return this.page.getByRole("button", { name, exact: true }).click();
  }

  /** Waits until the element with this id matches. */
  async shows(id, hasText) {
    await this.page
      .locator(`body:not(.stale) #${id}`, { hasText })
      .waitFor({ state: "attached" })
      .catch(async () => {
        assert.fail(`#${id} shows "${await this.page.locator(`#${id}`).textContent()}", and not ${hasText}`);
      });
  }

  async example(machine, name) {
    await this.press(machine);
    await this.press("Examples");
    await this.page.getByRole("button", { name }).click();
    await this.shows("status", "Ready");
  }

  async write(machine, text) {
    await this.press(machine);
    await this.source.fill(text);
  }

  /** Puts the caret before the first line that starts with `code`, and gives its number. */
  putCaretAt(code) {
    return this.source.evaluate((area, code) => {
      const lines = area.value.split("\n");
      const index = lines.findIndex((line) => line.trim().startsWith(code));
      const offset = lines.slice(0, index).join("").length + index;
      area.focus();
      area.setSelectionRange(offset, offset);
      return index + 1;
    }, code);
  }

  async step() {
    return Number((await this.page.getByLabel("Current step").inputValue()).replaceAll(",", ""));
  }

  reachesStep(step) {
    return this.page.locator(`#timeline[aria-valuetext^="step ${step.toLocaleString("en")} of"]`).waitFor();
  }

  /** The numbers in the gutter that match a selector. */
  async lines(selector) {
    return this.page
      .locator(`#gutter ${selector}`)
      .evaluateAll((buttons) => buttons.map(({ value }) => Number(value)));
  }
}

/** A test that also fails on any script error, broken content policy, or request to another server. */
export function pageTest(name, body) {
  test(name, async () => {
    let server = await startServer("0");
    const { origin, port } = new URL(server.url);
    const context = await browser.newContext({ viewport: { width: 1024, height: 768 } });
    const complaints = [];
    context.on("weberror", (error) => complaints.push(error.error().stack));
    context.on(
      "console",
      (message) => message.text().includes("Content Security") && complaints.push(message.text()),
    );
    context.on(
      "request",
      (request) => new URL(request.url()).origin === origin || complaints.push(request.url()),
    );
    const openTab = async () => {
      const page = await context.newPage();
      await page.goto(server.url);
      await page.locator("#status:not(:empty)").waitFor();
      return new Workbench(page);
    };
    const restart = async (file) => {
      await server.stop();
      server = await startServer(port, file);
    };
    try {
      await body(await openTab(), { openTab, restart });
    } finally {
      await context.close();
      await server.stop();
      assert.deepEqual(complaints, []);
    }
  });
}
