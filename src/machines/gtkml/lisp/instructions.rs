//! The instructions that the bytecode has for the language.
//!
//! Most are *guarded*: they do the common case of a built-in, and in any other case change nothing
//! and go to their immediate, where the compiler has put a call of the built-in itself.

use super::convention::{CALLEE, CEILING, DEPTH, MAX_DEPTH, STACK_CEILING, TOP};
use super::runtime::{ARRAY_BITS, FLAT_ENTRIES, FLAT_ITEMS, Kind};
use super::value::{FLOAT_OFFSET, Tag, Value};
use crate::isa::{self, Cpu, Flow, Role, Trap, Word};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::registers::{Condition, FLAGS, LR, SP};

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
        Add | Subtract | Multiply | Divide | Remainder if cpu.test(are_ints(a, b)) => {
            on_ints(cpu, primitive, a, b)
        }
        Add => on_floats(cpu, a, b, Word::float_add),
        Subtract => on_floats(cpu, a, b, Word::float_sub),
        Multiply => on_floats(cpu, a, b, Word::float_mul),
        Divide => on_floats(cpu, a, b, Word::float_div),
        Remainder => on_floats(cpu, a, b, Word::float_rem),
        And => cpu.test(are_ints(a, b)).then(|| a & b),
        Or => cpu.test(are_ints(a, b)).then(|| a | b),
        Xor => cpu.test(are_ints(a, b)).then(|| a ^ b),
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
        Cons => cons(cpu, a, b)?,
        First => field(cpu, a, Tag::Pair, 0)?,
        Rest => field(cpu, a, Tag::Pair, 1)?,
        Get => field(cpu, a, Tag::Var, 0)?,
        Assign if cpu.test(has(a, Tag::Var)) => Some(cpu.store(a >> 32, b).map(|()| a)?),
        Assign => None,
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
            let (frame, depth, link) = (cpu.get(SP), cpu.get(DEPTH), cpu.get(LR));
            if cpu.test(depth.ge(MAX_DEPTH)) || cpu.test((frame + immediate).gt(STACK_CEILING)) {
                return Err(stack_overflow());
            }
            cpu.store(frame, link)?;
            cpu.set(SP, frame + immediate);
            cpu.set(DEPTH, depth + 1);
            return Ok(Effect::Done(done));
        }
        Leave => {
            let (frame, depth) = (cpu.get(SP) - immediate, cpu.get(DEPTH));
            let link = cpu.load(frame)?;
            cpu.set(LR, link);
            cpu.set(SP, frame);
            cpu.set(DEPTH, depth - 1);
            return Ok(Effect::Done(done));
        }
    };
    Ok(result.map_or(Effect::Done(otherwise), Effect::Result))
}

#[cold]
fn stack_overflow() -> Trap {
    let help = "is there a recursion without end? Only a call in tail position needs no stack";
    Kind::StackOverflow.fault("too many calls are pending").with_help(help).into()
}

/// Every int below this size is a double too.
const EXACT: f64 = (1u64 << 53) as f64;

#[inline(always)]
fn are_ints<V: isa::Value>(a: Word<V>, b: Word<V>) -> Word<V> {
    ((a | b) & 1).eq(0)
}

#[inline(always)]
fn has<V: isa::Value>(value: Word<V>, tag: Tag) -> Word<V> {
    (value & 0xff).eq(tag as u64)
}

#[inline(always)]
fn size<V: isa::Value>(value: Word<V>) -> Word<V> {
    (value >> 8) & 0xff_ffff
}

/// Whether the size of a double is below `bound`.
#[inline(always)]
fn is_below<V: isa::Value>(double: Word<V>, bound: f64) -> Word<V> {
    (double << 1).lt(bound.to_bits() << 1)
}

#[inline(always)]
fn on_ints<C: Cpu<Gtkml>>(cpu: &mut C, primitive: Primitive, a: Of<C>, b: Of<C>) -> Option<Of<C>> {
    let (result, overflows) = match primitive {
        Primitive::Add => (a + b, ((a ^ (a + b)) & (b ^ (a + b))).signed_lt(0)),
        Primitive::Subtract => (a - b, ((a ^ b) & (a ^ (a - b))).signed_lt(0)),
        Primitive::Multiply => {
            // The product of the two words is four times that of the ints.
            let estimate = a.signed_to_float().float_mul(b.signed_to_float());
            (a * b.signed_shr(1), is_below(estimate, (1u64 << 63) as f64).eq(0))
        }
        // Dividing by -1 could overflow.
        _ if cpu.test((b + 2).le(2)) => return None,
        Primitive::Divide => return Some(a.signed_div(b) << 1),
        _ => return Some(a.signed_rem(b)),
    };
    (!cpu.test(overflows)).then_some(result)
}

/// A small number as a double.
#[inline(always)]
fn double<C: Cpu<Gtkml>>(cpu: &mut C, value: Of<C>) -> Option<Of<C>> {
    if cpu.test((value & 3).eq(1)) {
        Some(value.rotate_right(4) - FLOAT_OFFSET)
    } else {
        (!cpu.test(value & 1)).then(|| value.signed_shr(1).signed_to_float())
    }
}

#[inline(always)]
fn small_float<C: Cpu<Gtkml>>(cpu: &mut C, double: Of<C>) -> Option<Of<C>> {
    // Which NaN an operation gives depends on the host, but each of them is small.
    let value = (double + FLOAT_OFFSET).rotate_right(60);
    cpu.test((value & 3).eq(1)).then_some(value)
}

#[inline(always)]
fn on_floats<C: Cpu<Gtkml>>(
    cpu: &mut C,
    a: Of<C>,
    b: Of<C>,
    operation: impl FnOnce(Of<C>, Of<C>) -> Of<C>,
) -> Option<Of<C>> {
    let (a, b) = (double(cpu, a)?, double(cpu, b)?);
    small_float(cpu, operation(a, b))
}

#[inline(always)]
fn flags<V: isa::Value>(is_less: Word<V>, is_equal: Word<V>, otherwise: impl Into<Word<V>>) -> Word<V> {
    is_less.select(Condition::LT.mask(), is_equal.select(Condition::EQ.mask(), otherwise))
}

#[inline(always)]
fn order<C: Cpu<Gtkml>>(cpu: &mut C, a: Of<C>, b: Of<C>) -> Option<Of<C>> {
    if cpu.test(are_ints(a, b)) || cpu.test(has(a, Tag::Char) & has(b, Tag::Char)) {
        return Some(flags(a.signed_lt(b), a.eq(b), Condition::GT.mask()));
    }
    let (x, y) = (double(cpu, a)?, double(cpu, b)?);
    // An int that was rounded can only seem equal to a float where it is not.
    if cpu.test(x.float_eq(y)) && !cpu.test(is_below(x, EXACT)) {
        return None;
    }
    Some(flags(
        x.float_lt(y),
        x.float_eq(y),
        x.float_gt(y).select(Condition::GT.mask(), Condition::UN.mask()),
    ))
}

/// Whether a word that is not an int equals no other word, or at least none with other low bits.
#[inline(always)]
fn is_atom<V: isa::Value>(value: Word<V>) -> Word<V> {
    (value & 3).eq(3) & (value & 0xff).le(Tag::Symbol as u64)
}

#[inline(always)]
fn equality<C: Cpu<Gtkml>>(cpu: &mut C, a: Of<C>, b: Of<C>) -> Option<Of<C>> {
    let is_equal = if cpu.test(are_ints(a, b)) {
        a.eq(b)
    } else if cpu.test(is_atom(b) | (b & 1).eq(0)) {
        let is_unsure = has(a, Tag::Meta) | a.ne(b) & ((a ^ b) << 32).eq(0);
        (!cpu.test(is_unsure)).then(|| a.eq(b))?
    } else if cpu.test((a & 3).eq(1) & (b & 3).eq(1)) {
        (a.rotate_right(4) - FLOAT_OFFSET).float_eq(b.rotate_right(4) - FLOAT_OFFSET)
    } else {
        return None;
    };
    Some(is_equal.select(Condition::EQ.mask(), Condition::UN.mask()))
}

#[inline(always)]
fn field<C: Cpu<Gtkml>>(cpu: &mut C, tuple: Of<C>, tag: Tag, index: u64) -> Result<Option<Of<C>>, Trap> {
    if cpu.test(has(tuple, tag)) { cpu.load((tuple >> 32) + 8 * index).map(Some) } else { Ok(None) }
}

#[inline(always)]
fn cons<C: Cpu<Gtkml>>(cpu: &mut C, item: Of<C>, rest: Of<C>) -> Result<Option<Of<C>>, Trap> {
    let (top, ceiling) = (cpu.get(TOP), cpu.get(CEILING));
    if !cpu.test(has(rest, Tag::Pair) | rest.eq(Value::NIL.0)) || cpu.test((top + 16).gt(ceiling)) {
        return Ok(None);
    }
    cpu.store(top + 8, rest)?;
    cpu.store(top, item)?;
    cpu.set(TOP, top + 16);
    Ok(Some(top << 32 | Value::object(Tag::Pair, 2, 0).0))
}

/// An item of an array, or of a string that is all ASCII.
#[inline(always)]
fn index<C: Cpu<Gtkml>>(cpu: &mut C, sequence: Of<C>, index: Of<C>) -> Result<Option<Of<C>>, Trap> {
    const MOST_LEVELS: u64 = 7;
    // The rotation makes whatever is no int, or is negative, too large.
    let (address, index) = (sequence >> 32, index.rotate_right(1));
    if cpu.test(has(sequence, Tag::Array)) {
        return if cpu.test(index.lt(size(sequence))) {
            cpu.load(address + (index << 3)).map(Some)
        } else {
            Ok(None)
        };
    }
    if cpu.test(has(sequence, Tag::String)) {
        let (bytes, chars) = (cpu.load(address)? >> 32, cpu.load(address + 8)?);
        if !cpu.test(bytes.eq(chars) & index.lt(chars)) {
            return Ok(None);
        }
        let word = cpu.load(address + 16 + (index & !7))?;
        return Ok(Some(((word >> (index << 3)) & 0xff) << 8 | Tag::Char as u64));
    }
    let length = field(cpu, sequence, Tag::ArrayTree, 0)?;
    if !length.is_some_and(|length| cpu.test(index.lt(length >> 1))) {
        return Ok(None);
    }
    let (shift, mut node) = (cpu.load(address + 8)? >> 1, cpu.load(address + 16)?);
    for level in 0..MOST_LEVELS {
        let shift = shift - level * ARRAY_BITS as u64;
        node = cpu.load((node >> 32) + (((index >> shift) & (FLAT_ITEMS as u64 - 1)) << 3))?;
        if !cpu.test(shift) {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

/// The value of a small map under a key that is the very same word.
#[inline(always)]
fn lookup<C: Cpu<Gtkml>>(cpu: &mut C, map: Of<C>, key: Of<C>) -> Result<Option<Of<C>>, Trap> {
    if !cpu.test(has(map, Tag::Map)) || !cpu.test(is_atom(key) | (key & 1).eq(0)) {
        return Ok(None);
    }
    for entry in 0..FLAT_ENTRIES as u64 {
        if !cpu.test(size(map).gt(2 * entry)) {
            break;
        }
        let found = cpu.load((map >> 32) + 16 * entry)?.eq(key);
        if cpu.test(found) {
            return cpu.load((map >> 32) + 16 * entry + 8).map(Some);
        }
    }
    Ok(None)
}
