// The program's output and input.

import { classes, fill, find, make, onPress, onSubmit } from "./dom.js";

/** @import { Update } from "./protocol.js" */
/** @import { Session } from "./session.js" */

export class Console {
  #output = find("output");
  #input = find("input", HTMLTextAreaElement);
  #shown = "";
  #wasWaiting = false;
  #hadFuture = false;

  /** @param {Session} session */
  constructor(session) {
    /** @param {string} end */
    const send = (end) => {
      if (this.#input.value + end) session.send({ do: "input", text: this.#input.value + end });
      this.#input.value = "";
    };
    const finish = () => {
      send("");
      session.send({ do: "end-input" });
    };
    onSubmit("input-form", () => send("\n"));
    onPress("end-input", finish);
    this.#input.addEventListener("keydown", (event) => {
      const isEnter = event.key === "Enter" && !event.shiftKey && !event.ctrlKey && !event.metaKey;
      const isEnd = event.key === "d" && event.ctrlKey;
      if (event.isComposing || !(isEnter || isEnd)) return;
      event.preventDefault();
      if (isEnd) finish();
      else send("\n");
    });
  }

  /** @param {Update} update */
  show({ status, summary, console: pieces, state }) {
    const badge = find("status");
    badge.dataset.status = status;
    if (badge.textContent !== summary) badge.textContent = badge.title = summary;

    const isWaiting = status === "input";
    find("input-form").classList.toggle("waiting", isWaiting);
    if (isWaiting && !this.#wasWaiting) this.#input.focus();
    this.#wasWaiting = isWaiting;

    const failure = state?.failure;
    const shown = JSON.stringify([pieces, failure]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    const { scrollTop, scrollHeight, clientHeight } = this.#output;
    const wasAtEnd = scrollTop + clientHeight >= scrollHeight - 24;
    fill(
      this.#output,
      pieces.map(({ kind, text, is_future }) =>
        make("span", { class: classes({ [kind]: true, future: is_future }) }, text),
      ),
      failure &&
        make("span", { class: "failure" }, [`error: ${failure.message}`, ...failure.details].join("\n  ")),
    );
    const future = this.#output.querySelector(".future");
    if (future instanceof HTMLElement && status !== "running")
      this.#output.scrollTop = future.offsetTop - clientHeight / 2;
    else if (wasAtEnd || this.#hadFuture) this.#output.scrollTop = this.#output.scrollHeight;
    this.#hadFuture = Boolean(future);
  }
}
