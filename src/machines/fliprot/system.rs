//! The `sys` instruction: the sys registers, the two regions of memory, and input and output.

use std::ops::RangeInclusive;

use smallvec::SmallVec;

use super::{A, B, Dialect, FlipRot};
use crate::isa::{Cpu, Fault, Host, Limit, Memory, Segment, State, Stop, Stream, Trap};

/// The slots of `sys1` to `sys7`.
pub(crate) const SYS_REGISTERS: RangeInclusive<u8> = 1..=7;
/// The sys register that takes a count of bytes, and then holds how many were moved.
const COUNT: u8 = 3;
/// A slot that programs cannot see: 1 while `sys3` holds an output.
const COUNT_IS_OUTPUT: u8 = 10;

const HEAP: usize = 0;
const STACK: usize = 1;
pub(super) const STACK_END: u64 = 1 << 48;
const FIRST_STACK_SIZE: u64 = 16384;
const LARGEST_REQUEST: u64 = 1 << 32;
const LEAST_GROWTH: u64 = 256;

const SUCCESS: u64 = 0;
const BAD_FILE: u64 = 1;
const UNKNOWN_CALL: u64 = u64::MAX;

/// The heap and the stack region, in the order of their indices.
pub(super) fn segments() -> [Segment; 2] {
    let largest = LARGEST_REQUEST + LEAST_GROWTH;
    let stack = Segment::new(STACK_END - largest..STACK_END).growing_down();
    [Segment::new(0..largest).starting_with(0), stack.starting_with(FIRST_STACK_SIZE)]
}

/// Whether the next write to this sys register hands its value to A.
pub(crate) fn holds_output(state: &State, slot: u8) -> bool {
    slot == COUNT && state.slot(COUNT_IS_OUTPUT) != 0
}

/// Tells a program that expects a heap why it has none.
pub(super) fn explain(mut fault: Fault, memory: &Memory) -> Fault {
    if let Some(help) = &mut fault.help
        && fault.kind == Fault::ACCESS
        && memory.segment(HEAP).is_empty()
    {
        help.push_str("; the heap is empty until call 0 gives it a size");
    }
    fault
}

#[inline(always)]
pub(super) fn sys<C: Cpu<FlipRot>>(dialect: Dialect, cpu: &mut C) -> Result<(), Trap> {
    let (a, b) = (cpu.get(A), cpu.get(B));
    if !cpu.test(b) {
        let arguments = [a, cpu.get(1), cpu.get(2), cpu.get(COUNT)];
        let result = cpu.host(arguments, |host, arguments| call(host, dialect, arguments))?;
        cpu.set(A, result);
        return Ok(());
    }
    match cpu.resolve(b & 7) as u8 {
        0 => return Err(no_such_register()),
        COUNT => {
            let (is_output, output) = (cpu.get(COUNT_IS_OUTPUT), cpu.get(COUNT));
            cpu.set_if(is_output, A, output);
            cpu.set(COUNT, a);
            cpu.set(COUNT_IS_OUTPUT, 0);
        }
        slot => cpu.set(slot, a),
    }
    Ok(())
}

#[cold]
fn no_such_register() -> Trap {
    Fault::new("`sys` names no register, because B is a multiple of 8")
        .with_help("B is 0 for a call, or 1 to 7 for a sys register")
        .into()
}

fn call(host: &mut Host<'_, FlipRot>, dialect: Dialect, arguments: [u64; 4]) -> Result<u64, Trap> {
    use Dialect::{Late, Manual};
    let [number, sys1, address, count] = arguments;
    let moved = match (dialect, number) {
        (_, 0) => return resize(host, dialect, HEAP, sys1),
        (Manual, 256) | (Late, 1) => return resize(host, dialect, STACK, sys1),
        (Manual, 1) | (Late, 2) => read(host, sys1, address, count)?,
        (Manual, 2) | (Late, 3) => write(host, sys1, address, count)?,
        _ => return unknown(host, number),
    };
    host.set(COUNT, moved.unwrap_or(0));
    host.set(COUNT_IS_OUTPUT, 1);
    Ok(if moved.is_some() { SUCCESS } else { BAD_FILE })
}

fn resize(host: &mut Host<'_, FlipRot>, dialect: Dialect, region: usize, request: u64) -> Result<u64, Trap> {
    if request > LARGEST_REQUEST {
        return Ok(match dialect {
            Dialect::Manual => 22,
            Dialect::Late => 26,
        });
    }
    let mut sizes = [HEAP, STACK].map(|index| host.memory().segment(index)).map(|own| own.end - own.start);
    let request = request.next_multiple_of(8);
    if request >= sizes[region] {
        sizes[region] = request.max(sizes[region] + LEAST_GROWTH);
        if sizes[HEAP] + sizes[STACK] > host.limits().memory {
            return Err(Limit::Memory.into());
        }
        host.resize(region, sizes[region])?;
    }
    Ok(SUCCESS)
}

/// Gives how many bytes were read, or nothing if `file` is not standard input.
fn read(host: &mut Host<'_, FlipRot>, file: u64, address: u64, count: u64) -> Result<Option<u64>, Trap> {
    if file != 0 {
        return Ok(None);
    }
    // One byte more than fits is enough to fault on, however large the count is.
    let bytes = receive(host, count.min(room(host.memory(), address) + 1))?;
    let count = bytes.len() as u64;
    if count > 0 {
        check_range(host.memory(), "READ", address, count)?;
        host.bytes_mut(address, count)?.copy_from_slice(&bytes);
    }
    Ok(Some(count))
}

/// Takes `count` bytes of input, or fewer at its end or at the end of a line that a person typed.
fn receive(host: &mut Host<'_, FlipRot>, count: u64) -> Result<SmallVec<[u8; 64]>, Trap> {
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    let mut bytes = SmallVec::new();
    // Asking costs a system call, so it waits until a line ends.
    let mut is_typed = None;
    while bytes.len() < count {
        if bytes.last() == Some(&b'\n') && *is_typed.get_or_insert_with(|| host.console.is_interactive()) {
            break;
        }
        let available = host.available_input()?;
        let mut part = &available[..available.len().min(count - bytes.len())];
        if is_typed != Some(false) {
            part = part.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        }
        bytes.extend_from_slice(part);
        match part.len() {
            0 => break,
            taken => host.consume_input(taken),
        }
    }
    Ok(bytes)
}

/// Gives how many bytes were written, or nothing if `file` is no output.
fn write(host: &mut Host<'_, FlipRot>, file: u64, address: u64, count: u64) -> Result<Option<u64>, Trap> {
    check_range(host.memory(), "WRITE", address, count)?;
    let stream = match file {
        1 => Stream::Output,
        2 => Stream::Error,
        _ => return Ok(None),
    };
    if count > 0 {
        host.write_memory(stream, address, count)?;
    }
    Ok(Some(count))
}

/// How many bytes there are from `address` to the end of its region.
fn room(memory: &Memory, address: u64) -> u64 {
    memory.area_of(address, 1).map_or(0, |region| memory.segment(region).end - address)
}

fn check_range(memory: &Memory, call: &str, address: u64, count: u64) -> Result<(), Trap> {
    if count <= room(memory, address) {
        return Ok(());
    }
    let mut trap = memory.refusal(address);
    if let Stop::Fault(fault) = &mut *trap.0 {
        fault.message = format!("the {call} call's bytes from address {address:#x} on are out of range");
    }
    Err(trap)
}

#[cold]
fn unknown(host: &mut Host<'_, FlipRot>, number: u64) -> Result<u64, Trap> {
    let is_late_write = number == 3;
    host.warn_once(is_late_write.into(), || match is_late_write {
        true => format!("there is no call 3; it is WRITE only with `--dialect {}`", Dialect::LATE_NAME),
        false => format!("there is no call {number}, so A gets all ones"),
    })?;
    Ok(UNKNOWN_CALL)
}
