//! How likely each value of a tree is to be needed in the end.
//!
//! A value is made where it is first used, so that what only an exit needs costs nothing until then.
//! But one that will surely be needed is made before the next branch, and one that will surely go to
//! its home goes there at once. Both free registers, and the allocator copes badly with a shortage.

use rustc_hash::FxHashMap;

use super::Assignment;
use crate::engine::jit::graph::Term;
use crate::engine::jit::places::Place;
use crate::engine::jit::region::Tree;

/// The share of a block's runs in which something must be needed for it to be done early.
const SURE: f32 = 0.7;

/// The probabilities of a jump to another tree that needs each node, and that writes back each change.
pub(in crate::engine::jit) struct Demand {
    nodes: Vec<f32>,
    write_backs: FxHashMap<(Place, Term), f32>,
}

impl Demand {
    pub(super) fn of(tree: &Tree, assignments: &[Assignment]) -> Demand {
        let mut demand = Demand { nodes: vec![0.0; tree.graph.len()], write_backs: FxHashMap::default() };
        let mut last_jump = vec![usize::MAX; tree.graph.len()];
        for (jump, (leaf, target)) in tree.jumps().enumerate() {
            let mut terms = vec![];
            for &(place, term) in
                leaf.changes.iter().filter(|change| assignments[target].live.contains(change.0))
            {
                terms.push(term);
                if !assignments[target].dirty.contains(place) {
                    *demand.write_backs.entry((place, term)).or_default() += leaf.probability;
                }
            }
            while let Some(term) = terms.pop() {
                if let Term::Node(index) = term
                    && std::mem::replace(&mut last_jump[index as usize], jump) != jump
                {
                    demand.nodes[index as usize] += leaf.probability;
                    terms.extend(tree.graph.at(index).operands());
                }
            }
        }
        demand
    }

    /// Whether the node will be needed, from a block of this probability.
    pub(in crate::engine::jit) fn needs(&self, node: u32, probability: f32) -> bool {
        self.nodes[node as usize] > probability * SURE
    }

    pub(in crate::engine::jit) fn writes_back(&self, change: (Place, Term), probability: f32) -> bool {
        self.write_backs.get(&change).is_some_and(|&own| own > probability * SURE)
    }
}
