// The Machine tab: the next instruction, the machine's own view, registers, tables and memory.

import { Cells } from "./cells.js";
import { fill, find, make, onPress, onSubmit, section } from "./dom.js";
import { counted } from "./format.js";
import { viewOf } from "./machines/index.js";

/** @import { Register, State, Table, Update, Window, Words } from "./protocol.js" */

const MEMORY_ROWS = 8;
/** A machine with more registers than this shows only those that the program uses. */
const FEW_REGISTERS = 16;
/** The milliseconds between two drawings of a running machine, which take time from the run. */
const RUNNING_REST = 500;

export class MachinePanel {
  /** Is called when {@link windows} has changed. */
  onWindows = () => {};
  cells = new Cells(find("machine"));

  #view = viewOf("");
  /** The expression where the memory starts. */
  #at = "0";
  #showsAll = find("all-registers", HTMLInputElement);
  #address = find("address", HTMLInputElement);
  /** @type {Update | null} */
  #update = null;
  #drawnAt = 0;

  constructor() {
    this.#showsAll.addEventListener("change", () => this.#update && this.show(this.#update));
    onSubmit("address-form", () => this.#look(this.#address.value.trim() || "0"));
    onPress("memory-before", () => this.#turnPage(-1n));
    onPress("memory-after", () => this.#turnPage(1n));
  }

  /** @returns {Window[]} The memory that it needs from the server. */
  get windows() {
    return [{ at: this.#at, words: MEMORY_ROWS * this.#view.columns }, ...this.#view.windows];
  }

  /** @param {string} machine */
  use(machine) {
    this.#view = viewOf(machine);
    const buttons = Object.entries(this.#view.landmarks).map(([name, at]) =>
      make("button", { class: "quiet small", type: "button", value: at, click: () => this.#look(at) }, name),
    );
    fill(find("landmarks"), buttons);
    this.#look(buttons[0].value);
  }

  /** @param {Update} update */
  show(update) {
    const { state, status, build } = update;
    const isStillRunning = status === "running" && this.#update?.status === "running";
    if (isStillRunning && performance.now() - this.#drawnAt < RUNNING_REST) return;
    this.#drawnAt = performance.now();
    if (build !== this.#update?.build) this.cells.reset();
    this.#update = update;
    find("no-machine").hidden = Boolean(state);
    find("machine-state").hidden = !state;
    if (!state) return;
    this.cells.redraw(state.moment, status === "running", () => {
      const [memory, ...windows] = state.windows;
      const registers = new Map(state.registers.map(({ name, value }) => [name, BigInt(value)]));
      const register = (/** @type {string} */ name) => registers.get(name) ?? 0n;
      this.#instruction(state);
      this.#stores(state);
      fill(find("own-view"), this.#view.draw({ cells: this.cells, register, windows }));
      this.#registers(state.registers);
      const tables = state.tables.map((table) => this.#table(table, state));
      fill(
        find("variables"),
        tables.length > 0 && section("Data", "", make("div", { class: "tables cells" }, tables)),
      );
      fill(find("memory"), memory && this.#memory(memory, state));
    });
  }

  /** @param {string} at */
  #look(at) {
    this.#at = at;
    this.#address.value = Object.values(this.#view.landmarks).includes(at) ? "" : at;
    for (const button of find("landmarks").querySelectorAll("button"))
      button.ariaPressed = String(button.value === at);
    this.onWindows();
  }

  /** @param {bigint} direction */
  #turnPage(direction) {
    const state = this.#update?.state;
    if (!state?.windows[0]) return;
    const page = BigInt(MEMORY_ROWS * this.#view.columns * state.word_cells);
    const address = BigInt(state.windows[0].address) + direction * page;
    this.#look(this.#view.address(address < 0n ? 0n : address));
  }

  /** @param {State} state */
  #instruction({ next, failure }) {
    const { file, line } = next?.place ?? {};
    const where = next && [
      line && `${file ? `${file}:` : "line "}${line}`,
      `at ${this.#view.address(BigInt(next.address))}`,
    ];
    fill(
      find("instruction"),
      make("span", { class: "hint" }, !next ? "The program has halted." : failure ? "Stopped at" : "Next"),
      next && make("code", {}, next.text),
      where && make("span", { class: "hint" }, where.filter(Boolean).join(", ")),
    );
  }

  /** Leads to what the last step wrote, which may be out of sight. @param {State} state */
  #stores({ stores }) {
    const links = stores.map((digits) => {
      const address = this.#view.address(BigInt(digits));
      const click = () => {
        this.#look(address);
        this.#address.focus();
        find("memory").scrollIntoView({ block: "nearest" });
      };
      return make("button", { class: "quiet small", click }, address);
    });
    fill(find("stores"), links.length > 0 && "The last step wrote to memory at", links);
  }

  /** @param {Register[]} registers */
  #registers(registers) {
    const areMany = registers.length > FEW_REGISTERS;
    const matters = (/** @type {Register} */ own) => own.is_used || (own.value !== "0" && !own.is_constant);
    const shown = areMany && !this.#showsAll.checked ? registers.filter(matters) : registers;
    find("all-registers-label").hidden = !areMany;
    const cells = shown.map(({ name, value: digits, is_constant: isConstant }) => {
      const value = BigInt(digits);
      const [text, aside] = this.#view.register(value, name);
      const cell = {
        key: `$${name}`,
        label: `register ${name}`,
        value,
        target: { register: name },
        isConstant,
      };
      return this.cells.make(cell, make("b", {}, name === " " ? "␣" : name), make("small", {}, aside), text);
    });
    fill(
      find("registers"),
      make("div", { class: "registers cells", "--register-width": this.#view.registerWidth }, cells),
    );
  }

  /**
   * @param {Table} table
   * @param {State} state
   */
  #table(table, state) {
    const { name, address, words, length } = table;
    const size =
      words.length < length
        ? `the first ${words.length} of ${counted(length, "word")}`
        : length > 1 && counted(length, "word");
    const where = [`at ${this.#view.address(BigInt(address))}`, size].filter(Boolean).join(", ");
    const columns = Math.min(table.columns ?? this.#view.columns, length);
    const caption = make("caption", {}, name && make("b", {}, name), where);
    const rows = this.#rows(table, columns, state, words.length > columns);
    return make("div", { class: "table" }, make("table", { class: "words" }, caption, rows));
  }

  /**
   * @param {Words} memory
   * @param {State} state
   */
  #memory(memory, state) {
    if (memory.error) return make("p", { class: "hint alarm" }, memory.error);
    if (memory.words.every((word) => word === null)) {
      return make(
        "p",
        { class: "hint" },
        `There is no memory at ${this.#view.address(BigInt(memory.address))} now.`,
      );
    }
    const { columns } = this.#view;
    const attributes = {
      class: `words cells${columns <= 2 ? " inline" : ""}`,
      "aria-label": "Memory",
      "--columns": columns,
    };
    return make("table", attributes, this.#rows(memory, columns, state, true));
  }

  /**
   * @param {Words} memory
   * @param {number} columns
   * @param {State} state
   * @param {boolean} hasAddresses
   */
  #rows({ address: first, words }, columns, { word_cells, stores }, hasAddresses) {
    const addressOf = (/** @type {number} */ index) => BigInt(first) + BigInt(index * word_cells);
    const cells = words.map((digits, index) => {
      if (digits === null) return make("td", {}, "·");
      const [address, value] = [addressOf(index), BigInt(digits)];
      const [text, aside] = this.#view.word(value);
      const [label, target] = [`word ${this.#view.address(address)}`, { address: String(address) }];
      const cell = { key: `[${address}]`, label, value, target, isWritten: stores.includes(target.address) };
      return make("td", {}, this.cells.make(cell, text, make("small", {}, aside)));
    });
    return Array.from({ length: Math.ceil(cells.length / columns) }, (_, row) => {
      const header =
        hasAddresses && make("th", { scope: "row" }, this.#view.address(addressOf(row * columns)));
      return make("tr", {}, header, cells.slice(row * columns, (row + 1) * columns));
    });
  }
}
