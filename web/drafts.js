// Work that is kept in the browser. Records outlive every version of this page, so a change of
// their format needs a new VERSION, and `parse` must go on reading the old ones.

const VERSION = 1;
/** In localStorage, followed by a draft's id. */
const DRAFT_KEY = "oddcore.draft.";
/** In sessionStorage, which each tab has to itself. */
const TAB_KEY = "oddcore.tab";
const KEPT_UNEDITED = 5;

/**
 * @typedef {object} Draft
 * @property {string} id
 * @property {string} name The file's name.
 * @property {string} machine
 * @property {string} text
 * @property {number[]} breakpoints
 * @property {boolean} isEdited Whether the text exists only here.
 * @property {string | null} file The fingerprint of the served file that it started as.
 * @property {number} savedAt In milliseconds since 1970.
 */

/**
 * @param {{name: string, machine: string, text: string}} source
 * @param {string | null} [file]
 * @returns {Draft}
 */
export function newDraft({ name, machine, text }, file = null) {
  return { id: crypto.randomUUID(), name, machine, text, breakpoints: [], isEdited: false, file, savedAt: 0 };
}

/** Every draft that this version can read, the latest first. Others are left as they are. */
export function allDrafts() {
  return orElse([], () =>
    Object.keys(localStorage)
      .filter((key) => key.startsWith(DRAFT_KEY))
      .flatMap((key) => parse(localStorage.getItem(key)) ?? [])
      .sort((a, b) => b.savedAt - a.savedAt),
  );
}

/**
 * What this tab showed before a reload, unless the served file has changed since.
 * @param {string | null} file The fingerprint of the served file.
 */
export function tabDraft(file) {
  return orElse(null, () => {
    const isSameFile = sessionStorage.getItem(`${TAB_KEY}.file`) === String(file);
    sessionStorage.setItem(`${TAB_KEY}.file`, String(file));
    return isSameFile || !file ? parse(sessionStorage.getItem(TAB_KEY)) : null;
  });
}

/**
 * Saves a draft, and says whether the browser took it. If another tab has since saved another text
 * under its id, it gets a new one, so that both are kept.
 * @param {Draft} draft
 */
export function save(draft) {
  return orElse(false, () => {
    const stored = parse(localStorage.getItem(DRAFT_KEY + draft.id));
    if (stored && stored.savedAt !== draft.savedAt && stored.text !== draft.text)
      draft.id = crypto.randomUUID();
    const savedAt = Math.max(Date.now(), draft.savedAt + 1);
    const record = JSON.stringify({ version: VERSION, ...draft, savedAt });
    sessionStorage.setItem(TAB_KEY, record);
    localStorage.setItem(DRAFT_KEY + draft.id, record);
    draft.savedAt = savedAt;
    return true;
  });
}

/** @param {Draft} draft */
export function discard(draft) {
  orElse(undefined, () => {
    // Another tab may have saved edits under this id since.
    if (parse(localStorage.getItem(DRAFT_KEY + draft.id))?.savedAt === draft.savedAt) {
      localStorage.removeItem(DRAFT_KEY + draft.id);
    }
  });
}

/** Drafts without edits hold only breakpoints, and each change of a served file leaves one behind. */
export function discardOldUnedited() {
  allDrafts()
    .filter((draft) => !draft.isEdited)
    .slice(KEPT_UNEDITED)
    .forEach(discard);
}

/**
 * A choice that is kept between visits, such as the theme.
 * @param {string} name
 * @param {string} [value] Replaces it, if given.
 */
export function preference(name, value) {
  return orElse(null, () => {
    if (value) localStorage.setItem(`oddcore.${name}`, value);
    return localStorage.getItem(`oddcore.${name}`);
  });
}

/**
 * @param {string | null} record
 * @returns {Draft | null}
 */
function parse(record) {
  return orElse(null, () => {
    const { version, ...draft } = JSON.parse(record ?? "{}");
    const hasTexts = [draft.id, draft.name, draft.machine, draft.text].every(
      (text) => typeof text === "string",
    );
    return version === VERSION && hasTexts && draft.breakpoints.every(Number.isInteger) ? draft : null;
  });
}

/**
 * Storage throws when it is full or switched off, and a record may be damaged.
 * @template T
 * @param {T} fallback
 * @param {() => T} work
 */
function orElse(fallback, work) {
  try {
    return work();
  } catch {
    return fallback;
  }
}
