//! `FlipRot`, which builds and runs a program, and exits with 1 after every error.

mod commands;
mod debugger;

use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::cli::failure::{Failure, INTERRUPTED, SUCCESS};
use crate::cli::run;
use crate::cli::terminal::{self, Terminal};
use crate::engine::{BuildError, Machines, Process, Program, RunOptions};
use crate::isa::{Console, Fault, Settings, Stop, Stream};
use crate::machines::fliprot::{self, FlipRot, original};
use crate::source::text::printable;
use crate::source::{Input, ReadError};

const ERROR: u8 = 1;
const USAGE: &str = "usage:\n<filename>\n-d <filename>\n<filename> -lib <libDir> \n\n";
const HELP: &str = "\
Build and run a FlipRot program, as the original tool does

Usage: FlipRot [-d] [-lib DIR] [--dialect 2021-11] FILE

Options:
  -d                 Debug the program; `help` lists the commands
  -lib DIR           Search DIR for included files before the built-in library
  --dialect 2021-11  Follow the author's later versions of the language

Example:
  FlipRot hello.frs -lib lib
";

struct Arguments {
    file: PathBuf,
    library: Option<PathBuf>,
    dialect: Option<OsString>,
    debugs: bool,
}

impl Arguments {
    /// The error is the original's complaint.
    fn parse(words: &[OsString]) -> Result<Arguments, &'static str> {
        let (mut file, mut library, mut dialect, mut debugs) = (None, None, None, false);
        let mut rest = words.iter();
        while let Some(word) = rest.next() {
            match word.to_str().unwrap_or_default() {
                "-d" => debugs = true,
                "-lib" => library = Some(rest.next().ok_or("missing argument for lib")?.into()),
                "--dialect" => dialect = Some(rest.next().ok_or("missing argument for dialect")?.into()),
                joined if let Some(name) = joined.strip_prefix("--dialect=") => dialect = Some(name.into()),
                _ if file.is_some() => return Err("multiple files specified"),
                _ => file = Some(word.into()),
            }
        }
        let file =
            file.ok_or(if words.is_empty() { "no file name provided" } else { "no file specified" })?;
        Ok(Arguments { file, library, dialect, debugs })
    }

    fn settings(&self) -> Settings {
        let flags = [
            (original::MESSAGES, Some(OsStr::new(""))),
            (original::DEBUGGING, self.debugs.then_some(OsStr::new(""))),
            ("lib", self.library.as_deref().map(Path::as_os_str)),
            ("dialect", self.dialect.as_deref()),
        ];
        let given = flags.into_iter().filter_map(|(name, value)| Some((name, value?)));
        given.fold(Settings::default(), |settings, (name, value)| settings.with_flag(name, value))
    }

    /// The library's folder, ending in a separator.
    fn root(&self) -> String {
        let folder = self.library.clone().or_else(fliprot::default_folder).unwrap_or_else(|| "lib".into());
        let folder = folder.to_string_lossy();
        format!("{}{}", printable(&folder), if folder.ends_with(['/', '\\']) { "" } else { "/" })
    }
}

pub(super) fn main(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let result = match Arguments::parse(words) {
        _ if words.iter().any(|word| word == "--help") => print(HELP).map(|()| SUCCESS),
        Ok(arguments) => build_and_run(&arguments),
        Err(complaint) => print(&format!("{complaint}\n{USAGE}")).map(|()| ERROR),
    };
    Ok(result.unwrap_or_else(|failure| failure.report().min(ERROR)))
}

fn build_and_run(arguments: &Arguments) -> Result<u8, Failure> {
    print(&format!("root: {}\n", arguments.root()))?;
    let program = match build(arguments) {
        Ok(program) => program,
        Err(message) => {
            terminal::show(&message);
            return Ok(ERROR);
        }
    };
    let machine = program.loaded::<FlipRot>().expect("the program was built for FlipRot");
    print(&format!("compiled: {} actions \n", machine.instruction_count()))?;
    if arguments.debugs {
        return debugger::run(&program, machine);
    }
    let mut process = run::start(&program, RunOptions::default())?;
    let stop = process.run(u64::MAX, &mut Terminal);
    Ok(conclude(machine, &*process, &stop))
}

/// The error is the text for standard error.
fn build(arguments: &Arguments) -> Result<Program, String> {
    let name = arguments.file.to_string_lossy();
    let input = Input::read(&arguments.file).map_err(|error| match error {
        ReadError::Io(why) if why.kind() == ErrorKind::NotFound => {
            format!("File {} not found", printable(&name))
        }
        why => format!("File {} cannot be read: {why}\n", printable(&name)),
    })?;
    Program::build::<FlipRot>(&input, &arguments.settings(), &RunOptions::default()).map_err(first_error)
}

fn first_error(error: BuildError) -> String {
    // It has no span, so it comes before any warning.
    let first = &error.diagnostics[0];
    with_places(&first.message, &first.notes)
}

fn with_places(message: &str, places: &[String]) -> String {
    places.iter().fold(format!("{message}\n"), |text, place| format!("{text}at {place}\n"))
}

/// Says why a run stopped unless it halted, and gives the exit status.
fn conclude(machine: &FlipRot, process: &(dyn Process + 'static), stop: &Stop) -> u8 {
    let reason = match (stop, process.diagnose(stop)) {
        (Stop::Interrupted, _) => return INTERRUPTED,
        (Stop::StreamFailed(ErrorKind::BrokenPipe, _), _) | (_, None) => return SUCCESS,
        (Stop::Fault(fault), _) if fault.kind == Fault::ACCESS => "Illegal Heap Access".to_owned(),
        (_, Some(diagnostic)) => diagnostic.message,
    };
    let places = machine.original_places(process.map(), process.state().pc());
    terminal::show(&with_places(&format!("Error while executing Program\n{reason}"), &places));
    ERROR
}

fn print(text: &str) -> Result<(), Failure> {
    Ok(Terminal.write(Stream::Output, text.as_bytes())?)
}
