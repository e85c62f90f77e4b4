//! Tells calls from other jumps, for the debugger's `next` and `finish`.
//!
//! Every taken `jumpif` leaves a return address in B. A jump counts as a call if its target is a
//! label, and the code there keeps that address where other code would overwrite it.

use rustc_hash::FxHashMap;

use super::Instruction;

/// How many instructions a value is followed through.
const HORIZON: usize = 256;

/// A place where the value of a label arrives in A.
pub(super) struct LabelUse {
    /// The address of the first instruction that sees the value.
    pub(super) seen_at: u32,
    pub(super) value: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// The `jumpif` at this address has it as its target.
    JumpedTo(usize),
    Stored,
    Lost,
}

pub(super) fn mark(code: &mut [Instruction], uses: &[LabelUse]) {
    let mut is_routine = FxHashMap::default();
    for &LabelUse { seen_at, value } in uses {
        if let Fate::JumpedTo(jump) = follow(code, seen_at, true)
            && *is_routine.entry(value).or_insert_with(|| follow(code, value, false) != Fate::Lost)
        {
            code[jump] = Instruction::JumpIf { returns_to: Some(jump as u32 + 1) };
        }
    }
}

/// What the code from `start` on does with the value that is in A, or else in B.
fn follow(code: &[Instruction], start: u32, mut is_in_a: bool) -> Fate {
    for (address, instruction) in code.iter().enumerate().skip(start as usize).take(HORIZON) {
        match (instruction, is_in_a) {
            (Instruction::Swap, _) => is_in_a = !is_in_a,
            (Instruction::Nop, _) => {}
            (Instruction::Store, true) => return Fate::Stored,
            (Instruction::JumpIf { .. }, false) => return Fate::JumpedTo(address),
            (_, true) => return Fate::Lost,
            (_, false) => {}
        }
    }
    Fate::Lost
}
