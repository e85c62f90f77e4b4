//! Recursive calls, made of the machine's own instructions.
//!
//! Such a call goes to a *wrapper* behind the program, one for each callee. The wrapper pushes a
//! frame, runs the callee and pops the frame. The stack grows up from the variables:
//!
//! ```text
//! | the callee's declared cells | the caller's RET | the address of the call's jump |
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use super::draft::{Call, Draft};
use super::layout::{CallGraph, Layout, cells_by_function};
use super::variables::{Block, Owner};
use crate::isa::{Build, Fault, State};
use crate::machines::tera::Tera;
use crate::machines::tera::address::{self, CONT, HEAD_TRYTES, ORIGIN, RET, STATES, WIDTH};
use crate::machines::tera::convention::{self, CALL_TRYTES, RETURN};
use crate::machines::tera::opcode::Opcode;

/// More adjacent cells than this are saved by a loop, which is shorter and slower.
const MOST_UNROLLED: u64 = 8;
/// What a wrapper runs to fault.
const NO_INSTRUCTION: [u16; WIDTH] = [Opcode::ALL.len() as u16, 0, 0];

/// What a wrapper can find wrong.
#[derive(Clone, Copy, Debug)]
enum Check {
    Room,
    SectorOfCall,
    SectorOfReturn,
}

/// What it takes to explain a fault in a wrapper.
#[derive(Debug, Default)]
pub(crate) struct Runtime {
    /// By the address where each one faults.
    checks: BTreeMap<u64, Check>,
    /// The cell that holds the first free address of the stack.
    stack_pointer: u64,
}

impl Runtime {
    /// The fault of a failed check, at the line of the call.
    pub(crate) fn explain(&self, state: &State) -> Option<Fault> {
        const SECTOR_HELP: &str = "its stack is in sector 0, so switch back with `sector 0` first";
        let (sector, call) = (address::sector_of(state.pc()), state.slot(RET as u8));
        let (message, help, call) = match self.checks.get(&address::instr_of(state.pc()))? {
            Check::Room => (
                "stack overflow: this recursive call finds the stack full".to_owned(),
                "check the case that ends the recursion; the stack is the free memory below 13122",
                call,
            ),
            Check::SectorOfCall => {
                (format!("this recursive call is made in sector {sector}"), SECTOR_HELP, call)
            }
            Check::SectorOfReturn => {
                let top = state.memory().peek(self.stack_pointer)?.checked_sub(1)?;
                (
                    format!("this recursive call returns in sector {sector}"),
                    SECTOR_HELP,
                    state.memory().peek(top)?,
                )
            }
        };
        Some(Fault { blame: Some(call), ..Fault::new(message).with_help(help) })
    }
}

/// Rewrites the recursive calls in `program`, and appends the wrappers that they need.
pub(super) fn link(
    draft: &Draft<'_>,
    graph: &CallGraph,
    layout: &Layout,
    program: &mut Vec<u16>,
    build: &mut Build<'_, Tera>,
) -> Option<Runtime> {
    let mut stacked = vec![];
    for call in draft.calls.iter().filter(|call| graph.is_recursive(call)) {
        match sequel(call, draft, program) {
            Sequel::Return => {
                let jump = Opcode::Jump.with(draft.functions[call.callee].entry(), 0);
                rewrite(call, [jump; 5], program);
            }
            Sequel::Halt => {}
            Sequel::Work => stacked.push(call),
        }
    }
    if stacked.is_empty() {
        return Some(Runtime::default());
    }

    let declared =
        cells_by_function(draft, draft.variables.declarations().map(|(variable, _)| &variable.block));
    let mut writer = Writer::behind(program, layout.end);
    let mut wrappers = BTreeMap::new();
    for call in stacked {
        let (function, owner) = (&draft.functions[call.callee], Owner::Function(call.callee));
        let wrapper = *wrappers.entry(call.callee).or_insert_with(|| {
            let moved = |cells: &Range<u64>| layout.cells(&Block { owner, cells: cells.clone() });
            let addresses =
                writer.wrapper(function.entry(), declared[call.callee].iter().map(moved).collect());
            addresses.clone().for_each(|address| build.map.data(address, function.span));
            addresses.start
        });
        if writer.program.len() > HEAD_TRYTES {
            let message = format!("a program with recursive calls must fit in {HEAD_TRYTES} trytes");
            let needed = format!("with the code for this call it has {}", writer.program.len());
            build.report.error(call.span, message).note(needed);
            return None;
        }
        rewrite(call, convention::call(wrapper, writer.callers_ret), writer.program);
    }
    Some(Runtime { checks: writer.checks, stack_pointer: writer.stack_pointer })
}

/// What is left to do after a call.
enum Sequel {
    Return,
    Halt,
    Work,
}

/// Only a function's call of itself may go without a frame.
fn sequel(call: &Call, draft: &Draft<'_>, program: &[u16]) -> Sequel {
    if call.caller != Owner::Function(call.callee) {
        return Sequel::Work;
    }
    let rest = program[call.offset + CALL_TRYTES..draft.functions[call.callee].body.end].chunks(WIDTH);
    match rest.into_iter().find(|trytes| trytes[0] != Opcode::Endif as u16) {
        None => Sequel::Return,
        Some(trytes) if trytes == RETURN => Sequel::Return,
        Some(trytes) if trytes[0] == Opcode::Kill as u16 => Sequel::Halt,
        Some(_) => Sequel::Work,
    }
}

fn rewrite(call: &Call, instructions: [[u16; WIDTH]; 5], program: &mut [u16]) {
    program[call.offset..][..CALL_TRYTES].copy_from_slice(instructions.as_flattened());
}

/// Appends wrappers. Its addresses mean nothing once the program is too long.
struct Writer<'a> {
    program: &'a mut Vec<u16>,
    checks: BTreeMap<u64, Check>,
    // The cells that wrappers work in.
    stack_pointer: u64,
    stack_limit: u64,
    callers_ret: u64,
    callers_cont: u64,
}

impl<'a> Writer<'a> {
    /// What an operand holds until it is patched.
    const PATCHED: u64 = ORIGIN - 1;

    fn behind(program: &'a mut Vec<u16>, stack_start: u64) -> Writer<'a> {
        // A program that runs off its end still finds a `kill`.
        program.resize(program.len().next_multiple_of(WIDTH) + WIDTH, 0);
        // The cells are operands of two more, where no skip takes their values for opcodes.
        let first = ORIGIN + program.len() as u64;
        program.extend(
            [Opcode::Kill.with(stack_start.min(STATES - 1), 0), Opcode::Kill.with(0, 0)].as_flattened(),
        );
        let [stack_pointer, stack_limit, callers_ret, callers_cont] = [1, 2, 4, 5].map(|index| first + index);
        Writer { program, checks: BTreeMap::new(), stack_pointer, stack_limit, callers_ret, callers_cont }
    }

    /// Appends the wrapper of the function at `entry`, and gives its addresses.
    fn wrapper(&mut self, entry: u64, mut frame: Vec<Range<u64>>) -> Range<u64> {
        frame.extend([self.callers_ret, RET].map(|cell| cell..cell + 1));
        let start = self.ahead(0);

        self.check_sector(Check::SectorOfCall);
        self.emit(Opcode::Cpy, CONT, self.callers_cont);
        self.check_room(frame.iter().map(|cells| cells.end - cells.start).sum());
        frame.iter().for_each(|cells| self.push(cells));
        self.emit(Opcode::Cpy, self.callers_cont, CONT);

        self.emit(Opcode::Put, RET, self.ahead(1));
        self.emit(Opcode::Jump, entry, 0);

        self.check_sector(Check::SectorOfReturn);
        self.emit(Opcode::Cpy, CONT, self.callers_cont);
        frame.iter().rev().for_each(|cells| self.pop(cells));
        self.emit(Opcode::Cpy, self.callers_cont, CONT);
        self.program.extend(RETURN);
        start..self.ahead(0)
    }

    /// No instruction reads the sector, but only in sector 0 does a write change the code.
    fn check_sector(&mut self, check: Check) {
        let distance = self.ahead(1) + 2;
        self.emit(Opcode::Put, distance, 2);
        self.emit(Opcode::Jump, 0, 1);
        self.fail(check);
        self.emit(Opcode::Put, distance, 1);
    }

    fn check_room(&mut self, frame_size: u64) {
        self.emit(Opcode::Put, self.stack_limit, ORIGIN.saturating_sub(frame_size));
        self.emit(Opcode::Put, CONT, 0);
        self.emit(Opcode::OrGreater, self.stack_pointer, self.stack_limit);
        self.emit(Opcode::IfControl, 0, 0);
        self.fail(Check::Room);
        self.emit(Opcode::Endif, 0, 0);
    }

    fn push(&mut self, cells: &Range<u64>) {
        if cells.end - cells.start <= MOST_UNROLLED {
            return cells.clone().for_each(|cell| self.push_cell(cell));
        }
        let source = self.ahead(2) + 1;
        self.emit(Opcode::Put, source, cells.start);
        let again = self.ahead(0);
        self.push_cell(Self::PATCHED);
        self.emit(Opcode::Incr, source, 1);
        self.repeat_until(source, cells.end, again);
    }

    fn pop(&mut self, cells: &Range<u64>) {
        if cells.end - cells.start <= MOST_UNROLLED {
            return cells.clone().rev().for_each(|cell| self.pop_cell(cell));
        }
        let target = self.ahead(4) + 2;
        self.emit(Opcode::Put, target, cells.end);
        let again = self.ahead(0);
        self.emit(Opcode::Decr, target, 1);
        self.pop_cell(Self::PATCHED);
        self.repeat_until(target, cells.start, again);
    }

    fn push_cell(&mut self, cell: u64) {
        self.emit(Opcode::Cpy, self.stack_pointer, self.ahead(1) + 2);
        self.emit(Opcode::Cpy, cell, Self::PATCHED);
        self.emit(Opcode::Incr, self.stack_pointer, 1);
    }

    fn pop_cell(&mut self, cell: u64) {
        self.emit(Opcode::Decr, self.stack_pointer, 1);
        self.emit(Opcode::Cpy, self.stack_pointer, self.ahead(1) + 1);
        self.emit(Opcode::Cpy, Self::PATCHED, cell);
    }

    /// Jumps to `again` unless `cell` holds `value`.
    fn repeat_until(&mut self, cell: u64, value: u64, again: u64) {
        self.emit(Opcode::Cpy, cell, CONT);
        self.emit(Opcode::Decr, CONT, value);
        self.emit(Opcode::IfControl, 0, 0);
        self.emit(Opcode::Jump, again, 0);
        self.emit(Opcode::Endif, 0, 0);
    }

    fn fail(&mut self, check: Check) {
        self.checks.insert(self.ahead(0), check);
        self.program.extend(NO_INSTRUCTION);
    }

    fn emit(&mut self, opcode: Opcode, a: u64, b: u64) {
        self.program.extend(opcode.with(a, b));
    }

    /// The address of the instruction that is `count` after the next one to be emitted.
    fn ahead(&self, count: usize) -> u64 {
        ORIGIN + (self.program.len() + count * WIDTH) as u64
    }
}
