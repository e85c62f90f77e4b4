//! Reading a `.grta` file, which is bytes and need not be text.

use super::{HEADER, LANES, Line, MOST_LINES, line_addresses, lints};
use crate::source::{Diagnostic, Input, Report, SourceFile, SourceMap, Span, text};

/// A line of code, with the place of each lane in the source.
pub(super) struct Located {
    pub(super) line: Line,
    pub(super) spans: [Span; LANES],
}

/// The lines of code, without the header.
pub(super) fn load(input: &Input, report: &mut Report, map: &mut SourceMap) -> Option<Vec<Line>> {
    let bytes = text::without_mark(&input.bytes);
    let (lines, rest) = split_code(&bytes);
    let file = map.sources.add(&input.name, shown_text(&lines, rest));
    let shown_line = |index| file.span_of(file.text().split('\n').nth(index).unwrap_or(file.text()));

    let has_header = match lines.first() {
        Some(&HEADER) => true,
        Some(first) if first.eq_ignore_ascii_case(&HEADER) => {
            report.error(shown_line(0), "the header is not in capitals").help("write `GRTA`");
            return None;
        }
        Some(_) => false,
        None => {
            let message = match raw_lines(rest).next() {
                Some(first) => {
                    format!("line 1 is {} wide, so it is neither the header nor code", width(first))
                }
                None => "the file is empty".to_owned(),
            };
            let error = report.error(shown_line(0), message);
            explain_width(raw_lines(rest).next().unwrap_or_default(), error);
            error.help(
                "a program is the line `GRTA` and then lines of four bytes; comments follow an empty line",
            );
            return None;
        }
    };

    let located = locate(&lines, &file);
    let code = &located[usize::from(has_header)..];
    if code.len() > MOST_LINES {
        let error = report
            .error(shown_line(lines.len() - 1), format!("there are more than {MOST_LINES} lines of code"));
        error.note("the code area ends at 0x3fff, and this is the first line that does not fit");
        return None;
    }
    for (located, start) in located.iter().zip(line_addresses().skip((!has_header).into())) {
        let record = if start == 0 { SourceMap::data } else { SourceMap::instruction };
        located.spans.iter().zip(start..).for_each(|(&span, address)| record(map, address, span));
    }
    if !has_header {
        let lint = report
            .lint(shown_line(0), "there is no header, so the original interpreter would refuse the file");
        lint.help("add `GRTA` as the first line");
    }
    if let Some(last) = cut_short_by(rest) {
        let message = format!("the code ends before this line, which is {} wide and not 4", width(last));
        let warning = report.warning(shown_line(lines.len()), message);
        explain_width(last, warning);
        warning
            .help("fill each line to four bytes with `-`, and put comments after the code and an empty line");
    }
    lints::check(code, report);
    Some(code.iter().map(|located| located.line).collect())
}

/// The leading lines of four bytes, as far as one too many, and the bytes after them.
fn split_code(mut bytes: &[u8]) -> (Vec<Line>, &[u8]) {
    let mut lines = vec![];
    while let Some((line, rest)) = split_line(bytes)
        && let Ok(line) = Line::try_from(line)
        && lines.len() <= MOST_LINES + usize::from(lines.first() == Some(&HEADER))
    {
        lines.push(line);
        bytes = rest;
    }
    (lines, bytes)
}

/// The first line without its end and its trailing blanks, and the bytes after it.
fn split_line(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = bytes.iter().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(bytes.len());
    let (mut line, rest) = bytes.split_at(end);
    while let [kept @ .., b' ' | b'\t'] = line
        && kept.len() >= LANES
    {
        line = kept;
    }
    let rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or_default();
    (!bytes.is_empty()).then_some((line, rest))
}

fn raw_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::successors(split_line(bytes), |&(_, rest)| split_line(rest)).map(|(line, _)| line)
}

/// The line that ends the code, unless what follows looks like a comment.
fn cut_short_by(rest: &[u8]) -> Option<&[u8]> {
    let last = raw_lines(rest).next()?;
    let next_text = raw_lines(rest).find(|line| !line.is_empty())?;
    (!last.is_empty() || next_text.len() == LANES).then_some(last)
}

fn width(line: &[u8]) -> String {
    format!("{} byte{}", line.len(), if line.len() == 1 { "" } else { "s" })
}

/// Names a character that makes a line wider than it looks, such as a non-breaking space.
fn explain_width(line: &[u8], diagnostic: &mut Diagnostic) {
    if let Some(character) = text::decode(line).chars().find(|character| !character.is_ascii()) {
        diagnostic.note(format!("it holds U+{:04X}, which is not ASCII", u32::from(character)));
    }
}

/// The file as messages show it. Each byte of code is one character, so that a column is a lane.
fn shown_text(lines: &[Line], rest: &[u8]) -> String {
    let shown = |byte: u8| if byte.is_ascii() { char::from(byte) } else { '·' };
    let code: String = lines.iter().flat_map(|line| line.map(shown).into_iter().chain(['\n'])).collect();
    code + &text::decode(rest)
}

fn locate(lines: &[Line], file: &SourceFile) -> Vec<Located> {
    let locate = |(&line, shown): (&Line, &str)| {
        let mut characters = shown.matches(|_| true);
        Located { line, spans: line.map(|_| file.span_of(characters.next().unwrap_or(shown))) }
    };
    lines.iter().zip(file.text().split('\n')).map(locate).collect()
}
