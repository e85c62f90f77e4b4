//! `tera`, `terace`, `deco` and `tricat`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::Parser;

use crate::cli::arguments::{self, RunArgs};
use crate::cli::failure::{Failure, SUCCESS};
use crate::cli::{run, terminal};
use crate::engine::{Machines, Program, RunOptions};
use crate::isa::Settings;
use crate::machines::tera::Tera;
use crate::source::Input;

/// Run a Tera program, as the original simulator does
#[derive(Parser)]
#[command(name = "tera", no_binary_name = true, after_help = "Example:\n  tera hello.tera")]
struct Simulator {
    /// The program: a binary, unless its name ends in .tasl
    file: PathBuf,

    #[command(flatten)]
    run: RunArgs,
}

/// Assemble a Tera program, as the original assembler does
#[derive(Parser)]
#[command(name = "terace", no_binary_name = true, after_help = "Example:\n  terace hello.tasl hello.tera")]
struct Assembler {
    /// The source, whatever its name
    #[arg(value_name = "IN")]
    source: PathBuf,

    /// The binary to write
    #[arg(value_name = "OUT")]
    output: PathBuf,
}

/// List a Tera program's instructions, as the original decompiler does
#[derive(Parser)]
#[command(name = "deco", no_binary_name = true, after_help = "Example:\n  deco hello.tera back.tasl")]
struct Decompiler {
    /// The program: a binary, unless its name ends in .tasl
    file: PathBuf,

    /// The file to write, in place of standard output
    #[arg(value_name = "OUT")]
    output: Option<PathBuf>,
}

/// List a Tera program's trits, as the original tricat does
#[derive(Parser)]
#[command(name = "tricat", no_binary_name = true, after_help = "Example:\n  tricat hello.tera")]
struct Tricat {
    /// The program: a binary, unless its name ends in .tasl
    file: PathBuf,
}

pub(super) fn simulator(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let Simulator { file, run } = Simulator::try_parse_from(words)?;
    run::to_the_end(&load(&file)?, &run)
}

pub(super) fn assembler(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let Assembler { source, output } = Assembler::try_parse_from(words)?;
    let binary = build(&arguments::read(&source)?)?.assemble().expect("Tera has a binary format");
    terminal::write_result(Some(&output), |out| out.write_all(&binary))?;
    Ok(SUCCESS)
}

pub(super) fn decompiler(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let Decompiler { file, output } = Decompiler::try_parse_from(words)?;
    let program = load(&file)?;
    terminal::write_result(output.as_deref(), |out| {
        program.loaded::<Tera>().expect("it was built for Tera").deco(out)?;
        if output.is_none() { writeln!(out) } else { Ok(()) }
    })?;
    Ok(SUCCESS)
}

pub(super) fn tricat(_: &Machines, words: &[OsString]) -> Result<u8, Failure> {
    let program = load(&Tricat::try_parse_from(words)?.file)?;
    terminal::write_result(None, |out| program.dump(out))?;
    Ok(SUCCESS)
}

fn load(file: &Path) -> Result<Program, Failure> {
    let is_source = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tasl"));
    build(&Input { is_binary: !is_source, ..arguments::read(file)? })
}

fn build(input: &Input) -> Result<Program, Failure> {
    let program = Program::build::<Tera>(input, &Settings::default(), &RunOptions::default())?;
    arguments::show_warnings(&program);
    Ok(program)
}
