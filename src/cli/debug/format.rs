//! The ways to show a number.

use crate::debug::Refusal;
use crate::engine::Process;
use crate::source::text::quoted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    /// In decimal and in the machine's own radix.
    Both,
    Signed,
    Unsigned,
    Hexadecimal,
    Binary,
    Character,
    Float,
    /// Memory as text, and a single number as a character.
    Text,
}

impl Format {
    /// Takes gdb's `/4x` from the start of a command's arguments: the count, the format and the rest.
    pub(super) fn parse(arguments: &str) -> Result<(&str, Format, &str), Refusal> {
        let Some((word, rest)) = arguments.strip_prefix('/').map(super::first_word) else {
            return Ok(("", Format::Both, arguments));
        };
        let letters = word.trim_start_matches(|c: char| c.is_ascii_digit());
        // gdb's sizes mean nothing here, where a machine has one size of word.
        let format = match letters.trim_matches(['b', 'h', 'w', 'g']) {
            "" => Format::Both,
            "d" => Format::Signed,
            "u" => Format::Unsigned,
            "x" => Format::Hexadecimal,
            "t" => Format::Binary,
            "c" => Format::Character,
            "f" => Format::Float,
            "s" => Format::Text,
            _ => {
                return Err(Refusal::new(format!("there is no format {}", quoted(letters)))
                    .with_help("the formats are d, u, x, t, c, f and s"));
            }
        };
        Ok((&word[..word.len() - letters.len()], format, rest))
    }

    pub(super) fn show(self, value: i128, process: &dyn Process) -> String {
        let largest = process.registers().iter().map(|register| register.max).max().unwrap_or(u64::MAX);
        self.show_within(value, largest, process)
    }

    /// Shows the value of something that holds up to `largest`.
    pub(super) fn show_within(self, value: i128, largest: u64, process: &dyn Process) -> String {
        let size = i128::from(largest) + 1;
        let unsigned = if (-size..0).contains(&value) { value + size } else { value };
        let Ok(word) = u64::try_from(unsigned) else { return value.to_string() };
        match self {
            Format::Both => format!("{value} ({})", process.info().radix.format(word)),
            Format::Signed if (size / 2..size).contains(&value) => (value - size).to_string(),
            Format::Signed => value.to_string(),
            Format::Unsigned => word.to_string(),
            Format::Hexadecimal => format!("{word:#x}"),
            Format::Binary => format!("{word:#b}"),
            Format::Character | Format::Text => format!("{value} {:?}", character(word)),
            Format::Float => format!("{:?}", f64::from_bits(word)),
        }
    }
}

pub(super) fn character(code: u64) -> char {
    u32::try_from(code).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}
