//! `FlipRot -d`: the original's debugger as a front end of ours.

use std::io::{self, ErrorKind, Write};
use std::ops::ControlFlow::{self, Break, Continue};
use std::sync::atomic::Ordering;

use super::commands::{self, Command, Display};
use super::{conclude, print};
use crate::cli::failure::{Failure, INTERRUPTED, SUCCESS};
use crate::cli::terminal::{self, Terminal};
use crate::debug::{Debugger, Motion, Reason, Trigger};
use crate::engine::{Program, RunOptions};
use crate::isa::{Console, Flow, Stop, Stream};
use crate::machines::fliprot::{A, B, FlipRot, SYS_REGISTERS, holds_output};
use crate::source::text::printable;
use crate::source::{Diagnostic, Sources};

/// A longer line of commands is read as several.
const LONGEST_LINE: usize = 1 << 16;

/// The standard streams, read a byte at a time because the program and the commands share them.
struct SharedInput;

impl Console for SharedInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Terminal.read(&mut buffer[..1])
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        Terminal.write(stream, bytes)
    }

    fn warn(&mut self, warning: &Diagnostic, sources: &Sources) {
        Terminal.warn(warning, sources);
    }

    fn is_interactive(&self) -> bool {
        Terminal.is_interactive()
    }
}

/// `Break` ends the session with an exit status.
type Progress<T = ()> = Result<ControlFlow<u8, T>, Failure>;

struct Session<'a> {
    machine: &'a FlipRot,
    debugger: Debugger<SharedInput>,
    shows_sys_registers: bool,
    /// The named displays, oldest first.
    displays: Vec<Display>,
}

pub(super) fn run(program: &Program, machine: &FlipRot) -> Result<u8, Failure> {
    let options = RunOptions { interrupt: terminal::interrupt(), ..RunOptions::default() };
    let mut debugger = Debugger::new(program, &options, SharedInput)?;
    debugger.add_marked_breakpoints();
    let mut session = Session { machine, debugger, shows_sys_registers: false, displays: vec![] };
    print("Debugging program:\n")?;
    loop {
        print("> ")?;
        let progress = match read_line()? {
            Continue(line) => session.obey(&line)?,
            Break(status) => Break(status),
        };
        if let Break(status) = progress {
            return Ok(status);
        }
    }
}

fn read_line() -> Progress<String> {
    let (mut line, mut byte) = (vec![], [0]);
    while byte != *b"\n" && line.len() < LONGEST_LINE {
        match SharedInput.read(&mut byte) {
            _ if terminal::interrupt().load(Ordering::Relaxed) => return Ok(Break(INTERRUPTED)),
            Ok(0) if line.is_empty() => return Ok(Break(SUCCESS)),
            Ok(0) => break,
            Ok(_) => line.extend(byte),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Failure::usage(format!("cannot read the commands: {error}"))),
        }
    }
    Ok(Continue(String::from_utf8_lossy(&line).into_owned()))
}

impl Session<'_> {
    fn obey(&mut self, line: &str) -> Progress {
        let mut steps = 0u64;
        for command in commands::parse(line) {
            match command {
                Ok(Command::Step(count)) => steps = steps.saturating_add(count),
                Ok(Command::Run) => {
                    if let Break(status) = self.run_to_breakpoint()? {
                        return Ok(Break(status));
                    }
                }
                Ok(Command::Switch { name, is_enabled }) => self.switch(name, is_enabled),
                Ok(Command::SysRegisters) => self.shows_sys_registers ^= true,
                Ok(Command::Memory(display)) => {
                    terminal::write_result(None, |out| self.show_memory(&display, out))?;
                    self.displays.retain(|own| own.name != display.name);
                    self.displays.extend(Some(display).filter(|display| display.name.is_some()));
                }
                Ok(Command::Unregister(name)) => {
                    self.displays.retain(|own| own.name.as_deref() != Some(name))
                }
                Ok(Command::Help) => print(commands::HELP)?,
                Ok(Command::Quit) => return Ok(Break(SUCCESS)),
                Err(complaint) => print(&complaint)?,
            }
        }
        if steps == 0 { Ok(Continue(())) } else { self.step(steps, "reached step count") }
    }

    fn switch(&mut self, name: &str, is_enabled: bool) {
        let breakpoints = self.debugger.breakpoints_mut();
        let number =
            breakpoints.all().iter().find(|own| own.name.as_deref() == Some(name)).map(|own| own.number);
        if let Some(breakpoint) = number.and_then(|number| breakpoints.get_mut(number).ok()) {
            breakpoint.is_enabled = is_enabled;
        }
    }

    /// Here a breakpoint is an instruction, and the stop comes after it.
    fn run_to_breakpoint(&mut self) -> Progress {
        loop {
            if let Some(name) = self.breakpoint_here() {
                return self.step(1, &format!("break_point \"{}\"", printable(name)));
            }
            if let Ok(Reason::Stopped(stop)) = self.debugger.go(Motion::Continue) {
                return self.show_state(stop);
            }
        }
    }

    fn breakpoint_here(&self) -> Option<&str> {
        let here = self.debugger.address();
        let found = self.debugger.breakpoints().all().iter().find(|own| {
            own.is_enabled
                && matches!(&own.trigger, Trigger::Code { addresses, .. } if addresses.binary_search(&here).is_ok())
        });
        found?.name.as_deref()
    }

    fn step(&mut self, count: u64, why: &str) -> Progress {
        if let Ok(Reason::Stopped(stop)) = self.debugger.go(Motion::Step(count)) {
            return self.show_state(stop);
        }
        let address = self.debugger.last_step().map_or(0, |step| match step.flow {
            Flow::Jump(target) => target,
            _ => step.address,
        });
        let process = self.debugger.process();
        if let Some(place) = self.machine.original_places(process.map(), address).first() {
            let [a, b] = [A, B].map(|slot| process.state().slot(slot));
            print(&format!("\n {why} in {place}\n regA: {a:x} regB: {b:x} ip: {address:x}\n"))?;
        }
        self.show_state(self.debugger.status().clone())
    }

    /// What follows every run. The session ends with the program.
    fn show_state(&self, stop: Stop) -> Progress {
        let process = self.debugger.process();
        terminal::write_result(None, |out| {
            if self.shows_sys_registers {
                self.show_sys_registers(out)?;
            }
            self.show_displays(out)?;
            if matches!(stop, Stop::Halted | Stop::Fault(_)) {
                writeln!(out, "\nExecution finished:")?;
                self.show_displays(out)?;
            }
            Ok(())
        })?;
        Ok(if stop == Stop::Paused { Continue(()) } else { Break(conclude(self.machine, process, &stop)) })
    }

    fn show_sys_registers(&self, out: &mut dyn Write) -> io::Result<()> {
        let state = self.debugger.process().state();
        write!(out, " sys registers: ")?;
        for slot in SYS_REGISTERS {
            match holds_output(state, slot) {
                true => write!(out, "{:x} ", state.slot(slot))?,
                false => write!(out, "({:x}) ", state.slot(slot))?,
            }
        }
        writeln!(out)
    }

    fn show_displays(&self, out: &mut dyn Write) -> io::Result<()> {
        self.displays.iter().rev().try_for_each(|display| self.show_memory(display, out))
    }

    fn show_memory(&self, Display { name, address, count }: &Display, out: &mut dyn Write) -> io::Result<()> {
        match name {
            Some(name) => write!(out, "{} ({address:x}): ", printable(name))?,
            None => write!(out, "{address:x}: ")?,
        }
        let (memory, interrupt) = (self.debugger.process().state().memory(), terminal::interrupt());
        for index in (0..*count).take_while(|_| !interrupt.load(Ordering::Relaxed)) {
            match memory.peek(address.wrapping_add(index.wrapping_mul(8))) {
                Some(word) => write!(out, "{word:016X} ")?,
                None => write!(out, "? ")?,
            }
        }
        writeln!(out)
    }
}
