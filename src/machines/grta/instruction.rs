//! The instruction set, and the three registers that say which instruction is next.

use super::{LANES, LINE_BYTES, MOST_LINES};
use crate::isa::Register;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    Invb,
    Andb,
    Addb,
    Getc,
    Putc,
    Frnt,
    Back,
    Cpuc,
    /// Every other byte.
    Halt,
}

/// Each instruction with its byte, name and meaning, in the order of [`Instruction`].
const SET: [(Instruction, u8, &str, &str); 9] = [
    (Instruction::Invb, b'a', "INVB", "[dp] = ~[dp]"),
    (Instruction::Andb, b'b', "ANDB", "[dp] &= [dp+1]"),
    (Instruction::Addb, b'c', "ADDB", "[dp] += [dp+1]"),
    (Instruction::Getc, b'1', "GETC", "[dp] = read a byte"),
    (Instruction::Putc, b'9', "PUTC", "print [dp]"),
    (Instruction::Frnt, b'3', "FRNT", "dp -= 1"),
    (Instruction::Back, b'5', "BACK", "dp += 1"),
    (Instruction::Cpuc, b'7', "CPUC", "steer by [dp]"),
    (Instruction::Halt, b'-', "----", "halt"),
];

impl Instruction {
    pub(super) fn from_byte(byte: u8) -> Instruction {
        SET.iter().find(|entry| entry.1 == byte).map_or(Instruction::Halt, |entry| entry.0)
    }

    pub(super) fn byte(self) -> u8 {
        SET[self as usize].1
    }

    pub(super) fn name(self) -> &'static str {
        SET[self as usize].2
    }

    pub(super) fn meaning(self) -> &'static str {
        SET[self as usize].3
    }
}

/// A pc. Its low three bits are the *course*, laid out as in the cell that `CPUC` reads.
///
/// ```text
///  34      3   2  1   0
/// |   ip    |   ln  | dr |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place(pub(super) u64);

impl Place {
    pub(super) const COURSE: u64 = 0b111;

    pub(super) fn registers() -> [Register; 3] {
        [Register::counter("ip", 3, 32), Register::counter("ln", 1, 2), Register::counter("dr", 0, 1)]
    }

    /// Going forward through the byte at `address`. A line's `\n` stands for its last lane.
    pub(super) fn forward_at(address: u32) -> Place {
        let column = address % LINE_BYTES;
        Place(u64::from(address - column) << 3 | u64::from(column.min(LANES as u32 - 1)) << 1)
    }

    pub(super) fn address(self) -> u64 {
        self.ip().wrapping_add(self.lane() as u32).into()
    }

    /// The address to fetch from, unless the line is outside the code area.
    pub(super) fn fetch_address(self) -> Option<u64> {
        (self.ip() <= MOST_LINES as u32 * LINE_BYTES).then(|| self.address())
    }

    pub(super) fn lane(self) -> usize {
        (self.0 >> 1 & 3) as usize
    }

    pub(super) fn goes_back(self) -> bool {
        self.0 & 1 != 0
    }

    /// The same line on another course.
    #[inline(always)]
    pub(super) fn steered(self, course: u64) -> Place {
        Place(self.0 & !Place::COURSE | course)
    }

    /// One line further on.
    #[inline(always)]
    pub(super) fn next(self) -> Place {
        let stride = if self.goes_back() { LINE_BYTES.wrapping_neg() } else { LINE_BYTES };
        Place(u64::from(self.ip().wrapping_add(stride)) << 3 | self.0 & Place::COURSE)
    }

    pub(super) fn ip(self) -> u32 {
        (self.0 >> 3) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_survives_its_encoding() {
        for (instruction, ..) in SET {
            assert_eq!(Instruction::from_byte(instruction.byte()), instruction);
        }
    }

    #[test]
    fn only_lines_inside_the_code_area_are_fetched() {
        let before_the_header = Place::forward_at(0).steered(1).next();
        assert_eq!(before_the_header.ip(), 0xffff_fffb);
        let places = [Place::forward_at(16378), Place::forward_at(16380), before_the_header];
        assert_eq!(places.map(Place::fetch_address), [Some(16378), None, None]);
    }
}
