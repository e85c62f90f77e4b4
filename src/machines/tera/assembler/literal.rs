//! Numbers and characters as source writes them.

use crate::machines::tera::address::{FIRST_CHARACTER, STATES};
use crate::source::text::quoted;

/// How many base-27 digits make a tryte.
const TRYTE_DIGITS: usize = 3;

/// What is wrong with a word, and how to mend it.
pub(super) struct Mistake {
    pub(super) message: String,
    pub(super) help: String,
}

impl Mistake {
    /// `problem` goes on from the word: "is too large".
    pub(super) fn new(word: &str, problem: &str, help: impl Into<String>) -> Mistake {
        Mistake { message: format!("{} {problem}", quoted(word)), help: help.into() }
    }
}

/// The digits of a word that starts as a decimal number, and what follows them.
pub(super) fn split_decimal(word: &str) -> Option<(&str, &str)> {
    let unsigned = word.strip_prefix('+').unwrap_or(word);
    let length = unsigned.bytes().take_while(u8::is_ascii_digit).count();
    (length > 0).then(|| unsigned.split_at(length))
}

/// `123`, `+123`, `123,` or `123;`.
pub(super) fn decimal(word: &str) -> Result<u64, Mistake> {
    let Some((digits, "" | "," | ";")) = split_decimal(word) else {
        return Err(Mistake::new(word, "is not a number", "write it in decimal, or in base 27 as in `_0qf`"));
    };
    let number = digits.parse().ok().filter(|&number| number < STATES);
    number.ok_or_else(|| Mistake::new(word, "does not fit in a tryte", "use a number from 0 to 19682"))
}

/// Whether `word` is a base-27 literal of more than one tryte.
pub(super) fn is_wide(word: &str) -> bool {
    word.strip_prefix('_').is_some_and(|digits| digits.len() > TRYTE_DIGITS)
}

/// The trytes of `_0qf` or `_0010130qf`.
pub(super) fn base_27(word: &str) -> Result<impl Iterator<Item = u64>, Mistake> {
    let digits = &word[1..];
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(27)) {
        return Err(Mistake::new(word, "is not a base-27 number", "its digits are 0 to 9 and a to q"));
    }
    if is_wide(word) && !digits.len().is_multiple_of(TRYTE_DIGITS) {
        return Err(Mistake::new(word, "ends in the middle of a tryte", "write three digits for each tryte"));
    }
    let join = |digits: &[u8]| {
        let values = digits.iter().filter_map(|&digit| char::from(digit).to_digit(27));
        values.fold(0, |high, low| high * 27 + u64::from(low))
    };
    Ok(digits.as_bytes().chunks(TRYTE_DIGITS).map(join))
}

/// `-c`.
pub(super) fn character(word: &str) -> Result<u64, Mistake> {
    let help = match word.as_bytes() {
        &[_, byte] => return Ok(FIRST_CHARACTER + u64::from(byte)),
        [_] => "for white space write `SPACE`, `TAB` or `ENDL`",
        _ if word[1..].bytes().all(|byte| byte.is_ascii_digit()) => {
            "there are no negative numbers: subtract with `decr`"
        }
        _ => "exactly one ASCII character follows `-`; print longer text with `#print`",
    };
    Err(Mistake::new(word, "is not a character", help))
}
