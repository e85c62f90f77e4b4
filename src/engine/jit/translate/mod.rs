//! Turns guest code into a [`Region`] by running each instruction's meaning on expressions.

mod explore;
mod outline;
mod symbolic;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::graph::Term;
use super::places::Home;
use super::profile::Profile;
use super::region::Region;
use crate::engine::Stops;
use crate::engine::decoder::Decoder;
use crate::isa::{Layout, Machine, State};
use explore::Explorer;
use outline::Outline;

/// After this many tries, no cell is made a place.
const MOST_PROMOTING_ROUNDS: u32 = 4;
const MOST_ROUNDS: u32 = 7;
/// No cell is a place if accesses at computed addresses are this much more frequent than those to any,
/// since they would all have to check that they miss it.
const COLD_CELL_RATIO: f32 = 64.0;

/// The running program that is to be compiled.
pub(super) struct Subject<'a, M: Machine> {
    pub(super) machine: &'a M,
    pub(super) state: &'a State,
    pub(super) decoder: &'a Decoder<M>,
    pub(super) stops: &'a Stops,
    pub(super) profile: &'a Profile,
    /// Whether to take in code that has not been seen to run.
    pub(super) is_eager: bool,
}

impl<M: Machine> Subject<'_, M> {
    /// What a place holds now, unless it is known to change where compiled code does not see.
    fn steady_value(&self, home: Home) -> Option<u64> {
        match home {
            _ if self.profile.restless.contains(&home) => None,
            Home::Outbox => None,
            Home::Slot(slot) => Some(self.state.slot(slot)),
            Home::Cell(address) => self.state.memory.peek(address),
        }
    }

    /// Whether the word of code at `address` changes too often to be built in.
    fn is_patched(&self, address: u64, rules: &Rules) -> bool {
        self.decoder.is_volatile(address) || rules.patched.contains(&address)
    }
}

/// What earlier rounds of translation have found out about cells.
#[derive(Default)]
struct Rules {
    round: u32,
    /// Cells that must stay in memory.
    demoted: Vec<Range<u64>>,
    /// Words of code that the region itself stores to.
    patched: FxHashSet<u64>,
}

impl Rules {
    fn promotes(&self, address: u64, layout: Layout) -> bool {
        self.round < MOST_PROMOTING_ROUNDS
            && address.is_multiple_of(layout.word_cells)
            && !self.demoted.iter().any(|cells| overlaps(cells, address, layout))
    }

    /// Learns from what these rules gave, and says whether they have changed.
    fn revise(&mut self, region: &Region, layout: Layout) -> bool {
        let known = (self.demoted.len(), self.patched.len());
        self.demote_cells(region, layout);
        let code: FxHashSet<u64> = region.trees.iter().flat_map(|tree| &tree.code).copied().collect();
        let overlapped =
            |address: u64| address.saturating_sub(layout.word_cells - 1)..address + layout.word_cells;
        let stored = region.fixed_words().filter(|&(_, is_stored)| is_stored);
        self.patched.extend(stored.flat_map(|(address, _)| overlapped(address)).filter(|a| code.contains(a)));
        self.round += 1;
        known != (self.demoted.len(), self.patched.len())
    }

    fn demote_cells(&mut self, region: &Region, layout: Layout) {
        let mut weights = vec![0.0; region.places.len()];
        let mut computed_weight = 0.0;
        let mut touched: FxHashSet<Range<u64>> = FxHashSet::default();
        for tree in &region.trees {
            let writes = tree.leaves.iter().flat_map(|l| l.changes.iter().map(|c| (c.0, l.probability)));
            for (place, probability) in writes.chain(tree.reads.iter().copied()) {
                weights[place] += tree.weight * probability;
            }
            for access in &tree.accesses {
                if let Term::Constant(address) = access.address {
                    touched.insert(address..address + layout.word_cells);
                } else {
                    computed_weight += tree.weight * access.probability;
                    touched.extend(access.reach.iter().cloned());
                }
            }
        }
        let cells: Vec<_> = region.cells().collect();
        if cells.iter().all(|&(place, _)| weights[place] * COLD_CELL_RATIO < computed_weight) {
            self.demoted.extend(cells.iter().map(|&(_, address)| address..address + 1));
        }
        // All of an array goes at once, or the next round would find its next element.
        self.demoted.extend(
            touched.into_iter().filter(|range| cells.iter().any(|cell| overlaps(range, cell.1, layout))),
        );
    }
}

fn overlaps(cells: &Range<u64>, word: u64, layout: Layout) -> bool {
    cells.start < word + layout.word_cells && word < cells.end
}

/// Translates what the program can reach from where it stands, unless that takes more than `budget`
/// instructions. Also gives how many it took, counting each time that one was translated.
pub(super) fn translate<M: Machine>(
    subject: &Subject<'_, M>,
    is_tuned: bool,
    budget: u64,
) -> (Option<Region>, u64) {
    let mut work = 0;
    let mut settle = |mut rules: Rules, outline: Option<&Outline>| loop {
        let mut explorer = Explorer::new(subject, &rules, outline);
        let region = explorer.explore(budget.saturating_sub(work));
        work += explorer.work;
        let region = region?;
        let instructions = if is_tuned { explorer.instructions() } else { FxHashSet::default() };
        // A region that stores to its own code is safe, as it is never found fit to run.
        if !rules.revise(&region, M::LAYOUT) || rules.round == MOST_ROUNDS {
            break Some((region, instructions, rules.patched));
        }
    };
    let region = settle(Rules::default(), None).and_then(|(plain, instructions, patched)| {
        if !is_tuned {
            return Some(plain);
        }
        // Inlining makes more addresses constant, so each cell gets another chance to be a place.
        let rules = Rules { patched, ..Rules::default() };
        settle(rules, Some(&Outline::of(&plain, instructions))).map(|(tuned, ..)| tuned)
    });
    (region, work)
}
