//! The sizes of the machine, and where its addresses are in the engine's flat memory.
//!
//! ```text
//! pc      | sector (5 bits) | INSTR (15 bits) |
//! memory  | sector 0 | sector 1 | … | sector 26 | the tail of a long program |
//! ```
//!
//! The first three cells of each sector are unused there, because they are registers.

use std::ops::Range;

/// How many values a tryte has, and how many cells a sector.
pub(super) const STATES: u64 = 19683;
pub(super) const SECTORS: u64 = 27;
/// How many trytes an instruction has.
pub(super) const WIDTH: usize = 3;
/// Where a program loads and starts.
pub(super) const ORIGIN: u64 = 13122;
/// How many trytes fit from [`ORIGIN`] to the end of the sector. A program with more is *long*.
pub(super) const HEAD_TRYTES: usize = (STATES - ORIGIN) as usize;
/// Where the rest of a long program is in memory.
pub(super) const TAIL: Range<u64> = SECTORS * STATES..SECTORS * STATES + ORIGIN;
/// The value that `out` prints as the byte 0.
pub(super) const FIRST_CHARACTER: u64 = 13122;

pub(super) const INSTR: u64 = 0;
pub(super) const CONT: u64 = 1;
pub(super) const RET: u64 = 2;
/// The names of the cells that all sectors share. `CONT` and `RET` live in the slots 1 and 2.
pub(super) const SHARED: [&str; 3] = ["INSTR", "CONT", "RET"];

pub(super) const TRYTE_BITS: u32 = 15;
pub(super) const SECTOR_BITS: u32 = 5;

/// The pc of the instruction at `address`, which wraps, while `sector` is current.
#[inline(always)]
pub(super) fn pc(sector: u64, address: u64) -> u64 {
    (sector << TRYTE_BITS) | (address % STATES)
}

#[inline(always)]
pub(super) fn sector_of(pc: u64) -> u64 {
    pc >> TRYTE_BITS
}

#[inline(always)]
pub(super) fn instr_of(pc: u64) -> u64 {
    pc & ((1 << TRYTE_BITS) - 1)
}

/// The address of the tryte at `offset` in a program.
pub(super) fn of_offset(offset: usize) -> u64 {
    (ORIGIN + offset as u64) % STATES
}

/// The opposite of [`of_offset`].
pub(super) fn offset_of(address: u64) -> usize {
    ((address + STATES - ORIGIN) % STATES) as usize
}
