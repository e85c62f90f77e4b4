//! The instructions for each operation.

use super::super::super::builtins::Builtin;
use super::super::super::convention::{CEILING, RESULT, SCRATCH, TOP};
use super::super::super::instructions::Primitive;
use super::super::super::value::{Tag, Value};
use super::super::code::Label;
use super::super::ir::{Action, Op, Operand, Temp, Test};
use super::Emitter;
use crate::machines::gtkml::instruction::Instruction;
use crate::machines::gtkml::registers::{Condition, ZERO};
use crate::machines::gtkml::table::Operation;

impl Emitter<'_, '_, '_> {
    pub(super) fn op(&mut self, op: &Op, dying: &[Temp]) {
        let operands = &op.operands[..];
        if op.result.is_some() && !matches!(op.action, Action::Call(..)) {
            self.make_room();
        }
        match op.action {
            Action::Label(_) => {}
            Action::Jump(label) => {
                self.conform(label);
                self.go(Operation::Branch, Condition::ALWAYS, label);
                self.is_reached = false;
            }
            Action::Branch(test, outcome, label) => self.branch(test, outcome, label, operands),
            Action::Call(callee, count) => self.call(op, callee, count, dying),
            Action::Return => {
                self.put(RESULT, operands[0]);
                self.return_if(Condition::ALWAYS);
                self.is_reached = false;
            }
            Action::Set(register) => self.put(register, operands[0]),
            Action::Store(cell) => {
                let value = self.fetch(operands[0], SCRATCH[0]);
                self.with_immediate(Operation::Store, value, ZERO, cell);
            }
            _ => {
                let register = self.compute(op, dying);
                self.frame.hold(register, op.result);
            }
        }
        self.frame.retain(|temp| !dying.contains(temp));
    }

    /// Does an operation that has a result, and gives the register of that.
    fn compute(&mut self, op: &Op, dying: &[Temp]) -> u8 {
        let operands = &op.operands[..];
        let sources = match op.action {
            Action::Field(_) | Action::Guarded(..) | Action::Truth(_) => self.fetch_two(operands),
            _ => [ZERO; 2],
        };
        let to = self.destination(op, dying);
        match op.action {
            Action::Field(index) => {
                self.with_immediate(Operation::ShiftRight, to, sources[0], 32);
                self.with_immediate(Operation::Load, to, to, 8 * index as u64);
            }
            Action::Load(cell) => {
                self.with_immediate(Operation::Load, to, ZERO, cell);
                if !operands.is_empty() {
                    self.with_immediate(Operation::UnsignedCompare, ZERO, to, Value::UNSET.0);
                    let (unset, resume) = self.fall_back(Builtin::internal("%unset"), operands, to);
                    self.go(Operation::Branch, Condition::EQ, unset);
                    self.place(resume);
                }
            }
            Action::Guarded(primitive, builtin) => {
                let (otherwise, resume) = self.fall_back(builtin, operands, to);
                self.guarded(primitive, to, sources, otherwise);
                self.place(resume);
            }
            Action::Truth(test) => {
                let (condition, resume) = match test {
                    Test::Relation(primitive, condition, builtin) => {
                        let (otherwise, resume) = self.fall_back(builtin, operands, to);
                        self.guarded(primitive, ZERO, sources, otherwise);
                        (condition, resume)
                    }
                    _ => (self.examine(test, sources[0]), self.linker.code.label()),
                };
                self.with_immediate(Operation::Move, to, ZERO, Value::FALSE.0);
                self.add(
                    Instruction::with_immediate(Operation::Move, to, ZERO, Value::TRUE.0).when(condition),
                    None,
                );
                self.place(resume);
            }
            Action::Make(tag) => self.make(tag, operands, to),
            _ => self.put(to, operands[0]),
        }
        to
    }

    fn fetch_two(&mut self, operands: &[Operand]) -> [u8; 2] {
        [0, 1].map(|index| operands.get(index).map_or(ZERO, |&operand| self.fetch(operand, SCRATCH[index])))
    }

    /// A register for the result: where it will be wanted, or where a dying operand is, or any.
    fn destination(&self, op: &Op, dying: &[Temp]) -> u8 {
        let released =
            op.temps().filter(|temp| dying.contains(temp)).filter_map(|temp| self.frame.register_of(temp));
        let usable: smallvec::SmallVec<[u8; 16]> = released.chain(self.frame.free()).collect();
        op.result
            .and_then(|result| self.hints[result.0 as usize])
            .filter(|hint| usable.contains(hint))
            .unwrap_or(usable[0])
    }

    /// Adds a call of `builtin` out of line, and gives its label and the one that it goes back to.
    fn fall_back(&mut self, builtin: &'static Builtin, operands: &[Operand], to: u8) -> (Label, Label) {
        let resume = self.linker.code.label();
        let start = self.out_of_line(|this| {
            this.detour(builtin, operands, to);
            this.go(Operation::Branch, Condition::ALWAYS, resume);
        });
        (start, resume)
    }

    fn guarded(&mut self, primitive: Primitive, to: u8, [rs, ra]: [u8; 2], otherwise: Label) {
        let instruction = Instruction::with_immediate(Operation::Lisp(primitive), to, rs, 0);
        self.add(Instruction { ra, ..instruction }, Some(otherwise));
    }

    /// Sets the flags for a test of one register, and gives the condition that means yes.
    fn examine(&mut self, test: Test, register: u8) -> Condition {
        if let Test::IsNil = test {
            self.with_immediate(Operation::UnsignedCompare, ZERO, register, Value::NIL.0);
        } else {
            self.with_immediate(Operation::Or, SCRATCH[0], register, Value::FALSE_BIT);
            self.with_immediate(Operation::UnsignedCompare, ZERO, SCRATCH[0], Value::FALSE.0);
        }
        Condition::EQ
    }

    fn branch(&mut self, test: Test, outcome: bool, label: Label, operands: &[Operand]) {
        let sources = self.fetch_two(operands);
        let target = match self.suits(label) {
            true => label,
            false => self.out_of_line(|this| {
                this.conform(label);
                this.go(Operation::Branch, Condition::ALWAYS, label);
            }),
        };
        let when =
            |condition: Condition, holds| if holds { condition } else { Condition(!condition.0 & 0xf) };
        let Test::Relation(primitive, condition, builtin) = test else {
            let condition = self.examine(test, sources[0]);
            return self.go(Operation::Branch, when(condition, outcome), target);
        };
        let resume = self.linker.code.label();
        let otherwise = self.out_of_line(|this| {
            this.detour(builtin, operands, SCRATCH[0]);
            let is_false = this.examine(Test::IsFalse, SCRATCH[0]);
            this.go(Operation::Branch, when(is_false, !outcome), target);
            this.go(Operation::Branch, Condition::ALWAYS, resume);
        });
        self.guarded(primitive, ZERO, sources, otherwise);
        self.go(Operation::Branch, when(condition, outcome), target);
        self.place(resume);
    }

    fn make(&mut self, tag: Tag, fields: &[Operand], to: u8) {
        let ([new_top, scratch], again) = (SCRATCH, self.linker.code.label());
        let collect = self.out_of_line(|this| {
            let bytes = Operand::Constant(Value::count(8 * fields.len()));
            this.detour(Builtin::internal("%reserve"), &[bytes], scratch);
            this.go(Operation::Branch, Condition::ALWAYS, again);
        });
        self.place(again);
        self.with_immediate(Operation::Add, new_top, TOP, 8 * fields.len() as u64);
        self.add(Instruction::with_registers(Operation::UnsignedCompare, ZERO, new_top, CEILING), None);
        self.go(Operation::Branch, Condition::GT, collect);
        for (offset, &field) in (0..).step_by(8).zip(fields) {
            let register = self.register_with(field).unwrap_or_else(|| {
                self.put(scratch, field);
                scratch
            });
            self.with_immediate(Operation::Store, register, TOP, offset);
        }
        self.with_immediate(Operation::ShiftLeft, to, TOP, 32);
        self.with_immediate(Operation::Or, to, to, Value::object(tag, fields.len(), 0).0);
        self.copy(TOP, new_top);
    }
}
