//! From a function's operations to instructions, in one pass that also allots the registers.

mod calls;
mod frame;
mod liveness;
mod ops;

use rustc_hash::FxHashMap;

use super::super::builtins::Builtin;
use super::super::convention::{COUNT, MAX_SLOTS, RESULT};
use super::super::debug::{Home, Homes, Place, Routine};
use super::super::instructions::Primitive;
use super::code::{Label, Line};
use super::ir::{Action, Function, Operand, Temp};
use super::link::{Linker, Purpose};
use crate::isa::Trap;
use crate::machines::gtkml::instruction::Instruction;
use crate::machines::gtkml::registers::{Condition, LR, ZERO};
use crate::machines::gtkml::table::Operation;
use crate::source::Span;
use frame::{Frame, offset};
use liveness::Liveness;

/// How many locals the debugger is told of at one address.
const MOST_HOMES: usize = 64;

struct Emitter<'l, 'a, 'b> {
    linker: &'l mut Linker<'a, 'b>,
    function: &'l Function,
    liveness: &'l Liveness,
    frame: Frame,
    /// Whether any path leads to the next instruction.
    is_reached: bool,
    frames: FxHashMap<Label, Frame>,
    /// For each temporary, its slot once it has needed one.
    slots: Vec<Option<usize>>,
    /// For each slot, the last operation where it may be in use.
    busy_until: Vec<usize>,
    /// For each temporary, the register that it will be wanted in.
    hints: Vec<Option<u8>>,
    /// The lines being written, and those that go out of line after the function.
    lines: Vec<Line>,
    other_lines: Vec<Line>,
    span: Span,
    homes: Vec<(Label, Homes)>,
}

/// Adds the code of `function` to the unit.
pub(super) fn function(linker: &mut Linker<'_, '_>, function: &Function) -> Result<(), Trap> {
    let too_many = || Trap::fault(format!("a function holds more than {MAX_SLOTS} values at once"));
    let liveness = &Liveness::of(function).ok_or_else(too_many)?;
    let mut emitter = Emitter {
        linker,
        function,
        liveness,
        frame: Frame::default(),
        is_reached: true,
        frames: FxHashMap::default(),
        slots: vec![None; function.names.len()],
        busy_until: vec![],
        hints: hints(function),
        lines: vec![],
        other_lines: vec![],
        span: function.span,
        homes: vec![],
    };
    emitter.entries();
    for (index, (op, dying)) in function.ops.iter().zip(&liveness.dying).enumerate() {
        if let Action::Label(label) = op.action {
            emitter.arrive(label);
        } else if emitter.is_reached {
            emitter.span = op.span;
            emitter.note_frame();
            emitter.op(op, dying);
        }
        if emitter.busy_until.len() > MAX_SLOTS {
            return Err(too_many());
        } else if index % 256 == 0 {
            emitter.linker.check_size((emitter.lines.len() + emitter.other_lines.len()) / 2)?;
        }
    }
    emitter.finish();
    Ok(())
}

/// Adds the instructions that a unit starts with, and gives the address after them.
pub(super) fn start(linker: &mut Linker<'_, '_>, purpose: Purpose<'_>, main: Label) -> u64 {
    let end = match purpose {
        Purpose::Definition { resume, .. } => {
            // Behind a built-in comes a call that its flags may ask for.
            let clear = Instruction::with_registers(Operation::UnsignedCompare, ZERO, ZERO, ZERO);
            vec![(clear, None), (Instruction::with_immediate(Operation::Branch, ZERO, ZERO, resume), None)]
        }
        _ => vec![(Instruction::with_registers(Operation::Halt, ZERO, ZERO, ZERO), None)],
    };
    let (span, is_library) = match purpose {
        Purpose::Forms { forms, .. } => (forms[0].span, false),
        _ => (Place::NO_TEXT, true),
    };
    // With a `CALL`, the debugger's `next` would step over the whole program.
    let (back, link) = (linker.code.label(), Instruction::with_immediate(Operation::Move, LR, ZERO, 0));
    linker.code.add(Line::Instruction(link, Some(back), span), is_library);
    linker.code.add(Line::Instruction(jump(Operation::Branch), Some(main), span), is_library);
    add_library_code(linker, Some(back), end);
    linker.code.end()
}

/// Adds the code that all functions of a unit share.
pub(super) fn shared(linker: &mut Linker<'_, '_>) {
    let (call_other, wrong_count) = (linker.call_other, linker.wrong_count);
    let [resolve, refuse] = ["%call-other", "%gather"].map(|name| call_ffi(linker, Builtin::internal(name)));
    add_library_code(
        linker,
        Some(call_other),
        [(resolve, None), (jump(Operation::Lisp(Primitive::Jump)), Some(call_other))],
    );
    add_library_code(linker, Some(wrong_count), [(refuse, None)]);
}

/// Adds the function that a built-in is when it is a value.
pub(super) fn host_function(linker: &mut Linker<'_, '_>, builtin: &'static Builtin, entry: Label) {
    let back = Instruction::with_registers(Operation::Return, ZERO, ZERO, ZERO).when(Condition::EQ);
    let code = [
        (call_ffi(linker, builtin), None),
        (back, None),
        (jump(Operation::Lisp(Primitive::Jump)), Some(linker.call_other)),
    ];
    add_library_code(linker, Some(entry), code);
}

fn add_library_code(
    linker: &mut Linker<'_, '_>,
    label: Option<Label>,
    code: impl IntoIterator<Item = (Instruction, Option<Label>)>,
) {
    let code =
        code.into_iter().map(|(instruction, target)| Line::Instruction(instruction, target, Place::NO_TEXT));
    label.map(Line::Label).into_iter().chain(code).for_each(|line| linker.code.add(line, true));
}

fn call_ffi(linker: &mut Linker<'_, '_>, builtin: &'static Builtin) -> Instruction {
    Instruction::with_immediate(Operation::CallFfi, ZERO, ZERO, linker.import(builtin))
}

/// An instruction whose only operand is a label.
fn jump(operation: Operation) -> Instruction {
    Instruction::with_immediate(operation, ZERO, ZERO, 0)
}

fn hints(function: &Function) -> Vec<Option<u8>> {
    let mut hints = vec![None; function.names.len()];
    for op in function.ops.iter().rev().filter(|op| matches!(op.action, Action::Call(..) | Action::Return)) {
        for (register, operand) in (RESULT..).zip(&op.operands) {
            if let Operand::Temp(temp) = operand {
                hints[temp.0 as usize] = Some(register);
            }
        }
    }
    hints
}

impl Emitter<'_, '_, '_> {
    fn entries(&mut self) {
        let function = self.function;
        self.place(function.entries.general);
        self.note_homes(std::iter::empty());
        if let Some((count, entry)) = function.shortcut {
            self.with_immediate(Operation::UnsignedCompare, ZERO, COUNT, count as u64);
            self.go(Operation::Branch, Condition::EQ, entry);
        }
        if let Some(count) = function.count {
            self.with_immediate(Operation::UnsignedCompare, ZERO, COUNT, count as u64);
            self.go(Operation::Branch, Condition::NE, self.linker.wrong_count);
        } else {
            self.call_host(Builtin::internal("%gather"));
        }
        self.place(function.entries.direct);
        for &(register, temp) in
            function.inputs.iter().filter(|(_, temp)| self.liveness.at_entry.contains(temp))
        {
            self.frame.hold(register, Some(temp));
        }
    }

    fn arrive(&mut self, label: Label) {
        if self.is_reached {
            self.conform(label);
        } else if let Some(frame) = self.frames.get(&label) {
            (self.frame, self.is_reached) = (frame.clone(), true);
            let is_needless = |line: &mut Line| matches!(*line, Line::Instruction(last, target, _) if last == jump(Operation::Branch) && target == Some(label));
            self.lines.pop_if(is_needless);
        }
        self.place(label);
    }

    /// Writes code that runs seldom, after the rest of the function, and gives its label.
    fn out_of_line(&mut self, write: impl FnOnce(&mut Self)) -> Label {
        let (start, frame) = (self.linker.code.label(), self.frame.clone());
        std::mem::swap(&mut self.lines, &mut self.other_lines);
        self.place(start);
        self.note_frame();
        write(self);
        std::mem::swap(&mut self.lines, &mut self.other_lines);
        self.frame = frame;
        start
    }

    /// Tells the debugger that the locals are where the frame has them.
    fn note_frame(&mut self) {
        let held = self.frame.held().map(|(register, temp)| (temp, Home::Register(register)));
        let home = |&temp: &Temp| Some((temp, Home::Stack(offset(self.slots[temp.0 as usize]?) as i32)));
        let homes: Vec<_> =
            self.frame.saved.iter().rev().filter_map(home).take(MOST_HOMES).chain(held).collect();
        self.note_homes(homes.into_iter());
    }

    fn note_homes(&mut self, homes: impl Iterator<Item = (Temp, Home)>) {
        if !self.function.is_library {
            let is_named =
                |temp: Temp| temp == Function::CLOSURE || self.function.names[temp.0 as usize].is_some();
            let homes = homes.filter(|&(temp, _)| is_named(temp)).map(|(temp, home)| (temp.0, home));
            let (label, homes) = (self.linker.code.label(), homes.take(MOST_HOMES).collect());
            self.homes.push((label, homes));
            self.place(label);
        }
    }

    fn finish(self) {
        let (code, function) = (&mut self.linker.code, self.function);
        self.lines.into_iter().chain(self.other_lines).for_each(|line| code.add(line, function.is_library));
        let mut homes: Vec<_> =
            self.homes.into_iter().map(|(label, homes)| (code.address(label), homes)).collect();
        homes.sort_by_key(|&(address, _)| address);
        homes.dedup_by(|later, earlier| later.1 == earlier.1);
        let names = (0..)
            .zip(&function.names)
            .filter_map(|(temp, name)| Some((temp, name.as_ref()?.written().into())));
        self.linker.routines.push(Routine {
            addresses: code.address(function.entries.general)..code.end(),
            names: names.collect(),
            captures: function.captures.iter().map(|name| name.written().into()).collect(),
            homes,
        });
    }

    fn add(&mut self, instruction: Instruction, target: Option<Label>) {
        self.lines.push(Line::Instruction(instruction, target, self.span));
    }

    fn place(&mut self, label: Label) {
        self.lines.push(Line::Label(label));
    }

    fn with_immediate(&mut self, operation: Operation, rd: u8, rs: u8, immediate: u64) {
        self.add(Instruction::with_immediate(operation, rd, rs, immediate), None);
    }

    fn copy(&mut self, to: u8, from: u8) {
        if to != from {
            self.add(Instruction::with_registers(Operation::Move, to, from, ZERO), None);
        }
    }

    fn address_of(&mut self, register: u8, label: Label) {
        self.add(Instruction::with_immediate(Operation::Move, register, ZERO, 0), Some(label));
    }

    fn go(&mut self, operation: Operation, condition: Condition, label: Label) {
        self.add(jump(operation).when(condition), Some(label));
    }

    fn return_if(&mut self, condition: Condition) {
        self.add(Instruction::with_registers(Operation::Return, ZERO, ZERO, ZERO).when(condition), None);
    }
}
