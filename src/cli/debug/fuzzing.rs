//! A session without standard input, for the fuzzer.

use std::io;

use super::{Input, ProgramConsole, Session};
use crate::debug::Debugger;
use crate::engine::{Program, RunOptions};

/// Carries out each line of `script`, and drops the answers.
pub(crate) fn follow_script(program: &Program, options: &RunOptions, script: &str) {
    let console = ProgramConsole::new(Input::Given(Box::new(io::empty())));
    let mut session = Session::new(Debugger::new(program, options, console).expect("a program that starts"));
    for line in script.lines() {
        _ = session.answer(line.trim());
    }
}
