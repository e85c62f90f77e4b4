// Keyboard shortcuts, and the dialog that lists them.

import { fill, find, make, onPress } from "./dom.js";

/** Each shortcut, what it does, and the id of the button that it presses. */
const BUTTONS = [
  ["Ctrl+Enter", "Run from the start", "run"],
  ["Ctrl+.", "Stop", "stop"],
  ["F8", "Continue", "continue"],
  ["Shift+F8", "Continue back", "continue-back"],
  ["F10", "Step", "step"],
  ["Shift+F10", "Step back", "step-back"],
  ["F4", "Run to the next line, over calls", "next-line"],
  ["Ctrl+O", "Open a file", "open"],
  ["Ctrl+S", "Download the program", "download"],
  ["F1", "Show these keys", "help"],
];

/** @param {() => void} toggleBreakpoint */
export function bindKeys(toggleBreakpoint) {
  const shortcuts = BUTTONS.map(([keys, what, id]) => {
    const button = find(id);
    button.title = `${what} (${keys})`;
    button.ariaKeyShortcuts = keys.replace("Ctrl", "Control");
    return { keys, what, act: () => button.click() };
  });
  shortcuts.splice(7, 0, {
    keys: "F9",
    what: "Set or remove a breakpoint at the caret",
    act: toggleBreakpoint,
  });

  addEventListener("keydown", (event) => {
    const pressed = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.shiftKey ? "Shift+" : ""}${event.key}`;
    const shortcut = shortcuts.find(({ keys }) => keys.toLowerCase() === pressed.toLowerCase());
    if (!shortcut || event.altKey) return;
    event.preventDefault();
    shortcut.act();
  });
  fill(
    find("key-list"),
    shortcuts.flatMap(({ keys, what }) => [make("dt", {}, make("kbd", {}, keys)), make("dd", {}, what)]),
  );
  onPress("help", () => find("keys", HTMLDialogElement).showModal());
}
