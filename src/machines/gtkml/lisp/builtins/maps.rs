//! Maps, sets and metamaps.

use super::super::runtime::{Call, Kind, Reply, Result};
use super::super::value::{Tag, Value};
use super::{Builtin, builtins};

pub(super) static ALL: &[Builtin] = builtins! {
    "%map" (0, _) Values make_map;
    "map-get" (2, 3) Values map_get;
    "map-rawget" (2, 3) Values map_rawget;
    "map-insert" (3, 3) Values map_insert;
    "map-rawinsert" (3, 3) Values map_rawinsert;
    "map-delete" (2, 2) Values map_delete;
    "map-contains" (2, 2) Values map_contains;
    "map-concat" (2, 2) Values map_concat;
    "%set" (0, _) Values make_set;
    "set-insert" (2, 2) Values set_insert;
    "set-delete" (2, 2) Values set_delete;
    "set-contains" (2, 2) Values set_contains;
    "set-concat" (2, 2) Values set_concat;
    "setmetamap" (2, 2) Values setmetamap;
    "getmetamap" (1, 1) Values getmetamap;
    "%method" (2, 2) Values method;
};

fn make_map(call: &mut Call<'_>) -> Result<Reply> {
    let entries = call.arguments.as_chunks().0.iter().map(|&[key, value]| (key, value));
    call.heap.map_extend(Value::EMPTY_MAP, entries).map(Reply::Value)
}

fn map_get(call: &mut Call<'_>) -> Result<Reply> {
    let [map, key] = call.take();
    call.delegate("__get", &[map], &[map, key])?.map_or_else(|| map_rawget(call), Ok)
}

fn map_rawget(call: &mut Call<'_>) -> Result<Reply> {
    let ([map, key], view) = (call.take(), call.view());
    let found = view.map_get(call.map(map)?, key)?.or(call.arguments.get(2).copied());
    found.map(Reply::Value).ok_or_else(|| {
        let fault = Kind::Index.fault(format!("there is no key {} in {}", view.brief(key), view.brief(map)));
        fault.with_help("`(map-get map key default)` gives a default for a missing key").into()
    })
}

fn map_insert(call: &mut Call<'_>) -> Result<Reply> {
    call.delegate("__insert", &call.arguments[..1], call.arguments)?.map_or_else(|| map_rawinsert(call), Ok)
}

fn map_rawinsert(call: &mut Call<'_>) -> Result<Reply> {
    let [map, key, value] = call.take();
    call.heap.map_insert(call.map(map)?, key, value).map(Reply::Value)
}

fn map_delete(call: &mut Call<'_>) -> Result<Reply> {
    let [map, key] = call.take();
    call.heap.map_delete(call.map(map)?, key).map(Reply::Value)
}

fn map_contains(call: &mut Call<'_>) -> Result<Reply> {
    let [map, key] = call.take();
    contains(call, call.map(map)?, key)
}

fn map_concat(call: &mut Call<'_>) -> Result<Reply> {
    let [a, b] = call.take();
    join(call, call.map(a)?, call.map(b)?)
}

fn set(call: &Call<'_>, value: Value) -> Result<Value> {
    call.expect(value, Tag::Set, "a set")
}

fn make_set(call: &mut Call<'_>) -> Result<Reply> {
    let empty = call.heap.empty_set()?;
    call.heap.map_extend(empty, call.arguments.iter().map(|&item| (item, Value::NIL))).map(Reply::Value)
}

fn set_insert(call: &mut Call<'_>) -> Result<Reply> {
    let [items, item] = call.take();
    call.heap.map_insert(set(call, items)?, item, Value::NIL).map(Reply::Value)
}

fn set_delete(call: &mut Call<'_>) -> Result<Reply> {
    let [items, item] = call.take();
    call.heap.map_delete(set(call, items)?, item).map(Reply::Value)
}

fn set_contains(call: &mut Call<'_>) -> Result<Reply> {
    let [items, item] = call.take();
    contains(call, set(call, items)?, item)
}

fn set_concat(call: &mut Call<'_>) -> Result<Reply> {
    let [a, b] = call.take();
    join(call, set(call, a)?, set(call, b)?)
}

fn contains(call: &Call<'_>, map: Value, key: Value) -> Result<Reply> {
    Ok(Reply::Value(Value::bool(call.view().map_get(map, key)?.is_some())))
}

fn join(call: &mut Call<'_>, a: Value, b: Value) -> Result<Reply> {
    let entries = call.view().entries(b)?;
    call.heap.map_extend(a, entries).map(Reply::Value)
}

fn setmetamap(call: &mut Call<'_>) -> Result<Reply> {
    let [map, meta] = call.take();
    let fields = [call.view().plain(call.map(map)?), call.map(meta)?];
    call.heap.tuple(Tag::Meta, &fields).map(Reply::Value)
}

fn getmetamap(call: &mut Call<'_>) -> Result<Reply> {
    let map = call.map(call.arguments[0])?;
    Ok(Reply::Value(if map.tag() == Tag::Meta { call.view().field(map, 1) } else { Value::NIL }))
}

/// `(%method x :key)` is the function of x's metamap under the key, or `#nil`.
fn method(call: &mut Call<'_>) -> Result<Reply> {
    let ([value, key], view) = (call.take(), call.view());
    Ok(Reply::Value(view.method(value, view.text(key))?.unwrap_or(Value::NIL)))
}
