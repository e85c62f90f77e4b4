//! What sampled steps have shown of a program. It only guides the compiler: any of it may be wrong.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::places::Home;
use crate::engine::Step;
use crate::isa::{HostAccess, Memory};

/// With more sites than this, the profile starts afresh.
const MOST_SITES: usize = 1 << 17;
/// How many ways through one instruction are told apart, such as the targets of a return.
const MOST_WAYS: usize = 1024;
/// A side of a `choose` that is this rare is cheaper mispredicted than computed every time.
const RARE_SHARE: f32 = 0.02;
/// An access that has been seen this often at one address, and at no other, is expected there again.
const STEADY_VISITS: u32 = 32;

#[derive(Default)]
pub(super) struct Profile {
    sites: FxHashMap<u64, Site>,
    /// Places that change behind the back of compiled code, so that their value is not to be built in.
    pub(super) restless: FxHashSet<Home>,
    /// Whether compiling again might give something else.
    pub(super) has_news: bool,
}

/// The instruction at one pc.
#[derive(Default)]
pub(super) struct Site {
    /// An estimate of how often it has run.
    pub(super) weight: f32,
    /// How often it has been seen to.
    visits: u32,
    pub(super) ways: SmallVec<[Way; 1]>,
    /// The weights of a `choose` on zero, and on anything else.
    leanings: [f32; 2],
    reaches: Vec<Reach>,
}

/// One way through an instruction.
pub(super) struct Way {
    choices: SmallVec<[u64; 2]>,
    pub(super) next: u64,
    weight: f32,
}

/// Which of an instruction's loads, or of its stores, is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Ordinal {
    pub(super) is_store: bool,
    pub(super) index: usize,
}

/// The cells that one access has touched in one area.
struct Reach {
    ordinal: Ordinal,
    area: usize,
    cells: Range<u64>,
}

impl Profile {
    pub(super) fn site(&self, pc: u64) -> Option<&Site> {
        self.sites.get(&pc)
    }

    /// Notes a step that stands for `weight` of them.
    pub(super) fn record(&mut self, step: &Step, weight: f32, memory: &Memory) {
        if self.sites.len() >= MOST_SITES {
            self.sites.clear();
        }
        let site = self.sites.entry(step.pc).or_default();
        (site.weight, site.visits) = (site.weight + weight, site.visits.saturating_add(1));
        self.has_news |= site.record_way(step, weight);
        for (own, _) in site.leanings.iter_mut().zip(step.leanings).filter(|&(_, leans)| leans) {
            self.has_news |= *own == 0.0;
            *own += weight;
        }
        for (index, &(address, _)) in step.loads.iter().enumerate() {
            self.has_news |= site.record_access(Ordinal { is_store: false, index }, address, memory);
        }
        for (index, store) in step.stores.iter().enumerate() {
            self.has_news |= site.record_access(Ordinal { is_store: true, index }, store.place, memory);
        }
        if step.called_host {
            let by_host = step.host.iter().filter_map(|access| match *access {
                HostAccess::WriteSlot { slot, .. } => Some(slot),
                _ => None,
            });
            self.restless.extend(step.writes.iter().map(|write| write.place).chain(by_host).map(Home::Slot));
        }
    }
}

impl Site {
    /// The values that the choice after `made` has had, each with its weight, the heaviest first.
    pub(super) fn choices_after(&self, made: &[u64]) -> Vec<(u64, f32)> {
        let mut weights = FxHashMap::<u64, f32>::default();
        for way in &self.ways {
            if let Some([choice, ..]) = way.choices.strip_prefix(made) {
                *weights.entry(*choice).or_default() += way.weight;
            }
        }
        let mut choices: Vec<_> = weights.into_iter().collect();
        choices.sort_by(|a, b| b.1.total_cmp(&a.1));
        choices
    }

    /// The same for the condition of a `choose`, if that is lopsided enough to branch on.
    pub(super) fn leaning(&self) -> Option<Vec<(u64, f32)>> {
        let likely = usize::from(self.leanings[1] > self.leanings[0]);
        let choices = [likely, likely ^ 1].map(|choice| (choice as u64, self.leanings[choice]));
        let is_lopsided = choices[1].1 < choices[0].1 * RARE_SHARE;
        is_lopsided.then(|| choices.into_iter().filter(|&(_, weight)| weight > 0.0).collect())
    }

    /// The cells that an access has touched: a range for each area.
    pub(super) fn reach(&self, ordinal: Ordinal) -> impl Iterator<Item = Range<u64>> {
        self.reaches.iter().filter(move |reach| reach.ordinal == ordinal).map(|reach| reach.cells.clone())
    }

    /// The address of an access that always seems to go to the same word.
    pub(super) fn steady_address(&self, ordinal: Ordinal, word_cells: u64) -> Option<u64> {
        let mut reach = self.reach(ordinal);
        let (cells, None) = (reach.next()?, reach.next()) else { return None };
        (self.visits >= STEADY_VISITS && cells.end - cells.start == word_cells).then_some(cells.start)
    }

    fn record_way(&mut self, step: &Step, weight: f32) -> bool {
        let next = step.flow.pc();
        let is_same = |way: &&mut Way| way.next == next && way.choices.iter().eq(&step.choices);
        if let Some(way) = self.ways.iter_mut().find(is_same) {
            way.weight += weight;
            return false;
        }
        let has_room = self.ways.len() < MOST_WAYS;
        if has_room {
            self.ways.push(Way { choices: SmallVec::from_slice(&step.choices), next, weight });
        }
        has_room
    }

    fn record_access(&mut self, ordinal: Ordinal, address: u64, memory: &Memory) -> bool {
        let cells = address..address + memory.layout.word_cells;
        let Some(area) = memory.area_of(address, memory.layout.word_cells) else { return false };
        match self.reaches.iter_mut().find(|reach| (reach.ordinal, reach.area) == (ordinal, area)) {
            Some(reach) => {
                let wider = reach.cells.start.min(cells.start)..reach.cells.end.max(cells.end);
                std::mem::replace(&mut reach.cells, wider) != reach.cells
            }
            None => {
                self.reaches.push(Reach { ordinal, area, cells });
                true
            }
        }
    }
}
