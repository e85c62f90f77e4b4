//! How two outputs differ, shown so that no character is invisible.

use std::fmt::Write;

use similar::{Algorithm, ChangeTag, capture_diff_slices, group_diff_ops};

/// How many equal lines stand around a change.
const CONTEXT: usize = 2;
/// How many lines of each output are compared, which bounds the time that a flood takes.
const WINDOW: usize = 100;
const MOST_CHANGES: usize = 4;
/// How many lines one change shows of each output.
const MOST_LINES: usize = 6;
/// How many bytes of a line are shown, and how many of those come before the first difference.
const LONGEST_LINE: usize = 100;
const LEAD: usize = 40;

/// The difference in a few words.
pub(super) fn summary(expected: &[u8], actual: &[u8]) -> &'static str {
    fn ink(bytes: &[u8]) -> impl Iterator<Item = &u8> {
        bytes.iter().filter(|byte| !byte.is_ascii_whitespace())
    }
    if actual.is_empty() {
        "there is no output"
    } else if expected.strip_suffix(b"\n") == Some(actual) {
        "the output lacks its last newline"
    } else if ink(expected).eq(ink(actual)) {
        "the output differs only in white space"
    } else if expected.eq_ignore_ascii_case(actual) {
        "the output differs only in letter case"
    } else {
        "the output differs"
    }
}

/// A diff of the first changes. Each line is quoted, with its end.
pub(super) fn lines(expected: &[u8], actual: &[u8]) -> String {
    let same = expected.iter().zip(actual).take_while(|(a, b)| a == b).count();
    let mut line_starts = (0..=same).rev().filter(|&at| at == 0 || expected[at - 1] == b'\n').peekable();
    let column = same - line_starts.peek().unwrap_or(&0);
    let start = line_starts.nth(CONTEXT).unwrap_or(0);
    let number = expected[..same].iter().filter(|&&byte| byte == b'\n').count() + 1;

    let [old, new] = [expected, actual].map(|output| {
        output[start..].split_inclusive(|&byte| byte == b'\n').take(WINDOW).collect::<Vec<_>>()
    });
    let groups = group_diff_ops(capture_diff_slices(Algorithm::Myers, &old, &new), CONTEXT);
    let operations = groups.first().map_or(&[][..], Vec::as_slice);
    let from = if column < LONGEST_LINE - LEAD { 0 } else { column - LEAD };

    let mut text = format!("output, first different at line {number} (- expected, + actual):\n");
    for operation in operations.iter().take(2 * MOST_CHANGES + 1) {
        for (tag, lines) in operation.iter_slices(&old, &new) {
            let sign = match tag {
                ChangeTag::Equal => ' ',
                ChangeTag::Delete => '-',
                ChangeTag::Insert => '+',
            };
            text.extend(
                lines.iter().take(MOST_LINES).map(|line| format!("{sign} {}\n", excerpt(line, from))),
            );
            text.extend((lines.len() > MOST_LINES).then(|| format!("{sign} …\n")));
        }
    }
    if groups.len() > 1 || operations.len() > 2 * MOST_CHANGES + 1 {
        text += "  …\n";
    }
    text
}

/// A line in quotes. One that is long enough is shown from about the byte `from` on.
fn excerpt(line: &[u8], from: usize) -> String {
    let whole_character =
        |at: usize| (at..line.len()).take(4).find(|&at| line[at] & 0xc0 != 0x80).unwrap_or(at);
    let start = if line.len() > LONGEST_LINE && from < line.len() { from } else { 0 };
    let start = if start == 0 { 0 } else { whole_character(start) };
    let end = whole_character(start + LONGEST_LINE).min(line.len());
    let dots = |is_cut| if is_cut { "…" } else { "" };
    format!("{}\"{}\"{}", dots(start > 0), escaped(&line[start..end]), dots(end < line.len()))
}

fn escaped(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\'' => text.push(character),
                _ => text.extend(character.escape_debug()),
            }
        }
        write!(text, "{}", chunk.invalid().escape_ascii()).expect("a string takes any text");
    }
    text
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::source::text::printable;

    fn body(expected: impl AsRef<[u8]>, actual: impl AsRef<[u8]>) -> Vec<String> {
        lines(expected.as_ref(), actual.as_ref()).lines().skip(1).map(str::to_owned).collect()
    }

    #[test]
    fn invisible_differences_show() {
        assert_eq!(body("7\n", "7 \n"), [r#"- "7\n""#, r#"+ "7 \n""#]);
        assert_eq!(body("7\n", "7"), [r#"- "7\n""#, r#"+ "7""#]);
        assert_eq!(body("é b", "é\u{a0}b\u{200b}\t\r\0\x1b")[1], r#"+ "é\u{a0}b\u{200b}\t\r\0\u{1b}""#);
        assert_eq!(body("", b"\xff\\"), [r#"+ "\xff\\""#]);
    }

    #[test]
    fn a_difference_far_into_a_flood_shows_with_its_context() {
        let expected: String = (1..=100_000).map(|line| format!("{line}\n")).collect();
        let text = lines(expected.as_bytes(), expected.replace("\n70000\n", "\n").as_bytes());
        assert!(text.starts_with("output, first different at line 70000 "), "{text}");
        assert!(text.contains("  \"69999\\n\"\n- \"70000\\n\"\n  \"70001\\n\"\n"), "{text}");

        let long = "é".repeat(5000);
        let [old, new] = &body(format!("{long}a{long}"), format!("{long}b{long}"))[..] else { panic!() };
        assert!(
            old.starts_with("- …\"é") && old.contains("éaé") && new.contains("ébé") && new.ends_with("é\"…")
        );
    }

    #[test]
    fn any_difference_shows_briefly_and_as_text() {
        const PIECES: &[&[u8]] = &[b"a", b"\n", b"\x80", b"\x1b", b"\xc3\xa9", &[b'x'; 70]];
        let output = || vec(proptest::sample::select(PIECES), 0..60).prop_map(|pieces| pieces.concat());
        crate::testing::check(1000, (output(), output(), output()), |(same, old, new)| {
            prop_assume!(old != new);
            let body = body([&same[..], &old].concat(), [&same[..], &new].concat());
            prop_assert!(body.iter().any(|line| line.starts_with(['-', '+'])));
            prop_assert!(body.len() < 80 && body.iter().all(|line| printable(line) == *line));
            Ok(())
        });
    }
}
