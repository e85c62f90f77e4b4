//! The one table of words: what each spelling is, and what it stands for now.

use std::collections::HashMap;
use std::num::IntErrorKind;
use std::ops::{Index, IndexMut, Range};
use std::sync::Arc;

use crate::machines::fliprot::{Dialect, Instruction};
use crate::source::{Context, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Directive {
    Label,
    Def,
    EndDef,
    Undef,
    IfDef,
    IfNotDef,
    Else,
    EndIf,
    Include,
    Breakpoint,
}

const DIRECTIVES: [(&str, Directive); 10] = [
    ("#label", Directive::Label),
    ("#def", Directive::Def),
    ("#enddef", Directive::EndDef),
    ("#undef", Directive::Undef),
    ("#ifdef", Directive::IfDef),
    ("#ifndef", Directive::IfNotDef),
    ("#else", Directive::Else),
    ("#endif", Directive::EndIf),
    ("#include", Directive::Include),
    ("#breakpoint", Directive::Breakpoint),
];

/// What a word is by its spelling alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Instruction(Instruction),
    Directive(Directive),
    Integer { value: u64, is_signed: bool },
    Name,
}

impl Kind {
    fn of(text: &str, dialect: Dialect) -> Kind {
        if let Some(&(_, directive)) = DIRECTIVES.iter().find(|(own, _)| own.eq_ignore_ascii_case(text)) {
            return Kind::Directive(directive);
        }
        match (Instruction::named(text, dialect), integer(text)) {
            (Some(keyword), _) if dialect == Dialect::Late || !keyword.is_late() => {
                Kind::Instruction(keyword)
            }
            (_, Ok(value)) => Kind::Integer { value, is_signed: text.starts_with(['-', '+']) },
            _ => Kind::Name,
        }
    }
}

/// Reads a decimal, `0x` or `0b` integer. One with a minus sign is taken modulo 2^64.
pub(crate) fn integer(text: &str) -> Result<u64, IntErrorKind> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let (digits, radix) = match unsigned.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (digits, 16),
        Some(("0b" | "0B", digits)) => (digits, 2),
        _ => (unsigned, 10),
    };
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(IntErrorKind::InvalidDigit);
    }
    let value = u64::from_str_radix(digits, radix).map_err(|error| *error.kind())?;
    Ok(if text.starts_with('-') { value.wrapping_neg() } else { value })
}

/// A use of a name that no `#label` has defined yet.
pub(super) struct Use {
    pub(super) address: u32,
    pub(super) span: Span,
    pub(super) context: Context,
    /// After `jumpif`, not even `lrot`, `reset` and `nop` can be anything else.
    pub(super) must_be_label: bool,
}

#[derive(Default)]
pub(super) enum Meaning {
    #[default]
    Undefined,
    Waiting(Vec<Use>),
    Label {
        address: u32,
        defined_at: Span,
    },
    Macro {
        /// The indices of its tokens.
        body: Range<usize>,
        defined_at: Span,
    },
}

pub(super) struct Word {
    pub(super) text: Arc<str>,
    pub(super) kind: Kind,
    pub(super) meaning: Meaning,
}

impl Word {
    /// Whether `#ifdef` holds for it.
    pub(super) fn is_defined(&self) -> bool {
        !matches!(self.meaning, Meaning::Undefined)
    }
}

/// Gives each spelling a number, so that expanding a macro compares no text.
#[derive(Default)]
pub(super) struct Words {
    numbers: HashMap<Arc<str>, u32>,
    pub(super) all: Vec<Word>,
    /// About how much memory the table takes.
    pub(super) bytes: usize,
}

impl Words {
    pub(super) fn number(&mut self, text: &str, dialect: Dialect) -> u32 {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let number = self.add_unlisted(text, dialect);
        self.numbers.insert(Arc::clone(&self[number].text), number);
        number
    }

    /// Adds a word that is not the same as any other of its spelling.
    pub(super) fn add_unlisted(&mut self, text: &str, dialect: Dialect) -> u32 {
        self.bytes += 2 * size_of::<Word>() + text.len();
        self.all.push(Word { text: text.into(), kind: Kind::of(text, dialect), meaning: Meaning::Undefined });
        self.all.len() as u32 - 1
    }
}

impl Index<u32> for Words {
    type Output = Word;

    fn index(&self, number: u32) -> &Word {
        &self.all[number as usize]
    }
}

impl IndexMut<u32> for Words {
    fn index_mut(&mut self, number: u32) -> &mut Word {
        &mut self.all[number as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_integer_has_at_most_one_sign_and_fits_in_64_bits() {
        for (text, value) in [("010", 10), ("+0B11", 3), ("-0xF", 15u64.wrapping_neg()), ("-0", 0)] {
            assert_eq!(integer(text), Ok(value), "{text}");
        }
        for text in ["", "-", "0x", "--1", "-+1", "0x+1", "0b2", "1_0", "99999999999999999999x", "é1"] {
            assert!(integer(text).is_err_and(|why| why != IntErrorKind::PosOverflow), "{text}");
        }
        assert_eq!(integer("-0x10000000000000000"), Err(IntErrorKind::PosOverflow));
    }
}
