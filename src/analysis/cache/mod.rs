//! A data cache that is write-back with write-allocate.

mod sets;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use super::table::Table;
use super::{Analysis, Located, follow};
use crate::engine::{Process, Step};
use crate::isa::{Console, Stop};
use sets::Sets;

/// The most lines that a cache may have, and the most cells in a line.
const LARGEST: u64 = 1 << 20;
const DEFAULT_LINE_WORDS: u64 = 4;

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
    #[inline]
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

/// Where a line of memory was last, in the cache and in its fully associative twin.
#[derive(Default)]
struct Homes {
    real: u32,
    twin: u32,
    was_used: bool,
}

pub(crate) struct Cache {
    options: Options,
    line_cells: u64,
    word_cells: u64,
    real: Sets,
    /// Tells capacity misses from conflicts.
    twin: Sets,
    homes: Table<Homes>,
    /// The misses and the hits of each set.
    outcomes: Vec<[u64; 2]>,
    ledger: Ledger<Traffic>,
}

/// The address of each load and store of a step, in order, and whether it is a store.
#[inline]
pub(crate) fn accesses(step: &Step) -> impl Iterator<Item = (u64, bool)> {
    let loads = step.loads.iter().map(|&(address, _)| (address, false));
    loads.chain(step.stores.iter().map(|store| (store.place, true)))
}

impl Cache {
    /// An empty cache, or the complaint of [`Options::check`].
    pub(crate) fn new(process: &dyn Process, options: Options) -> Result<Cache, String> {
        options.check()?;
        let (sets, ways) = (options.sets as u32, options.ways as u32);
        let word_cells = process.state().memory.layout.word_cells;
        Ok(Cache {
            options,
            line_cells: options.line.unwrap_or(DEFAULT_LINE_WORDS * word_cells),
            word_cells,
            real: Sets::new(sets, ways, options.policy),
            twin: Sets::new(1, sets * ways, options.policy),
            homes: Table::new(),
            outcomes: vec![[0; 2]; sets as usize],
            ledger: Ledger::new(process),
        })
    }

    /// Takes in one step.
    #[inline]
    pub(crate) fn see(&mut self, step: &Step) {
        let mut traffic = Traffic::default();
        accesses(step).for_each(|(address, is_store)| self.access(address, is_store, &mut traffic));
        self.ledger.charge(step, traffic);
    }

    /// A word that spans several lines is one access, whose miss is that of the first line to miss.
    #[inline(always)]
    fn access(&mut self, address: u64, is_store: bool, traffic: &mut Traffic) {
        let mut has_missed = false;
        for line in self.line_of(address)..self.line_of(address + (self.word_cells - 1)) + 1 {
            let homes = self.homes.at(line);
            let was_used = std::mem::replace(&mut homes.was_used, true);
            let real = self.real.access(line, &mut homes.real, is_store);
            let twin = self.twin.access(line, &mut homes.twin, false);
            self.outcomes[real.set][usize::from(real.is_hit)] += 1;
            if !real.is_hit {
                traffic.writebacks += u64::from(real.wrote_back);
                match (has_missed, was_used, twin.is_hit) {
                    (true, ..) => {}
                    (_, false, _) => traffic.compulsory += 1,
                    (_, _, false) => traffic.capacity += 1,
                    (_, _, true) => traffic.conflict += 1,
                }
                has_missed = true;
            }
        }
        traffic.accesses += 1;
        traffic.hits += u64::from(!has_missed);
        traffic.misses += u64::from(has_missed);
        traffic.stores += u64::from(is_store);
        traffic.store_misses += u64::from(is_store && has_missed);
    }

    #[inline]
    fn line_of(&self, address: u64) -> u64 {
        // A division would cost as much as the rest of a hit.
        match self.line_cells.is_power_of_two() {
            true => address >> self.line_cells.trailing_zeros(),
            false => address / self.line_cells,
        }
    }

    fn contents(&self) -> Vec<Set> {
        let sets = self.real.iter().zip(&self.outcomes).enumerate().map(|(set, (ways, &[misses, hits]))| {
            let residents = ways.iter().filter_map(|way| {
                Some(Resident { address: way.line? * self.line_cells, dirty: way.is_dirty })
            });
            Set { set, hits, misses, ways: residents.collect() }
        });
        sets.filter(|set| !set.ways.is_empty()).collect()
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
            line: self.line_cells,
            policy: self.options.policy,
            lines,
            contents: self.contents(),
        }
    }
}
