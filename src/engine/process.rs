//! A running program of any machine, as tools drive it.

use std::any::Any;
use std::io::{self, Write};
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::{Constants, Path, Step};
use crate::isa::{
    Console, HostAccess, Info, Limits, MemorySnapshot, Register, Role, State, Stop, StreamPositions,
};
use crate::source::SourceMap;

/// How a program's instructions are carried out. Results are the same under all three.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets cold code and compiles hot code.
    #[default]
    Auto,
    /// Only interprets.
    Interp,
    /// Compiles all it can from the first step.
    Jit,
}

/// How to run a program.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// The engine.
    pub engine: Engine,
    /// The limits. Time counts from the start of the run.
    pub limits: Limits,
    /// Setting this, from any thread, stops the run.
    pub interrupt: Arc<AtomicBool>,
    /// Keeps all input, so that checkpoints can be restored.
    pub(crate) is_replayable: bool,
}

/// A register slot or some cells of memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Watched {
    Slot(u8),
    Cells(Range<u64>),
}

/// A place whose reads, writes or both stop a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Watch {
    pub(crate) place: Watched,
    pub(crate) on_read: bool,
    pub(crate) on_write: bool,
}

impl Watch {
    /// Whether `step` made such an access, by itself or through a host call.
    pub(crate) fn is_hit_by(&self, step: &Step, word_cells: u64) -> bool {
        let word = |address: u64| address..address.saturating_add(word_cells);
        let read = || {
            step.reads.iter().any(|&(slot, _)| self.has_slot(slot))
                || step.loads.iter().any(|&(address, _)| self.has_cells(&word(address)))
        };
        let written = || {
            step.writes.iter().any(|write| self.has_slot(write.place))
                || step.stores.iter().any(|store| self.has_cells(&word(store.place)))
        };
        let by_host = |access: &HostAccess| match access {
            HostAccess::ReadSlot(slot) => self.on_read && self.has_slot(*slot),
            HostAccess::WriteSlot { slot, .. } => self.on_write && self.has_slot(*slot),
            HostAccess::Read(cells) => self.on_read && self.has_cells(cells),
            HostAccess::Write(cells) => self.on_write && self.has_cells(cells),
        };
        self.on_read && read() || self.on_write && written() || step.host.iter().any(by_host)
    }

    pub(super) fn has_slot(&self, slot: u8) -> bool {
        self.place == Watched::Slot(slot)
    }

    pub(super) fn has_cells(&self, cells: &Range<u64>) -> bool {
        matches!(&self.place, Watched::Cells(own) if own.start < cells.end && cells.start < own.end)
    }
}

/// Where [`Process::run`] stops early. Compiled code keeps running around these.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Stops {
    /// Stop before the instructions at these addresses, even before the first step of the call.
    pub(crate) breakpoints: FxHashSet<u64>,
    /// Stop after an instruction that hits one of these.
    pub(crate) watches: Vec<Watch>,
}

impl Stops {
    pub(super) fn is_empty(&self) -> bool {
        self.breakpoints.is_empty() && self.watches.is_empty()
    }

    /// The watches on writes, or those on reads.
    pub(super) fn watches(&self, on_write: bool) -> impl Iterator<Item = &Watch> {
        self.watches.iter().filter(move |watch| if on_write { watch.on_write } else { watch.on_read })
    }
}

/// A moment of a run that it can return to.
pub(crate) struct Checkpoint {
    pub(super) pc: u64,
    pub(super) steps: u64,
    pub(super) slots: [u64; 256],
    pub(super) memory: MemorySnapshot,
    pub(super) machine: Box<dyn Any>,
    pub(super) map: Arc<SourceMap>,
    pub(super) code_version: u64,
    pub(super) positions: StreamPositions,
    pub(super) exit_status: u8,
    pub(super) has_halted: bool,
}

impl Checkpoint {
    pub(crate) fn steps(&self) -> u64 {
        self.steps
    }

    /// Its share of the memory that checkpoints take.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Checkpoint>() + self.memory.bytes()
    }
}

/// Sees each completed step with the state after it, and may end the run there.
pub(crate) type Observer<'a> = dyn FnMut(&Step, &State) -> ControlFlow<()> + 'a;

/// A program that has been started. It can be run further after any [`Stop`].
pub(crate) trait Process: Any {
    fn info(&self) -> &'static Info;
    /// The registers, each with the largest value that it can hold.
    fn registers(&self) -> Vec<Register>;
    /// The register that `address` stands for, on a machine that has such addresses.
    fn register_at(&self, address: u64) -> Option<Register>;
    fn state(&self) -> &State;
    fn map(&self) -> &Arc<SourceMap>;
    fn exit_status(&self) -> u8;
    fn positions(&self) -> StreamPositions;

    /// Runs until `until` steps are done in all, as fast as the engine allows, and flushes output.
    fn run(&mut self, until: u64, console: &mut dyn Console) -> Stop;

    /// Runs as [`run`](Self::run) does, but interprets, shows each step and ignores [`Stops`].
    fn observe(&mut self, until: u64, console: &mut dyn Console, observer: &mut Observer<'_>) -> Stop;

    /// The step that caused a [`Stop::Watchpoint`], or the last that was observed.
    fn last_step(&self) -> &Step;

    /// Changing the stops drops compiled code, so keep them for as long as they hold.
    fn set_stops(&mut self, stops: &Stops);

    /// The latest step that cannot be replayed, and what it called.
    fn wall(&self) -> Option<(u64, &'static str)>;

    /// Takes a checkpoint, which shares memory with `similar` where it can.
    fn checkpoint(&self, similar: Option<&Checkpoint>) -> Checkpoint;

    /// Returns to a checkpoint of this process, which must be replayable.
    fn restore(&mut self, checkpoint: &Checkpoint);

    /// Changes a register from outside, or says why not.
    fn set_register(&mut self, register: &Register, value: u64) -> Result<(), String>;

    /// Changes a word of memory, as [`set_register`](Self::set_register) changes a register.
    fn set_word(&mut self, address: u64, value: u64) -> Result<(), String>;

    /// The ways in which the instruction at `pc` may complete, if only `constants` are known.
    fn survey(&self, pc: u64, constants: &Constants) -> Vec<Path>;

    /// Makes output from here on new, because the run no longer repeats an earlier one.
    fn diverge(&mut self);

    /// Replaces the time limit with one that counts from now.
    fn set_time_limit(&mut self, time: Option<Duration>);

    /// How many steps compiled code has run, replays included.
    #[cfg(test)]
    fn compiled_steps(&self) -> u64;

    // The rest are the machine's own methods of the same names.
    fn address(&self, pc: u64) -> u64;
    fn pc(&self, address: u64) -> u64;
    fn variable_address(&self, address: u64, pc: u64) -> u64;
    fn role(&self, pc: u64) -> Option<Role>;
    fn describe(&self, pc: u64) -> String;
    fn callers(&self) -> Option<Vec<u64>>;
    fn inspect(&self, name: &str) -> Option<String>;
    fn finish(&self, out: &mut dyn Write) -> io::Result<()>;
}
