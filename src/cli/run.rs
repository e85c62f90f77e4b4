//! `oddcore run`, and the start and end that every run has.

use std::io::{self, IsTerminal};

use clap::Args;

use super::arguments::{ProgramArgs, RunArgs};
use super::failure::{BAD_INPUT, FAULT, INTERRUPTED, LIMIT, SUCCESS};
use super::terminal::{self, Terminal};
use super::{Context, Failure};
use crate::engine::{Process, Program, RunOptions};
use crate::isa::Stop;
use crate::source::render;

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    program: ProgramArgs,

    #[command(flatten)]
    run: RunArgs,
}

impl Run {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let program = self.program.load(context, &self.run.options())?;
        to_the_end(&program, &self.run)
    }
}

/// Runs a program on the standard streams, and gives the exit status.
pub(super) fn to_the_end(program: &Program, arguments: &RunArgs) -> Result<u8, Failure> {
    let mut process = start(program, arguments.options())?;
    let stop = process.run(u64::MAX, &mut Terminal);
    let finished = match stop {
        Stop::StreamFailed(..) => Ok(()),
        _ => terminal::write_result(None, |out| process.finish(out)),
    };
    let status = conclude(&*process, &stop, arguments)?;
    match finished {
        Ok(()) | Err(Failure::OutputClosed) => Ok(status),
        Err(failure) => Err(failure),
    }
}

/// Starts a program. From here on Ctrl-C stops the run and not the process.
pub(super) fn start(program: &Program, options: RunOptions) -> Result<Box<dyn Process>, Failure> {
    Ok(program.start(&RunOptions { interrupt: terminal::interrupt(), ..options })?)
}

/// Says why a run stopped unless it halted, writes `--state`, and gives the exit status.
pub(super) fn conclude(
    process: &(dyn Process + 'static),
    stop: &Stop,
    arguments: &RunArgs,
) -> Result<u8, Failure> {
    let status = match stop {
        Stop::Halted => process.exit_status(),
        Stop::Fault(_) => FAULT,
        Stop::Limit(_) => LIMIT,
        Stop::Interrupted => INTERRUPTED,
        Stop::StreamFailed(kind, _) if *kind != io::ErrorKind::BrokenPipe => BAD_INPUT,
        _ => SUCCESS,
    };
    if *stop == Stop::Interrupted && io::stderr().is_terminal() {
        terminal::end_line();
    }
    if let Some(diagnostic) = process.diagnose(stop).filter(|_| status != SUCCESS) {
        terminal::show(&render(&diagnostic, &process.map().sources, terminal::error_style()));
    }
    if let Some(path) = &arguments.state {
        terminal::write_result(Some(path), |out| writeln!(out, "{}", process.state_json(stop)))?;
    }
    Ok(status)
}
