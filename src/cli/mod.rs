//! The command line: arguments and rendering, and no machine's logic.

mod adventure;
mod analyse;
mod arguments;
mod commands;
mod compat;
mod convert;
mod debug;
mod editor;
mod examples;
mod failure;
mod generate;
mod manuals;
mod repl;
mod run;
mod serve;
mod terminal;
mod test;

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{ArgMatches, Args, FromArgMatches, Subcommand};

use crate::engine::Machines;
use crate::source::text;
use commands::Command;
#[cfg(any(test, fuzzing))]
pub(crate) use debug::fuzzing::follow_script;
use failure::Failure;

/// What every command is given besides its own arguments.
struct Context<'a> {
    machines: &'a Machines,
    /// The name of the executable, which is another one for those who add a machine.
    called_as: Option<&'a OsStr>,
    /// The command's arguments as parsed, for the flags that machines add.
    matches: &'a ArgMatches,
}

/// Runs the whole `oddcore` command line for `machines`, on the arguments of this process.
pub fn main(machines: Machines) -> ExitCode {
    let status = dispatch(&machines, std::env::args_os().collect()).unwrap_or_else(Failure::report);
    ExitCode::from(status)
}

fn dispatch(machines: &Machines, arguments: Vec<OsString>) -> Result<u8, Failure> {
    let called_as = arguments.first().and_then(|path| Path::new(path).file_stem());
    if let Some(tool) = called_as.and_then(compat::tool) {
        return tool(machines, &arguments[1..]);
    }
    let quick = arguments.get(1).filter(|&name| name == "run").map(|_| definition_of_run(machines));
    let parsed = match quick.map(|run| run.try_get_matches_from(&arguments)) {
        Some(Ok(matches)) => Ok(matches),
        _ => definition(machines).try_get_matches_from(&arguments),
    };
    let matches = parsed.map_err(|error| suggest_running(error, machines))?;
    let command = Command::from_arg_matches(&matches)?;
    let matches = matches.subcommand().map_or(&matches, |(_, own)| own);
    arguments::check_outputs(matches)?;
    command.run(&Context { machines, called_as, matches })
}

/// Adds a tip for someone who gave a program in place of a command.
fn suggest_running(mut error: clap::Error, machines: &Machines) -> clap::Error {
    if let Some(ContextValue::String(word)) = error.get(ContextKind::InvalidSubcommand)
        && machines.pick(None, word).is_ok()
    {
        let tip = format!("to run this program, use 'oddcore run {}'", text::printable(word));
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

/// All commands and arguments, with the flags that `machines` add.
fn definition(machines: &Machines) -> clap::Command {
    let root = clap::Command::new("oddcore").version(env!("CARGO_PKG_VERSION"));
    Command::augment_subcommands(root)
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .long_about(None)
        .after_help("Example:\n  oddcore run hello.ram")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .mut_subcommands(|command| arguments::with_machine_flags(command, machines))
}

/// Defining every command would take a tenth of a short run. Help and errors still come from all of them.
fn definition_of_run(machines: &Machines) -> clap::Command {
    let run = run::Run::augment_args(clap::Command::new("run"));
    clap::Command::new("oddcore").subcommand(arguments::with_machine_flags(run, machines))
}
