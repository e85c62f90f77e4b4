//! How likely each node of a tree is to be needed in the end.
//!
//! A value is made where it is first used, so that what only an exit needs costs nothing until then.
//! But one that will surely be needed is made before the next branch, while its operands are at hand.

use super::Assignment;
use crate::engine::jit::graph::Term;
use crate::engine::jit::region::Tree;

/// For each node, the probability of a jump to another tree that needs it.
pub(super) fn demand(tree: &Tree, assignments: &[Assignment]) -> Vec<f32> {
    let mut demand = vec![0.0; tree.graph.len()];
    let mut last_jump = vec![usize::MAX; tree.graph.len()];
    for (jump, (leaf, target)) in tree.jumps().enumerate() {
        let live = leaf.changes.iter().filter(|&&(place, _)| assignments[target].live.contains(place));
        let mut terms: Vec<Term> = live.map(|&(_, term)| term).collect();
        while let Some(term) = terms.pop() {
            if let Term::Node(index) = term
                && std::mem::replace(&mut last_jump[index as usize], jump) != jump
            {
                demand[index as usize] += leaf.probability;
                terms.extend(tree.graph.at(index).operands());
            }
        }
    }
    demand
}
