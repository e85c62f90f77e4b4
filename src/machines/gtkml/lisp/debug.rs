//! What the debugger can learn of a running program: its pending calls, and values by name.

use std::ops::Range;
use std::sync::Arc;

use super::instructions::Primitive;
use super::runtime::{Budget, View};
use super::value::{Value, function};
use crate::isa::{State, Watchdog};
use crate::machines::gtkml::instruction::Instruction;
use crate::machines::gtkml::module::{DATA, DATA_SEGMENT, Module, STACK};
use crate::machines::gtkml::registers::{LR, SP};
use crate::machines::gtkml::table::Operation;

/// How much of a value's written form is shown.
const LONGEST_VALUE: usize = 2000;

/// The names of one unit.
#[derive(Debug, Default)]
pub(crate) struct DebugInfo {
    /// The address of each global's cell.
    pub(super) globals: Vec<(Arc<str>, u64)>,
    pub(super) routines: Vec<Routine>,
}

/// The locals of one function. They are known by numbers, and number 0 is its closure.
#[derive(Debug)]
pub(super) struct Routine {
    pub(super) addresses: Range<u64>,
    pub(super) names: Vec<(u32, Arc<str>)>,
    pub(super) captures: Vec<Arc<str>>,
    /// Where the live locals are from each address on, in rising order of addresses.
    pub(super) homes: Vec<(u64, Homes)>,
}

pub(super) type Homes = Box<[(u32, Home)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Home {
    Register(u8),
    /// So many bytes from rsp.
    Stack(i32),
}

/// The written form of the local or the global `name`.
pub(crate) fn inspect(units: &[Arc<DebugInfo>], name: &str, state: &State) -> Option<String> {
    let watchdog = Watchdog::default();
    let budget = Budget::new(&watchdog, u64::MAX);
    let view = View::new(state.memory.live_bytes(DATA_SEGMENT), DATA.start, &budget);

    let holds_pc = |routine: &&Routine| routine.addresses.contains(&state.pc);
    let here = units.iter().find_map(|unit| Some((unit, unit.routines.iter().find(holds_pc)?)));
    let global = || {
        let mut globals = here.iter().map(|&(unit, _)| unit).chain(units).flat_map(|unit| &unit.globals);
        globals.find(|(own, _)| **own == *name).map(|&(_, cell)| view.word(cell))
    };
    match here.and_then(|(_, routine)| routine.local(name, state, view)).or_else(global) {
        Some(Value::UNSET) => Some("<not defined yet>".to_owned()),
        Some(value) => Some(view.excerpt(value, LONGEST_VALUE)),
        None => here.filter(|(_, routine)| routine.has(name)).map(|_| "<not live here>".to_owned()),
    }
}

impl Routine {
    fn has(&self, name: &str) -> bool {
        self.names.iter().map(|(_, own)| own).chain(&self.captures).any(|own| **own == *name)
    }

    fn local(&self, name: &str, state: &State, view: View<'_>) -> Option<Value> {
        let (_, homes) = self.homes[..self.homes.partition_point(|&(from, _)| from <= state.pc)].last()?;
        let value = |number: u32| match homes.iter().find(|&&(own, _)| own == number)?.1 {
            Home::Register(register) => Some(Value(state.slot(register))),
            Home::Stack(offset) => {
                state.memory.peek(state.slot(SP).wrapping_add_signed(offset.into())).map(Value)
            }
        };
        let mut named = self.names.iter().rev().filter(|(_, own)| **own == *name);
        named.find_map(|&(number, _)| value(number)).or_else(|| {
            let index = self.captures.iter().position(|own| **own == *name)?;
            Some(view.field(value(0)?, function::CAPTURES + index))
        })
    }
}

/// The addresses of the pending calls, innermost first.
pub(crate) fn callers(module: &Module, state: &State) -> Vec<u64> {
    let at = |address: u64| {
        Instruction::decode(module.code_at(address)?, module.code_at(address.wrapping_add(8))).ok()
    };
    // From inside an `ENTER` and its `LEAVE`, the size of the frame and the link that it holds.
    let leave = |mut address: u64, top: u64| loop {
        let instruction = at(address)?;
        match instruction.form.operation {
            Operation::Call | Operation::CallFfi | Operation::Lisp(Primitive::Call) => {
                address += instruction.form.size()
            }
            Operation::Lisp(Primitive::Leave) => {
                let frame = top
                    .checked_sub(instruction.immediate)
                    .filter(|&frame| (STACK.start..top).contains(&frame))?;
                return Some((state.memory.peek(frame)?, frame));
            }
            _ => return None,
        }
    };
    let call_before = |link: u64| {
        let is_direct = at(link.wrapping_sub(8)).is_some_and(|call| call.form.operation == Operation::Call);
        let is_of_value = at(link.wrapping_sub(16))
            .is_some_and(|call| call.form.operation == Operation::Lisp(Primitive::Call));
        link.wrapping_sub(if is_direct && !is_of_value { 8 } else { 16 })
    };
    let top = state.slot(SP);
    let innermost = leave(state.pc, top).unwrap_or((state.slot(LR), top));
    let frames = std::iter::successors(Some(innermost), |&(link, top)| leave(link, top));
    frames.filter(|&(_, top)| top > STACK.start).map(|(link, _)| call_before(link)).collect()
}
