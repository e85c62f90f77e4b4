// The part of Markdown that reference pages use. It builds elements, and never parses HTML.

import { make } from "./dom.js";

const INLINE =
  /(`+)(?<code>.+?)\1(?!`)|\*\*(?<strong>.+?)\*\*|\*(?<em>[^\s*][^*]*)\*|\[(?<label>[^\]]+)\]\((?<target>[^)\s]+)\)|<(?<url>https:[^\s>]+)>|\\(?<escaped>\W)/g;
const ITEM = /^\s*(?:[-*]|\d+\.) /;

/**
 * A page, with buttons that lead to its sections after the title.
 * @param {string} markdown
 */
export function renderMarkdown(markdown) {
  const blocks = [...blocksOf(markdown.split("\n"))];
  const links = blocks
    .filter((block) => block.tagName === "H3")
    .map((heading) =>
      make("button", { class: "small", click: () => heading.scrollIntoView() }, heading.textContent),
    );
  return blocks.toSpliced(1, 0, make("nav", { "aria-label": "Sections" }, links));
}

/**
 * @param {string[]} lines Used up from the front.
 * @returns {Generator<HTMLElement>}
 */
function* blocksOf(lines) {
  /** @param {(line: string) => boolean} belongs */
  const take = (belongs) => {
    const end = lines.findIndex((line) => !belongs(line));
    return lines.splice(0, end < 0 ? lines.length : end);
  };
  const isText = (/** @type {string} */ line) => line.trim() !== "" && !/^\s*```/.test(line);
  for (let first; (first = lines.shift()) !== undefined;) {
    const heading = /^(#+) (.*)/.exec(first);
    if (first.trimStart().startsWith("```")) {
      yield make("pre", {}, take((line) => !line.trimStart().startsWith("```")).join("\n"));
      lines.shift();
    } else if (heading) {
      yield make(heading[1] === "#" ? "h2" : heading[1] === "##" ? "h3" : "h4", {}, inline(heading[2]));
    } else if (first.startsWith("|")) {
      yield table(first, take((line) => line.startsWith("|")).slice(1));
    } else if (ITEM.test(first)) {
      const items = [first, ...take(isText)].join("\n").split(new RegExp(ITEM, "m")).slice(1);
      yield make(
        /^\d/.test(first) ? "ol" : "ul",
        {},
        items.map((item) => make("li", {}, inline(item))),
      );
    } else if (first.startsWith("    ")) {
      const code = [first, ...take((line) => line.startsWith("    "))];
      yield make("pre", {}, code.map((line) => line.slice(4)).join("\n"));
    } else if (isText(first)) {
      yield make("p", {}, inline([first, ...take((line) => isText(line) && !ITEM.test(line))].join(" ")));
    }
  }
}

/**
 * @param {string} head
 * @param {string[]} body
 */
function table(head, body) {
  /** @type {(tag: "th" | "td", line: string) => HTMLElement} */
  const row = (tag, line) => {
    const cells = line
      .trim()
      .split(/(?<!\\)\|/)
      .slice(1, -1);
    return make(
      "tr",
      {},
      cells.map((cell) => make(tag, {}, inline(cell.trim().replaceAll("\\|", "|")))),
    );
  };
  return make(
    "div",
    { class: "scroller" },
    make(
      "table",
      {},
      row("th", head),
      body.map((line) => row("td", line)),
    ),
  );
}

/**
 * @param {string} text
 * @returns {(Node | string)[]}
 */
function inline(text) {
  const parts = [];
  let done = 0;
  for (const match of text.matchAll(INLINE)) {
    const { code, strong, em, label, target, url, escaped } = match.groups ?? {};
    parts.push(text.slice(done, match.index));
    done = match.index + match[0].length;
    if (code) parts.push(make("code", {}, code.replace(/^ (.+) $/, "$1")));
    else if (strong) parts.push(make("strong", {}, inline(strong)));
    else if (em) parts.push(make("em", {}, inline(em)));
    else if (escaped) parts.push(escaped);
    else parts.push(link(url ? [url] : inline(label), url ?? target));
  }
  return [...parts, text.slice(done)];
}

/**
 * Links to other files of the repository lead nowhere from here, so they stay plain text.
 * @param {(Node | string)[]} label
 * @param {string} href
 */
function link(label, href) {
  return href.startsWith("https://")
    ? make("a", { href, target: "_blank", rel: "noreferrer" }, label)
    : make("span", {}, label);
}
