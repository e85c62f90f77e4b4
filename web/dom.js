// Building the page. Strings only ever become text nodes, so nothing of a user's is markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => void)>} Attributes */

/**
 * Makes an element. A function is a listener for the event of its name, and `--name` is a CSS variable.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {(Child | Child[])[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (name.startsWith("--")) element.style.setProperty(name, String(value));
    else if (value !== undefined) element.setAttribute(name, String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {(Child | Child[])[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat().filter((child) => child !== false && child != null));
}

/**
 * The element of index.html with this id.
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [kind]
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof (kind ?? HTMLElement))) throw new Error(`the page has no #${id}`);
  return /** @type {Kind} */ (element);
}

/**
 * The names whose values are true, as a class attribute.
 * @param {Record<string, unknown>} names
 */
export function classes(names) {
  return Object.keys(names)
    .filter((name) => names[name])
    .join(" ");
}

/**
 * A titled part of a panel.
 * @param {string} title
 * @param {string} hint
 * @param {(Child | Child[])[]} children
 */
export function section(title, hint, ...children) {
  const header = make("header", {}, make("h3", {}, title), make("span", { class: "hint" }, hint));
  return make("section", {}, header, ...children);
}

/**
 * Marks a button as usable or not. Unlike `disabled`, this lets it keep the focus during a run.
 * @param {string} id
 * @param {boolean} isEnabled
 */
export function enable(id, isEnabled) {
  find(id).ariaDisabled = String(!isEnabled);
}

/**
 * Calls `action` when the button is pressed, unless it is marked as unusable.
 * @param {string} id
 * @param {() => void} action
 */
export function onPress(id, action) {
  const button = find(id);
  button.addEventListener("click", () => button.ariaDisabled === "true" || action());
}

/**
 * Calls `action` in place of submitting the form.
 * @param {string} id
 * @param {() => void} action
 */
export function onSubmit(id, action) {
  find(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

/**
 * Shows what went wrong over the page, or with no text takes that away.
 * @param {string} text
 */
export function notify(text) {
  find("notice").hidden = !text;
  find("notice-text").textContent = text;
}

/** @param {Error} error Is shown as a sentence. */
export function notifyOf({ message }) {
  notify(`${message.charAt(0).toUpperCase()}${message.slice(1)}.`);
}

/**
 * Tells a screen reader of something that others see.
 * @param {string} text
 */
export function announce(text) {
  find("announcer").textContent = text;
}
