//! The contents of a cache. Each operation takes constant time, however many ways there are.

use super::Policy;

/// A place for one line. The ways of a set form a ring, from the newest to the oldest.
#[derive(Clone, Copy)]
pub(super) struct Way {
    pub(super) line: Option<u64>,
    pub(super) is_dirty: bool,
    set: u32,
    older: u32,
    newer: u32,
}

/// What an access found.
#[derive(Clone, Copy)]
pub(super) struct Lookup {
    pub(super) set: usize,
    pub(super) is_hit: bool,
    pub(super) wrote_back: bool,
}

pub(super) struct Sets {
    ways: Vec<Way>,
    /// For each set, its newest way.
    newest: Vec<u32>,
    policy: Policy,
}

impl Sets {
    pub(super) fn new(sets: u32, ways: u32, policy: Policy) -> Sets {
        let way = |index: u32| {
            let (set, own) = (index / ways, index % ways);
            let [older, newer] = [own + ways - 1, own + 1].map(|other| set * ways + other % ways);
            Way { line: None, is_dirty: false, set, older, newer }
        };
        let newest = (1..=sets).map(|set| set * ways - 1).collect();
        Sets { ways: (0..sets * ways).map(way).collect(), newest, policy }
    }

    /// Brings `line` in. `home` is the way where it was last, which spares a search of its set.
    #[inline(always)]
    pub(super) fn access(&mut self, line: u64, home: &mut u32, is_store: bool) -> Lookup {
        let way = &mut self.ways[*home as usize];
        if way.line != Some(line) {
            return self.replace_oldest(line, home, is_store);
        }
        way.is_dirty |= is_store;
        let set = way.set as usize;
        if self.policy == Policy::Lru && self.newest[set] != *home {
            self.make_newest(set, *home);
        }
        Lookup { set, is_hit: true, wrote_back: false }
    }

    /// The ways of each set.
    pub(super) fn iter(&self) -> impl Iterator<Item = &[Way]> {
        self.ways.chunks(self.ways.len() / self.newest.len())
    }

    fn replace_oldest(&mut self, line: u64, home: &mut u32, is_store: bool) -> Lookup {
        let set = (line % self.newest.len() as u64) as usize;
        // In a ring the oldest comes after the newest, so one turn makes it the newest.
        *home = self.ways[self.newest[set] as usize].newer;
        self.newest[set] = *home;
        let way = &mut self.ways[*home as usize];
        way.line = Some(line);
        Lookup { set, is_hit: false, wrote_back: std::mem::replace(&mut way.is_dirty, is_store) }
    }

    #[inline]
    fn make_newest(&mut self, set: usize, index: u32) {
        let Way { older, newer, .. } = self.ways[index as usize];
        self.link(older, newer);
        let newest = std::mem::replace(&mut self.newest[set], index);
        let oldest = self.ways[newest as usize].newer;
        self.link(newest, index);
        self.link(index, oldest);
    }

    #[inline]
    fn link(&mut self, older: u32, newer: u32) {
        self.ways[older as usize].newer = newer;
        self.ways[newer as usize].older = older;
    }
}
