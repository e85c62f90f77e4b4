// What the page and the server say to each other. Words of a machine travel as decimal strings,
// because a JavaScript number cannot hold 64 bits.

/**
 * @typedef {object} Source
 * @property {string} name
 * @property {string} machine
 * @property {string} text
 */

/**
 * @typedef {object} Machine
 * @property {string} name
 * @property {string} title
 * @property {string[]} extensions
 * @property {{name: string, summary: string, text: string}[]} examples
 * @property {string} reference In Markdown.
 */

/**
 * @typedef {object} Workbench
 * @property {Machine[]} machines
 * @property {(Source & {fingerprint: string}) | null} file The file that the server was started with.
 */

/**
 * @typedef {object} Place
 * @property {string | null} file Null for the text in the editor.
 * @property {number} line
 * @property {number} start In UTF-16 units from the start of the line.
 * @property {number} end
 */

/**
 * @typedef {object} Problem
 * @property {"error" | "warning"} severity
 * @property {string} message
 * @property {string[]} details
 * @property {Place | null} place
 */

/**
 * @typedef {object} Register
 * @property {string} name
 * @property {string} value
 * @property {boolean} is_constant
 * @property {boolean} is_used Whether an instruction of the program names it.
 */

/** @typedef {{at: string, words: number}} Window Some memory to show, from the value of an expression on. */

/**
 * @typedef {object} Words
 * @property {string} address
 * @property {(string | null)[]} words Null where the machine has no memory.
 * @property {string} [error] Why the expression of a window has no value.
 */

/** @typedef {Words & {name: string | null, columns: number | null, length: number}} Table */

/**
 * @typedef {object} State The machine at one step.
 * @property {number} moment Changes with every move and every edit.
 * @property {number} steps
 * @property {number} furthest The latest step that the run has reached.
 * @property {{address: string, text: string, place: Place | null} | null} next
 * @property {Problem | null} failure
 * @property {Register[]} registers
 * @property {number} word_cells How many addresses a word takes.
 * @property {string[]} stores Where the last step wrote to memory. It is not known after a `continue`.
 * @property {Words[]} windows
 * @property {Table[]} tables
 * @property {number[]} idle_breakpoints
 */

/**
 * @typedef {object} Piece Some text of the console.
 * @property {"output" | "error" | "input" | "remark"} kind
 * @property {string} text
 * @property {boolean} is_future Whether it comes after the present step.
 */

/**
 * @typedef {object} Update
 * @property {number} build Changes with every `load`.
 * @property {boolean} is_busy Whether more updates will follow by themselves.
 * @property {"empty" | "building" | "broken" | "ready" | "running" | "paused" | "input" | "halted" | "fault" | "limit"} status
 * @property {string} summary The status in words.
 * @property {Problem[]} problems
 * @property {Piece[]} console
 * @property {State | null} state
 * @property {{kind: string, steps: number, main_file: string | null, report: unknown} | null} picture
 */

/** @typedef {{register: string} | {address: string}} Target */
/** @typedef {{kind: string} & Record<string, string | number | boolean | null>} PictureOptions */

/**
 * @typedef {({do: "load"} & Source)
 *   | {do: "break", lines: number[]}
 *   | {do: "show", windows: Window[], picture: PictureOptions | null}
 *   | {do: "run" | "stop" | "step" | "step-back" | "next-line" | "continue" | "continue-back" | "end-input"}
 *   | {do: "goto", step: number}
 *   | {do: "input", text: string}
 *   | {do: "set", target: Target, value: string}} Command
 */

export {};
