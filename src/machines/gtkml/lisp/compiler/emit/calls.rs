//! Calls, and the way out of line to a built-in when an instruction's guard fails.

use std::ops::Range;

use super::super::super::builtins::Builtin;
use super::super::super::convention::{CALLEE, COUNT, RESULT, SCRATCH, SITE};
use super::super::super::debug::Home;
use super::super::super::instructions::Primitive;
use super::super::ir::{Callee, Op, Operand, Temp};
use super::Emitter;
use super::frame::offset;
use crate::machines::gtkml::instruction::Instruction;
use crate::machines::gtkml::registers::{Condition, PC, SP, ZERO};
use crate::machines::gtkml::table::Operation;

/// More slots in a row are cleared by a loop, or a function's code could grow with the square of its source.
const MOST_CLEARED_IN_LINE: usize = 8;

impl Emitter<'_, '_, '_> {
    pub(super) fn call(&mut self, op: &Op, callee: Callee, count: usize, dying: &[Temp]) {
        if op.result.is_none() {
            self.pass(callee, count, &op.operands);
            self.transfer(callee, true);
            self.is_reached = false;
            return;
        }
        for (register, temp) in self.frame.held().filter(|(_, temp)| !dying.contains(temp)) {
            self.save(register, temp);
        }
        self.pass(callee, count, &op.operands);
        self.frame.retain(|temp| !dying.contains(temp));
        self.frame.forget_registers();
        self.in_frame(callee, &[]);
        self.frame.hold(RESULT, op.result);
    }

    /// Calls a built-in and then has everything where it was, but for the result in `register`.
    pub(super) fn detour(&mut self, builtin: &'static Builtin, operands: &[Operand], register: u8) {
        let unsaved = self.frame.held().filter(|(_, temp)| !self.frame.saved.contains(temp));
        let first_free = self
            .frame
            .saved
            .iter()
            .filter_map(|temp| self.slots[temp.0 as usize])
            .max()
            .map_or(0, |slot| slot + 1);
        let parked: Vec<_> = unsaved.zip(first_free..).collect();
        for &((register, _), slot) in &parked {
            self.with_immediate(Operation::Store, register, SP, offset(slot));
        }
        self.pass(Callee::Host(builtin), operands.len(), operands);
        self.in_frame(Callee::Host(builtin), &parked);
        self.copy(register, RESULT);
        for (held, temp) in self.frame.held().filter(|&(held, _)| held != register) {
            let slot = parked
                .iter()
                .find(|((_, own), _)| *own == temp)
                .map_or_else(|| self.slot(temp), |&(_, slot)| slot);
            self.with_immediate(Operation::Load, held, SP, offset(slot));
        }
    }

    fn pass(&mut self, callee: Callee, count: usize, operands: &[Operand]) {
        let last = matches!(callee, Callee::Value).then(|| operands.len() - 1);
        let register = |index| if Some(index) == last { CALLEE } else { RESULT + index as u8 };
        self.put_all(operands.iter().enumerate().map(|(index, &operand)| (register(index), operand)));
        if !matches!(callee, Callee::Direct { .. }) {
            self.with_immediate(Operation::Move, COUNT, ZERO, count as u64);
        }
        if !self.function.is_library && !matches!(callee, Callee::Direct { is_library: false, .. }) {
            self.copy(SITE, PC);
        }
    }

    /// Makes a call with rsp above the saved temporaries and those that are `parked` in other slots.
    fn in_frame(&mut self, callee: Callee, parked: &[((u8, Temp), usize)]) {
        let saved = self.frame.saved.iter().filter_map(|&temp| Some((temp, self.slots[temp.0 as usize]?)));
        let kept: Vec<_> = saved.chain(parked.iter().map(|&((_, temp), slot)| (temp, slot))).collect();
        let mut is_used = vec![false; kept.iter().map(|&(_, slot)| slot + 1).max().unwrap_or(0)];
        kept.iter().for_each(|&(_, slot)| is_used[slot] = true);
        // The collector must not find an old value in a gap.
        let mut start = 0;
        for run in is_used.chunk_by(|a, b| a == b) {
            if !run[0] {
                self.clear_slots(start..start + run.len());
            }
            start += run.len();
        }
        let size = offset(is_used.len());
        self.with_immediate(Operation::Lisp(Primitive::Enter), ZERO, ZERO, size);
        self.note_homes(
            kept.into_iter().map(|(temp, slot)| (temp, Home::Stack(offset(slot) as i32 - size as i32))),
        );
        self.transfer(callee, false);
        self.with_immediate(Operation::Lisp(Primitive::Leave), ZERO, ZERO, size);
        self.note_homes(std::iter::empty());
    }

    fn clear_slots(&mut self, slots: Range<usize>) {
        if slots.len() <= MOST_CLEARED_IN_LINE {
            return slots.for_each(|slot| self.with_immediate(Operation::Store, ZERO, SP, offset(slot)));
        }
        let ([next, end], again) = (SCRATCH, self.linker.code.label());
        self.with_immediate(Operation::Add, next, SP, offset(slots.start));
        self.with_immediate(Operation::Add, end, SP, offset(slots.end));
        self.place(again);
        self.with_immediate(Operation::Store, ZERO, next, 0);
        self.with_immediate(Operation::Add, next, next, 8);
        self.add(Instruction::with_registers(Operation::UnsignedCompare, ZERO, next, end), None);
        self.go(Operation::Branch, Condition::LT, again);
    }

    pub(super) fn transfer(&mut self, callee: Callee, is_tail: bool) {
        let (to_label, to_value) = match is_tail {
            true => (Operation::Branch, Operation::Lisp(Primitive::Jump)),
            false => (Operation::Call, Operation::Lisp(Primitive::Call)),
        };
        let call_other = self.linker.call_other;
        match callee {
            Callee::Direct { entry, .. } => self.go(to_label, Condition::ALWAYS, entry),
            Callee::Value => self.go(to_value, Condition::ALWAYS, call_other),
            Callee::Host(builtin) if is_tail => {
                self.call_host(builtin);
                self.return_if(Condition::EQ);
                self.go(to_value, Condition::ALWAYS, call_other);
            }
            Callee::Host(builtin) => {
                self.call_host(builtin);
                self.go(to_value, Condition::LT, call_other);
            }
        }
    }

    pub(super) fn call_host(&mut self, builtin: &'static Builtin) {
        let import = self.linker.import(builtin);
        self.with_immediate(Operation::CallFfi, ZERO, ZERO, import);
    }
}
