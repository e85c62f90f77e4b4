//! The cache against a model that is too plain to be wrong.

use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::testing;

/// Each set is a list of lines, each with whether it is dirty. The next to leave is first.
struct Naive {
    sets: Vec<Vec<(u64, bool)>>,
    ways: usize,
    policy: Policy,
    writebacks: u64,
}

impl Naive {
    fn new(sets: u64, ways: u64, policy: Policy) -> Naive {
        Naive { sets: vec![vec![]; sets as usize], ways: ways as usize, policy, writebacks: 0 }
    }

    fn hits(&mut self, line: u64, is_store: bool) -> bool {
        let index = line as usize % self.sets.len();
        let set = &mut self.sets[index];
        let Some(found) = set.iter().position(|&(own, _)| own == line) else {
            set.push((line, is_store));
            if set.len() > self.ways && set.remove(0).1 {
                self.writebacks += 1;
            }
            return false;
        };
        set[found].1 |= is_store;
        if self.policy == Policy::Lru {
            set[found..].rotate_left(1);
        }
        true
    }
}

fn naive_traffic(options: Options, word_cells: u64, accesses: &[(u64, bool)]) -> Traffic {
    let mut real = Naive::new(options.sets, options.ways, options.policy);
    let mut associative = Naive::new(1, options.sets * options.ways, options.policy);
    let (mut used, mut traffic) = (vec![], Traffic::default());
    for &(address, is_store) in accesses {
        let mut lines: Vec<_> =
            (0..word_cells).map(|cell| (address + cell) / options.line.unwrap()).collect();
        lines.dedup();
        let mut misses = vec![];
        for line in lines {
            let fits = associative.hits(line, is_store);
            if !real.hits(line, is_store) {
                misses.push((used.contains(&line), fits));
            }
            used.push(line);
        }
        *match misses.first() {
            None => &mut traffic.hits,
            Some((false, _)) => &mut traffic.compulsory,
            Some((true, false)) => &mut traffic.capacity,
            Some((true, true)) => &mut traffic.conflict,
        } += 1;
        traffic.stores += u64::from(is_store);
        traffic.store_misses += u64::from(is_store && !misses.is_empty());
    }
    let accesses = accesses.len() as u64;
    Traffic { accesses, misses: accesses - traffic.hits, writebacks: real.writebacks, ..traffic }
}

#[test]
fn it_counts_as_the_naive_model_does() {
    let policy = prop_oneof![Just(Policy::Lru), Just(Policy::Fifo)];
    let options = (1..7u64, 1..6u64, 1..10u64, policy).prop_map(|(sets, ways, line, policy)| Options {
        sets,
        ways,
        line: Some(line),
        policy,
    });
    let address = prop_oneof![3 => 0..40u64, 3 => 0..300u64, 1 => (1u64 << 48) - 60..1 << 48];
    let cases = (options, prop_oneof![Just(1), Just(8)], vec((address, any::<bool>()), 0..300));
    testing::check(400, cases, |(options, word_cells, accesses)| {
        let mut cache = Lines::new(options, word_cells);
        let mut traffic = Traffic::default();
        accesses.iter().for_each(|&(address, is_store)| cache.access(address, is_store, &mut traffic));
        prop_assert_eq!(traffic, naive_traffic(options, word_cells, &accesses));
        Ok(())
    });
}
