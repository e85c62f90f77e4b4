//! A map from addresses that is nearly as quick as an array, wherever in 64 bits they cluster.

use rustc_hash::FxHashMap;

const PAGE: u64 = 128;
const RECENT_PAGES: usize = 256;

/// Every key has a value, which starts as the default. Only pages in use cost memory.
pub(super) struct Table<T> {
    values: Vec<T>,
    /// Where each page starts in `values`.
    starts: FxHashMap<u64, usize>,
    /// A direct-mapped cache of `starts`.
    recent: Box<[(u64, usize); RECENT_PAGES]>,
}

impl<T: Default> Table<T> {
    pub(super) fn new() -> Table<T> {
        Table {
            values: vec![],
            starts: FxHashMap::default(),
            recent: Box::new([(u64::MAX, 0); RECENT_PAGES]),
        }
    }

    #[inline(always)]
    pub(super) fn at(&mut self, key: u64) -> &mut T {
        let page = key / PAGE;
        let start = match self.recent[page as usize % RECENT_PAGES] {
            (recent, start) if recent == page => start,
            _ => self.find(page),
        };
        &mut self.values[start + (key % PAGE) as usize]
    }

    /// All entries of the pages in use, in no order.
    pub(super) fn iter(&self) -> impl Iterator<Item = (u64, &T)> {
        let entries = |(&page, &start)| (page * PAGE..=page * PAGE + (PAGE - 1)).zip(&self.values[start..]);
        self.starts.iter().flat_map(entries)
    }

    #[inline(never)]
    fn find(&mut self, page: u64) -> usize {
        let start = *self.starts.entry(page).or_insert_with(|| {
            let start = self.values.len();
            self.values.resize_with(start + PAGE as usize, T::default);
            start
        });
        self.recent[page as usize % RECENT_PAGES] = (page, start);
        start
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_share_a_recent_page_keep_their_own_values() {
        let keys = [5, 5 + PAGE * RECENT_PAGES as u64, u64::MAX];
        let mut table = Table::<u8>::new();
        for key in keys.into_iter().cycle().take(7) {
            *table.at(key) += 1;
        }
        let mut used: Vec<_> = table.iter().filter(|&(_, &count)| count > 0).collect();
        used.sort();
        assert_eq!(used, [(keys[0], &3), (keys[1], &2), (keys[2], &2)]);
    }
}
