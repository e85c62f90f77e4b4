// This tab's program on the server: commands go there in order, and updates come back.

import { Refusal, request } from "./api.js";

/** @import { Command, Update } from "./protocol.js" */

const GONE = 404;
/** Of several such commands in a row, only the last matters. */
const REPLACEABLE = ["load", "break", "show", "goto"];

export class Session {
  /** @type {(update: Update) => void} */
  onUpdate = () => {};
  /** @type {(error: Error) => void} */
  onError = () => {};

  /** @type {string | null} */
  #path = null;
  /** @type {Command[]} */
  #queue = [];
  /** @type {Map<string, Command>} What a new session must be told, if this one is lost. */
  #setup = new Map();
  #isTalking = false;
  #isBusy = false;

  constructor() {
    // The server ends a session that it no longer hears from, as when a tab has crashed.
    new Worker("/pulse.js").addEventListener("message", () => {
      if (this.#path && !this.#isTalking) request("POST", `${this.#path}/pulse`).catch(() => {});
    });
    addEventListener("pagehide", () => {
      if (this.#path) request("DELETE", this.#path).catch(() => {});
      [this.#path, this.#isBusy] = [null, false];
    });
  }

  /** @param {Command} command */
  send(command) {
    if (["load", "break", "show"].includes(command.do)) this.#setup.set(command.do, command);
    if (REPLACEABLE.includes(command.do) && this.#queue.at(-1)?.do === command.do) this.#queue.pop();
    this.#queue.push(command);
    if (!this.#isTalking) this.#talk();
  }

  /** Whether an update is older than a command of this kind. @param {Command["do"]} kind */
  isDue(kind) {
    return this.#queue.some((command) => command.do === kind);
  }

  /** The server answers within a moment even during a run, so one request at a time is enough. */
  async #talk() {
    this.#isTalking = true;
    while (this.#queue.length > 0 || this.#isBusy) {
      try {
        const update = await this.#exchange();
        this.#isBusy = update.is_busy;
        this.onUpdate(update);
      } catch (error) {
        const isFinal = !(error instanceof Refusal) || !this.#path || error.status === 0 || error.status === 403;
        if (isFinal) [this.#queue, this.#isBusy] = [[], false];
        this.onError(/** @type {Error} */ (error));
      }
    }
    this.#isTalking = false;
  }

  /** @returns {Promise<Update>} */
  async #exchange() {
    const isNew = !this.#path;
    if (!this.#path) {
      this.#path = `sessions/${(await request("POST", "sessions")).id}`;
      this.#queue = [...new Set([...this.#setup.values(), ...this.#queue])];
    }
    const command = this.#queue.shift();
    try {
      return await request(command ? "POST" : "GET", this.#path, command);
    } catch (error) {
      if (!(error instanceof Refusal) || error.status !== GONE) throw error;
      this.#path = null;
      if (isNew) throw error;
      if (command) this.#queue.unshift(command);
      return this.#exchange();
    }
  }
}
