//! Numbers and characters. Each function takes one from the start of a text, and gives the rest.

use crate::debug::Refusal;
use crate::source::text::quoted;

pub(super) fn number(text: &str) -> Result<(i128, &str), Refusal> {
    let end = text.find(|c: char| !c.is_alphanumeric() && !matches!(c, '_' | '\'' | '.'));
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    let plain = word.replace(['_', '\''], "").to_ascii_lowercase();
    let (radix, digits) = match plain.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0t", digits)) => (3, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, plain.as_str()),
    };
    let number = i128::from_str_radix(digits, radix).map_err(|_| {
        Refusal::new(format!("{} is not a whole number of up to 127 bits", quoted(word)))
            .with_help("numbers look like 42, 0x2a, 0t1120, 0b101010 or '*'")
    })?;
    Ok((number, rest))
}

pub(super) fn character(text: &str) -> Option<(char, &str)> {
    let mut rest = text.strip_prefix('\'')?.chars();
    let character = match rest.next()? {
        '\\' => match rest.next()? {
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            '0' => '\0',
            plain @ ('\\' | '\'' | '"') => plain,
            _ => return None,
        },
        plain => plain,
    };
    Some((character, rest.as_str().strip_prefix('\'')?))
}
