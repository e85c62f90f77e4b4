//! Drops the range tests that earlier ones imply, and makes one test of several on the same word.
//!
//! A *guard* is a test that leaves the region when it fails. Leaving a few steps early is as good as
//! leaving on time, so a guard may test for all that follow it, up to a fork that goes both ways.

use crate::engine::jit::graph::{Graph, Node, Term};
use crate::engine::jit::region::{End, Operation, Tree};
use crate::isa::{Binary, Domain, Relation};

/// The words from `first` to `first + span`, which may wrap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Interval {
    first: u64,
    span: u64,
}

impl Interval {
    fn between(first: u64, last: u64) -> Interval {
        Interval { first, span: last.wrapping_sub(first) }
    }

    fn moved(self, by: u64) -> Interval {
        Interval { first: self.first.wrapping_add(by), ..self }
    }

    /// The words in both, if they form one interval.
    fn meet(self, other: Interval) -> Option<Interval> {
        if self.span == u64::MAX || other.span == u64::MAX {
            return Some(if self.span < other.span { self } else { other });
        }
        let start = other.first.wrapping_sub(self.first);
        let (end, wraps) = start.overflowing_add(other.span);
        let start = match (wraps, start <= self.span) {
            (false, true) => start,
            (true, false) => 0,
            _ => return None,
        };
        Some(Interval::between(start, end.min(self.span)).moved(self.first))
    }
}

/// That `base` is within an interval, as a comparison of `tested` with a constant shows.
#[derive(Clone, Copy)]
struct Claim {
    base: Term,
    within: Interval,
    tested: Term,
}

impl Claim {
    /// What follows from the truth `term` being `value`.
    fn of(graph: &Graph, term: Term, value: u64) -> Option<Claim> {
        let Node::Binary(Binary::Compare(Domain::Unsigned, relation), tested, Term::Constant(bound)) =
            graph.node(term)?
        else {
            return None;
        };
        let (first, last) = match if value == 0 { relation.negated(Domain::Unsigned) } else { relation } {
            Relation::LESS => (0, bound.checked_sub(1)?),
            Relation::AT_MOST => (0, bound),
            Relation::AT_LEAST => (bound, u64::MAX),
            Relation::GREATER => (bound.checked_add(1)?, u64::MAX),
            _ => return None,
        };
        let (base, offset) = graph.offset_from_base(tested);
        Some(Claim { base, within: Interval::between(first, last).moved(offset.wrapping_neg()), tested })
    }

    /// The cheapest truth that tests for it, where the base is `known` to be.
    fn test(self, graph: &mut Graph, known: Interval) -> Term {
        let compare = |relation| Binary::Compare(Domain::Unsigned, relation);
        let offset = graph.offset_from_base(self.tested).1;
        for (word, offset) in [(self.base, 0), (self.tested, offset)] {
            let (within, known) = (self.within.moved(offset), known.moved(offset));
            let last = within.first.wrapping_add(within.span);
            if known.meet(Interval::between(0, last)) == Some(within) {
                return graph.with(compare(Relation::AT_MOST), word, last);
            }
            if known.meet(Interval::between(within.first, u64::MAX)) == Some(within) {
                return graph.with(compare(Relation::AT_LEAST), word, within.first);
            }
        }
        let position = graph.with(Binary::Sub, self.tested, self.within.first.wrapping_add(offset));
        graph.with(compare(Relation::AT_MOST), position, self.within.span)
    }
}

#[derive(Clone, Copy)]
enum Guard {
    OfAccess(usize),
    EndOfBlock(usize),
}

/// A guard that later ones can still be added to.
struct Open {
    guard: Guard,
    claim: Claim,
    known_before: Interval,
}

/// A run of blocks that only guards can leave.
#[derive(Default)]
struct Stretch {
    /// Later entries for a base are tighter.
    known: Vec<(Term, Interval)>,
    open: Vec<Open>,
}

/// The accesses must have been planned.
pub(super) fn merge(tree: &mut Tree) {
    let mut starts = vec![(0, Stretch::default())];
    while let Some((block, mut stretch)) = starts.pop() {
        let last = stretch.walk(tree, block);
        stretch.close(tree);
        if let End::Fork { value, arms, otherwise } = &tree.blocks[last].end {
            let other_value = if let [(only, _)] = arms[..] { Some(only ^ 1) } else { None };
            let arms = arms.iter().map(|&(choice, block)| (Some(choice), block));
            for (choice, block) in arms.chain([(other_value, *otherwise)]) {
                let mut next = Stretch { known: stretch.known.clone(), open: vec![] };
                if let Some(claim) = choice.and_then(|choice| Claim::of(&tree.graph, *value, choice)) {
                    next.learn(&tree.graph, claim);
                }
                starts.push((block, next));
            }
        }
    }
}

impl Stretch {
    /// Goes through the guards from `block` on, and gives the block at which they end.
    fn walk(&mut self, tree: &mut Tree, mut block: usize) -> usize {
        let mut walked = 0;
        loop {
            for at in walked..tree.blocks[block].operations.len() {
                if let Operation::Check(access) = tree.blocks[block].operations[at]
                    && let Some((passes, _)) = tree.accesses[access].guard
                    && !self.needs(&tree.graph, Guard::OfAccess(access), passes, 1)
                {
                    tree.accesses[access].guard = None;
                }
            }
            let Some((term, value, next)) = final_guard(tree, block) else { return block };
            if self.needs(&tree.graph, Guard::EndOfBlock(block), term, value) {
                (block, walked) = (next, 0);
            } else {
                let rest = std::mem::take(&mut tree.blocks[next]);
                let joined = &mut tree.blocks[block];
                walked = joined.operations.len();
                joined.operations.extend(rest.operations);
                (joined.end, joined.changes) = (rest.end, rest.changes);
            }
        }
    }

    /// Takes in a guard that passes if `term` is `value`, and says whether it must stay.
    fn needs(&mut self, graph: &Graph, guard: Guard, term: Term, value: u64) -> bool {
        let Some(claim) = Claim::of(graph, term, value) else { return true };
        let Some((known_before, within)) = self.learn(graph, claim) else { return true };
        if within == known_before {
            return false;
        }
        if let Some(open) = self.open.iter_mut().find(|open| open.claim.base == claim.base) {
            open.claim.within = within;
            return false;
        }
        self.open.push(Open { guard, claim: Claim { within, ..claim }, known_before });
        true
    }

    /// Gives what was known of the claim's base, and what is now, unless that is no interval.
    fn learn(&mut self, graph: &Graph, claim: Claim) -> Option<(Interval, Interval)> {
        let known = self.known.iter().rfind(|known| known.0 == claim.base);
        let before = known.map_or(Interval::between(0, graph.bounds(claim.base).max), |known| known.1);
        let now = before.meet(claim.within)?;
        self.known.push((claim.base, now));
        Some((before, now))
    }

    /// Makes each open guard test for all that was added to it.
    fn close(&mut self, tree: &mut Tree) {
        for Open { guard, claim, known_before } in self.open.drain(..) {
            let passes = claim.test(&mut tree.graph, known_before);
            match guard {
                Guard::OfAccess(access) => {
                    tree.accesses[access].guard.iter_mut().for_each(|guard| guard.0 = passes);
                }
                Guard::EndOfBlock(block) => {
                    if let End::Fork { value, arms, .. } = &mut tree.blocks[block].end {
                        (*value, arms[0].0) = (passes, 1);
                    }
                }
            }
        }
    }
}

/// If a block ends in a guard: its term, the value that passes, and the block that follows then.
fn final_guard(tree: &Tree, block: usize) -> Option<(Term, u64, usize)> {
    let End::Fork { value, arms, otherwise } = &tree.blocks[block].end else { return None };
    let &[(choice, next)] = &arms[..] else { return None };
    tree.blocks[*otherwise].is_retreat.then_some((*value, choice, next))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::Interval;
    use crate::engine::jit::tests::edge;
    use crate::testing::check;

    #[test]
    fn two_intervals_meet_in_just_the_words_that_both_have() {
        let interval = || (edge(), edge()).prop_map(|(first, last)| Interval::between(first, last));
        let has = |interval: Interval, word: u64| word.wrapping_sub(interval.first) <= interval.span;
        check(5000, (interval(), interval()), |(a, b)| {
            let Some(both) = a.meet(b) else { return Ok(()) };
            for end in [a, b].iter().flat_map(|own| [own.first, own.first.wrapping_add(own.span)]) {
                for word in [end.wrapping_sub(1), end, end.wrapping_add(1)] {
                    prop_assert_eq!(has(both, word), has(a, word) && has(b, word));
                }
            }
            Ok(())
        });
        let from_minus_three = Interval::between(3u64.wrapping_neg(), 8);
        assert_eq!(Interval::between(0, 20).meet(from_minus_three), Some(Interval::between(0, 8)));
    }
}
