//! The commands that build a program and run nothing: `check`, `asm`, `disasm` and `dump`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::arguments::ProgramArgs;
use super::failure::{BAD_INPUT, SUCCESS};
use super::{Context, Failure, terminal};
use crate::engine::{Program, RunOptions};
use crate::source::render_all;

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    program: ProgramArgs,
}

impl Check {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let style = terminal::error_style();
        let (messages, status) = match self.program.load_quietly(context, &RunOptions::default()) {
            Ok(program) => (render_all(&program.warnings, &program.map.sources, style), SUCCESS),
            Err(Failure::Message(error)) => {
                (render_all(&error.diagnostics, &error.sources, style), BAD_INPUT)
            }
            Err(failure) => return Err(failure),
        };
        terminal::show(&messages);
        Ok(status)
    }
}

#[derive(Args)]
pub(super) struct Asm {
    #[command(flatten)]
    program: ProgramArgs,

    /// The binary to write
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
}

impl Asm {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let program = self.program.load(context, &RunOptions::default())?;
        let Some(binary) = program.assemble() else {
            return Err(Failure::usage(format!(
                "{} has no binary format; run the source itself",
                program.info.title
            )));
        };
        terminal::write_result(Some(&self.output), |out| out.write_all(&binary))?;
        Ok(SUCCESS)
    }
}

#[derive(Args)]
pub(super) struct Disasm {
    #[command(flatten)]
    program: ProgramArgs,

    /// The file to write, in place of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

impl Disasm {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        list("disasm", &self.program, context, self.output.as_deref(), Program::disassemble)
    }
}

#[derive(Args)]
pub(super) struct Dump {
    #[command(flatten)]
    program: ProgramArgs,
}

impl Dump {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        list("dump", &self.program, context, None, Program::dump)
    }
}

fn list(
    command: &str,
    arguments: &ProgramArgs,
    context: &Context<'_>,
    output: Option<&Path>,
    write: fn(&Program, &mut dyn Write) -> io::Result<()>,
) -> Result<u8, Failure> {
    let program = arguments.load(context, &RunOptions::default())?;
    let mut is_offered = true;
    let written = terminal::write_result(output, |out| {
        write(&program, out).inspect_err(|error| is_offered = error.kind() != io::ErrorKind::Unsupported)
    });
    if !is_offered {
        return Err(Failure::usage(format!("{} has no `{command}`", program.info.title)));
    }
    written.map(|()| SUCCESS)
}
