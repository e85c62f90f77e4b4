//! The common cases of arithmetic and of comparing.

use super::super::value::{FLOAT_OFFSET, Tag, Value};
use super::objects::{allocate, field, has, is_atom};
use super::{Of, Primitive};
use crate::isa::{self, Cpu, Trap, Word};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::execute::order as flags;
use crate::machines::gtkml::registers::Condition;

/// Every int below this size is a double too.
pub(super) const EXACT: f64 = (1u64 << 53) as f64;

#[inline(always)]
pub(super) fn are_ints<V: isa::Value>(a: Word<V>, b: Word<V>) -> Word<V> {
    ((a | b) & 1).eq(0)
}

/// Whether the size of a double is below `bound`.
#[inline(always)]
pub(super) fn is_below<V: isa::Value>(double: Word<V>, bound: f64) -> Word<V> {
    (double << 1).lt(bound.to_bits() << 1)
}

#[inline(always)]
pub(super) fn on_small_ints<C: Cpu<Gtkml>>(
    cpu: &mut C,
    primitive: Primitive,
    a: Of<C>,
    b: Of<C>,
) -> Option<Of<C>> {
    let (result, overflows) = match primitive {
        Primitive::Add => (a + b, ((a ^ (a + b)) & (b ^ (a + b))).signed_lt(0)),
        Primitive::Subtract => (a - b, ((a ^ b) & (a ^ (a - b))).signed_lt(0)),
        Primitive::Multiply => {
            // The product of the two words is four times that of the ints.
            let estimate = a.signed_to_float().float_mul(b.signed_to_float());
            (a * b.signed_shr(1), is_below(estimate, (1u64 << 63) as f64).eq(0))
        }
        Primitive::And => return Some(a & b),
        Primitive::Or => return Some(a | b),
        Primitive::Xor => return Some(a ^ b),
        // Dividing by -1 could overflow.
        _ if cpu.test((b + 2).le(2)) => return None,
        Primitive::Divide => return Some(a.signed_div(b) << 1),
        _ => return Some(a.signed_rem(b)),
    };
    (!cpu.test(overflows)).then_some(result)
}

/// Arithmetic with all 64 bits, as hashes and random numbers need it.
#[inline(always)]
pub(super) fn on_wide_ints<C: Cpu<Gtkml>>(
    cpu: &mut C,
    primitive: Primitive,
    a: Of<C>,
    b: Of<C>,
) -> Result<Option<Of<C>>, Trap> {
    let mut int = |value: Of<C>| match cpu.test(value & 1) {
        true => field(cpu, value, Tag::WideInt, 1),
        false => Ok(Some(value.signed_shr(1))),
    };
    let (Some(a), Some(b)) = (int(a)?, int(b)?) else { return Ok(None) };
    let result = match primitive {
        Primitive::Add => a + b,
        Primitive::Subtract => a - b,
        Primitive::Multiply => a * b,
        Primitive::And => a & b,
        Primitive::Or => a | b,
        Primitive::Xor => a ^ b,
        _ if !cpu.test(b) => return Ok(None),
        Primitive::Divide => a.signed_div(b),
        _ => a.signed_rem(b),
    };
    if cpu.test((result << 1).signed_shr(1).eq(result)) {
        return Ok(Some(result << 1));
    }
    allocate(cpu, Value::object(Tag::WideInt, 0, 0), [(Tag::Header as u64).into(), result])
}

/// A small number as a double.
#[inline(always)]
pub(super) fn double<C: Cpu<Gtkml>>(cpu: &mut C, value: Of<C>) -> Option<Of<C>> {
    if cpu.test((value & 3).eq(1)) {
        Some(value.rotate_right(4) - FLOAT_OFFSET)
    } else {
        (!cpu.test(value & 1)).then(|| value.signed_shr(1).signed_to_float())
    }
}

#[inline(always)]
pub(super) fn small_float<C: Cpu<Gtkml>>(cpu: &mut C, double: Of<C>) -> Option<Of<C>> {
    // Which NaN an operation gives depends on the host, but each of them is small.
    let value = (double + FLOAT_OFFSET).rotate_right(60);
    cpu.test((value & 3).eq(1)).then_some(value)
}

#[inline(always)]
pub(super) fn on_floats<C: Cpu<Gtkml>>(
    cpu: &mut C,
    primitive: Primitive,
    a: Of<C>,
    b: Of<C>,
) -> Option<Of<C>> {
    let (a, b) = (double(cpu, a)?, double(cpu, b)?);
    let result = match primitive {
        Primitive::Add => a.float_add(b),
        Primitive::Subtract => a.float_sub(b),
        Primitive::Multiply => a.float_mul(b),
        Primitive::Divide => a.float_div(b),
        Primitive::Remainder => a.float_rem(b),
        _ => return None,
    };
    small_float(cpu, result)
}

#[inline(always)]
pub(super) fn order<C: Cpu<Gtkml>>(cpu: &mut C, a: Of<C>, b: Of<C>) -> Option<Of<C>> {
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

#[inline(always)]
pub(super) fn equality<C: Cpu<Gtkml>>(cpu: &mut C, a: Of<C>, b: Of<C>) -> Option<Of<C>> {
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
