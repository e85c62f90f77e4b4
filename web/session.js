// This tab's program on the server: commands go there in order, and updates come back.

import { Refusal, request } from "./api.js";

/** @import { Command, Update } from "./protocol.js" */

const GONE = 404;
const UNACCEPTABLE = [413, 422];
/** The commands that a new session needs again. */
const SETUP = ["load", "break", "show"];
/** Of several such commands in a row, only the last matters. */
const REPLACEABLE = [...SETUP, "goto"];

export class Session {
  /** @type {(update: Update) => void} */
  onUpdate = () => {};
  /** @type {(error: Error) => void} */
  onError = () => {};

  /** @type {string | null} */
  #path = null;
  /** @type {Command[]} */
  #queue = [];
  /** @type {Map<string, Command>} The latest of each kind in SETUP. */
  #setup = new Map();
  /** @type {Command | null} */
  #refused = null;
  #isTalking = false;
  #isBusy = false;
  #hasLeft = false;

  constructor() {
    // The server ends a session that it no longer hears from, as when a tab has crashed.
    new Worker("/pulse.js").addEventListener("message", () => {
      if (this.#path) request("POST", `${this.#path}/pulse`).catch(() => {});
    });
    addEventListener("pagehide", () => {
      if (this.#path) request("DELETE", this.#path).catch(() => {});
      // A request still under way must not open another session in its place.
      this.#hasLeft = true;
    });
    addEventListener("pageshow", () => {
      this.#hasLeft = false;
      if (this.#isBusy && !this.#isTalking) this.#talk();
    });
  }

  /** @param {Command} command */
  send(command) {
    const load = this.#setup.get("load");
    if (SETUP.includes(command.do)) this.#setup.set(command.do, command);
    else if (load && load === this.#refused) this.#queue.push(load);
    if (REPLACEABLE.includes(command.do) && this.#queue.at(-1)?.do === command.do) this.#queue.pop();
    this.#queue.push(command);
    if (!this.#isTalking) this.#talk();
  }

  /** Whether the server has yet to take the latest command of this kind. @param {Command["do"]} kind */
  isDue(kind) {
    return this.#setup.get(kind) === this.#refused || this.#queue.some((command) => command.do === kind);
  }

  /** The server answers within a moment even during a run, so one request at a time is enough. */
  async #talk() {
    this.#isTalking = true;
    try {
      while (!this.#hasLeft && (this.#queue.length > 0 || this.#isBusy)) await this.#exchange();
    } catch (error) {
      [this.#queue, this.#isBusy] = [[], false];
      this.onError(/** @type {Error} */ (error));
    } finally {
      this.#isTalking = false;
    }
  }

  /** Sends the next command, or asks for an update. It throws if no more is worth sending. */
  async #exchange() {
    if (!this.#path) {
      this.#path = `sessions/${(await request("POST", "sessions")).id}`;
      this.#queue = [
        ...this.#setup.values(),
        ...this.#queue.filter((command) => !SETUP.includes(command.do)),
      ];
    }
    const command = this.#queue.shift();
    try {
      const update = await request(command ? "POST" : "GET", this.#path, command);
      this.#isBusy = update.is_busy;
      this.onUpdate(update);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status === GONE) this.#replace();
      else if (command && UNACCEPTABLE.includes(error.status)) this.#skip(command, error);
      else throw error;
    }
  }

  #replace() {
    [this.#path, this.#isBusy] = [null, true];
    this.onError(new Error("the run was lost while this tab was away, so the program is back at its start"));
  }

  /**
   * @param {Command} command
   * @param {Refusal} refusal
   */
  #skip(command, refusal) {
    if (command.do === "load") {
      // The server still has the earlier text, which must not run in place of this one.
      this.#refused = command;
      const next = this.#queue.findIndex((later) => later.do === "load");
      const isKept = (/** @type {Command} */ later) => later.do === "stop" || SETUP.includes(later.do);
      this.#queue = this.#queue.filter((later, index) => isKept(later) || (next >= 0 && index > next));
    }
    this.onError(refusal);
  }
}
