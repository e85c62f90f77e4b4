//! A data cache that is write-back with write-allocate.

mod lines;
mod sets;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use super::{Analysis, Located, follow};
use crate::engine::{Process, Step};
use crate::isa::{Console, Stop};
use lines::Lines;

/// The most lines that a cache may have, and the most cells in a line.
const LARGEST: u64 = 1 << 20;

/// Which line of a full set makes room.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Policy {
    /// The one that was used longest ago.
    Lru,
    /// The one that came in longest ago.
    Fifo,
}

/// The shape of a cache.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default)]
pub(crate) struct Options {
    pub(crate) sets: u64,
    pub(crate) ways: u64,
    /// The cells in a line. The default is four of the machine's words.
    pub(crate) line: Option<u64>,
    pub(crate) policy: Policy,
}

impl Default for Options {
    fn default() -> Options {
        Options { sets: 16, ways: 2, line: None, policy: Policy::Lru }
    }
}

impl Options {
    /// Says why no cache can have this shape, if none can.
    pub(crate) fn check(&self) -> Result<(), String> {
        let Options { sets, ways, line, .. } = *self;
        match line.unwrap_or(1) {
            _ if sets == 0 => Err("a cache needs at least one set".to_owned()),
            _ if ways == 0 => Err("a cache needs at least one way".to_owned()),
            0 => Err("a cache line needs at least one cell".to_owned()),
            _ if sets.saturating_mul(ways) > LARGEST => {
                Err(format!("a cache has at most {LARGEST} lines, but sets times ways is {sets} x {ways}"))
            }
            cells if cells > LARGEST => Err(format!("a cache line has at most {LARGEST} cells, not {cells}")),
            _ => Ok(()),
        }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    #[serde(flatten)]
    pub(crate) total: Traffic,
    pub(crate) hit_rate: Option<f64>,
    pub(crate) sets: u64,
    pub(crate) ways: u64,
    /// The cells in a line.
    pub(crate) line: u64,
    pub(crate) policy: Policy,
    /// The lines of source that miss most first.
    pub(crate) lines: Vec<Located<Traffic>>,
    /// The sets that were used, in order.
    pub(crate) contents: Vec<Set>,
}

/// What some accesses did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Traffic {
    pub(crate) accesses: u64,
    pub(crate) hits: u64,
    pub(crate) misses: u64,
    /// The dirty lines that had to make room.
    pub(crate) writebacks: u64,
    /// The misses on the first use of a line.
    pub(crate) compulsory: u64,
    /// The other misses that one set of the same size and policy would have too.
    pub(crate) capacity: u64,
    pub(crate) conflict: u64,
    /// The accesses that were stores, and the misses of those.
    pub(crate) stores: u64,
    pub(crate) store_misses: u64,
}

impl AddAssign for Traffic {
    fn add_assign(&mut self, other: Traffic) {
        self.accesses += other.accesses;
        self.hits += other.hits;
        self.misses += other.misses;
        self.writebacks += other.writebacks;
        self.compulsory += other.compulsory;
        self.capacity += other.capacity;
        self.conflict += other.conflict;
        self.stores += other.stores;
        self.store_misses += other.store_misses;
    }
}

/// One set: how it fared, and what it holds at the end.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Set {
    pub(crate) set: usize,
    pub(crate) hits: u64,
    pub(crate) misses: u64,
    /// The ways that hold a line.
    pub(crate) ways: Vec<Resident>,
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Resident {
    /// The line's first cell.
    pub(crate) address: u64,
    pub(crate) dirty: bool,
}

pub(crate) struct Cache {
    options: Options,
    lines: Lines,
    ledger: Ledger<Traffic>,
}

/// The address of each load and store of a step, in order, and whether it is a store.
pub(crate) fn accesses(step: &Step) -> impl Iterator<Item = (u64, bool)> {
    let loads = step.loads.iter().map(|&(address, _)| (address, false));
    loads.chain(step.stores.iter().map(|store| (store.place, true)))
}

impl Cache {
    /// An empty cache, or the complaint of [`Options::check`].
    pub(crate) fn new(process: &dyn Process, options: Options) -> Result<Cache, String> {
        options.check()?;
        let lines = Lines::new(options, process.state().memory.layout.word_cells);
        Ok(Cache { options, lines, ledger: Ledger::new(process) })
    }

    /// Takes in one step.
    #[inline(always)]
    pub(crate) fn see(&mut self, step: &Step) {
        let traffic = self.ledger.account(step);
        for &(address, _) in &step.loads {
            self.lines.access(address, false, traffic);
        }
        for store in &step.stores {
            self.lines.access(store.place, true, traffic);
        }
    }
}

impl Analysis for Cache {
    type Report = Report;

    fn run(&mut self, process: &mut dyn Process, until: u64, console: &mut dyn Console) -> Stop {
        follow(process, until, console, |step| self.see(step))
    }

    fn report(&self, process: &dyn Process) -> Report {
        let mut lines = self.ledger.lines(process);
        lines.sort_by_key(|line| Reverse(line.counts.misses));
        let mut total = Traffic::default();
        lines.iter().for_each(|line| total += line.counts);
        Report {
            total,
            hit_rate: (total.accesses > 0).then(|| total.hits as f64 / total.accesses as f64),
            sets: self.options.sets,
            ways: self.options.ways,
            line: self.lines.line_cells,
            policy: self.options.policy,
            lines,
            contents: self.lines.contents(),
        }
    }
}
