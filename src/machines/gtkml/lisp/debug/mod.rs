//! What the tools can learn of a program: its lines, its pending calls, and values by name.

mod stored;

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::convention::SITE;
use super::instructions::Primitive;
use super::runtime::{Budget, View};
use super::value::{Value, function};
use super::{PRELUDE, PRELUDE_NAME};
use crate::isa::{Fault, State, Watchdog};
use crate::machines::gtkml::instruction::Instruction;
use crate::machines::gtkml::module::{DATA, DATA_SEGMENT, Module, STACK};
use crate::machines::gtkml::registers::{LR, SP};
use crate::machines::gtkml::table::Operation;
use crate::source::text::printable;
use crate::source::{FileId, SourceMap, Sources, Span, SymbolKind};

/// How much of a value's written form is shown.
const LONGEST_VALUE: usize = 2000;

/// Where the code and the names of one unit came from.
#[derive(Debug)]
pub(crate) struct DebugInfo {
    pub(super) sources: Sources,
    /// For each instruction, in order.
    pub(super) places: Vec<Place>,
    /// Those that are defined at top level, each with its address.
    pub(super) functions: Vec<(Box<str>, u64, Span)>,
    /// The address of each global's cell.
    pub(super) globals: Vec<(Box<str>, u64)>,
    pub(super) routines: Vec<Routine>,
    /// The name of the binary that this was read from.
    pub(super) binary: Option<String>,
}

/// The text that an instruction came from.
#[derive(Clone, Copy, Debug)]
pub(super) struct Place {
    pub(super) address: u64,
    pub(super) span: Span,
    /// Whether the span is in the prelude, whatever file it names.
    pub(super) is_library: bool,
}

impl Place {
    /// The span of library code that has no text.
    pub(super) const NO_TEXT: Span = Span { file: FileId::MAIN, start: 0, end: 0 };
}

impl DebugInfo {
    /// Adds the unit to a source map, which has its files already or has none.
    pub(crate) fn describe(&self, map: &mut SourceMap) {
        if map.sources.files().is_empty() {
            map.sources = self.sources.clone();
        }
        let known = map.sources.files().iter().find(|file| file.is_library()).map(|file| file.id());
        let prelude = known.unwrap_or_else(|| map.sources.add_library(PRELUDE_NAME, PRELUDE.to_owned()).id());
        for &Place { address, span, is_library } in &self.places {
            map.instruction(address, if is_library { Span { file: prelude, ..span } } else { span });
        }
        for (name, address, span) in &self.functions {
            map.symbol(&**name, *address, SymbolKind::Label, *span);
        }
    }

    pub(super) fn place(&self, address: u64) -> Option<&Place> {
        self.places
            .binary_search_by_key(&address, |place| place.address)
            .ok()
            .map(|index| &self.places[index])
    }

    /// What a listing says about the instruction at `address`: its line of source, or that it has none.
    pub(crate) fn heading(&self, address: u64) -> Option<Heading> {
        let place = self.place(address)?;
        Some(if place.is_library {
            Heading::Library
        } else {
            Heading::Line(place.span.file, self.sources.line(place.span))
        })
    }

    pub(crate) fn heading_text(&self, heading: Heading) -> String {
        const LONGEST: usize = 100;
        let Heading::Line(file, number) = heading else { return "the library".to_owned() };
        let file = self.sources.file(file);
        let line = file.line(number).unwrap_or_default().trim();
        let text = format!("{}:{number}: {}", file.name(), &line[..line.floor_char_boundary(LONGEST)]);
        printable(&text).into_owned()
    }
}

/// What a run of instructions in a listing came from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Heading {
    Line(FileId, usize),
    Library,
}

/// The locals of one function. They are known by numbers, and number 0 is its closure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Routine {
    pub(super) addresses: Range<u64>,
    pub(super) names: Vec<(u32, Box<str>)>,
    pub(super) captures: Vec<Box<str>>,
    /// Where the live locals are from each address on, in rising order of addresses.
    pub(super) homes: Vec<(u64, Homes)>,
}

pub(super) type Homes = Box<[(u32, Home)]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Home {
    Register(u8),
    /// So many bytes from rsp.
    Stack(i32),
}

/// Moves a fault of the library's code to the user's call that led there.
pub(crate) fn explain(units: &[Arc<DebugInfo>], mut fault: Fault, state: &State) -> Fault {
    if units.iter().find_map(|unit| unit.place(state.pc)).is_some_and(|place| place.is_library) {
        fault.blame.get_or_insert(state.slot(SITE));
    }
    fault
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
