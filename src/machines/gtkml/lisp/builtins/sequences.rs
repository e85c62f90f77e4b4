//! Lists, arrays and strings, and vars.

use super::super::runtime::{Call, Error, Kind, Reply, Result};
use super::super::value::{Tag, Value};
use super::{Builtin, builtins};

pub(super) static ALL: &[Builtin] = builtins! {
    "cons" (2, 2) Values cons;
    "car" (1, 1) Values car;
    "cdr" (1, 1) Values cdr;
    "list" (0, _) Values list;
    "array" (0, _) Values array;
    "range" (2, 2) Values range;
    "len" (1, 1) Values len;
    "items" (1, 1) Values items;
    "%items" (3, 3) Values items_for;
    "reverse" (1, 1) Values reverse;
    "index" (2, 2) Values index;
    "slice" (3, 3) Values slice;
    "push" (2, 2) Values push;
    "pop" (1, 1) Values pop;
    "array-set" (3, 3) Values array_set;
    "concat" (1, _) Values concat;
    "var" (1, 1) Values var;
    "get" (1, 1) Values get;
    "assign" (2, 2) Values assign;
};

const HAS_ITEMS: &str = "a list, an array, a string, a set or a map";

fn cons(call: &mut Call<'_>) -> Result<Reply> {
    let [item, rest] = call.take();
    if !rest.is_list() {
        return Err(call.wrong_type("a list as its second argument", rest));
    }
    call.heap.list(&[item], rest).map(Reply::Value)
}

fn part(call: &Call<'_>, tag: Tag, wanted: &str, index: usize) -> Result<Reply> {
    let [tuple] = call.take();
    Ok(Reply::Value(call.view().field(call.expect(tuple, tag, wanted)?, index)))
}

fn car(call: &mut Call<'_>) -> Result<Reply> {
    part(call, Tag::Pair, "a list with items", 0)
}

fn cdr(call: &mut Call<'_>) -> Result<Reply> {
    part(call, Tag::Pair, "a list with items", 1)
}

fn list(call: &mut Call<'_>) -> Result<Reply> {
    call.heap.list(call.arguments, Value::NIL).map(Reply::Value)
}

fn array(call: &mut Call<'_>) -> Result<Reply> {
    call.heap.array(call.arguments).map(Reply::Value)
}

fn range(call: &mut Call<'_>) -> Result<Reply> {
    let [from, to] = call.take();
    let (from, to) = (call.int(from)?, call.int(to)?);
    call.heap.require(to.max(from).abs_diff(from).saturating_mul(16))?;
    let mut list = Value::NIL;
    for number in (from..to).rev() {
        call.heap.budget.tick()?;
        let item = call.heap.int(number)?;
        list = call.heap.tuple(Tag::Pair, &[item, list])?;
    }
    Ok(Reply::Value(list))
}

fn len(call: &mut Call<'_>) -> Result<Reply> {
    let [container] = call.take();
    if let Some(reply) = call.delegate("__len", &[container], &[container])? {
        return Ok(reply);
    }
    let length = call.view().length(container)?.ok_or_else(|| call.wrong_type(HAS_ITEMS, container))?;
    Ok(Reply::Value(Value::count(length)))
}

fn items_of(call: &Call<'_>, container: Value) -> Result<Vec<Value>> {
    call.view().items(container)?.ok_or_else(|| call.wrong_type(HAS_ITEMS, container))
}

fn items(call: &mut Call<'_>) -> Result<Reply> {
    let [container] = call.take();
    if container.is_list() {
        return Ok(Reply::Value(container));
    }
    call.heap.list(&items_of(call, container)?, Value::NIL).map(Reply::Value)
}

/// `(%items container f 'name)` checks the arguments of `map` and its kin, and gives the items.
fn items_for(call: &mut Call<'_>) -> Result<Reply> {
    let [container, function, name] = call.take();
    let view = call.view();
    let refuse = |wanted, value| {
        Err(Kind::Type
            .fault(format!("`{}` needs {wanted}, but got {}", view.text(name), view.brief(value)))
            .into())
    };
    if function.tag() != Tag::Function && view.method(function, "__call")?.is_none() {
        return refuse("a function first", function);
    } else if !container.is_list() && view.length(container)?.is_none() {
        return refuse(HAS_ITEMS, container);
    }
    items(call)
}

fn reverse(call: &mut Call<'_>) -> Result<Reply> {
    let mut items = items_of(call, call.arguments[0])?;
    items.reverse();
    call.heap.list(&items, Value::NIL).map(Reply::Value)
}

/// The length of an array or a string.
fn indexable(call: &Call<'_>, sequence: Value) -> Result<usize> {
    match sequence.tag() {
        Tag::Array | Tag::ArrayTree => Ok(call.view().array_length(sequence)),
        Tag::String => Ok(call.view().payload(sequence) as usize),
        _ => Err(call.wrong_type("an array or a string", sequence)),
    }
}

fn outside(call: &Call<'_>, what: std::fmt::Arguments<'_>, sequence: Value, length: usize) -> Error {
    let shown = call.view().brief(sequence);
    Kind::Index.fault(format!("{what} is outside {shown}, whose length is {length}")).into()
}

fn position(call: &Call<'_>, sequence: Value, index: Value) -> Result<usize> {
    let (length, index) = (indexable(call, sequence)?, call.int(index)?);
    let within = usize::try_from(index).ok().filter(|&index| index < length);
    within.ok_or_else(|| outside(call, format_args!("the index {index}"), sequence, length))
}

/// The chars of a string from `from` up to `to`.
fn substring<'a>(call: &'a Call<'_>, string: Value, from: usize, to: usize) -> &'a str {
    let view = call.view();
    let bytes = view.utf8(string);
    let offset = |index: usize| {
        if bytes.len() as u64 == view.payload(string) {
            return index;
        }
        let mut starts = bytes.iter().enumerate().filter(|&(_, &byte)| byte as i8 >= -0x40);
        starts.nth(index).map_or(bytes.len(), |(offset, _)| offset)
    };
    bytes.get(offset(from)..offset(to)).and_then(|part| std::str::from_utf8(part).ok()).unwrap_or_default()
}

fn index(call: &mut Call<'_>) -> Result<Reply> {
    let [sequence, index] = call.take();
    if let Some(reply) = call.delegate("__index", &[sequence], &[sequence, index])? {
        return Ok(reply);
    }
    let index = position(call, sequence, index)?;
    Ok(Reply::Value(match sequence.tag() {
        Tag::String => {
            substring(call, sequence, index, index + 1).chars().next().map_or(Value::NIL, Value::char)
        }
        _ => call.view().array_item(sequence, index),
    }))
}

fn slice(call: &mut Call<'_>) -> Result<Reply> {
    let [sequence, from, to] = call.take();
    let (length, from, to) = (indexable(call, sequence)?, call.int(from)?, call.int(to)?);
    if from < 0 || to < from || to as usize > length {
        return Err(outside(call, format_args!("the slice from {from} to {to}"), sequence, length));
    }
    copy_part(call, sequence, from as usize, to as usize)
}

fn copy_part(call: &mut Call<'_>, sequence: Value, from: usize, to: usize) -> Result<Reply> {
    if sequence.tag() == Tag::String {
        let part = substring(call, sequence, from, to).to_owned();
        return call.heap.string(&part).map(Reply::Value);
    }
    let mut items = vec![];
    call.view().extend_by_array(&mut items, sequence, from..to)?;
    call.heap.array(&items).map(Reply::Value)
}

fn push(call: &mut Call<'_>) -> Result<Reply> {
    let [sequence, item] = call.take();
    let length = indexable(call, sequence)?;
    let Some(text) = call.view().string(sequence) else {
        return call.heap.array_set(sequence, length, item).map(Reply::Value);
    };
    let c = item.as_char().ok_or_else(|| call.wrong_type("a char to add to a string", item))?;
    call.heap.string(&[text, c.encode_utf8(&mut [0; 4])].concat()).map(Reply::Value)
}

fn pop(call: &mut Call<'_>) -> Result<Reply> {
    let [sequence] = call.take();
    match indexable(call, sequence)? {
        0 => Err(Kind::Index.fault(format!("{} has no item to pop", call.view().brief(sequence))).into()),
        length if sequence.tag() == Tag::String => copy_part(call, sequence, 0, length - 1),
        _ => call.heap.array_pop(sequence).map(Reply::Value),
    }
}

fn array_set(call: &mut Call<'_>) -> Result<Reply> {
    let [array, index, item] = call.take();
    if !array.is_array() {
        return Err(call.wrong_type("an array", array));
    }
    call.heap.array_set(array, position(call, array, index)?, item).map(Reply::Value)
}

fn concat(call: &mut Call<'_>) -> Result<Reply> {
    let parts = call.arguments;
    let (wanted, is_alike): (_, fn(Value) -> bool) = match parts[0].tag() {
        Tag::String => ("strings after a string", |part| part.tag() == Tag::String),
        Tag::Array | Tag::ArrayTree => ("arrays after an array", Value::is_array),
        Tag::Nil | Tag::Pair => ("lists after a list", Value::is_list),
        _ => return Err(call.wrong_type("strings, arrays or lists", parts[0])),
    };
    if let Some(&odd) = parts.iter().find(|&&part| !is_alike(part)) {
        return Err(call.wrong_type(wanted, odd));
    }
    let (view, mut items) = (call.view(), vec![]);
    let joined = if parts[0].is_list() {
        let (shared, copied) = (parts[parts.len() - 1], &parts[..parts.len() - 1]);
        copied.iter().try_for_each(|&part| view.extend_by_list(&mut items, part))?;
        call.heap.list(&items, shared)
    } else if parts[0].is_array() {
        parts
            .iter()
            .try_for_each(|&part| view.extend_by_array(&mut items, part, 0..view.array_length(part)))?;
        call.heap.array(&items)
    } else {
        call.heap.require(parts.iter().map(|&part| view.utf8(part).len() as u64).sum())?;
        let text: String = parts.iter().map(|&part| view.text(part)).collect();
        call.heap.string(&text)
    };
    joined.map(Reply::Value)
}

fn var(call: &mut Call<'_>) -> Result<Reply> {
    call.heap.tuple(Tag::Var, &[call.arguments[0], Value(call.heap.top)]).map(Reply::Value)
}

fn get(call: &mut Call<'_>) -> Result<Reply> {
    part(call, Tag::Var, "a var", 0)
}

fn assign(call: &mut Call<'_>) -> Result<Reply> {
    let [var, value] = call.take();
    call.heap.set_field(call.expect(var, Tag::Var, "a var")?, 0, value);
    Ok(Reply::Value(var))
}
