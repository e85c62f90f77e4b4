// Puts the parts of the page together.

import { request } from "./api.js";
import { Console } from "./console.js";
import { Documents } from "./documents.js";
import { announce, fill, find, notify, notifyOf, onPress } from "./dom.js";
import { Editor } from "./editor.js";
import { bindKeys } from "./keys.js";
import { MachinePanel } from "./machine-panel.js";
import { viewOf } from "./machines/index.js";
import { renderMarkdown } from "./markdown.js";
import { Pictures } from "./pictures/index.js";
import { showProblems } from "./problems.js";
import { Session } from "./session.js";
import { Tabs } from "./tabs.js";
import { bindTheme } from "./theme.js";
import { Transport } from "./transport.js";

/** @import { Command, Update, Workbench } from "./protocol.js" */

/** How long typing must rest before the program is built again, in milliseconds. */
const TYPING_REST = 250;

bindTheme();
onPress("notice-close", () => notify(""));

/** @type {Workbench} Without the server the page still shows the user's text. */
const workbench = await request("GET", "workbench").catch((error) => {
  notifyOf(error);
  return { machines: [], file: null };
});

const session = new Session();
const editor = new Editor();
const documents = new Documents(editor, workbench);
const tabs = new Tabs();
const panel = new MachinePanel();
const pictures = new Pictures(editor);
const terminal = new Console(session);
const transport = new Transport(act);

/** @type {ReturnType<typeof setTimeout> | null} Set while the editor is ahead of the server. */
let dueBuild = null;
let shownProblems = "";
let shownMoment = -1;

function build() {
  if (dueBuild) clearTimeout(dueBuild);
  dueBuild = null;
  if (documents.machine) notify("");
  const { name, machine } = documents.draft;
  session.send({ do: "load", name, machine, text: editor.text });
  sendBreakpoints();
}

function sendBreakpoints() {
  session.send({ do: "break", lines: editor.breakpoints });
}

function sendWishes() {
  session.send({ do: "show", windows: panel.windows, picture: pictures.options(tabs.current) });
}

/** Sends a command of the user's, which is always meant for the text in sight. @param {Command} command */
function act(command) {
  notify("");
  if (dueBuild) build();
  session.send(command);
}

/** @param {Update} update */
function show(update) {
  const isStale = dueBuild !== null || session.isDue("load");
  document.body.classList.toggle("stale", isStale || update.status === "building");
  if (isStale) return;
  transport.show(update, session.isDue("goto"));
  terminal.show(update);
  if (update.status === "building") return;

  const { state, problems, status } = update;
  const next = status !== "running" && state?.next?.place && !state.next.place.file ? state.next.place : null;
  panel.show(update);
  const heat = pictures.show(update, documents.draft.machine);
  editor.mark({ problems, next, heat, failure: state?.failure, idle: state?.idle_breakpoints });
  if (state?.next && !["ready", "running"].includes(status) && state.moment !== shownMoment) {
    if (next) editor.reveal(next.line);
    announce(`Step ${state.steps}${next ? `, line ${next.line}` : ""}: ${state.next.text}`);
  }
  if (status !== "running") shownMoment = state?.moment ?? -1;
  if (JSON.stringify(problems) !== shownProblems) showProblems(problems, editor);
  shownProblems = JSON.stringify(problems);
}

session.onUpdate = show;
session.onError = notifyOf;
editor.onEdit = () => {
  documents.keep(true);
  if (dueBuild) clearTimeout(dueBuild);
  dueBuild = setTimeout(build, TYPING_REST);
};
editor.onBreakpoints = () => {
  documents.keep();
  if (!dueBuild) sendBreakpoints();
};
documents.onOpen = () => {
  const { name, machine } = documents.draft;
  editor.highlightWith((text) => viewOf(machine).tokens(text, name));
  panel.use(machine);
  fill(find("reference"), renderMarkdown(documents.machine?.reference ?? ""));
  build();
};
tabs.onChange = panel.onWindows = pictures.onOptions = sendWishes;
panel.cells.onSet = (target, value) => act({ do: "set", target, value });
bindKeys(() => editor.toggleBreakpoint());
documents.open(documents.draft);
