//! The decisions between translation and code generation.

mod accesses;
mod demand;
mod fuel;
mod gaps;
mod guards;
mod registers;
mod stores;

use super::footprint::Window;
use super::places::PlaceSet;
use super::region::{Region, Target};
use crate::engine::Stops;
use crate::isa::Memory;
pub(super) use demand::Demand;
pub(super) use fuel::Fuel;
pub(super) use registers::Assignment;

pub(super) struct Plan {
    /// One of each of these two for each tree.
    pub(super) assignments: Vec<Assignment>,
    pub(super) demands: Vec<Demand>,
    /// The places that are better off in floating-point registers.
    pub(super) floats: PlaceSet,
    pub(super) fuel: Fuel,
    pub(super) windows: Vec<Window>,
    /// The trees at which the region can be entered.
    pub(super) entries: Vec<usize>,
}

/// Plans a region, and gives each of its accesses a guard and a pointer. It gets no entry from
/// which it would always return within `least_steps`.
pub(super) fn plan(region: &mut Region, memory: &Memory, stops: &Stops, least_steps: i64) -> Plan {
    // This comes first, because a guard that is not needed keeps no place alive.
    let windows = accesses::plan(region, memory, stops);
    for tree in &mut region.trees {
        guards::merge(tree);
        stores::remove_dead(tree, memory.layout.word_bytes());
    }
    let floats = registers::floats(region);
    let assignments = registers::assign(region, floats);
    Plan {
        demands: region.trees.iter().map(|tree| Demand::of(tree, &assignments)).collect(),
        assignments,
        floats,
        fuel: Fuel::of(region),
        windows,
        entries: entries(region, least_steps),
    }
}

/// The first tree, each loop's head, and each tree that follows an interpreted instruction.
fn entries(region: &Region, least_steps: i64) -> Vec<usize> {
    let mut entries = vec![0];
    for (index, tree) in region.trees.iter().enumerate() {
        for leaf in &tree.leaves {
            match &leaf.target {
                Target::Tree(target) if *target <= index => entries.push(*target),
                Target::Interpreter(trees) => entries.extend(trees),
                _ => {}
            }
        }
    }
    entries.sort_unstable();
    entries.dedup();

    let mut longest = vec![0; region.trees.len()];
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for (index, tree) in region.trees.iter().enumerate().rev() {
            let onwards = tree.jumps().map(|(leaf, target)| leaf.steps + longest[target]);
            let steps =
                onwards.chain(tree.leaves.iter().map(|leaf| leaf.steps)).max().unwrap_or(0).min(least_steps);
            is_settled &= std::mem::replace(&mut longest[index], steps) == steps;
        }
    }
    entries.retain(|&tree| longest[tree] == least_steps);
    entries
}
