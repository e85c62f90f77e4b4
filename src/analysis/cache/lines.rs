//! From an address to its line, and from a miss to its kind.

use super::sets::Sets;
use super::{Options, Resident, Set, Traffic};
use crate::analysis::table::Table;

const DEFAULT_LINE_WORDS: u64 = 4;

/// Where a line of memory was last, in the cache and in its fully associative twin.
#[derive(Default)]
struct Homes {
    real: u32,
    twin: u32,
    was_used: bool,
}

pub(super) struct Lines {
    pub(super) line_cells: u64,
    /// A division would cost as much as the rest of a hit, so a power of two gets this.
    line_shift: Option<u32>,
    word_cells: u64,
    real: Sets,
    /// Tells capacity misses from conflicts.
    twin: Sets,
    homes: Table<Homes>,
    /// The misses and the hits of each set.
    outcomes: Vec<[u64; 2]>,
}

impl Lines {
    /// `options` must have passed their check.
    pub(super) fn new(options: Options, word_cells: u64) -> Lines {
        let (sets, ways) = (options.sets as u32, options.ways as u32);
        let line_cells = options.line.unwrap_or(DEFAULT_LINE_WORDS * word_cells);
        Lines {
            line_cells,
            line_shift: line_cells.is_power_of_two().then(|| line_cells.trailing_zeros()),
            word_cells,
            real: Sets::new(sets, ways, options.policy),
            twin: Sets::new(1, sets * ways, options.policy),
            homes: Table::new(),
            outcomes: vec![[0; 2]; sets as usize],
        }
    }

    /// A word that spans several lines is one access, whose miss is that of the first line to miss.
    #[inline(always)]
    pub(super) fn access(&mut self, address: u64, is_store: bool, traffic: &mut Traffic) {
        let mut has_missed = false;
        let (mut line, last) = (self.line_of(address), self.line_of(address + (self.word_cells - 1)));
        loop {
            let homes = self.homes.at(line);
            let real = self.real.access(line, &mut homes.real, is_store);
            let twin = self.twin.access(line, &mut homes.twin, false);
            self.outcomes[real.set][usize::from(real.is_hit)] += 1;
            if !real.is_hit {
                traffic.writebacks += u64::from(real.wrote_back);
                match (has_missed, homes.was_used, twin.is_hit) {
                    (true, ..) => {}
                    (_, false, _) => traffic.compulsory += 1,
                    (_, _, false) => traffic.capacity += 1,
                    (_, _, true) => traffic.conflict += 1,
                }
                (has_missed, homes.was_used) = (true, true);
            }
            if line == last {
                break;
            }
            line += 1;
        }
        traffic.accesses += 1;
        traffic.stores += u64::from(is_store);
        if has_missed {
            traffic.misses += 1;
            traffic.store_misses += u64::from(is_store);
        } else {
            traffic.hits += 1;
        }
    }

    pub(super) fn contents(&self) -> Vec<Set> {
        let sets = self.real.iter().zip(&self.outcomes).enumerate().map(|(set, (ways, &[misses, hits]))| {
            let residents = ways.iter().filter_map(|way| {
                Some(Resident { address: way.line? * self.line_cells, dirty: way.is_dirty })
            });
            Set { set, hits, misses, ways: residents.collect() }
        });
        sets.filter(|set| !set.ways.is_empty()).collect()
    }

    #[inline(always)]
    fn line_of(&self, address: u64) -> u64 {
        self.line_shift.map_or_else(|| address / self.line_cells, |shift| address >> shift)
    }
}
