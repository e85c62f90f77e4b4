//! Warnings about lines of code. None is an error, since a line may be data or may be patched.

use super::instruction::{HEX_HELP, OPCODE_HELP, bad_field_message, unknown_opcode_message};
use super::line::{Field, Line, Opcode};
use super::syscalls;
use crate::source::text::quoted;
use crate::source::{Report, Span};

/// Checks the first line of an instruction.
pub(super) fn instruction(line: Line, span: Span, report: &mut Report) {
    let Some(opcode) = line.opcode() else {
        report.lint(span, unknown_opcode_message(line)).help(OPCODE_HELP);
        return;
    };
    let has_hex = opcode.fields().contains(&Field::Hex);
    if line.reads().chain(line.writes()).any(|register| register == b' ') {
        let lint = report.lint(span, format!("{} is missing an operand", shown(line)));
        lint.note("the line is padded with blanks, and the blank is a register too");
    } else if has_hex && line.short_field().is_none() {
        report.lint(span, bad_field_message(line)).help(HEX_HELP);
    }
    match (opcode, line.short_field()) {
        (Opcode::Syscall, Some(number)) if !matches!(number, syscalls::PRINT | syscalls::READ) => {
            report.lint(span, syscalls::unknown_message(number));
        }
        (Opcode::Jump, _) if line.writes() == Some(b'P') => {
            let lint = report.lint(span, "`JP` does not jump, since its link overwrites `P`");
            lint.help("write `J0` for a jump without a link");
        }
        _ => {}
    }
}

/// Checks the line after an `I` or a `J`.
pub(super) fn second_line(first: Line, second: Line, span: Span, report: &mut Report) {
    if second.long_field().is_none() {
        report.lint(span, bad_field_message(first)).help(HEX_HELP);
    }
}

pub(super) fn missing_second_line(first: Line, span: Span, report: &mut Report) {
    let lint = report.lint(span, format!("{} is missing its second line", shown(first)));
    lint.help("put its operand on the next line, as up to four hex digits");
}

/// Warns of what follows the fourth character of the line `text`.
pub(super) fn ignored_text(text: &str, ignored: Span, report: &mut Report) {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take("code:".len()).collect();
    let help = match start.to_ascii_lowercase().as_str() {
        "code:" | "data:" => "a header starts with exactly `code:` or `data:`",
        _ if text.starts_with(['I', 'J']) => "the value of `I` and `J` goes on a line of its own",
        _ => "a comment starts with `#`",
    };
    report.lint(ignored, "text after the fourth character is ignored").help(help);
}

fn shown(line: Line) -> String {
    quoted(line.to_string().trim_end_matches(' '))
}
