//! What a plain region teaches a tuned one: where ways join, and which joins are worth running through.
//!
//! A plain region has each instruction once. A tuned one lets hot paths run on through joins, which in
//! one stroke inlines calls, unrolls small loops and duplicates tails.

use rustc_hash::{FxHashMap, FxHashSet};

use super::symbolic::Path;
use crate::engine::jit::region::{Region, Tree};

/// A path runs through a join only if it is this likely within its tree,
const LEAST_PROBABILITY: f32 = 0.35;
/// and is taken this often beside the hottest tree,
const LEAST_HEAT: f32 = 1.0 / 64.0;
/// and its tree is smaller than this.
const MOST_SIZE: usize = 480;
/// Every other block is a way out, which stores what has changed.
const BLOCK_SIZE: usize = 7;
const MOST_JOINS: u32 = 16;
const MOST_LAPS: u32 = 4;
/// A loop is an inner one if it runs this much more often than the tree that comes to it.
const INNER_LOOP_RATIO: f32 = 2.0;

pub(super) struct Outline {
    /// For each, how often it runs if it is the head of a loop, and otherwise 0.
    joins: FxHashMap<u64, f32>,
    instructions: FxHashSet<u64>,
    hottest: f32,
}

impl Outline {
    pub(super) fn of(plain: &Region, instructions: FxHashSet<u64>) -> Outline {
        let mut joins: FxHashMap<_, _> = plain.trees.iter().map(|tree| (tree.pc, 0.0)).collect();
        for (index, tree) in plain.trees.iter().enumerate() {
            let loops =
                tree.jumps().filter(|&(_, target)| target <= index).map(|(_, head)| &plain.trees[head]);
            joins.extend(loops.map(|head| (head.pc, head.weight)));
        }
        Outline {
            joins,
            instructions,
            hottest: plain.trees.iter().map(|tree| tree.weight).fold(0.0, f32::max),
        }
    }

    /// Whether a path goes on at `pc`, or `None` if the plain region did not have it.
    pub(super) fn lets_pass(&self, pc: u64, path: &mut Path, tree: &Tree, nodes: usize) -> Option<bool> {
        let Some(&loop_weight) = self.joins.get(&pc) else {
            return self.instructions.contains(&pc).then_some(true);
        };
        path.joins += 1;
        let size = nodes + tree.accesses.len() + BLOCK_SIZE * tree.blocks.len();
        let has_room = if pc == tree.pc {
            // Another lap must fit whole, or the loop would end up with two heads.
            path.laps += 1;
            let laps = path.laps as usize;
            path.laps < MOST_LAPS
                && size * (laps + 1) <= MOST_SIZE * laps
                && path.joins * (path.laps + 1) <= MOST_JOINS * path.laps
        } else {
            // An inner loop is better off by itself, but a routine that is called twice looks like one.
            let is_inner_loop = loop_weight > INNER_LOOP_RATIO * tree.weight && path.calls.is_empty();
            (path.laps > 0 || size < MOST_SIZE) && path.joins < MOST_JOINS && !is_inner_loop
        };
        let is_hot = tree.weight * path.probability >= self.hottest * LEAST_HEAT;
        Some(has_room && is_hot && path.probability >= LEAST_PROBABILITY)
    }
}
