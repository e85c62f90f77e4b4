//! Expressions over the words that are not known until the code runs.

mod bounds;
mod simplify;
mod sums;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::places::Place;
use crate::isa::{Binary, Unary, low_bits};
pub(super) use bounds::Bounds;

/// A word: a constant, or the index of a node in a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    Constant(u64),
    Node(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// What a place holds at the head of the tree.
    Input(Place),
    /// What the access with this index loads.
    Loaded(usize),
    /// How many addresses the window with this index admits now.
    Room(usize),
    /// The term itself, where a branch has shown that it is at most this.
    Narrowed(Term, u64),
    Unary(Unary, Term),
    Binary(Binary, Term, Term),
    /// Its condition is 0 or 1.
    Select(Term, Term, Term),
}

impl Node {
    pub(super) fn operands(self) -> impl Iterator<Item = Term> {
        let operands = match self {
            Node::Input(_) | Node::Loaded(_) | Node::Room(_) => [None; 3],
            Node::Unary(_, a) | Node::Narrowed(a, _) => [Some(a), None, None],
            Node::Binary(_, a, b) => [Some(a), Some(b), None],
            Node::Select(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }
}

/// The nodes of one tree. Each is simplified as it is made, and equal nodes are made once.
#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<(Node, Bounds)>,
    indices: FxHashMap<Node, u32>,
}

impl Graph {
    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = Node> {
        self.nodes.iter().map(|&(node, _)| node)
    }

    pub(super) fn at(&self, index: u32) -> Node {
        self.nodes[index as usize].0
    }

    pub(super) fn node(&self, term: Term) -> Option<Node> {
        match term {
            Term::Constant(_) => None,
            Term::Node(index) => Some(self.at(index)),
        }
    }

    pub(super) fn find(&self, node: Node) -> Option<Term> {
        self.indices.get(&node).copied().map(Term::Node)
    }

    pub(super) fn bounds(&self, term: Term) -> Bounds {
        match term {
            Term::Constant(value) => Bounds::exactly(value),
            Term::Node(index) => self.nodes[index as usize].1,
        }
    }

    /// A node without operands, of which only its largest value is known.
    pub(super) fn unknown(&mut self, node: Node, max: u64) -> Term {
        self.intern(node, Bounds::up_to(max))
    }

    fn intern(&mut self, node: Node, bounds: Bounds) -> Term {
        if bounds.max == 0 {
            return Term::Constant(0);
        }
        Term::Node(*self.indices.entry(node).or_insert_with(|| {
            self.nodes.push((node, bounds));
            self.nodes.len() as u32 - 1
        }))
    }

    /// The left side and the constant, if `term` is `operation` with a constant on its right.
    pub(super) fn split(&self, term: Term, operation: Binary) -> Option<(Term, u64)> {
        match self.node(term)? {
            Node::Binary(own, left, Term::Constant(right)) if own == operation => Some((left, right)),
            _ => None,
        }
    }

    /// The term that is left without added constants and narrowed bounds, and the sum of those constants.
    pub(super) fn offset_from_base(&self, mut term: Term) -> (Term, u64) {
        let mut offset = 0u64;
        loop {
            (term, offset) = match self.node(term) {
                Some(Node::Narrowed(inner, _)) => (inner, offset),
                Some(Node::Binary(Binary::Add, inner, Term::Constant(own))) => {
                    (inner, offset.wrapping_add(own))
                }
                _ => return (term, offset),
            };
        }
    }

    /// An address as the sum of a term and a number that suits the host's displacements.
    pub(super) fn displaced(&self, address: Term) -> (Term, i32) {
        const REACH: u64 = 1 << 24;
        match (address, self.split(address, Binary::Add)) {
            // Neighbours share the rest, and so a register.
            (Term::Constant(address), _) => {
                (Term::Constant(address / REACH * REACH), (address % REACH) as i32)
            }
            (_, Some((base, offset))) if (offset as i64).unsigned_abs() < REACH => (base, offset as i32),
            _ => (address, 0),
        }
    }

    pub(super) fn affine(&self, address: Term) -> Affine {
        if let Term::Constant(offset) = address {
            return Affine { base: Term::Constant(0), offset, mask: u64::MAX };
        }
        let masked = self.split(address, Binary::And).filter(|&(_, mask)| is_low_mask(mask));
        let sum = masked.map_or(address, |(sum, _)| sum);
        let (base, offset) = self.split(sum, Binary::Add).unwrap_or((sum, 0));
        let covering = low_bits(64 - self.bounds(address).max.leading_zeros());
        Affine { base, offset, mask: masked.map_or(covering, |(_, mask)| mask) }
    }
}

/// An address in the form `(base + offset) & mask`, which tells neighbours apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Affine {
    base: Term,
    offset: u64,
    pub(super) mask: u64,
}

impl Affine {
    /// How far `other` lies beyond this address, modulo the mask, if that is always the same.
    pub(super) fn distance_to(self, other: Affine) -> Option<i64> {
        let is_related = (self.base, self.mask) == (other.base, other.mask);
        is_related.then(|| sign_extend(other.offset.wrapping_sub(self.offset), self.mask) as i64)
    }
}

fn is_low_mask(mask: u64) -> bool {
    mask != 0 && mask & mask.wrapping_add(1) == 0
}

/// The word nearest to zero that agrees with `value` under a low `mask`.
fn sign_extend(value: u64, mask: u64) -> u64 {
    let unused = mask.leading_zeros();
    ((value << unused) as i64 >> unused) as u64
}
