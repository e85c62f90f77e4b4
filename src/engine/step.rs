//! What one instruction did, as observers see it.

use crate::isa::{Flow, HostAccess, Role};

/// A write to a register slot or a word of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Change<P> {
    pub(crate) place: P,
    pub(crate) old: u64,
    pub(crate) new: u64,
}

/// One completed instruction. Each list is in the order of the instruction's meaning.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// The first step is 1.
    pub(crate) number: u64,
    pub(crate) pc: u64,
    pub(crate) address: u64,
    pub(crate) flow: Flow,
    /// The address of the pc in `flow`.
    pub(crate) next_address: u64,
    pub(crate) role: Role,
    /// Each slot that was read, with its value.
    pub(crate) reads: Vec<(u8, u64)>,
    pub(crate) writes: Vec<Change<u8>>,
    /// Each address that was loaded, with its value. Fetches and host calls are not here.
    pub(crate) loads: Vec<(u64, u64)>,
    pub(crate) stores: Vec<Change<u64>>,
    /// The addresses of the operands that were fetched as it ran.
    pub(crate) operands: Vec<u64>,
    /// The values that it branched on.
    pub(crate) choices: Vec<u64>,
    /// Whether a condition of `choose` was zero, and whether one was not.
    pub(crate) leanings: [bool; 2],
    pub(crate) called_host: bool,
    pub(crate) host: Vec<HostAccess>,
}

impl Default for Step {
    fn default() -> Step {
        Step {
            number: 0,
            pc: 0,
            address: 0,
            flow: Flow::Next(0),
            next_address: 0,
            role: Role::Plain,
            reads: vec![],
            writes: vec![],
            loads: vec![],
            stores: vec![],
            operands: vec![],
            choices: vec![],
            leanings: [false; 2],
            called_host: false,
            host: vec![],
        }
    }
}

impl Step {
    /// Empties the lists and keeps their room.
    #[inline]
    pub(super) fn clear(&mut self) {
        self.reads.clear();
        self.writes.clear();
        self.loads.clear();
        self.stores.clear();
        self.operands.clear();
        self.choices.clear();
        self.host.clear();
        (self.leanings, self.called_host) = ([false; 2], false);
    }
}
