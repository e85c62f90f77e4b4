//! The instructions that the bytecode has for the language.
//!
//! Most are *guarded*: they do the common case of a built-in, and in any other case change nothing
//! and go to their immediate, where the compiler has put a call of the built-in itself.

mod numbers;
mod objects;

use super::convention::{CALLEE, DEPTH, MAX_DEPTH, STACK_CEILING};
use super::runtime::{refill, spill, stack_overflow};
use super::value::{Tag, Value};
use crate::isa::{Cpu, Flow, Role, Trap, Word};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::module::STACK;
use crate::machines::gtkml::registers::{FLAGS, LR, SP};
use numbers::{
    EXACT, are_ints, double, equality, is_below, on_floats, on_small_ints, on_wide_ints, order, small_float,
};
use objects::{allocate, field, has, index, lookup, size};

/// What one of the language's instructions does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    Sqrt,
    ToFloat,
    ToInt,
    /// Sets the flags as a compare does.
    Order,
    /// Sets the flags to `.eq`, or to something else.
    Equal,
    Cons,
    First,
    Rest,
    Get,
    Assign,
    Length,
    Index,
    Lookup,
    /// Calls the function in [`CALLEE`]. For any other value it calls its immediate.
    Call,
    /// The same, but leaves rlr as it is.
    Jump,
    /// Keeps rlr at rsp, adds its immediate to rsp, and counts a pending call.
    Enter,
    /// Undoes an `Enter`.
    Leave,
}

impl Primitive {
    pub(crate) fn role(self, next: u64) -> Role {
        match self {
            Primitive::Call => Role::Call { returns_to: next },
            Primitive::Enter | Primitive::Leave => Role::Plain,
            _ => Role::Branch,
        }
    }
}

/// How such an instruction ends.
pub(crate) enum Effect<V> {
    /// With a word for Rd.
    Result(Word<V>),
    Done(Flow),
}

type Of<C> = Word<<C as Cpu<Gtkml>>::Value>;

/// Runs `primitive` on the words of Rs and Ra.
#[inline(always)]
pub(crate) fn execute<C: Cpu<Gtkml>>(
    cpu: &mut C,
    primitive: Primitive,
    [a, b]: [Of<C>; 2],
    immediate: u64,
    next: u64,
) -> Result<Effect<C::Value>, Trap> {
    use Primitive::*;
    let [done, otherwise] = [Flow::Next(next), Flow::Jump(immediate)];
    let result = match primitive {
        Add | Subtract | Multiply | Divide | Remainder | And | Or | Xor => {
            let small = match cpu.test(are_ints(a, b)) {
                true => on_small_ints(cpu, primitive, a, b),
                false => on_floats(cpu, primitive, a, b),
            };
            if small.is_some() { small } else { on_wide_ints(cpu, primitive, a, b)? }
        }
        Sqrt => double(cpu, a).and_then(|a| small_float(cpu, a.float_sqrt())),
        ToFloat => double(cpu, a).and_then(|a| small_float(cpu, a)),
        ToInt if cpu.test(has(a, Tag::Char)) => Some(size(a) << 1),
        ToInt => double(cpu, a).filter(|&a| cpu.test(is_below(a, EXACT))).map(|a| a.float_to_signed() << 1),
        Order | Equal => {
            let flags = if primitive == Order { order(cpu, a, b) } else { equality(cpu, a, b) };
            return Ok(Effect::Done(flags.map_or(otherwise, |flags| {
                cpu.set(FLAGS, flags);
                done
            })));
        }
        Cons if cpu.test(has(b, Tag::Pair) | b.eq(Value::NIL.0)) => {
            allocate(cpu, Value::object(Tag::Pair, 2, 0), [a, b])?
        }
        First => field(cpu, a, Tag::Pair, 0)?,
        Rest => field(cpu, a, Tag::Pair, 1)?,
        Get => field(cpu, a, Tag::Var, 0)?,
        Assign if cpu.test(has(a, Tag::Var)) => Some(cpu.store(a >> 32, b).map(|()| a)?),
        Cons | Assign => None,
        Length if cpu.test(has(a, Tag::Array)) => Some(size(a) << 1),
        Length if cpu.test(has(a, Tag::String)) => Some(cpu.load((a >> 32) + 8)? << 1),
        Length => field(cpu, a, Tag::ArrayTree, 0)?,
        Index => index(cpu, a, b)?,
        Lookup => lookup(cpu, a, b)?,
        Call | Jump => {
            let callee = cpu.get(CALLEE);
            let target = field(cpu, callee, Tag::Function, 0)?.map_or(immediate, |code| cpu.resolve(code));
            if primitive == Call {
                cpu.set(LR, next);
            }
            return Ok(Effect::Done(Flow::Jump(target)));
        }
        Enter => {
            let (mut frame, depth, link) = (cpu.get(SP), cpu.get(DEPTH), cpu.get(LR));
            if cpu.test(depth.ge(MAX_DEPTH)) {
                return Err(stack_overflow());
            } else if cpu.test((frame + immediate).gt(STACK_CEILING)) {
                frame = frame - cpu.host([], |host, []| spill(host))?;
            }
            cpu.store(frame, link)?;
            cpu.set(SP, frame + immediate);
            cpu.set(DEPTH, depth + 1);
            return Ok(Effect::Done(done));
        }
        Leave => {
            let (mut frame, depth) = (cpu.get(SP) - immediate, cpu.get(DEPTH));
            if cpu.test(frame.lt(STACK.start)) {
                frame = frame + cpu.host([], |host, []| refill(host))?;
            }
            let link = cpu.load(frame)?;
            cpu.set(LR, link);
            cpu.set(SP, frame);
            cpu.set(DEPTH, depth - 1);
            return Ok(Effect::Done(done));
        }
    };
    Ok(result.map_or(Effect::Done(otherwise), Effect::Result))
}
