//! What each instruction does.

use super::instruction::{Instruction, Source, Target};
use super::line::Opcode;
use super::{Rascii, WORDS, syscalls};
use crate::isa::{Cpu, Flow, Trap, Word};

const LAST: u64 = WORDS - 1;
const SIGN: u64 = WORDS / 2;

#[inline(always)]
pub(super) fn execute<C: Cpu<Rascii>>(instruction: &Instruction, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
    let mut step = Step { instruction, pc, cpu };
    Ok(match instruction.opcode {
        Opcode::Add => step.compute(|a, b| a + b),
        Opcode::Subtract => step.compute(|a, b| a - b),
        Opcode::Multiply => step.compute(|a, b| a * b),
        Opcode::Divide => step.divide(|a, b| a / b)?,
        Opcode::Remainder => step.divide(|a, b| a % b)?,
        Opcode::Load => {
            let address = step.read(instruction.first);
            let word = step.cpu.load(address)?;
            step.write(word, 2)
        }
        Opcode::Store => {
            let (word, address) = step.operands();
            step.cpu.store(address, word)?;
            step.next(2)
        }
        Opcode::Immediate => match instruction.target {
            Target::Nowhere => step.next(4),
            _ => step.write(instruction.needed_value()?.into(), 4),
        },
        Opcode::Jump => step.jump_and_link()?,
        Opcode::Return => {
            let address = step.read(instruction.first);
            Flow::Jump(step.cpu.resolve(address))
        }
        Opcode::IfNotZero => step.branch(|word| word.ne(0))?,
        Opcode::IfZero => step.branch(|word| word.eq(0))?,
        Opcode::IfNegative => step.branch(|word| word.ge(SIGN))?,
        Opcode::IfPositive => step.branch(|word| (word - 1).lt(SIGN - 1))?,
        Opcode::Syscall => step.syscall()?,
        Opcode::Nothing => step.next(2),
        Opcode::Halt => Flow::Halt(pc),
    })
}

/// An instruction while it runs.
struct Step<'a, C> {
    instruction: &'a Instruction,
    pc: u64,
    cpu: &'a mut C,
}

type Value<C> = Word<<C as Cpu<Rascii>>::Value>;

impl<C: Cpu<Rascii>> Step<'_, C> {
    #[inline(always)]
    fn next(&self, words: u64) -> Flow {
        Flow::Next((self.pc + words) & LAST)
    }

    #[inline(always)]
    fn read(&mut self, source: Source) -> Value<C> {
        match source {
            Source::Slot(slot) => self.cpu.get(slot),
            Source::Constant(value) => u64::from(value).into(),
        }
    }

    #[inline(always)]
    fn operands(&mut self) -> (Value<C>, Value<C>) {
        (self.read(self.instruction.first), self.read(self.instruction.second))
    }

    /// Writes the result and moves on by `words`, which a result in `P` does too.
    #[inline(always)]
    fn write(&mut self, result: Value<C>, words: u64) -> Flow {
        if let Target::Slot(slot) = self.instruction.target {
            self.cpu.set(slot, result);
        } else {
            std::hint::cold_path();
            if self.instruction.target == Target::Counter {
                return Flow::Jump(self.cpu.resolve((result + words) & LAST));
            }
        }
        self.next(words)
    }

    #[inline(always)]
    fn compute(&mut self, operation: impl FnOnce(Value<C>, Value<C>) -> Value<C>) -> Flow {
        let (left, right) = self.operands();
        self.write(operation(left, right), 2)
    }

    #[inline(always)]
    fn divide(&mut self, operation: impl FnOnce(Value<C>, Value<C>) -> Value<C>) -> Result<Flow, Trap> {
        let (dividend, divisor) = self.operands();
        if self.instruction.target != Target::Nowhere && !self.cpu.test(divisor) {
            return Err(Trap::fault("division by zero"));
        }
        Ok(self.write(operation(dividend, divisor), 2))
    }

    #[inline(always)]
    fn branch(&mut self, condition: impl FnOnce(Value<C>) -> Value<C>) -> Result<Flow, Trap> {
        let word = self.read(self.instruction.first);
        Ok(if self.cpu.test(condition(word)) {
            Flow::Jump(self.instruction.needed_value()?)
        } else {
            self.next(2)
        })
    }

    #[inline(always)]
    fn jump_and_link(&mut self) -> Result<Flow, Trap> {
        // The link is written last, so in `P` it undoes the jump.
        if self.instruction.target == Target::Counter {
            return Ok(self.next(4));
        }
        let address = self.instruction.needed_value()?;
        self.write(self.next(4).pc().into(), 0);
        Ok(Flow::Jump(address))
    }

    #[inline(always)]
    fn syscall(&mut self) -> Result<Flow, Trap> {
        match self.instruction.needed_value()? as u16 {
            syscalls::PRINT => {
                let address = self.read(self.instruction.first);
                self.cpu.host([address], |host, [address]| syscalls::print(host, address).and(Ok(0)))?;
            }
            syscalls::READ => {
                let number = self.cpu.host([], |host, []| syscalls::read(host).map(u64::from))?;
                if self.instruction.target == Target::Counter {
                    return Ok(Flow::Jump(self.cpu.resolve(number)));
                }
                self.write(number, 2);
            }
            number => {
                let (pc, register) = (self.pc, self.instruction.line.0[1]);
                self.cpu.host([], |host, []| syscalls::unknown(host, pc, number, register).and(Ok(0)))?;
            }
        }
        Ok(self.next(2))
    }
}
