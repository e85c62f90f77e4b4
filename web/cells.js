// Registers and words of memory as buttons: marked when they have changed, and edited in place.

import { classes, make } from "./dom.js";
import { compact } from "./format.js";

/** @import { Child } from "./dom.js" */
/** @import { Target } from "./protocol.js" */

/**
 * @typedef {object} Cell
 * @property {string} key Names it across updates.
 * @property {string} label For screen readers.
 * @property {bigint} value
 * @property {Target} target
 * @property {string} [sets] Makes a press set the target to this, without an editor.
 * @property {boolean} [isConstant]
 * @property {boolean} [isWritten] Marks it even if it was not in sight before.
 * @property {Record<string, unknown>} [kinds] Further classes.
 */

export class Cells {
  /** @type {(target: Target, value: string) => void} */
  onSet = () => {};

  /** @type {Map<string, bigint>} The values at the stop before this one. */
  #before = new Map();
  /** @type {Map<string, bigint>} */
  #now = new Map();
  #moment = -1;
  #isRunning = false;
  #root;

  /** @param {HTMLElement} root Holds all cells, in groups that have the class `cells`. */
  constructor(root) {
    this.#root = root;
    root.addEventListener("keydown", (event) => walk(event));
  }

  /** Forgets all values, for another program. */
  reset() {
    [this.#before, this.#now] = [new Map(), new Map()];
  }

  /**
   * Calls `draw`, which makes all cells anew, and keeps the focus where it was.
   * @param {number} moment
   * @param {boolean} isRunning
   * @param {() => void} draw
   */
  redraw(moment, isRunning, draw) {
    this.#isRunning = isRunning;
    if (!isRunning && moment !== this.#moment)
      [this.#before, this.#now, this.#moment] = [this.#now, new Map(), moment];
    const focused = document.activeElement?.getAttribute("data-key");
    draw();
    // Each group is one stop for Tab, and the arrow keys move inside it.
    for (const group of this.#root.querySelectorAll(".cells")) {
      const all = cellsOf(group);
      const current = all.find((cell) => cell.dataset.key === focused);
      (current ?? all[0])?.setAttribute("tabindex", "0");
      if (current && !this.#root.contains(document.activeElement)) current.focus({ preventScroll: true });
    }
  }

  /**
   * @param {Cell} cell
   * @param {(Child | Child[])[]} children
   */
  make(cell, ...children) {
    const { key, label, value, isConstant, isWritten, kinds } = cell;
    const before = this.#before.get(key) ?? value;
    const changed = !this.#isRunning && (isWritten || before !== value);
    if (!this.#isRunning) this.#now.set(key, value);
    const click = () => {
      if (isConstant || this.#isRunning) return;
      if (cell.sets) this.onSet(cell.target, cell.sets);
      else this.#edit(button, cell);
    };
    const attributes = {
      class: classes({ cell: true, zero: value === 0n, changed, ...kinds }),
      title: before === value ? label : `${label}, was ${before}`,
      tabindex: -1,
      "data-key": key,
      "aria-label": `${label}: ${value}${changed ? ", changed" : ""}`,
      "aria-disabled": isConstant,
      click,
    };
    const button = make("button", attributes, ...children);
    return button;
  }

  /**
   * @param {HTMLElement} button
   * @param {Cell} cell
   */
  #edit(button, { key, label, value, target }) {
    const [own, frame] = [button.getBoundingClientRect(), this.#root.getBoundingClientRect()];
    const width = Math.max(own.width, 130);
    const input = make("input", {
      class: "cell-input",
      "aria-label": `New value of ${label}`,
      spellcheck: false,
    });
    input.value = compact(value);
    Object.assign(input.style, {
      left: `${Math.min(own.left - frame.left, frame.width - width - 16)}px`,
      top: `${own.top - frame.top + this.#root.scrollTop}px`,
      width: `${width}px`,
      height: `${Math.max(own.height, 26)}px`,
    });
    input.addEventListener("blur", () => input.remove());
    input.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== "Escape") return;
      event.preventDefault();
      if (event.key === "Enter") this.onSet(target, input.value);
      cellsOf(this.#root)
        .find((cell) => cell.dataset.key === key)
        ?.focus();
    });
    this.#root.append(input);
    input.focus();
    input.select();
  }
}

/** @param {Element} group */
function cellsOf(group) {
  return [...group.querySelectorAll("button")].filter((button) => button.dataset.key);
}

/** Moves the focus to the neighbour that an arrow key points at. @param {KeyboardEvent} event */
function walk(event) {
  const from = event.target;
  const group = from instanceof HTMLButtonElement && from.closest(".cells");
  if (!group || !event.key.startsWith("Arrow")) return;
  event.preventDefault();
  const all = cellsOf(group);
  const index = all.indexOf(from);
  const ahead = ["ArrowRight", "ArrowDown"].includes(event.key)
    ? all.slice(index + 1)
    : all.slice(0, index).reverse();
  const { left, top } = from.getBoundingClientRect();
  const isInColumn = (/** @type {DOMRect} */ box) =>
    box.top !== top && Math.abs(box.left - left) < box.width / 2;
  const isVertical = event.key === "ArrowUp" || event.key === "ArrowDown";
  const to = isVertical ? ahead.find((cell) => isInColumn(cell.getBoundingClientRect())) : ahead[0];
  if (!to) return;
  [from.tabIndex, to.tabIndex] = [-1, 0];
  to.focus();
}
