//! Arithmetic, comparisons and conversions. Instructions do the common cases without these.

use std::cmp::Ordering;

use super::super::runtime::{Call, Error, Kind, Reply, Result};
use super::super::value::{Number, Value};
use super::{Builtin, builtins};

pub(super) static ALL: &[Builtin] = builtins! {
    "+" (2, 2) Values add;
    "-" (2, 2) Values subtract;
    "*" (2, 2) Values multiply;
    "/" (2, 2) Values divide;
    "%" (2, 2) Values remainder;
    "%number" (2, 2) Values only_number;
    "bit-and" (2, 2) Values bit_and;
    "bit-or" (2, 2) Values bit_or;
    "bit-xor" (2, 2) Values bit_xor;
    "bit-not" (1, 1) Values bit_not;
    "=" (2, 2) Values equal;
    "/=" (2, 2) Values differ;
    "<" (2, 2) Values less;
    ">" (2, 2) Values greater;
    "<=" (2, 2) Values at_most;
    ">=" (2, 2) Values at_least;
    "cmp" (3, 3) Values cmp;
    "sqrt" (1, 1) Values sqrt;
    "->int" (1, 1) Values to_int;
    "->float" (1, 1) Values to_float;
    "->char" (1, 1) Values to_char;
};

/// An operation on two numbers: its metamap key, and its meaning for ints and for floats.
fn arithmetic(
    call: &mut Call<'_>,
    key: &str,
    on_ints: fn(i64, i64) -> Option<i64>,
    on_floats: Option<fn(f64, f64) -> f64>,
) -> Result<Reply> {
    let [a, b] = call.take();
    let result = match (call.view().number(a), call.view().number(b), on_floats) {
        (Some(Number::Int(a)), Some(Number::Int(b)), _) => {
            let by_zero = || Kind::Arithmetic.fault(format!("division by zero in ({} {a} {b})", call.name));
            Number::Int(on_ints(a, b).ok_or_else(by_zero)?)
        }
        (Some(a), Some(b), Some(on_floats)) => Number::Float(on_floats(a.to_float(), b.to_float())),
        _ => {
            let wanted = if on_floats.is_some() { "numbers" } else { "ints" };
            return call
                .delegate(key, &[a, b], &[a, b])?
                .ok_or_else(|| not_numbers(call, call.name, wanted, &[a, b]));
        }
    };
    call.heap.number(result).map(Reply::Value)
}

fn not_numbers(call: &Call<'_>, name: &str, wanted: &str, values: &[Value]) -> Error {
    let values: Vec<_> = values.iter().map(|&value| call.view().brief(value)).collect();
    Kind::Arithmetic.fault(format!("`{name}` needs {wanted}, but got {}", values.join(" and "))).into()
}

fn add(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__add", |a, b| Some(a.wrapping_add(b)), Some(|a, b| a + b))
}

fn subtract(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__sub", |a, b| Some(a.wrapping_sub(b)), Some(|a, b| a - b))
}

fn multiply(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__smul", |a, b| Some(a.wrapping_mul(b)), Some(|a, b| a * b))
}

fn divide(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__sdiv", |a, b| (b != 0).then(|| a.wrapping_div(b)), Some(|a, b| a / b))
}

fn remainder(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__smod", |a, b| (b != 0).then(|| a.wrapping_rem(b)), Some(|a, b| a % b))
}

/// `(%number x 'name)` is a sum or a product of one number.
fn only_number(call: &mut Call<'_>) -> Result<Reply> {
    let [x, name] = call.take();
    let refusal = || not_numbers(call, call.view().text(name), "a number", &[x]);
    call.view().number(x).map(|_| Reply::Value(x)).ok_or_else(refusal)
}

fn bit_and(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__bitand", |a, b| Some(a & b), None)
}

fn bit_or(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__bitor", |a, b| Some(a | b), None)
}

fn bit_xor(call: &mut Call<'_>) -> Result<Reply> {
    arithmetic(call, "__bitxor", |a, b| Some(a ^ b), None)
}

fn bit_not(call: &mut Call<'_>) -> Result<Reply> {
    let [x] = call.take();
    let int = call.view().int(x).ok_or_else(|| not_numbers(call, call.name, "an int", &[x]))?;
    call.heap.int(!int).map(Reply::Value)
}

/// Applies one of the six relations, in the order that `cmp` numbers them.
fn relate(call: &mut Call<'_>, relation: usize, [a, b]: [Value; 2]) -> Result<Reply> {
    const KEYS: [&str; 6] = ["__eq", "__ne", "__lt", "__gt", "__le", "__ge"];
    const ORDERS: [fn(Ordering) -> bool; 4] =
        [Ordering::is_lt, Ordering::is_gt, Ordering::is_le, Ordering::is_ge];
    if let Some(reply) = call.delegate(KEYS[relation], &[a, b], &[a, b])? {
        return Ok(reply);
    }
    let view = call.view();
    let holds = match relation {
        0 | 1 => view.equal(a, b)? == (relation == 0),
        _ => {
            let unordered = || {
                let (name, a, b) = (call.name, view.brief(a), view.brief(b));
                Kind::Type.fault(format!(
                    "`{name}` needs two numbers, two chars or two strings, but got {a} and {b}"
                ))
            };
            view.order(a, b).ok_or_else(unordered)?.is_some_and(ORDERS[relation - 2])
        }
    };
    Ok(Reply::Value(Value::bool(holds)))
}

fn equal(call: &mut Call<'_>) -> Result<Reply> {
    relate(call, 0, call.take())
}

fn differ(call: &mut Call<'_>) -> Result<Reply> {
    relate(call, 1, call.take())
}

fn less(call: &mut Call<'_>) -> Result<Reply> {
    relate(call, 2, call.take())
}

fn greater(call: &mut Call<'_>) -> Result<Reply> {
    relate(call, 3, call.take())
}

fn at_most(call: &mut Call<'_>) -> Result<Reply> {
    relate(call, 4, call.take())
}

fn at_least(call: &mut Call<'_>) -> Result<Reply> {
    relate(call, 5, call.take())
}

fn cmp(call: &mut Call<'_>) -> Result<Reply> {
    let [relation, a, b] = call.take();
    match call.view().int(relation) {
        Some(relation @ 0..=5) => relate(call, relation as usize, [a, b]),
        _ => Err(call.wrong_type("an int from 0 to 5 first", relation)),
    }
}

fn float_argument(call: &Call<'_>) -> Result<f64> {
    let [x] = call.take();
    call.view().number(x).map(Number::to_float).ok_or_else(|| call.wrong_type("a number", x))
}

fn sqrt(call: &mut Call<'_>) -> Result<Reply> {
    call.heap.float(float_argument(call)?.sqrt()).map(Reply::Value)
}

fn to_float(call: &mut Call<'_>) -> Result<Reply> {
    call.heap.float(float_argument(call)?).map(Reply::Value)
}

fn to_int(call: &mut Call<'_>) -> Result<Reply> {
    let [x] = call.take();
    let int = match (call.view().number(x), x.as_char()) {
        (Some(Number::Int(int)), _) => int,
        (Some(Number::Float(float)), _) => float as i64,
        (None, Some(c)) => c as i64,
        (None, None) => return Err(call.wrong_type("a number or a char", x)),
    };
    call.heap.int(int).map(Reply::Value)
}

fn to_char(call: &mut Call<'_>) -> Result<Reply> {
    let [code] = call.take();
    let c = u32::try_from(call.int(code)?).ok().and_then(char::from_u32);
    c.map(|c| Reply::Value(Value::char(c))).ok_or_else(|| call.wrong_type("the code of a char", code))
}
