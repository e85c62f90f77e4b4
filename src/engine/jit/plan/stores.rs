//! Removes stores that are overwritten before anything can see them.

use crate::engine::jit::graph::Term;
use crate::engine::jit::region::{Operation, Tree};

/// The accesses must have been planned, since only a check that remains is a way out.
pub(super) fn remove_dead(tree: &mut Tree, word_bytes: usize) {
    for block in &mut tree.blocks {
        let mut overwritten: Vec<(Term, i32)> = vec![];
        let mut is_needed = |operation: &Operation| {
            match *operation {
                Operation::Check(access) if tree.accesses[access].guard.is_some() => overwritten.clear(),
                Operation::Check(_) | Operation::Write { .. } => {}
                Operation::Load(access, _) => {
                    let (base, offset) = tree.accesses[access].pointer;
                    overwritten
                        .retain(|later| later.0 == base && later.1.abs_diff(offset) as usize >= word_bytes);
                }
                Operation::Store(access, _) if overwritten.contains(&tree.accesses[access].pointer) => {
                    return false;
                }
                Operation::Store(access, _) => overwritten.push(tree.accesses[access].pointer),
            }
            true
        };
        block.operations.reverse();
        block.operations.retain(&mut is_needed);
        block.operations.reverse();
    }
}
