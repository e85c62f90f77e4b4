//! Guest code as the translator leaves it: trees of blocks that jump to each other's heads.
//!
//! A tree has one way in, so within it each place is simply a term. Nothing is written to a place's
//! home until a leaf, and an instruction stores to memory only after its last check. Compiled code can
//! therefore leave before any instruction with the exact state, and let the interpreter run it.

use std::ops::Range;

use smallvec::SmallVec;

use super::graph::{Graph, Term};
use super::places::{Home, Pins, Place, PlaceSet, Places};

/// The trees in reverse postorder, so that every cycle has a jump to the same or an earlier tree.
pub(super) struct Region {
    pub(super) trees: Vec<Tree>,
    pub(super) places: Places,
}

#[derive(Default)]
pub(super) struct Tree {
    pub(super) pc: u64,
    /// An estimate of how often it runs.
    pub(super) weight: f32,
    /// What it assumes at its head. Jumps from other trees are known to meet this.
    pub(super) pins: Pins,
    pub(super) graph: Graph,
    /// The first is the head.
    pub(super) blocks: Vec<Block>,
    pub(super) accesses: Vec<Access>,
    pub(super) leaves: Vec<Leaf>,
    /// Each use of what a place holds at the head, with its probability.
    pub(super) reads: Vec<(Place, f32)>,
    /// The addresses of the words of memory that are built in: instructions and their operands.
    pub(super) code: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Block {
    pub(super) operations: Vec<Operation>,
    pub(super) end: End,
    /// If it ends in a fork, the places written by then.
    pub(super) changes: Vec<(Place, Term)>,
    /// Of reaching it from the head.
    pub(super) probability: f32,
    /// It only leaves the region, with the state at its fork, whichever way that would have gone.
    pub(super) is_retreat: bool,
}

/// The numbers are those of accesses.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    /// Leaves the region unless the access is a plain one.
    Check(usize),
    Load(usize, Term),
    Store(usize, Term),
    /// Puts a byte at a position in the outbox.
    Write {
        position: Term,
        byte: Term,
    },
}

pub(super) enum End {
    Leaf(usize),
    /// Goes to the block of the arm that `value` equals. The likeliest arm is first.
    Fork {
        value: Term,
        arms: Vec<(u64, usize)>,
        otherwise: usize,
    },
}

impl Default for End {
    fn default() -> End {
        End::Leaf(0)
    }
}

/// A load or store that goes to memory, not to a place.
pub(super) struct Access {
    pub(super) address: Term,
    pub(super) is_store: bool,
    pub(super) probability: f32,
    /// The cells that the profile has seen it touch.
    pub(super) reach: SmallVec<[Range<u64>; 1]>,
    /// The leaf to take unless the term is 1. Planning makes the term, or finds that none is needed.
    pub(super) guard: Option<(Term, usize)>,
    /// The host's address of the word, with a displacement, once planned.
    pub(super) pointer: (Term, i32),
}

/// A way out of a tree.
pub(super) struct Leaf {
    pub(super) pc: u64,
    /// Since the head.
    pub(super) steps: i64,
    pub(super) probability: f32,
    /// The places written since the head.
    pub(super) changes: Vec<(Place, Term)>,
    pub(super) target: Target,
}

pub(super) enum Target {
    Tree(usize),
    /// An instruction that is the interpreter's job, after which one of these trees is expected.
    Interpreter(Vec<usize>),
    /// Something that the profile had not shown, or a fault.
    Surprise,
}

impl Region {
    /// The places that are read or written. Others were met only by translations that did not last.
    pub(super) fn used_places(&self) -> PlaceSet {
        let reads = self.trees.iter().flat_map(|tree| &tree.reads);
        self.written_places() | reads.map(|&(place, _)| place).collect()
    }

    /// The used places that are cells, with their addresses.
    pub(super) fn cells(&self) -> impl Iterator<Item = (Place, u64)> {
        self.used_places().iter().filter_map(|place| match self.places.homes[place] {
            Home::Cell(address) => Some((place, address)),
            _ => None,
        })
    }

    pub(super) fn written_places(&self) -> PlaceSet {
        let leaves = self.trees.iter().flat_map(|tree| &tree.leaves);
        leaves.flat_map(|leaf| &leaf.changes).map(|&(place, _)| place).collect()
    }

    /// The constant addresses that it accesses without a check, and whether it stores there.
    pub(super) fn fixed_words(&self) -> impl Iterator<Item = (u64, bool)> {
        let written = self.written_places();
        let accesses = self.trees.iter().flat_map(|tree| &tree.accesses);
        let in_memory = accesses.filter_map(|access| match access.address {
            Term::Constant(address) => Some((address, access.is_store)),
            Term::Node(_) => None,
        });
        self.cells().map(move |(place, address)| (address, written.contains(place))).chain(in_memory)
    }

    /// A measure of the work of compiling it.
    pub(super) fn size(&self) -> u64 {
        let size = |tree: &Tree| {
            let leaves: usize = tree.leaves.iter().map(|leaf| 4 + leaf.changes.len()).sum();
            tree.graph.len() + 2 * (tree.blocks.len() + tree.accesses.len()) + leaves
        };
        self.trees.iter().map(size).sum::<usize>() as u64
    }
}

impl Tree {
    /// The leaves that can be taken.
    pub(super) fn ways_out(&self) -> impl Iterator<Item = &Leaf> {
        let (mut blocks, mut ends) = (vec![0], vec![]);
        while let Some(block) = blocks.pop() {
            match &self.blocks[block].end {
                End::Leaf(leaf) => ends.push(*leaf),
                End::Fork { arms, otherwise, .. } => {
                    blocks.extend(arms.iter().map(|arm| arm.1).chain([*otherwise]))
                }
            }
        }
        let guards = self.accesses.iter().filter_map(|access| Some(access.guard?.1));
        ends.into_iter().chain(guards).map(|leaf| &self.leaves[leaf])
    }

    /// The leaves that go to other trees, with the indices of those.
    pub(super) fn jumps(&self) -> impl Iterator<Item = (&Leaf, usize)> {
        self.leaves.iter().filter_map(|leaf| match leaf.target {
            Target::Tree(target) => Some((leaf, target)),
            _ => None,
        })
    }
}

impl Leaf {
    pub(super) fn written(&self) -> PlaceSet {
        self.changes.iter().map(|&(place, _)| place).collect()
    }
}

impl Target {
    /// The trees that may run next.
    pub(super) fn trees_mut(&mut self) -> &mut [usize] {
        match self {
            Target::Tree(tree) => std::slice::from_mut(tree),
            Target::Interpreter(trees) => trees,
            Target::Surprise => &mut [],
        }
    }
}
