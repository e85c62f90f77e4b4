//! A program as its file holds it, and the map of addresses that it is loaded into.

use std::ops::Range;

use super::import::Import;

pub(crate) const CODE_START: u64 = 0x1_0000;
pub(crate) const MAX_CODE_BYTES: u64 = 64 << 20;
pub(crate) const STACK: Range<u64> = 0x800_0000..0x1000_0000;
/// The data, and after it the heap.
pub(crate) const DATA: Range<u64> = 0x1000_0000..0x8000_0000;
pub(crate) const MAX_DATA_BYTES: u64 = DATA.end - DATA.start;

/// The two segments of memory. They adjoin, but each is used from its own start.
pub(crate) const STACK_SEGMENT: usize = 0;
pub(crate) const DATA_SEGMENT: usize = 1;

/// What the assembler and the compiler make, and what a `.gtkbc` file holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Module {
    /// The words from [`CODE_START`] on. The program starts at the first.
    pub(crate) code: Vec<u64>,
    /// The first words of the data. The rest is zero.
    pub(crate) data: Vec<u64>,
    /// The size of all data in bytes, a multiple of 8.
    pub(crate) data_size: u64,
    pub(crate) imports: Vec<Import>,
    /// The file's last section, which the machine does not read.
    pub(crate) extra: Vec<u8>,
}

impl Module {
    pub(crate) fn code_end(&self) -> u64 {
        CODE_START + 8 * self.code.len() as u64
    }

    /// The word of code at `address`, if there is one.
    pub(crate) fn code_at(&self, address: u64) -> Option<u64> {
        let offset = address.checked_sub(CODE_START).filter(|offset| offset % 8 == 0)?;
        self.code.get(usize::try_from(offset / 8).ok()?).copied()
    }

    /// The import that `CALL_FFI index` calls.
    pub(crate) fn import(&self, index: u64) -> Option<&Import> {
        self.imports.get(usize::try_from(index).ok()?)
    }
}
