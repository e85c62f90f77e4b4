//! `R-ASCII` and `adventure-compiler`.

use std::ffi::OsString;
use std::io::{self, BufWriter, Stdout, Write};
use std::path::PathBuf;

use clap::{Parser, ValueEnum};

use crate::cli::adventure::Adventure;
use crate::cli::arguments::{self, RunArgs};
use crate::cli::failure::{Failure, SUCCESS};
use crate::cli::run;
use crate::cli::terminal::{self, Terminal};
use crate::engine::{Machines, Process, Program};
use crate::isa::{Console, Settings, Stop, Stream};
use crate::machines::rascii::{AS_ORIGINAL, OriginalTrace, Rascii, UNKNOWN_OPCODE};

/// Run or analyse an R-ASCII program, as the original simulator does
#[derive(Parser)]
#[command(name = "R-ASCII", no_binary_name = true, after_help = "Example:\n  R-ASCII trace hello.ram")]
struct Simulator {
    /// What to do
    #[arg(ignore_case = true)]
    mode: Mode,

    /// The program
    file: PathBuf,

    #[command(flatten)]
    run: RunArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Mode {
    /// Run it
    Io,
    /// Run it, then print each data section that has one size
    Mem,
    /// Run it, and print each instruction with what it changed
    Trace,
    /// List each line that reads what the line before it writes
    Haz,
}

/// Compile a graph of rooms to an R-ASCII game
#[derive(Parser)]
#[command(name = "adventure-compiler", no_binary_name = true)]
#[command(after_help = "Example:\n  adventure-compiler lighthouse.txt -o lighthouse.ram")]
struct Compiler {
    #[command(flatten)]
    adventure: Adventure,
}

pub(super) fn adventure_compiler(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    super::parse::<Compiler>(words)?.adventure.run()
}

pub(super) fn simulator(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let Simulator { mode, file, run } = super::parse(words)?;
    let settings = Settings::default().with_flag(AS_ORIGINAL, "");
    let program = Program::build::<Rascii>(&arguments::read(&file)?, &settings, &run.options())?;
    let machine = program.loaded::<Rascii>().expect("it was built for this machine");
    if mode == Mode::Haz {
        terminal::write_result(None, |out| machine.original_hazards(out))?;
        return Ok(SUCCESS);
    }

    let mut process = run::start(&program, run.options())?;
    let stop = match mode {
        Mode::Trace => trace(&mut *process, OriginalTrace::new(machine)).unwrap_or_else(Stop::from),
        _ => process.run(u64::MAX, &mut Terminal),
    };
    let stop = match stop {
        Stop::Fault(fault) if fault.kind == UNKNOWN_OPCODE => Stop::Halted,
        stop => stop,
    };
    let status = run::conclude(&*process, &stop, &run)?;
    if mode == Mode::Mem && stop == Stop::Halted {
        terminal::write_result(None, |out| machine.original_memory(process.state().memory(), out))?;
    }
    Ok(status)
}

/// Runs one step at a time, so that the program's output falls between the right lines.
fn trace(process: &mut dyn Process, mut trace: OriginalTrace) -> io::Result<Stop> {
    let mut console = Buffered(BufWriter::with_capacity(1 << 16, io::stdout()));
    let mut stop = Stop::Paused;
    while stop == Stop::Paused {
        let state = process.state();
        let number = state.steps + 1;
        trace.before(state.pc(), state.memory(), &mut console.0)?;
        stop = process.observe(number, &mut console, &mut |_, _| std::ops::ControlFlow::Continue(()));
        if process.state().steps == number {
            let step = process.last_step();
            let register = step.writes.first().map(|write| (write.place, write.old, write.new));
            let word = step.stores.first().map(|store| (store.place, store.old, store.new));
            trace.after(register, word, &mut console.0)?;
        }
    }
    console.0.flush()?;
    Ok(stop)
}

/// The terminal, with output held back until the program reads or writes an error.
struct Buffered(BufWriter<Stdout>);

impl Console for Buffered {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.flush()?;
        Terminal.read(buffer)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::Output => self.0.write_all(bytes),
            Stream::Error => self.0.flush().and_then(|()| Terminal.write(stream, bytes)),
        }
    }
}
