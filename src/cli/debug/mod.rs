//! `oddcore debug`: the debugger's commands, at a terminal or from a script.

mod breaking;
mod commands;
mod completion;
mod console;
mod format;
#[cfg(any(test, fuzzing))]
pub(super) mod fuzzing;
mod info;
mod listing;
mod looking;
mod moving;
mod position;
mod reader;

use std::fs::File;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use clap::Args;

use super::arguments::{ProgramArgs, RunArgs};
use super::failure::SUCCESS;
use super::{Context, Failure, terminal};
use crate::debug::{Debugger, Refusal};
use crate::engine::RunOptions;
use crate::source::{Diagnostic, FileId, Severity, Sources, Style, render};
use commands::Command;
use completion::Names;
use console::{Input, ProgramConsole};
use reader::Reader;

#[derive(Args)]
pub(super) struct Debug {
    #[command(flatten)]
    program: ProgramArgs,

    /// The program's input. Without it, a terminal asks for input and a script gives none
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,

    /// The program's input as text, with C's escapes such as \n and \xff
    #[arg(long, value_name = "TEXT", conflicts_with = "input", allow_hyphen_values = true)]
    #[arg(value_parser = console::unescaped)]
    input_text: Option<Box<[u8]>>,

    /// Run COMMAND before those of standard input. It may be given several times
    #[arg(long = "ex", value_name = "COMMAND")]
    first_commands: Vec<String>,

    #[command(flatten)]
    run: RunArgs,
}

impl Debug {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let program = self.program.load(context, &self.run.options())?;
        let options = RunOptions { interrupt: terminal::interrupt(), ..self.run.options() };
        let mut debugger = Debugger::new(&program, &options, ProgramConsole::new(self.input()?))?;
        debugger.add_marked_breakpoints();

        let mut session = Session::new(debugger);
        let conversation = session.converse(&self.first_commands);
        let (process, status) = (session.debugger.process(), session.debugger.status());
        if let Some(path) = &self.run.state {
            terminal::write_result(Some(path), |out| writeln!(out, "{}", process.state_json(status)))?;
        }
        conversation?;
        terminal::write_result(None, |out| process.finish(out))?;
        Ok(SUCCESS)
    }

    fn input(&self) -> Result<Input, Failure> {
        let Some(path) = &self.input else {
            return Ok(match &self.input_text {
                None if io::stdin().is_terminal() => Input::Typed,
                text => Input::Given(Box::new(io::Cursor::new(text.clone().unwrap_or_default()))),
            });
        };
        let file = if path.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { File::open(path) };
        Ok(Input::Given(Box::new(file.map_err(|error| Failure::file("read", path, error))?)))
    }
}

/// What a command prints, in whole lines.
type Answer = Result<String, Refusal>;

struct Session {
    debugger: Debugger<ProgramConsole>,
    style: Style,
    /// The command that an empty line repeats, with its arguments.
    last: Option<(&'static Command, String)>,
    is_repeating: bool,
    has_quit: bool,
    /// The expressions that every stop shows, each with its number.
    displays: Vec<(u32, String)>,
    /// Where `list` and `x` go on.
    next_line: Option<(FileId, usize)>,
    next_address: Option<u64>,
}

impl Session {
    fn new(debugger: Debugger<ProgramConsole>) -> Session {
        Session {
            debugger,
            style: terminal::output_style(),
            last: None,
            is_repeating: false,
            has_quit: false,
            displays: vec![],
            next_line: None,
            next_address: None,
        }
    }

    /// Carries out `first`, and then the commands of standard input to their end.
    fn converse(&mut self, first: &[String]) -> Result<(), Failure> {
        let mut reader = Reader::new()?;
        if reader.is_interactive() {
            let greeting = format!("Type `help` for the commands.\n{}", self.position());
            self.debugger.console().say(&greeting)?;
        }
        let mut first = first.iter().cloned();
        while !self.has_quit {
            let line = match first.next() {
                Some(line) => Some(line),
                None => reader.line(|| Names::of(&self.debugger))?,
            };
            let Some(line) = line else { break };
            // A Ctrl-C between two commands is not meant for the second.
            terminal::interrupt().store(false, Ordering::Relaxed);
            match self.answer(line.trim()) {
                Ok(text) => self.debugger.console().say(&text)?,
                Err(refusal) => self.complain(refusal),
            }
        }
        Ok(())
    }

    fn answer(&mut self, line: &str) -> Answer {
        if line.starts_with('#') {
            return Ok(String::new());
        }
        self.is_repeating = line.is_empty();
        let (command, arguments) = match self.last.take() {
            Some(last) if self.is_repeating => last,
            None if self.is_repeating => return Ok(String::new()),
            _ => commands::parse(line).map(|(command, arguments)| (command, arguments.to_owned()))?,
        };
        let answer = command.carry_out(self, &arguments);
        self.last = command.repeats.then_some((command, arguments));
        answer
    }

    fn complain(&mut self, Refusal { message, help }: Refusal) {
        let diagnostic = Diagnostic { help, ..Diagnostic::new(Severity::Error, message) };
        let text = render(&diagnostic, &Sources::default(), terminal::error_style());
        self.debugger.console().complain(&text);
    }
}

/// The first word of `text`, and the rest.
fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}
