//! A line of code: four characters, how they are stored, and what each opcode makes of them.

use std::fmt::{self, Write};

use crate::isa::Memory;

/// What an instruction does, by its first character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Opcode {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Load,
    Store,
    Immediate,
    Jump,
    Return,
    IfNotZero,
    IfZero,
    IfNegative,
    IfPositive,
    Syscall,
    Nothing,
    Halt,
}

/// What one of the three characters after the opcode stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Read,
    Written,
    /// Which of the two depends on the syscall.
    ReadOrWritten,
    Hex,
    Unused,
}

impl Opcode {
    pub(super) fn fields(self) -> [Field; 3] {
        use {Field::*, Opcode::*};
        match self {
            Add | Subtract | Multiply | Divide | Remainder => [Read, Read, Written],
            Load => [Read, Written, Unused],
            Store => [Read, Read, Unused],
            Immediate | Jump => [Written, Unused, Unused],
            Return => [Read, Unused, Unused],
            IfNotZero | IfZero | IfNegative | IfPositive => [Read, Hex, Hex],
            Syscall => [ReadOrWritten, Hex, Hex],
            Nothing | Halt => [Unused; 3],
        }
    }

    /// Whether a second line with a hex field belongs to the instruction.
    pub(super) fn has_second_line(self) -> bool {
        matches!(self, Opcode::Immediate | Opcode::Jump)
    }
}

/// The characters `c0 c1 c2 c3`, of which `c0` is the opcode. They take two words:
///
/// ```text
///        high low
/// A    |  c3 | c2 |
/// A+1  |  c1 | c0 |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Line(pub(super) [u8; 4]);

impl Line {
    pub(super) const BLANK: Line = Line([b' '; 4]);

    pub(super) fn from_words(words: [u16; 2]) -> Line {
        let [[c2, c3], [c0, c1]] = words.map(u16::to_le_bytes);
        Line([c0, c1, c2, c3])
    }

    pub(super) fn words(self) -> [u16; 2] {
        let [c0, c1, c2, c3] = self.0;
        [[c2, c3], [c0, c1]].map(u16::from_le_bytes)
    }

    /// The line that a fetch from `address` would see.
    pub(super) fn at(address: u16, memory: &Memory) -> Line {
        let word = |address: u16| memory.peek(address.into()).unwrap_or(0) as u16;
        Line::from_words([address, address.wrapping_add(1)].map(word))
    }

    pub(super) fn opcode(self) -> Option<Opcode> {
        Some(match self.0[0] {
            b'+' => Opcode::Add,
            b'-' => Opcode::Subtract,
            b'*' => Opcode::Multiply,
            b'/' => Opcode::Divide,
            b'%' => Opcode::Remainder,
            b'L' => Opcode::Load,
            b'S' => Opcode::Store,
            b'I' => Opcode::Immediate,
            b'J' => Opcode::Jump,
            b'R' => Opcode::Return,
            b'B' | b'b' => Opcode::IfNotZero,
            b'E' | b'e' => Opcode::IfZero,
            b'<' | b'l' => Opcode::IfNegative,
            b'>' | b'g' => Opcode::IfPositive,
            b'!' => Opcode::Syscall,
            b'N' => Opcode::Nothing,
            b'H' => Opcode::Halt,
            _ => return None,
        })
    }

    /// The branches that go back are the only opcodes in lower case.
    pub(super) fn branches_back(self) -> bool {
        self.0[0].is_ascii_lowercase()
    }

    /// The registers that the line may read, in order.
    pub(super) fn reads(self) -> impl Iterator<Item = u8> {
        self.registers(Field::Read)
    }

    /// The register that the line may write.
    pub(super) fn writes(self) -> Option<u8> {
        self.registers(Field::Written).next()
    }

    /// A branch's offset or a syscall's number, if it is well formed.
    pub(super) fn short_field(self) -> Option<u16> {
        hex_field(&self.0[2..])
    }

    /// The value of the second line of `I` or `J`, if it is well formed.
    pub(super) fn long_field(self) -> Option<u16> {
        hex_field(&self.0)
    }

    fn registers(self, wanted: Field) -> impl Iterator<Item = u8> {
        let [_, operands @ ..] = self.0;
        let fields = self.opcode().map_or([Field::Unused; 3], Opcode::fields);
        let is_wanted = move |field| field == wanted || field == Field::ReadOrWritten;
        operands.into_iter().zip(fields).filter_map(move |(name, field)| is_wanted(field).then_some(name))
    }
}

/// Each byte as the character with that code, control characters too.
impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|&byte| f.write_char(byte.into()))
    }
}

/// One or more hex digits, and then only blanks.
fn hex_field(field: &[u8]) -> Option<u16> {
    let digits = &field[..=field.iter().rposition(|&byte| byte != b' ')?];
    digits.iter().try_fold(0, |value, &digit| Some(value << 4 | char::from(digit).to_digit(16)? as u16))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_opcode_is_the_low_byte_of_the_second_word() {
        assert_eq!(Line(*b"+abc").words(), [0x6362, 0x612b]);
        assert_eq!(Line::from_words([0x2020, 0x2048]), Line(*b"H   "));
    }

    #[test]
    fn a_hex_field_is_digits_and_then_blanks() {
        let fields = [b"7f  ", b"12aF", b"    ", b" 1  ", b"1 2 ", b"+123", b"1\t  "];
        let expected = [Some(0x7f), Some(0x12af), None, None, None, None, None];
        assert_eq!(fields.map(|field| Line(*field).long_field()), expected);
    }
}
