//! The stretches of memory that an access at a computed address may touch without a fuss.

use std::ops::Range;

use crate::engine::Stops;
use crate::engine::jit::region::Region;
use crate::engine::process::Watched;
use crate::isa::Memory;

/// The sorted stretches of each area between the cells that loads, or stores, must keep away from.
pub(super) struct Gaps(Vec<Gap>);

#[derive(Clone)]
pub(super) struct Gap {
    pub(super) area: usize,
    pub(super) cells: Range<u64>,
}

impl Gaps {
    /// Loads avoid watched cells and those whose homes may be out of date. Stores avoid all that loads
    /// do, since their check may stand for a later load, and also code and every other place.
    pub(super) fn new(is_store: bool, region: &Region, memory: &Memory, stops: &Stops) -> Gaps {
        let written = region.written_places();
        let places = region.cells().filter(|&(place, _)| is_store || written.contains(place));
        let mut obstacles: Vec<_> =
            places.map(|(_, address)| address..address + memory.layout.word_cells).collect();
        let watches = stops.watches.iter().filter(|watch| is_store || watch.on_read);
        obstacles.extend(watches.filter_map(|watch| match &watch.place {
            Watched::Cells(cells) => Some(cells.clone()),
            Watched::Slot(_) => None,
        }));
        let mut address = 0;
        for run in memory.is_code.chunk_by(|a, b| a == b).filter(|_| is_store) {
            address += run.len() as u64;
            obstacles.extend(run[0].then(|| address - run.len() as u64..address));
        }
        obstacles.sort_by_key(|cells| cells.start);

        let mut gaps = vec![];
        for (area, reserved) in memory.areas.iter().map(|area| &area.reserved).enumerate() {
            let mut start = reserved.start;
            for obstacle in obstacles.iter().chain([&(reserved.end..reserved.end)]) {
                let end = obstacle.start.min(reserved.end);
                if start < end {
                    gaps.push(Gap { area, cells: start..end });
                }
                start = start.max(obstacle.end);
            }
        }
        gaps.sort_by_key(|gap| gap.cells.start);
        Gaps(gaps)
    }

    /// Whether one gap has all of `cells`, and they are live.
    pub(super) fn cover(&self, cells: &Range<u64>, memory: &Memory) -> bool {
        let has_all = |outer: &Range<u64>| outer.start <= cells.start && cells.end <= outer.end;
        matches!(self.across(cells), [gap] if has_all(&gap.cells) && has_all(&memory.areas[gap.area].live))
    }

    /// The gaps to try for an access that has been seen at both ends of each range of `reach`.
    pub(super) fn choose(&self, reach: &[Range<u64>], memory: &Memory) -> Vec<Gap> {
        let live_size = |gap: &&Gap| {
            let live = &memory.areas[gap.area].live;
            gap.cells.end.min(live.end).saturating_sub(gap.cells.start.max(live.start))
        };
        let mut chosen = vec![];
        for cells in reach {
            match self.across(cells) {
                [first, between @ .., last] => {
                    chosen.extend([first, last].into_iter().chain(between.iter().max_by_key(live_size)));
                }
                gaps => chosen.extend(gaps),
            }
        }
        if reach.is_empty() {
            let of_each_area = self.0.chunk_by(|a, b| a.area == b.area);
            chosen.extend(of_each_area.filter_map(|gaps| gaps.iter().max_by_key(live_size)));
        }
        chosen.into_iter().cloned().collect()
    }

    fn across(&self, cells: &Range<u64>) -> &[Gap] {
        let later = &self.0[self.0.partition_point(|gap| gap.cells.end <= cells.start)..];
        &later[..later.partition_point(|gap| gap.cells.start < cells.end)]
    }
}
