//! What each instruction does.

use super::instruction::{self, Instruction, Undecodable};
use super::module::{Module, STACK};
use super::registers::{Condition, FLAGS, HALT_BIT, LR, PC, SP, ZERO};
use super::table::{Operand, Operation};
use super::{Gtkml, faults, host, lisp};
use crate::isa::{Cpu, Flow, Role, Trap, Value, Word};

/// An instruction that is ready to run.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decoded {
    operation: Operation,
    condition: Condition,
    rd: u8,
    rs: u8,
    ra: u8,
    has_immediate: bool,
    /// Whether it only computes an ordinary register, so that its condition needs no branch.
    is_predicated: bool,
    /// For an illegal instruction, its word.
    immediate: u64,
    next: u64,
}

impl Decoded {
    /// An illegal word faults only when it runs, since its condition may skip it.
    pub(super) fn at(pc: u64, module: &Module) -> Result<Decoded, Trap> {
        let word = module.code_at(pc).ok_or_else(|| faults::outside_the_code(pc, module))?;
        let faulty = |operation| Decoded {
            operation,
            condition: instruction::condition_of(word),
            rd: 0,
            rs: 0,
            ra: 0,
            has_immediate: false,
            is_predicated: false,
            immediate: word,
            next: pc + instruction::size_of(word),
        };
        Ok(match Instruction::decode(word, module.code_at(pc + 8)) {
            Ok(Instruction { form, condition, rd, rs, ra, immediate }) => Decoded {
                operation: form.operation,
                condition,
                rd,
                rs,
                ra,
                has_immediate: form.operands.contains(&Operand::Imm),
                is_predicated: condition != Condition::ALWAYS
                    && only_computes(form.operation)
                    && !matches!(rd, ZERO | FLAGS | PC),
                immediate,
                next: pc + form.size(),
            },
            Err(Undecodable::Illegal) => faulty(Operation::Illegal),
            Err(Undecodable::Truncated) => faulty(Operation::Truncated),
        })
    }

    pub(super) fn role(&self) -> Role {
        use Operation::*;
        match self.operation {
            Call | CallRegister => Role::Call { returns_to: self.next },
            Lisp(primitive) => primitive.role(self.next),
            Branch | Return | BranchRegisterAbsolute | BranchRegisterRelative => Role::Branch,
            operation if operation != Store && self.rd == PC => Role::Branch,
            _ => Role::Plain,
        }
    }
}

/// Whether the operation sets Rd, does nothing else and cannot fault.
fn only_computes(operation: Operation) -> bool {
    use Operation::*;
    matches!(operation, Move | Add | Subtract | SignedMultiply | UnsignedMultiply)
        || matches!(operation, And | Or | Xor | Nand | Nor | Xnor | ShiftLeft | ShiftRight | ShiftRightSigned)
        || matches!(operation, FloatAdd | FloatSubtract | FloatMultiply)
}

#[inline(always)]
pub(super) fn execute<C: Cpu<Gtkml>>(instruction: &Decoded, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
    use Operation::*;
    let &Decoded { operation, condition, rd, rs, ra, immediate, next, .. } = instruction;
    let mut predicate = None;
    if condition != Condition::ALWAYS {
        let runs = cpu.get(FLAGS) & condition.mask();
        if instruction.is_predicated {
            predicate = Some(runs);
        } else if !cpu.test(runs) {
            return Ok(Flow::Next(next));
        }
    }

    // The last operand is a register or the immediate, whichever the form has.
    macro_rules! last {
        ($register:expr) => {
            if instruction.has_immediate { Word::from(immediate) } else { read(cpu, $register, pc) }
        };
    }
    macro_rules! binary {
        (|$a:ident, $b:ident| $result:expr) => {{
            let ($a, $b) = (read(cpu, rs, pc), last!(ra));
            $result
        }};
    }
    macro_rules! compare {
        (|$a:ident, $b:ident| $flags:expr) => {{
            let flags = binary!(|$a, $b| $flags);
            cpu.set(FLAGS, flags);
            return Ok(Flow::Next(next));
        }};
    }

    let value = match operation {
        Move => last!(rs),
        Add => binary!(|a, b| a + b),
        Subtract => binary!(|a, b| a - b),
        SignedMultiply | UnsignedMultiply => binary!(|a, b| a * b),
        SignedDivide => binary!(|a, b| signed_divide(cpu, a, b)?),
        UnsignedDivide => binary!(|a, b| a / divisor(cpu, b)?),
        SignedModulo => binary!(|a, b| a.signed_rem(divisor(cpu, b)?)),
        UnsignedModulo => binary!(|a, b| a % divisor(cpu, b)?),
        FloatAdd => binary!(|a, b| a.float_add(b)),
        FloatSubtract => binary!(|a, b| a.float_sub(b)),
        FloatMultiply => binary!(|a, b| a.float_mul(b)),
        FloatDivide => binary!(|a, b| a.float_div(b)),
        FloatModulo => binary!(|a, b| a.float_rem(b)),
        IntegerToFloat => read(cpu, rs, pc).signed_to_float(),
        FloatToInteger => read(cpu, rs, pc).float_to_signed(),
        And => binary!(|a, b| a & b),
        Or => binary!(|a, b| a | b),
        Xor => binary!(|a, b| a ^ b),
        Nand => binary!(|a, b| !(a & b)),
        Nor => binary!(|a, b| !(a | b)),
        Xnor => binary!(|a, b| !(a ^ b)),
        ShiftLeft => binary!(|a, b| a << b),
        ShiftRight => binary!(|a, b| a >> b),
        ShiftRightSigned => binary!(|a, b| a.signed_shr(b)),
        SignedCompare => compare!(|a, b| order(a.signed_lt(b), a.eq(b), Condition::GT.mask())),
        UnsignedCompare => compare!(|a, b| order(a.lt(b), a.eq(b), Condition::GT.mask())),
        FloatCompare => compare!(|a, b| {
            let otherwise = a.float_gt(b).select(Condition::GT.mask(), Condition::UN.mask());
            order(a.float_lt(b), a.float_eq(b), otherwise)
        }),
        Load => {
            let address = read(cpu, rs, pc) + immediate;
            cpu.load(address)?
        }
        Store => {
            let (value, address) = (read(cpu, rd, pc), read(cpu, rs, pc) + immediate);
            cpu.store(address, value)?;
            return Ok(Flow::Next(next));
        }
        Push => {
            let (value, top) = (last!(rs), cpu.get(SP));
            check_in_stack(cpu, top, faults::stack_overflow)?;
            cpu.store(top, value)?;
            cpu.set(SP, top + 8);
            return Ok(Flow::Next(next));
        }
        Pop => {
            let top = cpu.get(SP) - 8;
            check_in_stack(cpu, top, faults::stack_underflow)?;
            let value = cpu.load(top)?;
            cpu.set(SP, top);
            value
        }
        Branch => return Ok(Flow::Jump(immediate)),
        Call => {
            cpu.set(LR, next);
            return Ok(Flow::Jump(immediate));
        }
        Return => return Ok(jump_through(cpu, LR, pc, 0)),
        BranchRegisterAbsolute => return Ok(jump_through(cpu, rd, pc, 0)),
        BranchRegisterRelative => return Ok(jump_through(cpu, rd, pc, next)),
        CallRegister => {
            let jump = jump_through(cpu, rd, pc, 0);
            cpu.set(LR, next);
            return Ok(jump);
        }
        CallFfi => {
            let halts = cpu.host([], |host, []| host::call(host, immediate).map(u64::from))?;
            return Ok(if cpu.test(halts) { Flow::Halt(next) } else { Flow::Next(next) });
        }
        Lisp(primitive) => {
            let operands = [read(cpu, rs, pc), read(cpu, ra, pc)];
            match lisp::execute(cpu, primitive, operands, immediate, next)? {
                lisp::Effect::Result(value) => value,
                lisp::Effect::Done(flow) => return Ok(flow),
            }
        }
        Nop => return Ok(Flow::Next(next)),
        Halt => {
            let flags = cpu.get(FLAGS);
            cpu.set(FLAGS, flags | HALT_BIT);
            return Ok(Flow::Halt(next));
        }
        Illegal => return Err(faults::illegal(immediate)),
        Truncated => return Err(faults::truncated()),
    };

    match (predicate, rd) {
        (Some(runs), _) => cpu.set_if(runs, rd, value),
        (None, ZERO) => {}
        (None, PC) => return Ok(Flow::Jump(cpu.resolve(value).wrapping_add(next - pc))),
        (None, FLAGS) => {
            let halts = cpu.test(value & HALT_BIT);
            cpu.set(FLAGS, value);
            if halts {
                return Ok(Flow::Halt(next));
            }
        }
        (None, _) => cpu.set(rd, value),
    }
    Ok(Flow::Next(next))
}

#[inline(always)]
fn read<C: Cpu<Gtkml>>(cpu: &mut C, register: u8, pc: u64) -> Word<C::Value> {
    match register {
        ZERO => 0.into(),
        PC => pc.into(),
        _ => cpu.get(register),
    }
}

#[inline(always)]
fn jump_through<C: Cpu<Gtkml>>(cpu: &mut C, register: u8, pc: u64, base: u64) -> Flow {
    let offset = read(cpu, register, pc);
    Flow::Jump(cpu.resolve(offset).wrapping_add(base))
}

/// The flags after a compare. The compiler fuses selects of constants with the test that follows.
#[inline(always)]
pub(super) fn order<V: Value>(is_less: Word<V>, is_equal: Word<V>, otherwise: impl Into<Word<V>>) -> Word<V> {
    is_less.select(Condition::LT.mask(), is_equal.select(Condition::EQ.mask(), otherwise))
}

#[inline(always)]
fn divisor<C: Cpu<Gtkml>>(cpu: &mut C, word: Word<C::Value>) -> Result<Word<C::Value>, Trap> {
    if cpu.test(word) { Ok(word) } else { Err(faults::division_by_zero()) }
}

#[inline(always)]
fn signed_divide<C: Cpu<Gtkml>>(
    cpu: &mut C,
    dividend: Word<C::Value>,
    by: Word<C::Value>,
) -> Result<Word<C::Value>, Trap> {
    let by = divisor(cpu, by)?;
    if cpu.test(by.eq(u64::MAX)) && cpu.test(dividend.eq(1 << 63)) {
        return Err(faults::division_overflow());
    }
    Ok(dividend.signed_div(by))
}

#[inline(always)]
fn check_in_stack<C: Cpu<Gtkml>>(
    cpu: &mut C,
    address: Word<C::Value>,
    outside: fn() -> Trap,
) -> Result<(), Trap> {
    // The rotation moves stray low bits to the top, so that one comparison checks the alignment too.
    let index = (address - STACK.start).rotate_right(3);
    if cpu.test(index.lt((STACK.end - STACK.start) / 8)) {
        Ok(())
    } else if cpu.test(address & 7) {
        Err(faults::unaligned_stack())
    } else {
        Err(outside())
    }
}
