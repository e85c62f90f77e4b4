// The source editor: a real text area, over a painting of the lines that are in sight.

import { announce, classes, fill, find, make } from "./dom.js";
import { followEdit, lineAt, lineStarts } from "./edits.js";
import { counted } from "./format.js";

/** @import { Place, Problem } from "./protocol.js" */
/** @import { Token, Tokenizer } from "./machines/view.js" */

// These two agree with editor.css.
const LINE_HEIGHT = 20;
const TOP_PADDING = 8;
const INDENT = "    ";
const SHORT_COUNT = new Intl.NumberFormat("en", { notation: "compact" });

/**
 * @typedef {object} Marks What is drawn on the text. An edit clears it all.
 * @property {Problem[]} [problems]
 * @property {Place | null} [next] The instruction that runs next.
 * @property {Problem | null} [failure] What ended the run.
 * @property {number[]} [idle] The breakpoints that no instruction belongs to.
 * @property {Map<number, number> | null} [heat] The steps of each line.
 */

export class Editor {
  /** @type {number[]} The lines that have a breakpoint. */
  breakpoints = [];
  onEdit = () => {};
  onBreakpoints = () => {};

  #area = find("text", HTMLTextAreaElement);
  #text = "";
  #starts = [0];
  /** @type {Tokenizer} */
  #tokenizer = () => [];
  /** @type {{found: Token[], rest: Iterator<Token>} | null} */
  #tokens = null;
  /** @type {Marks} */
  #marks = {};
  #tabLeaves = false;

  constructor() {
    this.#area.addEventListener("input", () => this.#edited());
    this.#area.addEventListener("keydown", (event) => this.#key(event));
    this.#area.addEventListener("scroll", () => this.#paint());
    new ResizeObserver(() => this.#paint()).observe(this.#area);
    const gutter = find("gutter");
    gutter.addEventListener("wheel", (event) => this.#area.scrollBy(0, event.deltaY), { passive: true });
    // The gutter is repainted during a run, so a press and its release may meet different buttons.
    gutter.addEventListener("mousedown", (event) => {
      event.preventDefault();
      const button = event.target instanceof Element && event.target.closest("button");
      if (button && event.button === 0) this.toggleBreakpoint(Number(button.value));
    });
  }

  get text() {
    return this.#text;
  }

  /**
   * Shows another program.
   * @param {string} text
   * @param {number[]} breakpoints
   */
  open(text, breakpoints) {
    this.#area.value = text;
    this.#area.setSelectionRange(0, 0);
    this.#area.scrollTo(0, 0);
    this.#read();
    this.breakpoints = breakpoints.filter((line) => line <= this.#starts.length);
    this.#paint();
  }

  /** @param {Tokenizer} tokenizer */
  highlightWith(tokenizer) {
    [this.#tokenizer, this.#tokens] = [tokenizer, null];
    this.#paint();
  }

  /** @param {Marks} marks These replace the earlier marks of their kinds. */
  mark(marks) {
    Object.assign(this.#marks, marks);
    this.#paint();
  }

  toggleBreakpoint(line = lineAt(this.#starts, this.#area.selectionStart)) {
    const others = this.breakpoints.filter((other) => other !== line);
    const isNew = others.length === this.breakpoints.length;
    this.breakpoints = isNew ? [...others, line] : others;
    announce(`Breakpoint ${isNew ? "set" : "removed"} at line ${line}`);
    this.#paint();
    this.onBreakpoints();
  }

  /** @param {number} line Is scrolled into sight, if it is not there. */
  reveal(line) {
    const { scrollTop, clientHeight } = this.#area;
    const top = TOP_PADDING + (line - 1) * LINE_HEIGHT;
    if (top < scrollTop || top + 2 * LINE_HEIGHT > scrollTop + clientHeight) {
      this.#area.scrollTop = (line - 1 - Math.floor(clientHeight / LINE_HEIGHT / 2)) * LINE_HEIGHT;
      this.#paint();
    }
  }

  /** Puts the caret at a place. */
  goTo(line = 1, column = 0) {
    const offset = (this.#starts[line - 1] ?? this.#text.length) + column;
    this.#area.setSelectionRange(offset, offset);
    this.#area.focus();
    this.reveal(line);
  }

  #read() {
    this.#text = this.#area.value;
    this.#starts = lineStarts(this.#text);
    this.#tokens = null;
    this.#marks = {};
  }

  #edited() {
    this.breakpoints = followEdit(this.breakpoints, this.#text, this.#area.value, this.#area.selectionEnd);
    this.#read();
    this.#paint();
    this.onEdit();
  }

  /** @param {KeyboardEvent} event */
  #key(event) {
    const tabLeaves = this.#tabLeaves;
    this.#tabLeaves = event.key === "Escape";
    if (event.ctrlKey || event.metaKey || event.altKey || event.shiftKey || event.isComposing) return;
    const { selectionStart, selectionEnd } = this.#area;
    const before = this.#text.slice(this.#starts[lineAt(this.#starts, selectionStart) - 1], selectionStart);
    let typed = "";
    if (event.key === "Enter") typed = `\n${/^[ \t]*/.exec(before)?.[0]}`;
    if (event.key === "Tab" && !tabLeaves && selectionStart === selectionEnd) {
      typed = INDENT.slice(before.length % INDENT.length);
    }
    // No newer call changes a text area and keeps its undo history.
    if (typed && typed !== "\n" && document.execCommand("insertText", false, typed)) event.preventDefault();
  }

  #paint() {
    const { scrollTop, scrollLeft, clientHeight } = this.#area;
    const first = Math.max(1, Math.floor(scrollTop / LINE_HEIGHT));
    const last = Math.min(this.#starts.length, first + Math.ceil(clientHeight / LINE_HEIGHT) + 1);
    const lines = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    const { heat, problems = [], failure } = this.#marks;
    const hottest = [...(heat?.values() ?? [])].reduce((most, steps) => Math.max(most, steps), 1);
    const own = [...(failure ? [failure] : []), ...problems].filter(({ place }) => place && !place.file);
    const problemsOf = Map.groupBy(own, ({ place }) => place?.line);

    const tokens = this.#tokensBetween(this.#starts[first - 1], this.#starts[last] ?? Infinity);

    const [editor, gutter, painted] = [find("editor"), find("gutter"), find("painted")];
    editor.classList.toggle("heated", Boolean(heat));
    editor.style.setProperty("--digits", String(Math.max(2, String(this.#starts.length).length)));
    fill(
      gutter,
      lines.map((line) => this.#number(line, problemsOf.get(line) ?? [], hottest)),
    );
    fill(
      painted,
      lines.map((line) => this.#line(line, problemsOf.get(line) ?? [], tokens)),
    );
    const top = TOP_PADDING + (first - 1) * LINE_HEIGHT - scrollTop;
    gutter.style.translate = `0 ${top}px`;
    painted.style.translate = `${-scrollLeft}px ${top}px`;
    painted.style.minWidth = `calc(100% + ${scrollLeft}px)`;
  }

  /**
   * Reads no further than it must, so that typing in a long file stays quick.
   * @param {number} from
   * @param {number} to The start of a line.
   */
  #tokensBetween(from, to) {
    this.#tokens ??= { found: [], rest: this.#tokenizer(this.#text)[Symbol.iterator]() };
    const { found, rest } = this.#tokens;
    while ((found.at(-1)?.start ?? 0) < to) {
      const next = rest.next();
      if (next.done) break;
      found.push(next.value);
    }
    return found.filter((token) => token.end > from && token.start < to);
  }

  /**
   * @param {number} line
   * @param {Problem[]} problems
   * @param {number} hottest
   */
  #number(line, problems, hottest) {
    const { next, idle, heat } = this.#marks;
    const steps = heat?.get(line) ?? 0;
    const isIdle = idle?.includes(line);
    const error = problems.some((problem) => problem.severity === "error");
    const attributes = {
      class: classes({ current: next?.line === line, idle: isIdle, error }),
      value: line,
      tabindex: -1,
      title: isIdle ? "No instruction is on this line or after it" : undefined,
      "aria-label": `Breakpoint at line ${line}`,
      "aria-pressed": this.breakpoints.includes(line),
      // A screen reader's press comes as a click alone.
      click: (/** @type {Event} */ event) =>
        event instanceof UIEvent && !event.detail && this.toggleBreakpoint(line),
    };
    const bar = { class: "heat", "--share": Math.sqrt(steps / hottest), title: counted(steps, "step") };
    return make(
      "button",
      attributes,
      String(line),
      heat && make("span", bar, steps > 0 && SHORT_COUNT.format(steps)),
    );
  }

  /**
   * @param {number} line
   * @param {Problem[]} problems
   * @param {Token[]} tokens
   */
  #line(line, problems, tokens) {
    const start = this.#starts[line - 1];
    const end = (this.#starts[line] ?? this.#text.length + 1) - 1;
    const { next, failure } = this.#marks;
    const current = next?.line === line;
    /** @type {(place: Place, kind: string) => Token} */
    const range = (place, kind) => ({ start: start + place.start, end: start + place.end, kind });
    const ranges = [
      ...tokens.filter((token) => token.end > start && token.start < end),
      ...problems.flatMap(({ place, severity }) => (place ? range(place, severity) : [])),
      ...(current ? [range(next, "next")] : []),
    ];
    const worst = problems.find((problem) => problem.severity === "error") ?? problems[0];
    return make(
      "div",
      { class: classes({ current, failed: failure && worst === failure }) },
      spans(this.#text, start, end, ranges),
      worst && make("span", { class: `aside ${worst.severity}` }, worst.message),
    );
  }
}

/**
 * Cuts a line wherever a range starts or ends, and gives each piece the kinds that cover it.
 * @param {string} text
 * @param {number} start
 * @param {number} end
 * @param {Token[]} ranges
 */
function spans(text, start, end, ranges) {
  const MOST_RANGES = 400;
  if (ranges.length > MOST_RANGES) return [text.slice(start, end)];
  const inner = ranges.flatMap((range) => [range.start, range.end]).filter((at) => at > start && at < end);
  const cuts = [...new Set([start, ...inner, end])].sort((a, b) => a - b);
  return cuts.slice(1).map((to, index) => {
    const from = cuts[index];
    const kinds = ranges.filter((range) => range.start <= from && range.end >= to).map((range) => range.kind);
    return make("span", { class: kinds.join(" ") }, text.slice(from, to));
  });
}
