//! Exact step counts for one subtraction and one test in each turn of a loop.
//!
//! Compiled code keeps a register of *fuel*. At the head of a tree, the steps done are the fuel burnt
//! plus the tree's *potential*, a constant chosen so that the likeliest forward jump to the tree burns
//! nothing. Only backward jumps test the fuel, so the code may run on a little after it is gone.

use crate::engine::jit::region::{Region, Target};

pub(in crate::engine::jit) struct Fuel {
    pub(in crate::engine::jit) potentials: Vec<i64>,
    /// The most steps that can be done beyond the fuel burnt at a test that passes.
    pub(in crate::engine::jit) slack: i64,
}

impl Fuel {
    pub(super) fn of(region: &Region) -> Fuel {
        let trees = &region.trees;
        let mut potentials = vec![0; trees.len()];
        let mut heaviest = vec![-1.0; trees.len()];
        for (index, tree) in trees.iter().enumerate() {
            for (leaf, target) in tree.jumps().filter(|&(_, target)| target > index) {
                let weight = tree.weight * leaf.probability;
                if weight > heaviest[target] {
                    (heaviest[target], potentials[target]) = (weight, potentials[index] + leaf.steps);
                }
            }
        }

        let mut longest = vec![0; trees.len()];
        for (index, tree) in trees.iter().enumerate().rev() {
            let lengths = tree.leaves.iter().map(|leaf| match leaf.target {
                Target::Tree(target) if target > index => leaf.steps + longest[target],
                _ => leaf.steps,
            });
            longest[index] = lengths.max().unwrap_or(0);
        }
        let slack = potentials.iter().zip(longest).map(|(potential, longest)| potential + longest).max();
        Fuel { potentials, slack: slack.unwrap_or(0) }
    }
}
