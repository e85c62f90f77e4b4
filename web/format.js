// Numbers and characters as text.

/** @param {number} number */
export function grouped(number) {
  return number.toLocaleString("en");
}

/**
 * Such as "1 step" or "1,024 steps".
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {number} part
 * @param {number} whole
 */
export function percent(part, whole) {
  return `${((100 * part) / (whole || 1)).toFixed(1)}%`;
}

/**
 * @param {bigint | number} value
 * @param {number} [digits]
 */
export function hex(value, digits = 1) {
  return value.toString(16).padStart(digits, "0");
}

/**
 * The visible ASCII character with this code, or else `otherwise`.
 * @param {bigint} code
 * @param {string} [otherwise]
 */
export function character(code, otherwise = "") {
  if (code === 10n) return "↵";
  if (code === 32n) return "␣";
  return code > 32n && code < 127n ? String.fromCharCode(Number(code)) : otherwise;
}

/**
 * The bytes of a little-endian word as characters, unless none of them is one.
 * @param {bigint} word
 * @param {number} bytes
 */
export function characters(word, bytes) {
  const all = Array.from({ length: bytes }, (_, index) => character((word >> BigInt(8 * index)) & 255n));
  return all.some(Boolean) ? all.map((own) => own || "·").join("") : "";
}

/**
 * A 64-bit value in decimal if it is small, and otherwise in hexadecimal.
 * @param {bigint} value
 */
export function compact(value) {
  const signed = BigInt.asIntN(64, value);
  return signed > -65536n && signed < 65536n ? String(signed) : `0x${hex(value)}`;
}
