//! The decisions between translation and code generation.

mod accesses;
mod demand;
mod fuel;
mod gaps;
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

/// Plans a region, and gives each of its accesses a guard and a pointer.
pub(super) fn plan(region: &mut Region, memory: &Memory, stops: &Stops) -> Plan {
    // This comes first, because a guard that is not needed keeps no place alive.
    let windows = accesses::plan(region, memory, stops);
    region.trees.iter_mut().for_each(|tree| stores::remove_dead(tree, memory.layout.word_bytes()));
    let floats = registers::floats(region);
    let assignments = registers::assign(region, floats);
    Plan {
        demands: region.trees.iter().map(|tree| Demand::of(tree, &assignments)).collect(),
        assignments,
        floats,
        fuel: Fuel::of(region),
        windows,
        entries: entries(region),
    }
}

/// The first tree, each loop's head, and each tree that follows an interpreted instruction.
fn entries(region: &Region) -> Vec<usize> {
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
    entries.retain(|&tree| region.trees[tree].leaves.iter().any(|leaf| leaf.steps > 0));
    entries
}
