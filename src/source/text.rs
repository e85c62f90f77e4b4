//! Turning saved bytes into text, and text into something that a terminal shows as text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// Decodes UTF-8, UTF-16 with a byte order mark, or else Windows-1252. Lines end in `\n` afterwards.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let bytes = without_mark(bytes);
    let text = match std::str::from_utf8(&bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(&bytes).0,
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into_owned() }
}

/// Whether [`decode`] needs no guess at a code page.
pub(crate) fn is_unicode(bytes: &[u8]) -> bool {
    std::str::from_utf8(&without_mark(bytes)).is_ok()
}

/// Drops a byte order mark, and turns UTF-16 into UTF-8. Other bytes stay as they are.
pub(crate) fn without_mark(bytes: &[u8]) -> Cow<'_, [u8]> {
    match Encoding::for_bom(bytes) {
        None => Cow::Borrowed(bytes),
        Some((encoding, mark)) if encoding == UTF_8 => Cow::Borrowed(&bytes[mark..]),
        Some((encoding, mark)) => {
            let (text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
            Cow::Owned(text.into_owned().into_bytes())
        }
    }
}

/// Says what is wrong with a file that an editor saved in a format that [`decode`] would misread.
pub(crate) fn check_format(name: &str, bytes: &[u8]) -> Result<(), String> {
    // Binaries have zeros too, but not between each two of their first four characters.
    let is_wide = |low: usize| {
        let is_letter = |unit: &[u8]| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'~');
        bytes.len().is_multiple_of(2) && bytes.get(..8).is_some_and(|start| start.chunks(2).all(is_letter))
    };
    let format = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "UTF-32",
        _ if is_wide(0) || is_wide(1) => "UTF-16 without a byte order mark",
        _ if bytes.starts_with(b"{\\rtf1") => "rich text (RTF)",
        _ if bytes.starts_with(b"PK\x03\x04") => "a ZIP archive or a word processor's document",
        _ => return Ok(()),
    };
    Err(format!("`{name}` is {format}; save it as plain text in UTF-8"))
}

/// Replaces each character that could steer a terminal with one visible character. Tabs stay.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| visible(c) == c) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.chars().map(visible).collect())
    }
}

/// A user's word in backticks for a message, cut short if it is long.
pub(crate) fn quoted(word: &str) -> String {
    const LONGEST: usize = 60;
    match word.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}…`", printable(&word[..end])),
        None => format!("`{}`", printable(word)),
    }
}

/// The candidate that `word` is most likely a slip for, if any is close to it.
pub(crate) fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 60;
    let most = (word.len() / 3).max(1);
    let near =
        candidates.into_iter().filter(|c| word.len() <= LONGEST && c.len().abs_diff(word.len()) <= most);
    let (distance, best) = near.map(|candidate| (strsim::osa_distance(word, candidate), candidate)).min()?;
    (distance <= most).then_some(best)
}

fn visible(c: char) -> char {
    const CONTROL_PICTURES: u32 = 0x2400;
    match c {
        '\t' => c,
        '\0'..='\x1f' => char::from_u32(CONTROL_PICTURES + u32::from(c)).unwrap_or('?'),
        '\x7f' => '␡',
        '\u{80}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        // XML cannot hold these two.
        '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ => c,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_gives_the_clean_text() {
        let marked = || "\u{feff}é\r\nb\r".encode_utf16();
        let little: Vec<u8> = marked().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked().flat_map(u16::to_be_bytes).collect();
        for saved in [&little, &big, "\u{feff}é\nb\n".as_bytes(), b"\xe9\rb\r\n"] {
            assert_eq!(decode(saved), "é\nb\n");
        }
    }

    #[test]
    fn text_with_a_few_zeros_is_not_taken_for_utf_16() {
        assert!(check_format("a", b"H\0a\0l\0t\0").is_err() && check_format("a", b"\0H\0a\0l\0t").is_err());
        for bytes in [&b""[..], b"9\0-\0\n9\0-\0\n", b"\0\0\0\0\0\0\0\0", b"\xff\xfeH\0a\0l\0t\0"] {
            assert_eq!(check_format("a", bytes), Ok(()));
        }
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\x1b[2J\u{9b}\n\t"), "a␛[2J\u{fffd}␊\t");
    }

    #[test]
    fn only_a_close_word_is_suggested() {
        assert_eq!(closest("tpo", ["tip", "top", "stop"]), Some("top"));
        assert_eq!(closest("jump", ["halt", "pump_it"]), None);
    }

    #[test]
    fn long_words_are_cut() {
        assert_eq!(quoted(&"é".repeat(61)), format!("`{}…`", "é".repeat(60)));
    }
}
