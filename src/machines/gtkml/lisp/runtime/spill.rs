//! Room for deep recursion of functions with many locals: when the stack is full its older half
//! moves to the heap, and it comes back when the calls return that far.

use super::super::convention::{CEILING, Cell, SPILLED_BYTES, TOP};
use super::super::value::{Tag, Value};
use super::Kind;
use crate::isa::{Host, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::module::{DATA, DATA_SEGMENT, MAX_DATA_BYTES, STACK};

#[cold]
pub(crate) fn stack_overflow() -> Trap {
    let help = "is there a recursion without end? Only a call in tail position needs no stack";
    Kind::StackOverflow.fault("too many calls are pending").with_help(help).into()
}

/// Moves the bottom of the stack to the heap, and the rest down. It gives how far that is.
///
/// Nobody knows here which registers hold values, so it grows the heap and never collects.
pub(crate) fn spill(host: &mut Host<'_, Gtkml>) -> Result<u64, Trap> {
    let top = host.get(TOP).max(host.load(Cell::StaticsEnd.address())?).clamp(DATA.start, DATA.end) & !7;
    let link = top + SPILLED_BYTES;
    let ceiling = host.get(CEILING).clamp(top, DATA.end).next_multiple_of(8) + SPILLED_BYTES + 16;
    if ceiling - DATA.start > MAX_DATA_BYTES.min(host.limits().memory / 2) {
        return Err(stack_overflow());
    }
    host.resize(DATA_SEGMENT, ceiling - DATA.start)?;
    host.load(ceiling - 8)?;
    let stack = host.bytes(STACK.start, STACK.end - STACK.start)?;
    let older = stack[..SPILLED_BYTES as usize].to_vec();
    host.bytes_mut(top, SPILLED_BYTES)?.copy_from_slice(&older);
    host.bytes_mut(STACK.start, STACK.end - STACK.start)?.copy_within(SPILLED_BYTES as usize.., 0);

    let earlier = host.load(Cell::Spilled.address())?;
    host.store(link, Value::object(Tag::Array, SPILLED_BYTES as usize / 8, top).0)?;
    host.store(link + 8, earlier)?;
    host.store(Cell::Spilled.address(), Value::object(Tag::Pair, 2, link).0)?;
    host.set(TOP, link + 16);
    host.set(CEILING, ceiling);
    Ok(SPILLED_BYTES)
}

/// Undoes the latest [`spill`], and gives how far the stack has moved up.
pub(crate) fn refill(host: &mut Host<'_, Gtkml>) -> Result<u64, Trap> {
    let link = Value(host.load(Cell::Spilled.address())?);
    if link.tag() != Tag::Pair {
        return Err(crate::machines::gtkml::faults::stack_underflow());
    }
    let (older, earlier) = (Value(host.load(link.address())?), host.load(link.address() + 8)?);
    let older = host.bytes(older.address(), SPILLED_BYTES)?.to_vec();
    let stack = host.bytes_mut(STACK.start, STACK.end - STACK.start)?;
    stack.copy_within(..stack.len() - older.len(), older.len());
    stack[..older.len()].copy_from_slice(&older);
    host.store(Cell::Spilled.address(), earlier)?;
    Ok(SPILLED_BYTES)
}
