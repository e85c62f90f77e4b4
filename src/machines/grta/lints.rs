//! Warnings about code that loads, but is unlikely to be what its author meant.

use super::instruction::Instruction;
use super::loader::Located;
use crate::source::Report;

pub(super) fn check(code: &[Located], report: &mut Report) {
    if let Some(first) =
        code.first().filter(|first| Instruction::from_byte(first.line[0]) == Instruction::Halt)
    {
        report.lint(first.spans[0], "the program halts at once").note("a run starts here, in lane 0");
    }
    stray_letters(code, report);
    opening_wrap(code, report);
}

/// A letter or a digit that halts is more often a slip than filler.
fn stray_letters(code: &[Located], report: &mut Report) {
    let mut seen = vec![];
    for (byte, span) in code.iter().flat_map(|located| located.line.into_iter().zip(located.spans)) {
        if byte.is_ascii_alphanumeric()
            && Instruction::from_byte(byte) == Instruction::Halt
            && !seen.contains(&byte)
        {
            seen.push(byte);
            let lint = report.lint(span, format!("`{}` is no instruction, so it halts", char::from(byte)));
            lint.help("the instructions are a b c 1 3 5 7 9, and the usual filler is `-`");
        }
    }
}

/// Follows lane 0 for as long as the course is certain, and looks for a reach past the top cell.
fn opening_wrap(code: &[Located], report: &mut Report) {
    let mut depth = 0;
    for located in code {
        match Instruction::from_byte(located.line[0]) {
            Instruction::Cpuc | Instruction::Halt => return,
            wrapping @ (Instruction::Back | Instruction::Andb | Instruction::Addb) if depth == 0 => {
                let message = format!("`{}` wraps from the top of memory into the code", wrapping.name());
                let lint = report.lint(located.spans[0], message);
                lint.note("`dp` is 0xffffffff here, so cell 1 is the `G` at address 0");
                lint.help("move to a fresh cell with `3` first");
                return;
            }
            Instruction::Frnt => depth += 1,
            Instruction::Back => depth -= 1,
            _ => {}
        }
    }
}
