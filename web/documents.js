// Which program is in the editor: machines, examples, earlier work, and files in and out.

import { request } from "./api.js";
import { fill, find, make, notifyOf, onPress } from "./dom.js";
import { allDrafts, discard, discardOldUnedited, newDraft, save, tabDraft } from "./drafts.js";

/** @import { Draft } from "./drafts.js" */
/** @import { Editor } from "./editor.js" */
/** @import { Machine, Source, Workbench } from "./protocol.js" */

const WHEN = new Intl.DateTimeFormat("en", { dateStyle: "medium", timeStyle: "short" });

export class Documents {
  /** Is called when the editor shows another program, or the same one under another name. */
  onOpen = () => {};
  /** @type {Draft} */
  draft;

  #editor;
  #workbench;
  #name = find("name", HTMLInputElement);

  /**
   * @param {Editor} editor
   * @param {Workbench} workbench
   */
  constructor(editor, workbench) {
    this.#editor = editor;
    this.#workbench = workbench;
    const { file, machines } = workbench;
    const earlier = allDrafts().find((draft) => !file || draft.file === file.fingerprint);
    this.draft = tabDraft(file?.fingerprint ?? null) ?? earlier ?? this.#served() ?? firstDraft(machines[0]);
    discardOldUnedited();

    fill(
      find("machines"),
      machines.map((machine) => {
        const click = () =>
          this.open(allDrafts().find((draft) => draft.machine === machine.name) ?? firstDraft(machine));
        return make("button", { value: machine.name, click }, machine.title);
      }),
    );
    onMenu("examples", () => this.#examples());
    onMenu("drafts", () => this.#drafts());
    this.#name.addEventListener("change", () => this.#rename());
    onPress("download", () => this.#download());

    const picker = find("file", HTMLInputElement);
    onPress("open", () => picker.click());
    picker.addEventListener("change", () => {
      if (picker.files?.[0]) this.#upload(picker.files[0]).catch(notifyOf);
      picker.value = "";
    });
  }

  get machine() {
    return this.#workbench.machines.find(({ name }) => name === this.draft.machine);
  }

  /** @param {Draft} draft */
  open(draft) {
    // An example or a file that was only looked at is not worth a place among the user's work.
    if (draft.id !== this.draft.id && !this.draft.isEdited) discard(this.draft);
    this.draft = draft;
    this.#editor.open(draft.text, draft.breakpoints);
    this.#opened();
  }

  /** Saves what the editor holds now. @param {boolean} [isEdit] */
  keep(isEdit = false) {
    const { text, breakpoints } = this.#editor;
    Object.assign(this.draft, { text, breakpoints, isEdited: this.draft.isEdited || isEdit });
    const note = find("saved");
    const isSaved = save(this.draft);
    note.classList.toggle("alarm", !isSaved);
    if (!isSaved) note.textContent = "The browser cannot save this. Download it.";
    else note.textContent = this.draft.isEdited ? "Saved in this browser" : "";
  }

  #opened() {
    this.#name.value = this.draft.name;
    document.title = `${this.draft.name} · oddcore`;
    for (const button of find("machines").querySelectorAll("button")) {
      button.ariaPressed = String(button.value === this.draft.machine);
    }
    this.keep();
    this.onOpen();
  }

  #served() {
    const { file } = this.#workbench;
    return file && newDraft(file, file.fingerprint);
  }

  #rename() {
    const name = this.#name.value.trim() || this.draft.name;
    const extension = name.split(".").at(-1)?.toLowerCase() ?? "";
    const machine = this.#workbench.machines.find(({ extensions }) => extensions.includes(extension));
    Object.assign(this.draft, { name, machine: machine?.name ?? this.draft.machine });
    this.#opened();
  }

  #examples() {
    const machine = this.machine;
    if (!machine) return [];
    return [
      ...machine.examples.map((example) =>
        choice(example.name, example.summary, () =>
          this.open(newDraft({ ...example, machine: machine.name })),
        ),
      ),
      ...machine.extensions.map((extension) => {
        const source = emptySource(machine, extension);
        return choice(source.name, "A new, empty program", () => this.open(newDraft(source)));
      }),
    ];
  }

  #drafts() {
    const served = this.#served();
    const rows = allDrafts()
      .filter((draft) => draft.isEdited)
      .map((draft) => {
        const isOpen = draft.id === this.draft.id;
        const remove = () => {
          if (!confirm(`Delete ${draft.name} from this browser?`)) return;
          discard(draft);
          fill(find("drafts"), this.#drafts());
          find("drafts-button").focus();
        };
        return make(
          "div",
          { class: "row" },
          choice(
            draft.name,
            `Edited ${WHEN.format(draft.savedAt)}`,
            () => isOpen || this.open(draft),
            isOpen,
          ),
          !isOpen &&
            make(
              "button",
              { class: "quiet small", "aria-label": `Delete ${draft.name}`, click: remove },
              "Delete",
            ),
        );
      });
    return [
      ...(served
        ? [choice(served.name, "As it was on disk when this page loaded", () => this.open(served))]
        : []),
      ...(rows.length > 0 ? rows : [make("p", { class: "hint" }, "Programs that you edit are kept here.")]),
    ];
  }

  /** The server reads it, since it knows the encodings and the binary formats. @param {File} file */
  async #upload(file) {
    const query = new URLSearchParams({ name: file.name, machine: this.draft.machine });
    this.open(newDraft(await request("POST", `decode?${query}`, file)));
  }

  #download() {
    const href = URL.createObjectURL(new Blob([this.#editor.text], { type: "application/octet-stream" }));
    make("a", { href, download: this.draft.name }).click();
    URL.revokeObjectURL(href);
  }
}

/** @param {Machine | undefined} machine Is missing if the server could not be asked. */
function firstDraft(machine) {
  if (!machine) return newDraft({ name: "untitled", machine: "", text: "" });
  return newDraft({ ...emptySource(machine, machine.extensions[0]), ...machine.examples[0] });
}

/**
 * @param {Machine} machine
 * @param {string} extension
 * @returns {Source}
 */
function emptySource(machine, extension) {
  return { name: `untitled.${extension}`, machine: machine.name, text: "" };
}

/**
 * @param {string} name
 * @param {string} summary
 * @param {() => void} action
 */
function choice(name, summary, action, isCurrent = false) {
  const click = () => {
    /** @type {HTMLElement | null} */ (button.closest("[popover]"))?.hidePopover();
    action();
  };
  const attributes = { class: "quiet choice", "aria-current": isCurrent, click };
  const button = make("button", attributes, make("code", {}, name), make("span", { class: "hint" }, summary));
  return button;
}

/**
 * Fills a menu each time that it opens, below its button, and lets the arrow keys walk it.
 * @param {string} id
 * @param {() => HTMLElement[]} items
 */
function onMenu(id, items) {
  const menu = find(id);
  const choices = () => [...menu.querySelectorAll("button")];
  menu.addEventListener("beforetoggle", (event) => {
    if (event.newState !== "open") return;
    const { left, bottom } = find(`${id}-button`).getBoundingClientRect();
    Object.assign(menu.style, { left: `${Math.min(left, innerWidth - 412)}px`, top: `${bottom}px` });
    fill(menu, items());
  });
  menu.addEventListener("toggle", (event) => event.newState === "open" && choices()[0]?.focus());
  menu.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const all = choices();
    all.at((all.findIndex((button) => button === document.activeElement) + step) % all.length)?.focus();
  });
}
