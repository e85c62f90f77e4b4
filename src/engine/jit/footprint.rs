//! What compiled code takes for granted about memory, and whether that still holds.

use std::ops::Range;

use crate::isa::Memory;

/// The addresses where a group of accesses may start, counted from the end where their area starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Window {
    area: usize,
    /// The most that it can cover, however the area grows.
    cells: Range<u64>,
    /// How many cells the group covers.
    extent: u64,
    has_store: bool,
    /// Its room, if that is built into the code. Otherwise the code looks it up.
    pub(super) fixed_room: Option<u64>,
}

impl Window {
    pub(super) fn new(
        area: usize,
        cells: Range<u64>,
        extent: u64,
        has_store: bool,
        memory: &Memory,
    ) -> Window {
        let unit = memory.layout.alignment();
        let cells = cells.start.next_multiple_of(unit)..cells.end / unit * unit;
        let window = Window { area, cells, extent, has_store, fixed_room: None };
        Window { fixed_room: memory.areas[area].is_always_live.then(|| window.room(memory)), ..window }
    }

    /// The first of its addresses.
    pub(super) fn anchor(&self, memory: &Memory) -> u64 {
        match memory.areas[self.area].grows_down() {
            true => self.cells.end.wrapping_sub(self.extent),
            false => self.cells.start,
        }
    }

    /// How many addresses it has now: it ends with the live cells, and for stores at any code.
    fn room(&self, memory: &Memory) -> u64 {
        let area = &memory.areas[self.area];
        let Range { mut start, mut end } = self.cells;
        (start, end) = (start.max(area.live.start), end.min(area.live.end));
        let code_end = end.min(memory.is_code.len() as u64);
        if self.has_store && start < code_end {
            let is_code = &memory.is_code[start as usize..code_end as usize];
            if area.grows_down() {
                start += is_code.iter().rposition(|&is| is).map_or(0, |last| last as u64 + 1);
            } else {
                end = is_code.iter().position(|&is| is).map_or(end, |first| start + first as u64);
            }
        }
        let spare = end.saturating_sub(start).checked_sub(self.extent);
        spare.map_or(0, |spare| spare / memory.layout.alignment() + 1)
    }
}

/// Where in the host's memory an area would have its address 0.
pub(super) fn host_origin(memory: &Memory, area: usize) -> u64 {
    let area = &memory.areas[area];
    let start = area.bytes.as_ptr().expose_provenance() as u64;
    start.wrapping_sub(area.reserved.start.wrapping_mul(memory.layout.cell_bytes))
}

pub(super) struct Footprint {
    pub(super) windows: Vec<Window>,
    /// Constant addresses, and whether each is stored to.
    pub(super) fixed_words: Vec<(u64, bool)>,
    /// The sorted addresses of the words of code that are built in.
    pub(super) code: Vec<u64>,
}

impl Footprint {
    /// Writes each window's room to `rooms`, and says whether the code may run on `memory` as it is.
    pub(super) fn measure(&self, memory: &Memory, rooms: &mut [u64]) -> bool {
        for (window, room) in self.windows.iter().zip(rooms) {
            *room = window.room(memory);
            if window.fixed_room.is_some_and(|fixed| *room < fixed) {
                return false;
            }
        }
        self.fixed_words.iter().all(|&(address, is_stored)| memory.is_plain(address, is_stored))
    }

    pub(super) fn is_built_on(&self, cell: u64, word_cells: u64) -> bool {
        let at_or_below = &self.code[..self.code.partition_point(|&address| address <= cell)];
        at_or_below.last().is_some_and(|&address| cell < address + word_cells)
    }
}
