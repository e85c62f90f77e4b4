//! Shorter forms of sums. Machines without a copy restore a word by subtracting what they added to it,
//! and those without a subtraction invert.

use smallvec::SmallVec;

use super::Term::Constant;
use super::{Graph, Node, Term, is_low_mask};
use crate::isa::Binary::*;

/// How many nodes of a sum are taken apart in search of two that cancel.
const MOST_EXPANSIONS: usize = 8;

/// A constant plus multiples of nodes, modulo 2⁶⁴.
#[derive(Default)]
struct Sum {
    constant: u64,
    /// Nodes and their factors, sorted by node.
    parts: SmallVec<[(u32, u64); 8]>,
    has_cancelled: bool,
}

impl Sum {
    fn add(&mut self, term: Term, factor: u64) {
        match term {
            Constant(value) => self.constant = self.constant.wrapping_add(value.wrapping_mul(factor)),
            Term::Node(node) => match self.parts.binary_search_by_key(&node, |part| part.0) {
                Ok(at) if self.parts[at].1 == factor.wrapping_neg() => {
                    self.parts.remove(at);
                    self.has_cancelled = true;
                }
                Ok(at) => self.parts[at].1 = self.parts[at].1.wrapping_add(factor),
                Err(at) => self.parts.insert(at, (node, factor)),
            },
        }
    }
}

impl Graph {
    /// `a + factor * b` from at most two other nodes, if the rest cancels.
    pub(super) fn cancel(&mut self, a: Term, factor: u64, b: Term) -> Option<Term> {
        let mut sum = Sum::default();
        sum.add(a, 1);
        sum.add(b, factor);
        for _ in 0..MOST_EXPANSIONS {
            // The latest node first, since it may be made of the others and none of them of it.
            (0..sum.parts.len()).rev().find_map(|at| self.expand(&mut sum, at))?;
            let is_unit = |&(_, factor): &(u32, u64)| factor == 1 || factor == u64::MAX;
            if sum.has_cancelled && sum.parts.len() <= 2 && sum.parts.iter().all(is_unit) {
                return Some(self.total(sum));
            }
        }
        None
    }

    /// `!(x + y)` as `!x - y` under a low `mask`. If `x` is at hand, what makes `y` is a step nearer to the result.
    pub(super) fn invert_sum(&mut self, term: Term, mask: u64) -> Option<Term> {
        let (sum, own_mask) = self.split(term, And).unwrap_or((term, u64::MAX));
        let Node::Binary(Add, left, right @ Term::Node(_)) = self.node(sum).filter(|_| own_mask == mask)?
        else {
            return None;
        };
        let is_at_hand =
            |&(x, _): &(Term, Term)| matches!(self.node(x), Some(Node::Input(_) | Node::Loaded(_)));
        let (x, y) = [(left, right), (right, left)].into_iter().find(is_at_hand)?;
        let inverted = self.with(Xor, x, u64::MAX);
        let difference = self.binary(Sub, inverted, y);
        Some(self.with(And, difference, mask))
    }

    /// Replaces a part by its own parts, if it is a sum.
    fn expand(&self, sum: &mut Sum, at: usize) -> Option<()> {
        let (node, factor) = sum.parts[at];
        let Node::Binary(operation, a, b) = self.at(node) else { return None };
        let (of_a, of_b) = match (operation, b) {
            (Add, _) => (factor, factor),
            (Sub, _) => (factor, factor.wrapping_neg()),
            (Xor, Constant(mask)) if is_low_mask(mask) && self.bounds(a).max <= mask => {
                (factor.wrapping_neg(), factor)
            }
            _ => return None,
        };
        sum.parts.remove(at);
        sum.add(a, of_a);
        sum.add(b, of_b);
        Some(())
    }

    fn total(&mut self, mut sum: Sum) -> Term {
        sum.parts.sort_by_key(|&(_, factor)| factor);
        let Some((&(first, sign), rest)) = sum.parts.split_first() else { return Constant(sum.constant) };
        let total = rest.iter().fold(Term::Node(first), |total, &(node, factor)| {
            self.binary(if factor == sign { Add } else { Sub }, total, Term::Node(node))
        });
        if sign == 1 {
            return self.with(Add, total, sum.constant);
        }
        let inverted = self.with(Xor, total, u64::MAX);
        self.with(Add, inverted, sum.constant.wrapping_add(1))
    }
}
