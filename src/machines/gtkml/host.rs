//! `CALL_FFI`: how words travel to an import and back, and the built-in host functions.

use std::io::Write;

use super::import::{Import, MAX_ARGUMENTS};
use super::module::{DATA, DATA_SEGMENT, MAX_DATA_BYTES, STACK, STACK_SEGMENT};
use super::registers::{FLAGS, HALT_BIT, SP};
use super::{Gtkml, faults, foreign, lisp};
use crate::isa::{Fault, Host, Limit, Stream, Trap};

/// An import that is written in Rust.
#[derive(Debug)]
pub(crate) struct HostFunction {
    pub(crate) name: &'static str,
    /// How many words it pops. With neither these nor results, rsp is left alone.
    pub(crate) arguments: usize,
    /// How many words it pushes.
    pub(crate) results: usize,
    /// Gets the arguments from first to last.
    pub(crate) call: fn(&mut Host<'_, Gtkml>, &[u64]) -> Result<Reply, Trap>,
}

/// What an import gives back.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Reply {
    Nothing,
    One(u64),
    Two([u64; 2]),
    /// Nothing, and the machine halts.
    Halt,
}

impl PartialEq for HostFunction {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl HostFunction {
    pub(crate) fn named(name: &str) -> Option<&'static HostFunction> {
        BUILT_IN.iter().find(|function| function.name == name)
    }
}

/// The host functions that are meant for programs in assembly.
#[rustfmt::skip]
pub(crate) static BUILT_IN: [HostFunction; 9] = [
    HostFunction { name: "print_integer",  arguments: 1, results: 0, call: print_integer },
    HostFunction { name: "print_unsigned", arguments: 1, results: 0, call: print_unsigned },
    HostFunction { name: "print_float",    arguments: 1, results: 0, call: print_float },
    HostFunction { name: "print_byte",     arguments: 1, results: 0, call: print_byte },
    HostFunction { name: "print_string",   arguments: 1, results: 0, call: print_string },
    HostFunction { name: "read_byte",      arguments: 0, results: 1, call: read_byte },
    HostFunction { name: "read_integer",   arguments: 0, results: 2, call: read_integer },
    HostFunction { name: "allocate",       arguments: 1, results: 1, call: allocate },
    HostFunction { name: "exit",           arguments: 1, results: 0, call: exit },
];

/// Calls the import with this index, and says whether the machine halts.
pub(super) fn call(host: &mut Host<'_, Gtkml>, index: u64) -> Result<bool, Trap> {
    let module = &host.machine().module;
    let reply = match module.import(index) {
        Some(&Import::Host(function)) => on_stack(host, function.arguments, function.results, function.call)?,
        Some(&Import::Lisp(builtin)) => match lisp::call(host, builtin)? {
            true => Reply::Halt,
            false => Reply::Nothing,
        },
        Some(Import::C(function)) => {
            let (pops, pushes) = (function.signature.arguments.len(), function.signature.result.iter().len());
            on_stack(host, pops, pushes, |host, arguments| foreign::call(host, index as usize, arguments))?
        }
        None => return Err(faults::no_such_import(index, module.imports.len())),
    };
    let halts = matches!(reply, Reply::Halt);
    if halts {
        let flags = host.get(FLAGS);
        host.set(FLAGS, flags | HALT_BIT);
    }
    Ok(halts)
}

/// Pops the arguments of `function` and pushes its results, once all of that is known to work.
#[inline(always)]
fn on_stack(
    host: &mut Host<'_, Gtkml>,
    pops: usize,
    pushes: usize,
    function: impl FnOnce(&mut Host<'_, Gtkml>, &[u64]) -> Result<Reply, Trap>,
) -> Result<Reply, Trap> {
    if pops + pushes == 0 {
        return function(host, &[]);
    }
    let top = host.get(SP);
    let base = top.wrapping_sub(8 * pops as u64);
    let is_in_stack =
        |words: usize| words == 0 || STACK.contains(&base) && base + 8 * words as u64 <= STACK.end;
    if !top.is_multiple_of(8) {
        return Err(faults::unaligned_stack());
    } else if !is_in_stack(pops) {
        return Err(faults::stack_underflow());
    } else if !is_in_stack(pushes) {
        return Err(faults::stack_overflow());
    }

    let mut arguments = [0; MAX_ARGUMENTS];
    for (argument, address) in arguments[..pops].iter_mut().zip((base..).step_by(8)) {
        *argument = host.load(address)?;
    }
    let reply = function(host, &arguments[..pops])?;
    let results = match &reply {
        Reply::Nothing | Reply::Halt => &[],
        Reply::One(result) => std::slice::from_ref(result),
        Reply::Two(results) => &results[..],
    };
    for (&result, address) in results.iter().zip((base..).step_by(8)) {
        host.store(address, result)?;
    }
    host.set(SP, base + 8 * results.len() as u64);
    Ok(reply)
}

fn print_integer(host: &mut Host<'_, Gtkml>, arguments: &[u64]) -> Result<Reply, Trap> {
    print_number(host, format_args!("{}", arguments[0] as i64))
}

fn print_unsigned(host: &mut Host<'_, Gtkml>, arguments: &[u64]) -> Result<Reply, Trap> {
    print_number(host, format_args!("{}", arguments[0]))
}

fn print_float(host: &mut Host<'_, Gtkml>, arguments: &[u64]) -> Result<Reply, Trap> {
    print_number(host, format_args!("{:?}", f64::from_bits(arguments[0])))
}

fn print_number(host: &mut Host<'_, Gtkml>, number: std::fmt::Arguments<'_>) -> Result<Reply, Trap> {
    let mut text = std::io::Cursor::new([0; 32]);
    text.write_fmt(number).expect("no number is longer");
    host.write(&text.get_ref()[..text.position() as usize])?;
    Ok(Reply::Nothing)
}

fn print_byte(host: &mut Host<'_, Gtkml>, arguments: &[u64]) -> Result<Reply, Trap> {
    host.write(&[arguments[0] as u8])?;
    Ok(Reply::Nothing)
}

fn print_string(host: &mut Host<'_, Gtkml>, arguments: &[u64]) -> Result<Reply, Trap> {
    let start = arguments[0];
    let end = string_end(host, start)?;
    // A string may run from the stack on into the data.
    for part in [start..end.min(STACK.end), start.max(DATA.start)..end] {
        if !part.is_empty() {
            host.write_memory(Stream::Output, part.start, part.end - part.start)?;
        }
    }
    Ok(Reply::Nothing)
}

/// The address of the first NUL from `start` on.
fn string_end(host: &mut Host<'_, Gtkml>, start: u64) -> Result<u64, Trap> {
    let memory = host.memory().segment(STACK_SEGMENT).start..host.memory().segment(DATA_SEGMENT).end;
    if !memory.contains(&start) {
        return Err(host.memory().refusal(start));
    }
    let mut address = start;
    while address < memory.end {
        // Word by word, so that a watchpoint sees no read beyond the string's last word.
        let bytes = host.bytes(address, 8 - address % 8)?;
        match bytes.iter().position(|&byte| byte == 0) {
            Some(offset) => return Ok(address + offset as u64),
            None => address += bytes.len() as u64,
        }
    }
    let fault = Fault::new(format!("the string at {start:#x} runs out of range: memory ends before a NUL"));
    Err(fault.with_help("`.string` puts the NUL after a text").into())
}

fn read_byte(host: &mut Host<'_, Gtkml>, _: &[u64]) -> Result<Reply, Trap> {
    Ok(Reply::One(host.read_byte()?.map_or(u64::MAX, u64::from)))
}

fn read_integer(host: &mut Host<'_, Gtkml>, _: &[u64]) -> Result<Reply, Trap> {
    let mut take = |wanted: fn(&u8) -> bool| -> Result<Option<u8>, Trap> {
        let byte = host.peek_byte()?.filter(wanted);
        host.consume_input(byte.is_some().into());
        Ok(byte)
    };
    while take(|byte| matches!(byte, b' ' | b'\t'..=b'\r'))?.is_some() {}
    let is_negative = take(|byte| matches!(byte, b'+' | b'-'))? == Some(b'-');
    let (mut value, mut found) = (0u64, 0);
    while let Some(digit) = take(u8::is_ascii_digit)? {
        (value, found) = (value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0')), 1);
    }
    Ok(Reply::Two([if is_negative { value.wrapping_neg() } else { value }, found]))
}

fn allocate(host: &mut Host<'_, Gtkml>, arguments: &[u64]) -> Result<Reply, Trap> {
    grow_heap(host, arguments[0]).map(Reply::One)
}

/// Adds `bytes` zero bytes, rounded up to 8, to the end of memory, and gives the old end.
pub(crate) fn grow_heap(host: &mut Host<'_, Gtkml>, bytes: u64) -> Result<u64, Trap> {
    let end = host.memory().segment(DATA_SEGMENT).end;
    let size = bytes.checked_next_multiple_of(8).and_then(|bytes| bytes.checked_add(end - DATA.start));
    let size = size.filter(|&size| size <= host.limits().memory.min(MAX_DATA_BYTES)).ok_or(Limit::Memory)?;
    host.resize(DATA_SEGMENT, size)?;
    Ok(end)
}

fn exit(host: &mut Host<'_, Gtkml>, arguments: &[u64]) -> Result<Reply, Trap> {
    host.set_exit_status(arguments[0] as u8);
    Ok(Reply::Halt)
}
