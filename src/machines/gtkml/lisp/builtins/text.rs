//! Between values and text.

use super::super::convention::Cell;
use super::super::runtime::{Call, Reply, Result, Style};
use super::super::syntax;
use super::super::value::Value;
use super::{Builtin, builtins};

pub(super) static ALL: &[Builtin] = builtins! {
    "str" (0, _) Values str;
    "fixed" (2, 2) Values fixed;
    "string->symbol" (1, 1) Values string_to_symbol;
    "string->number" (1, 1) Values string_to_number;
    "gensym" (0, 0) Values gensym;
    "typeof" (1, 1) Values type_of;
};

fn str(call: &mut Call<'_>) -> Result<Reply> {
    let (view, mut text) = (call.view(), String::new());
    for &value in call.arguments {
        view.print(value, Style::Plain, &mut text, &mut |text| view.budget.afford(text.len()))?;
    }
    call.heap.string(&text).map(Reply::Value)
}

fn fixed(call: &mut Call<'_>) -> Result<Reply> {
    let [x, decimals] = call.take();
    let number = call.view().number(x).ok_or_else(|| call.wrong_type("a number", x))?;
    match call.view().int(decimals) {
        Some(decimals @ 0..=20) => call.heap.string(&number.fixed(decimals as usize)).map(Reply::Value),
        _ => Err(call.wrong_type("a count of decimals from 0 to 20", decimals)),
    }
}

fn string_to_symbol(call: &mut Call<'_>) -> Result<Reply> {
    let name = call.string(call.arguments[0])?.to_owned();
    call.heap.symbol(&name, 0).map(Reply::Value)
}

fn string_to_number(call: &mut Call<'_>) -> Result<Reply> {
    let number = syntax::number(call.string(call.arguments[0])?);
    number.map_or(Ok(Value::NIL), |number| call.heap.number(number)).map(Reply::Value)
}

fn gensym(call: &mut Call<'_>) -> Result<Reply> {
    let serial = call.view().word(Cell::Serial.address()).as_count() + 1;
    let symbol = call.heap.symbol(&format!("g#{}", serial as u32), serial as u64)?;
    call.heap.set_word(Cell::Serial.address(), Value::count(serial));
    Ok(Reply::Value(symbol))
}

fn type_of(call: &mut Call<'_>) -> Result<Reply> {
    call.heap.keyword(call.arguments[0].type_name()).map(Reply::Value)
}
