//! The arguments that several commands share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, value_parser};

use super::{Context, Failure, terminal};
use crate::engine::{Engine, Machines, Program, RunOptions};
use crate::isa::{FlagScope, Info, Limits, Settings};
use crate::source::{Input, Severity, render_all};
use crate::{files, units};

/// The program that a command works on.
#[derive(Args)]
pub(super) struct ProgramArgs {
    /// The program, as source or binary. Its extension picks the machine
    pub(super) file: PathBuf,

    /// The machine, whatever the extension says
    #[arg(long, value_name = "NAME")]
    pub(super) machine: Option<String>,

    /// Distrust the program as the grader does: it reads files only in DIR, and reaches no C or GTK
    #[arg(long, value_name = "DIR")]
    confine: Option<PathBuf>,
}

impl ProgramArgs {
    /// Builds the program within the limits of `options`, and shows its warnings.
    pub(super) fn load(&self, context: &Context<'_>, options: &RunOptions) -> Result<Program, Failure> {
        let program = self.load_quietly(context, options)?;
        show_warnings(&program);
        Ok(program)
    }

    pub(super) fn load_quietly(
        &self,
        context: &Context<'_>,
        options: &RunOptions,
    ) -> Result<Program, Failure> {
        let (input, settings) = match &self.confine {
            None => (read(&self.file)?, context.settings()),
            Some(folder) => {
                let settings = context.settings().confined_to([folder.clone()]);
                (
                    settings
                        .files
                        .read(&self.file)
                        .map_err(|error| Failure::file("read", &self.file, error))?,
                    settings,
                )
            }
        };
        context.refuse_foreign_flags(context.machines.pick(self.machine.as_deref(), &input.name)?)?;
        Ok(context.machines.load_as(self.machine.as_deref(), input, &settings, options)?)
    }
}

/// Reads a file that the user named.
pub(super) fn read(path: &Path) -> Result<Input, Failure> {
    Input::read(path).map_err(|error| Failure::file("read", path, error))
}

/// Refuses a file to write that has no place, before a long run is lost, or that is the user's source.
pub(super) fn check_outputs(matches: &ArgMatches) -> Result<(), Failure> {
    const OUTPUTS: [&str; 7] = ["output", "state", "svg", "din", "junit", "gradescope", "csv"];
    let path_of = |id| matches.try_get_one::<PathBuf>(id).ok().flatten();
    for output in OUTPUTS.into_iter().filter_map(path_of) {
        files::check_place(output).map_err(|error| Failure::file("write", output, error))?;
        if path_of("file").is_some_and(|input| files::is_same_file(input, output)) {
            return Err(Failure::file("write", output, "it is also the file to read"));
        }
    }
    Ok(())
}

/// Shows the warnings that every command shows.
pub(super) fn show_warnings(program: &Program) {
    let mut warnings =
        program.warnings.iter().filter(|warning| warning.severity != Severity::Lint).peekable();
    if warnings.peek().is_some() {
        terminal::show(&render_all(warnings, &program.map.sources, terminal::error_style()));
    }
}

/// The flags of every command that runs a program.
#[derive(Args, Default)]
#[command(next_help_heading = "Running")]
pub(super) struct RunArgs {
    #[command(flatten)]
    running: EngineArgs,

    /// Write the final status, steps and registers as JSON
    #[arg(long, value_name = "FILE")]
    pub(super) state: Option<PathBuf>,
}

impl RunArgs {
    /// The options that the flags stand for. Ctrl-C does not reach them yet: see `run::start`.
    pub(super) fn options(&self) -> RunOptions {
        let limits = self.running.limits_over(Limits::default());
        RunOptions { engine: self.running.engine, limits, ..RunOptions::default() }
    }
}

/// The engine and the limits.
#[derive(Args, Default)]
pub(super) struct EngineArgs {
    /// `auto` compiles hot code, `jit` all it can, and `interp` none. Results are the same
    #[arg(long, default_value = "auto", value_parser = engine_parser())]
    pub(super) engine: Engine,

    /// Stop after exactly N instructions
    #[arg(long, value_name = "N", value_parser = units::count, allow_negative_numbers = true)]
    max_steps: Option<u64>,

    /// Stop after this much time
    #[arg(long, value_name = "SECONDS", value_parser = units::seconds, allow_negative_numbers = true)]
    timeout: Option<Duration>,

    /// Stop when the program asks for more memory, such as 64M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = units::size, allow_negative_numbers = true)]
    max_memory: Option<u64>,

    /// Stop when the program writes more, such as 10K
    #[arg(long, value_name = "SIZE", value_parser = units::size, allow_negative_numbers = true)]
    max_output: Option<u64>,
}

impl EngineArgs {
    /// The limits that were given, and `others` for the rest.
    pub(super) fn limits_over(&self, others: Limits) -> Limits {
        Limits {
            steps: self.max_steps.or(others.steps),
            time: self.timeout.or(others.time),
            memory: self.max_memory.unwrap_or(others.memory),
            output: self.max_output.or(others.output),
        }
    }
}

pub(super) fn engine_parser() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(["auto", "interp", "jit"]).map(|name| match name.as_str() {
        "interp" => Engine::Interp,
        "jit" => Engine::Jit,
        _ => Engine::Auto,
    })
}

/// Gives a command that takes `--machine` each machine's own flags too.
pub(super) fn with_machine_flags(mut command: clap::Command, machines: &Machines) -> clap::Command {
    let has = |command: &clap::Command, name| command.get_arguments().any(|own| own.get_long() == Some(name));
    if !has(&command, "machine") {
        return command;
    }
    for info in machines.infos() {
        for flag in info.flags {
            let is_in_scope = match flag.scope {
                FlagScope::All => true,
                FlagScope::Running => has(&command, "engine"),
                FlagScope::Disassembling => command.get_name() == "disasm",
            };
            if !is_in_scope || has(&command, flag.name) {
                continue;
            }
            let argument = Arg::new(flag.name).long(flag.name).help(flag.help).help_heading(info.title);
            let argument = argument.action(ArgAction::Set).value_parser(value_parser!(OsString));
            command = command.arg(match flag.value_name {
                Some(name) => argument.value_name(name),
                None => argument.num_args(0).default_missing_value(""),
            });
        }
    }
    command
}

impl Context<'_> {
    /// The machines' own flags, as they were given.
    pub(super) fn settings(&self) -> Settings {
        let flags = self.machines.infos().flat_map(|info| info.flags);
        flags.fold(Settings::default(), |settings, flag| {
            match self.matches.try_get_one::<OsString>(flag.name) {
                Ok(Some(value)) => settings.with_flag(flag.name, value),
                _ => settings,
            }
        })
    }

    /// A flag of another machine would do nothing, which is not what its user expects.
    fn refuse_foreign_flags(&self, own: &Info) -> Result<(), Failure> {
        let settings = self.settings();
        let is_foreign = |name| settings.flag(name).is_some() && own.flags.iter().all(|own| own.name != name);
        for other in self.machines.infos() {
            if let Some(flag) = other.flags.iter().find(|flag| is_foreign(flag.name)) {
                let (name, other, own) = (flag.name, other.title, own.title);
                return Err(Failure::usage(format!(
                    "`--{name}` is for {other}, and this program is for {own}"
                )));
            }
        }
        Ok(())
    }
}
