//! Copies of memory for checkpoints, which share the pages that did not change.

use std::ops::Range;
use std::sync::Arc;

use super::Memory;

const PAGE_BYTES: usize = 4096;

/// The live part of one segment. Pages count from the end where the segment starts, so that they
/// keep their numbers as it grows. A page of zeros is `None`.
#[derive(Clone, Debug)]
struct AreaSnapshot {
    legal: Range<u64>,
    live: Range<u64>,
    pages: Vec<Option<Arc<[u8]>>>,
}

/// The contents and sizes of all segments at one moment.
#[derive(Clone, Debug)]
pub(crate) struct MemorySnapshot {
    areas: Vec<AreaSnapshot>,
}

impl MemorySnapshot {
    /// This snapshot's share of the bytes that it and others hold. The shares add up to the total.
    pub(crate) fn bytes(&self) -> usize {
        let share = |page: &Option<Arc<[u8]>>| {
            size_of_val(page) + page.as_ref().map_or(0, |page| page.len() / Arc::strong_count(page))
        };
        self.areas.iter().flat_map(|area| &area.pages).map(share).sum()
    }
}

impl Memory {
    /// Copies the live memory, sharing each page that is the same in `similar`.
    pub(crate) fn snapshot(&self, similar: Option<&MemorySnapshot>) -> MemorySnapshot {
        let areas = self.areas.iter().enumerate().map(|(index, area)| {
            let live = area.offsets(area.live.clone(), self.layout);
            let pages = pages(live, area.segment.grows_down).enumerate().map(|(number, page)| {
                let bytes = &area.bytes[page];
                match similar.and_then(|other| other.areas[index].pages.get(number)?.as_ref()) {
                    Some(same) if **same == *bytes => Some(Arc::clone(same)),
                    _ => (!is_zero(bytes)).then(|| bytes.into()),
                }
            });
            AreaSnapshot { legal: area.legal.clone(), live: area.live.clone(), pages: pages.collect() }
        });
        MemorySnapshot { areas: areas.collect() }
    }

    /// Returns to a snapshot of this memory. Cells of code that change count as rewritten.
    pub(crate) fn restore(&mut self, snapshot: &MemorySnapshot) {
        let code = (0..).zip(&self.is_code).filter(|(_, is_code)| **is_code);
        let code: Vec<_> = code.map(|(address, _)| (address, self.peek(address))).collect();

        for (area, saved) in self.areas.iter_mut().zip(&snapshot.areas) {
            // What is not live must be zero, as when it was reserved.
            for dropped in [area.live.start..saved.live.start, saved.live.end..area.live.end] {
                if !dropped.is_empty() {
                    pages(area.offsets(dropped, self.layout), false)
                        .for_each(|page| clear(&mut area.bytes[page]));
                }
            }
            let live = area.offsets(saved.live.clone(), self.layout);
            for (page, contents) in pages(live, area.segment.grows_down).zip(&saved.pages) {
                match contents {
                    Some(contents) => area.bytes[page].copy_from_slice(contents),
                    None => clear(&mut area.bytes[page]),
                }
            }
            area.legal = saved.legal.clone();
            area.live = saved.live.clone();
        }
        self.epoch += 1;

        for (address, before) in code {
            if self.peek(address) != before {
                self.is_code[address as usize] = false;
                self.rewritten.push(address);
            }
        }
    }
}

fn pages(bytes: Range<usize>, from_end: bool) -> impl Iterator<Item = Range<usize>> {
    let length = bytes.len();
    (0..length).step_by(PAGE_BYTES).map(move |near| {
        let far = length.min(near + PAGE_BYTES);
        if from_end { bytes.end - far..bytes.end - near } else { bytes.start + near..bytes.start + far }
    })
}

fn is_zero(page: &[u8]) -> bool {
    *page == [0; PAGE_BYTES][..page.len()]
}

/// Writes only if it must, since writing makes the host back the page.
fn clear(page: &mut [u8]) {
    if !is_zero(page) {
        page.fill(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::isa::{Layout, Segment};

    #[test]
    fn restoring_undoes_writes_and_growth_and_equal_pages_are_shared() {
        let layout = Layout::words(2);
        let mut memory = Memory::new(layout, &[Segment::new(0..1 << 20).growing_down()], 0).unwrap();
        let top = (1 << 20) - 1;
        memory.store(top, 7, layout).unwrap();
        let first = memory.snapshot(None);
        let alone = first.bytes();
        memory.store(3, 9, layout).unwrap();
        let second = memory.snapshot(Some(&first));
        assert_eq!(first.bytes(), alone - PAGE_BYTES / 2);

        memory.store(top, 8, layout).unwrap();
        memory.restore(&first);
        assert_eq!([memory.load(top, layout), memory.load(3, layout)], [Ok(7), Ok(0)]);
        memory.restore(&second);
        assert_eq!(memory.peek(3), Some(9));
    }
}
