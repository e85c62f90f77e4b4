//! A guest's memory: a few segments, each reserved whole and used from one end.
//!
//! A segment never moves, so compiled code can hold its address. Its *live* part is what a run has
//! touched so far, rounded up. Checkpoints copy only that, and fast paths check only that.

use std::ops::Range;

use memmap2::{MmapMut, MmapOptions};

use super::{Fault, Limit, Segment, Trap, low_bits};

/// The least number of cells by which a live part grows.
const LIVE_GRANULE: u64 = 1 << 14;
/// A plain segment of up to this many bytes is live from the start, which spares compiled code checks.
const SMALL_SEGMENT_BYTES: u64 = 2 << 20;

/// What an address names, and what a load or store moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(crate) cell_bytes: u64,
    pub(crate) word_cells: u64,
    pub(crate) is_aligned: bool,
    /// The largest value that a user may put in a word.
    pub(crate) max_word: u64,
    /// No program has memory above this.
    pub(crate) last_address: u64,
}

impl Layout {
    /// Each address names a word of 1, 2, 4 or 8 bytes.
    pub const fn words(bytes: u64) -> Layout {
        assert!(matches!(bytes, 1 | 2 | 4 | 8));
        let max_word = low_bits(8 * bytes as u32);
        Layout { cell_bytes: bytes, word_cells: 1, is_aligned: false, max_word, last_address: u64::MAX }
    }

    /// Each address names a byte, and a word is 1, 2, 4 or 8 of them, little-endian.
    pub const fn bytes(word_bytes: u64) -> Layout {
        Layout { cell_bytes: 1, word_cells: word_bytes, ..Layout::words(word_bytes) }
    }

    /// Makes an access fault unless its address is a multiple of the word's size.
    pub const fn aligned(self) -> Layout {
        Layout { is_aligned: true, ..self }
    }

    /// Refuses words above `max` from the debugger and the grader.
    pub const fn at_most(self, max: u64) -> Layout {
        Layout { max_word: max, ..self }
    }

    /// Lets the grader refuse a suite with addresses from `end` on, before any program is built.
    pub const fn below(self, end: u64) -> Layout {
        Layout { last_address: end - 1, ..self }
    }

    pub(crate) const fn word_bytes(self) -> usize {
        (self.cell_bytes * self.word_cells) as usize
    }

    /// The bits that a word of memory keeps.
    pub(crate) const fn word_mask(self) -> u64 {
        low_bits(8 * self.word_bytes() as u32)
    }

    /// What the address of a word is a multiple of.
    pub(crate) const fn alignment(self) -> u64 {
        if self.is_aligned { self.word_cells } else { 1 }
    }

    #[inline(always)]
    pub(crate) const fn misaligns(self, address: u64) -> bool {
        address & (self.alignment() - 1) != 0
    }
}

/// A segment while a program runs. Each of its ranges of addresses lies within the one before.
#[derive(Debug)]
pub(crate) struct Area {
    pub(super) segment: Segment,
    /// What the host gave. It is less than the segment's bounds only if the host refused more.
    pub(crate) reserved: Range<u64>,
    /// What a program may access. It can reach beyond `reserved`.
    pub(crate) legal: Range<u64>,
    pub(crate) live: Range<u64>,
    pub(crate) is_always_live: bool,
    pub(crate) bytes: MmapMut,
}

impl Area {
    fn reserve(segment: &Segment, layout: Layout) -> Result<Area, Limit> {
        let whole = segment.bounds.end.saturating_sub(segment.bounds.start);
        let map = |cells: u64| {
            let length = usize::try_from(cells.checked_mul(layout.cell_bytes)?).ok()?;
            MmapOptions::new().len(length).no_reserve_swap().map_anon().ok()
        };
        let mut cells = whole;
        if map(whole).is_none() {
            while map(cells).is_none() && cells > 0 {
                cells /= 2;
            }
            // Under a cap on address space, leave some for other segments and for ourselves.
            cells /= 2;
        }
        let is_plain = cells == whole && segment.size == whole && segment.fill == 0 && !segment.is_metered;
        let is_always_live = is_plain && whole <= SMALL_SEGMENT_BYTES / layout.cell_bytes;
        Ok(Area {
            reserved: span(segment, cells),
            legal: span(segment, segment.size),
            live: span(segment, if is_always_live { whole } else { 0 }),
            is_always_live,
            bytes: map(cells).ok_or(Limit::Memory)?,
            segment: segment.clone(),
        })
    }

    pub(crate) fn grows_down(&self) -> bool {
        self.segment.grows_down
    }

    /// Where the cells of `addresses`, which must be reserved, are in `bytes`.
    #[inline(always)]
    pub(crate) fn offsets(&self, addresses: Range<u64>, layout: Layout) -> Range<usize> {
        let offset = |address: u64| ((address - self.reserved.start) * layout.cell_bytes) as usize;
        offset(addresses.start)..offset(addresses.end)
    }
}

/// The first `cells` addresses of a segment, counted from the end where it starts.
fn span(segment: &Segment, cells: u64) -> Range<u64> {
    let Range { start, end } = segment.bounds;
    if segment.grows_down { end - cells..end } else { start..start + cells }
}

#[inline(always)]
fn holds(range: &Range<u64>, address: u64, cells: u64) -> bool {
    address >= range.start && address <= range.end && cells <= range.end - address
}

fn length(range: &Range<u64>) -> u64 {
    range.end - range.start
}

/// The memory of a running program.
#[derive(Debug)]
pub struct Memory {
    pub(crate) layout: Layout,
    pub(crate) areas: Vec<Area>,
    limit: u64,
    /// For the lowest addresses, whether decoded or compiled code was made from the cell.
    pub(crate) is_code: Vec<bool>,
    /// Cells of code that were written, which the engine has yet to deal with.
    pub(crate) rewritten: Vec<u64>,
    /// Changes whenever a live part does, or the cells that are code.
    pub(crate) epoch: u64,
}

impl Memory {
    pub(crate) fn new(layout: Layout, segments: &[Segment], limit: u64) -> Result<Memory, Limit> {
        let areas = segments.iter().map(|s| Area::reserve(s, layout)).collect::<Result<_, _>>()?;
        Ok(Memory { layout, areas, limit, is_code: vec![], rewritten: vec![], epoch: 0 })
    }

    /// The word at `address`, if it is all in one segment. Looking changes nothing.
    pub fn peek(&self, address: u64) -> Option<u64> {
        let layout = self.layout;
        let area = &self.areas[self.area_of(address, layout.word_cells)?];
        let mut word = [0; 8];
        let cells = word[..layout.word_bytes()].chunks_mut(layout.cell_bytes as usize);
        for (cell, address) in cells.zip(address..) {
            if area.live.contains(&address) {
                cell.copy_from_slice(&area.bytes[area.offsets(address..address + 1, layout)]);
            } else {
                cell.fill(area.segment.fill);
            }
        }
        Some(u64::from_le_bytes(word))
    }

    /// The addresses that the segment with this index has now.
    pub fn segment(&self, index: usize) -> Range<u64> {
        self.areas[index].legal.clone()
    }

    /// Whether a load, or a store, of the word at `address` would do no more than move that word.
    pub(crate) fn is_plain(&self, address: u64, is_store: bool) -> bool {
        let cells = self.layout.word_cells;
        !self.layout.misaligns(address)
            && self.areas.iter().any(|area| holds(&area.live, address, cells))
            && !(is_store && (address..address + cells).any(|a| self.is_code.get(a as usize) == Some(&true)))
    }

    /// The bytes of a segment that a run has touched so far, from the lowest address of those.
    pub(crate) fn live_bytes(&self, index: usize) -> &[u8] {
        let area = &self.areas[index];
        &area.bytes[area.offsets(area.live.clone(), self.layout)]
    }

    /// The same as [`live_bytes`](Self::live_bytes), for writing to a segment that holds no code.
    #[inline]
    pub(crate) fn live_bytes_mut(&mut self, index: usize) -> &mut [u8] {
        let area = &mut self.areas[index];
        let offsets = area.offsets(area.live.clone(), self.layout);
        &mut area.bytes[offsets]
    }

    /// Loads a word. `layout` is this memory's own, given as a constant so that the checks fold.
    #[inline(always)]
    pub(crate) fn load(&mut self, address: u64, layout: Layout) -> Result<u64, Trap> {
        let mut word = [0; 8];
        word[..layout.word_bytes()].copy_from_slice(self.word(address, layout)?);
        Ok(u64::from_le_bytes(word))
    }

    /// Stores a word, as [`load`](Self::load) loads one, and says whether that was into code.
    #[inline(always)]
    pub(crate) fn store(&mut self, address: u64, value: u64, layout: Layout) -> Result<bool, Trap> {
        self.word(address, layout)?.copy_from_slice(&value.to_le_bytes()[..layout.word_bytes()]);
        let is_code = match self.is_code.get(address as usize) {
            Some(&is_code) => is_code || layout.word_cells > 1,
            None => false,
        };
        Ok(is_code && self.note_rewrite(address..address + layout.word_cells))
    }

    /// The bytes of `cells` cells, which must all be in one segment.
    pub(crate) fn bytes(&mut self, address: u64, cells: u64) -> Result<&[u8], Trap> {
        self.touch(address, cells).map(|bytes| &*bytes)
    }

    /// The same as [`bytes`](Self::bytes), for writing.
    pub(crate) fn bytes_mut(&mut self, address: u64, cells: u64) -> Result<&mut [u8], Trap> {
        if self.area_of(address, cells).is_some() {
            self.note_rewrite(address..address + cells);
        }
        self.touch(address, cells)
    }

    /// Makes `size` cells of a segment legal, unless more are already.
    pub(crate) fn grow(&mut self, index: usize, size: u64) -> Result<(), Trap> {
        let area = &mut self.areas[index];
        if size > length(&area.reserved) {
            return Err(Limit::Memory.into());
        }
        area.legal = span(&area.segment, size.max(length(&area.legal)));
        Ok(())
    }

    /// The index of the segment that has all of `cells` cells from `address` on.
    pub(crate) fn area_of(&self, address: u64, cells: u64) -> Option<usize> {
        self.areas.iter().position(|area| holds(&area.legal, address, cells))
    }

    /// The fault for an access at `address` that is not all in one segment.
    #[cold]
    pub(crate) fn refusal(&self, address: u64) -> Trap {
        let ranges = self.areas.iter().filter(|area| !area.legal.is_empty());
        let ranges: Vec<_> =
            ranges.map(|a| format!("{:#x} to {:#x}", a.legal.start, a.legal.end - 1)).collect();
        Fault::new(format!("the access at address {address:#x} is out of range"))
            .with_help(format!("memory is {}", ranges.join(" and ")))
            .of_kind(Fault::ACCESS)
            .into()
    }

    #[inline(always)]
    fn word(&mut self, address: u64, layout: Layout) -> Result<&mut [u8], Trap> {
        if layout.misaligns(address) {
            return Err(unaligned(address, layout));
        }
        let (cells, bytes) = (layout.word_cells, layout.word_bytes());
        // The first two areas are tried without a loop, and few machines have more.
        let area = match &self.areas[..] {
            [first, ..] if holds(&first.live, address, cells) => 0,
            [_, second, ..] if holds(&second.live, address, cells) => 1,
            _ => self.live_area(address, cells)?,
        };
        let area = &mut self.areas[area];
        let start = area.offsets(address..address, layout).start;
        Ok(&mut area.bytes[start..start + bytes])
    }

    #[inline(never)]
    fn live_area(&mut self, address: u64, cells: u64) -> Result<usize, Trap> {
        let live = self.areas.iter().position(|area| holds(&area.live, address, cells));
        live.map_or_else(|| self.make_live(address, cells), Ok)
    }

    #[inline]
    fn touch(&mut self, address: u64, cells: u64) -> Result<&mut [u8], Trap> {
        let index = self.live_area(address, cells)?;
        let area = &mut self.areas[index];
        let offsets = area.offsets(address..address + cells, self.layout);
        Ok(&mut area.bytes[offsets])
    }

    /// Extends a live part over the cells, and gives its segment's index.
    #[cold]
    fn make_live(&mut self, address: u64, cells: u64) -> Result<usize, Trap> {
        let index = self.area_of(address, cells).ok_or_else(|| self.refusal(address))?;
        let area = &self.areas[index];
        let needed = match area.segment.grows_down {
            true => area.legal.end - address,
            false => address + cells - area.legal.start,
        };
        let before = length(&area.live);
        let wanted = needed.max(before + before / 2).next_multiple_of(LIVE_GRANULE);
        let size = wanted.min(length(&area.legal)).min(length(&area.reserved));

        let metered = self.areas.iter().filter(|area| area.segment.is_metered);
        let charged = metered.map(|area| length(&area.live)).sum::<u64>() + size - before;
        if size < needed || area.segment.is_metered && charged * self.layout.cell_bytes > self.limit {
            return Err(Limit::Memory.into());
        }

        let area = &mut self.areas[index];
        let live = span(&area.segment, size);
        if area.segment.fill != 0 {
            for fresh in [live.start..area.live.start, area.live.end..live.end] {
                let offsets = area.offsets(fresh, self.layout);
                area.bytes[offsets].fill(area.segment.fill);
            }
        }
        area.live = live;
        self.epoch += 1;
        Ok(index)
    }

    /// Notes the cells of `addresses` that are code as rewritten, and says whether there were any.
    #[inline(never)]
    fn note_rewrite(&mut self, addresses: Range<u64>) -> bool {
        let before = self.rewritten.len();
        for address in addresses.start..addresses.end.min(self.is_code.len() as u64) {
            if std::mem::take(&mut self.is_code[address as usize]) {
                self.rewritten.push(address);
                self.epoch += 1;
            }
        }
        self.rewritten.len() > before
    }
}

#[cold]
fn unaligned(address: u64, layout: Layout) -> Trap {
    Fault::new(format!("the access at address {address:#x} is unaligned"))
        .with_help(format!("the address of a word is a multiple of {}", layout.word_cells))
        .of_kind(Fault::ACCESS)
        .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    const BYTES: Layout = Layout::bytes(8);

    #[test]
    fn an_access_must_lie_in_the_legal_part_of_one_segment() {
        let heap = Segment::new(0..1 << 32).starting_with(16);
        let mut memory = Memory::new(BYTES, &[heap], u64::MAX).unwrap();
        memory.store(7, 0x0102, BYTES).unwrap();
        assert_eq!(memory.load(8, BYTES), Ok(1));
        assert!(memory.load(9, BYTES).is_err() && memory.load(u64::MAX - 3, BYTES).is_err());
        memory.grow(0, 17).unwrap();
        assert_eq!(memory.load(9, BYTES), Ok(0));
    }

    #[test]
    fn only_touched_cells_count_towards_the_limit() {
        let layout = Layout::words(1);
        let top = Segment::new(0..1 << 32).growing_down().filled_with(1).metered();
        let mut memory = Memory::new(layout, &[top], 1 << 20).unwrap();
        assert_eq!(memory.peek(5), Some(1));
        assert_eq!(memory.load((1 << 32) - 500_000, layout), Ok(1));
        assert_eq!(memory.load((1 << 32) - 2_000_000, layout), Err(Limit::Memory.into()));
    }
}
