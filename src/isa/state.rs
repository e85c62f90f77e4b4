//! Everything about a running program that its instructions can see.

use super::{Memory, Register, Storage};

/// The registers and memory of a run, and how far it has come.
#[derive(Debug)]
pub struct State {
    pub(crate) pc: u64,
    pub(crate) steps: u64,
    pub(crate) slots: [u64; 256],
    pub(crate) memory: Memory,
}

impl State {
    /// The pc of the next instruction, or of the one that faulted.
    pub fn pc(&self) -> u64 {
        self.pc
    }

    /// The value in a register slot.
    pub fn slot(&self, slot: u8) -> u64 {
        self.slots[usize::from(slot)]
    }

    /// The memory.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    pub(crate) fn register(&self, register: &Register) -> u64 {
        match register.storage {
            Storage::Slot(slot) => self.slot(slot),
            Storage::Constant(value) => value,
            Storage::Counter { shift, bits } => (self.pc >> shift) & low_bits(bits),
        }
    }
}

/// A mask of the lowest `bits` bits, for 1 to 64 of them.
pub(crate) const fn low_bits(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}
