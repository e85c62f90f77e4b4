//! `grta`.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::Parser;

use crate::cli::arguments::{self, RunArgs};
use crate::cli::failure::Failure;
use crate::cli::run;
use crate::cli::terminal::Terminal;
use crate::engine::{Machines, Program};
use crate::isa::{Console, Settings, Stop, Stream};
use crate::machines::grta::{END_OF_INPUT, Grta};

/// Run a G.R.T.A. program, as the original interpreter does
#[derive(Parser)]
#[command(name = "grta", no_binary_name = true, after_help = "Example:\n  grta hello.grta")]
struct Interpreter {
    /// The program, whatever its name
    file: PathBuf,

    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn interpreter(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let Interpreter { file, run } = super::parse(words)?;
    let program = Program::build::<Grta>(&arguments::read(&file)?, &Settings::default(), &run.options())?;
    arguments::show_warnings(&program);
    let mut process = run::start(&program, run.options())?;
    let mut stop = process.run(u64::MAX, &mut Terminal);
    if matches!(&stop, Stop::Fault(fault) if fault.kind == END_OF_INPUT)
        && let Err(error) = Terminal.write(Stream::Output, b"Failed to get char\n")
    {
        stop = error.into();
    }
    run::conclude(&*process, &stop, &run)
}
