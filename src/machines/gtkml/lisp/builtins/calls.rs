//! What compiled code needs when a call, a global or an allocation is not the plain case.

use super::super::convention::{CALLEE, COUNT, MORE, REGISTER_ARGUMENTS, RESULT};
use super::super::runtime::{Call, Kind, Reply, Result};
use super::super::value::Value;
use super::{Builtin, builtins};
use crate::isa::{Host, Trap};
use crate::machines::gtkml::Gtkml;
use crate::source::text::quoted;

pub(super) static ALL: &[Builtin] = builtins! {
    "%apply" (2, 2) Values apply;
    "%spread" (1, 1) Values spread;
    "%unset" (1, 1) Values unset;
    "%reserve" (1, 1) Values reserve;
    "%gather" (0, _) Host gather;
    "%call-other" (0, _) Host call_other;
};

/// `(%apply f list)`
fn apply(call: &mut Call<'_>) -> Result<Reply> {
    let [function, arguments] = call.take();
    Ok(Reply::TailCall(function, arguments))
}

/// The list that `...x` stands for.
fn spread(call: &mut Call<'_>) -> Result<Reply> {
    let [value] = call.take();
    if value.is_list() {
        return Ok(Reply::Value(value));
    } else if !value.is_array() {
        call.name = "...";
        return Err(call.wrong_type("a list or an array to spread", value));
    }
    let items = call.view().items(value)?.unwrap_or_default();
    call.heap.list(&items, Value::NIL).map(Reply::Value)
}

/// `(%unset 'name)`
fn unset(call: &mut Call<'_>) -> Result<Reply> {
    let fault =
        Kind::Binding.fault(format!("{} is not defined", quoted(call.view().text(call.arguments[0]))));
    Err(fault.with_help("a global has a value once its `define` has run").into())
}

/// `(%reserve bytes)` collects if it must.
fn reserve(call: &mut Call<'_>) -> Result<Reply> {
    call.heap.require(call.arguments[0].as_count() as u64)?;
    Ok(Reply::Value(Value::NIL))
}

/// Checks the count of arguments against the callee's signature. If there is a rest parameter,
/// it puts the list for that after the other arguments.
fn gather(host: &mut Host<'_, Gtkml>) -> std::result::Result<Reply, Trap> {
    let count = host.get(COUNT) as usize;
    let (index, rest) = Call::keeping(host, "lambda", Some(CALLEE), |call| {
        let (&callee, arguments) = call.arguments.split_last().expect("the callee is there");
        let (name, least, most) = call.view().signature(callee);
        if count < least || most.is_some_and(|most| count > most) {
            return Err(Call::wrong_count(name, least, most, count).into());
        }
        let index = least.min(REGISTER_ARGUMENTS);
        Ok((index, call.heap.list(arguments.get(index..).unwrap_or_default(), Value::NIL)?))
    })?;
    host.set(MORE.min(RESULT + index as u8), rest.0);
    Ok(Reply::Value(Value(host.get(RESULT))))
}

/// A call of something that is not a function.
fn call_other(host: &mut Host<'_, Gtkml>) -> std::result::Result<Reply, Trap> {
    Call::keeping(host, "", Some(CALLEE), |call| {
        let (&callee, arguments) = call.arguments.split_last().expect("the callee is there");
        call.delegate("__call", &[callee], arguments)?.ok_or_else(|| {
            let fault = Kind::Type.fault(format!("{} is not a function", call.view().brief(callee)));
            fault.with_help("a list is a call of its first item; '(1 2) is a list as data").into()
        })
    })
}
