//! The instructions for `{` and `}`.
//!
//! The original always emits `ifNever` and `endif`, the *plain form*. That is kept wherever it
//! works, so that the bytes are the same. Elsewhere `{` jumps over the body and `}` returns.

use super::draft::{Draft, Function};
use crate::machines::tera::address::{self, WIDTH};
use crate::machines::tera::convention::RETURN;
use crate::machines::tera::opcode::{Opcode, matching_endif};

pub(super) fn choose(draft: &Draft<'_>, program: &mut [u16]) {
    // Inner functions come first this way, and their form bears on the one around them.
    for function in draft.functions.iter().rev() {
        if function.is_enclosed || !works_in_plain_form(function, program) {
            let (start, end) = (function.body.start, function.body.end);
            let over = Opcode::Jump.with(address::of_offset(end + WIDTH), 0);
            let last = if function.is_label() { Opcode::Jump.with(0, 1) } else { RETURN };
            program[start - WIDTH..start].copy_from_slice(&over);
            program[end..end + WIDTH].copy_from_slice(&last);
        }
    }
}

fn works_in_plain_form(function: &Function<'_>, program: &[u16]) -> bool {
    let body = &function.body;
    let opcodes = (body.start..=body.end).step_by(WIDTH).map(|offset| program[offset].into());
    let is_skipped_whole = matching_endif(opcodes).is_some_and(|index| index * WIDTH == body.len());
    is_skipped_whole && (function.is_label() || !may_reach_its_end(function, program))
}

fn may_reach_its_end(function: &Function<'_>, program: &[u16]) -> bool {
    let end = address::of_offset(function.body.end);
    let jump_target = |offset: usize| {
        let opcode = Opcode::from_tryte(program[offset]).filter(|opcode| opcode.is_jump())?;
        Some(match program[offset + 2] {
            0 => program[offset + 1].into(),
            count => opcode.relative_target(address::of_offset(offset), count.into()),
        })
    };
    let leaves = |offset: usize| {
        program[offset..].starts_with(&RETURN)
            || program[offset] == Opcode::Kill as u16
            || jump_target(offset).is_some()
    };
    !function.instructions().last().is_some_and(leaves)
        || function.instructions().any(|offset| jump_target(offset) == Some(end))
}
