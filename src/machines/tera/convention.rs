//! The instructions that calls and returns are made of.

use super::address::{INSTR, RET, WIDTH};
use super::opcode::Opcode;

pub(super) const RETURN: [u16; WIDTH] = Opcode::Cpy.with(RET, INSTR);
pub(super) const CALL_TRYTES: usize = 5 * WIDTH;
/// Where a call names its slot.
pub(super) const SLOTS_IN_CALL: [usize; 2] = [2, 4 * WIDTH + 1];

const LINK: [[u16; WIDTH]; 2] = [Opcode::Cpy.with(INSTR, RET), Opcode::Incr.with(RET, 2 * WIDTH as u64)];

/// A call of `target` that keeps the caller's `RET` in the cell `slot`.
pub(super) fn call(target: u64, slot: u64) -> [[u16; WIDTH]; 5] {
    [Opcode::Cpy.with(RET, slot), LINK[0], LINK[1], Opcode::Jump.with(target, 0), Opcode::Cpy.with(slot, RET)]
}

/// Whether a jump at `offset` in `program` is a call, by the instructions before it.
pub(super) fn is_call(program: &[u16], offset: usize) -> bool {
    program.get(..offset).is_some_and(|before| before.ends_with(LINK.as_flattened()))
}
