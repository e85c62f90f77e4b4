// Lines of a text, and where they go when it is edited.

/**
 * The offset at which each line starts.
 * @param {string} text
 */
export function lineStarts(text) {
  const starts = [0];
  for (let end = text.indexOf("\n"); end >= 0; end = text.indexOf("\n", end + 1)) starts.push(end + 1);
  return starts;
}

/**
 * The line, counted from 1, that holds an offset.
 * @param {number[]} starts
 * @param {number} offset
 */
export function lineAt(starts, offset) {
  let [low, high] = [0, starts.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (starts[middle] <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The numbers that `lines` have after an edit. A line that was deleted whole is left out.
 * @param {number[]} lines
 * @param {string} before
 * @param {string} after
 * @param {number} caret Where the edit left the caret, which tells equal lines apart.
 */
export function followEdit(lines, before, after, caret) {
  const growth = after.length - before.length;
  const shorter = Math.min(before.length, after.length);
  const latestStart = Math.min(shorter, caret - Math.max(growth, 0));
  let start = 0;
  while (start < latestStart && before[start] === after[start]) start++;
  let kept = 0;
  while (kept < shorter - start && before.at(-1 - kept) === after.at(-1 - kept)) kept++;
  const end = before.length - kept;

  const [oldStarts, newStarts] = [lineStarts(before), lineStarts(after)];
  const moved = lines.flatMap((line) => {
    const lineEnd = (oldStarts[line] ?? before.length + 1) - 1;
    const anchor = lineEnd - before.slice(oldStarts[line - 1], lineEnd).trimStart().length;
    if (anchor >= end) return lineAt(newStarts, anchor + growth);
    if (anchor < start) return line;
    // Where lines were only rewritten, as by an undo, each keeps its number.
    if (oldStarts.length === newStarts.length) return line;
    return lineEnd < end ? [] : lineAt(newStarts, end + growth);
  });
  return [...new Set(moved)];
}
