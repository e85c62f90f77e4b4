//! From a file to a program of whichever machine it is for.

use std::any::Any;
use std::fmt;
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use super::vm::{Vm, spawn};
use super::{Outcome, Process, RunOptions};
use crate::isa::{Build, Guest, Image, Info, Layout, Machine, Pipes, Register, Settings, Stop, Watchdog};
use crate::source::{Diagnostic, Input, Severity, SourceMap, Sources, Style, render_all, text};

/// The machines that a workbench knows.
#[derive(Clone, Debug, Default)]
pub struct Machines {
    loaders: Vec<Loader>,
}

#[derive(Clone, Copy, Debug)]
struct Loader {
    info: &'static Info,
    layout: Layout,
    registers: fn() -> Vec<Register>,
    load: fn(&Input, &Settings, &RunOptions) -> Result<Program, BuildError>,
}

impl Machines {
    /// Adds a machine, which takes over any name or extension that it shares with an earlier one.
    pub fn with<M: Machine>(mut self) -> Machines {
        self.loaders.push(Loader {
            info: M::INFO,
            layout: M::LAYOUT,
            registers: registers::<M>,
            load: Program::build::<M>,
        });
        self
    }

    /// Builds a program for the machine that the extension of its name picks.
    pub fn load(&self, input: Input, settings: &Settings) -> Result<Program, BuildError> {
        self.load_as(None, input, settings, &RunOptions::default())
    }

    /// Builds a program for `machine` if that is given. Building keeps to the time, the memory
    /// and the interrupt of `options`.
    pub fn load_as(
        &self,
        machine: Option<&str>,
        mut input: Input,
        settings: &Settings,
        options: &RunOptions,
    ) -> Result<Program, BuildError> {
        let loader = self.loader(machine, &input.name)?;
        input.is_binary = loader.info.binary_extension.is_some_and(|binary| extension(&input.name) == binary);
        (loader.load)(&input, settings, options)
    }

    pub(crate) fn infos(&self) -> impl Iterator<Item = &'static Info> {
        self.loaders.iter().map(|loader| loader.info)
    }

    /// The machine called `machine`, or without that the one for the extension of `file_name`.
    pub(crate) fn pick(&self, machine: Option<&str>, file_name: &str) -> Result<&'static Info, BuildError> {
        self.loader(machine, file_name).map(|loader| loader.info)
    }

    /// The memory and the registers of the machine that [`pick`](Self::pick) gives.
    pub(crate) fn shape(&self, machine: Option<&str>, file_name: &str) -> Result<Shape, BuildError> {
        let &Loader { info, layout, registers, .. } = self.loader(machine, file_name)?;
        Ok(Shape { info, layout, registers: registers() })
    }

    fn loader(&self, machine: Option<&str>, file_name: &str) -> Result<&Loader, BuildError> {
        let extensions = |info: &'static Info| info.extensions.iter().copied().chain(info.binary_extension);
        let wanted = extension(file_name);
        let found = self.loaders.iter().rfind(|loader| match machine {
            Some(name) => loader.info.name.eq_ignore_ascii_case(name),
            None => extensions(loader.info).any(|own| own == wanted),
        });
        found.ok_or_else(|| match machine {
            Some(name) => {
                let names: Vec<_> = self.infos().map(|info| info.name).collect();
                BuildError::new(format!("there is no machine {}", text::quoted(name)))
                    .with_help(format!("the machines are {}", names.join(", ")))
            }
            None => {
                let known: Vec<_> = self.infos().flat_map(extensions).collect();
                BuildError::new(format!("cannot tell which machine `{file_name}` is for"))
                    .with_help(format!("end its name in .{}, or give --machine", known.join(", .")))
            }
        })
    }
}

/// What is known of a machine without a program.
pub(crate) struct Shape {
    pub(crate) info: &'static Info,
    pub(crate) layout: Layout,
    pub(crate) registers: Vec<Register>,
}

/// The registers of `M`, each with the largest value that it can hold.
pub(super) fn registers<M: Machine>() -> Vec<Register> {
    M::registers().into_iter().map(|register| register.with_width(M::REGISTER_BITS)).collect()
}

fn extension(file_name: &str) -> String {
    Path::new(file_name).extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

/// Why a program cannot be built or started. It displays every message with its excerpt.
#[derive(Clone, Debug)]
pub struct BuildError {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) sources: Sources,
    /// Whether the clock, the user or a lack of memory ended the work, and not the program's text.
    pub(crate) is_cut_short: bool,
}

impl BuildError {
    pub(crate) fn new(message: impl Into<String>) -> BuildError {
        let diagnostics = vec![Diagnostic::new(Severity::Error, message)];
        BuildError { diagnostics, sources: Sources::default(), is_cut_short: false }
    }

    fn with_help(mut self, help: String) -> BuildError {
        self.diagnostics[0].help(help);
        self
    }

    /// The messages that every command shows.
    pub(crate) fn render(&self, style: Style) -> String {
        render_all(self.diagnostics.iter().filter(|d| d.severity != Severity::Lint), &self.sources, style)
    }
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.render(Style::Plain).trim_end())
    }
}

impl std::error::Error for BuildError {}

/// A built program. It can run any number of times, on any threads.
#[derive(Clone)]
pub struct Program {
    pub(crate) info: &'static Info,
    pub(crate) map: Arc<SourceMap>,
    pub(crate) warnings: Vec<Diagnostic>,
    settings: Arc<Settings>,
    image: Arc<dyn AnyImage>,
}

impl Program {
    /// Runs the program from its start to its end, on the given streams.
    ///
    /// A fault or a limit is an [`Outcome`]. An error means that a stream failed, or, with a
    /// [`BuildError`] inside, that the program may not start.
    pub fn run(
        &self,
        options: &RunOptions,
        input: impl Read,
        output: impl Write,
        errors: impl Write,
    ) -> io::Result<Outcome> {
        let mut process = self.start(options).map_err(io::Error::other)?;
        let mut pipes = Pipes { input, output, errors };
        let stop = process.run(u64::MAX, &mut pipes);
        if let Stop::StreamFailed(kind, message) = stop {
            return Err(io::Error::new(kind, message));
        }
        process.finish(&mut pipes.output)?;
        process.outcome(&stop).ok_or_else(|| io::ErrorKind::WouldBlock.into())
    }

    /// The name of its machine.
    pub fn machine(&self) -> &'static str {
        self.info.name
    }

    /// Each warning of its build, as `oddcore check` shows it.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().map(|warning| render_all([warning], &self.map.sources, Style::Plain))
    }

    /// Builds a program for one machine, whatever the name of `input` says.
    pub(crate) fn build<M: Machine>(
        input: &Input,
        settings: &Settings,
        options: &RunOptions,
    ) -> Result<Program, BuildError> {
        if !input.is_binary {
            text::check_format(&input.name, &input.bytes).map_err(BuildError::new)?;
        }
        let settings = Arc::new(settings.clone());
        let watchdog = Watchdog::new(options.limits.time, Arc::clone(&options.interrupt));
        let mut build = Build::new(&settings, options.limits, watchdog, spawn::<M>);
        let image = M::load(input, &mut build);
        let Build { mut report, mut map, watchdog, .. } = build;
        match image {
            Some(image) if !report.has_errors() => {
                map.sort();
                Ok(Program {
                    info: M::INFO,
                    map: Arc::new(map),
                    warnings: report.finish(),
                    settings,
                    image: Arc::new(image),
                })
            }
            _ => {
                if !report.has_errors() {
                    report.error(None, format!("cannot build `{}`", input.name));
                }
                Err(BuildError {
                    diagnostics: report.finish(),
                    sources: map.sources,
                    is_cut_short: watchdog.check().is_err(),
                })
            }
        }
    }

    /// A process that stands before the first step.
    pub(crate) fn start(&self, options: &RunOptions) -> Result<Box<dyn Process>, BuildError> {
        self.image.start(self, options)
    }

    /// The machine's own value, for the tools that are made for that machine.
    pub(crate) fn loaded<M: Machine>(&self) -> Option<&M> {
        (&*self.image as &dyn Any).downcast_ref::<Image<M>>().map(|image| &image.machine)
    }

    pub(crate) fn assemble(&self) -> Option<Vec<u8>> {
        self.image.assemble()
    }

    pub(crate) fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        self.image.disassemble(out)
    }

    pub(crate) fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        self.image.dump(out)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("machine", &self.info.name).finish_non_exhaustive()
    }
}

/// An [`Image`] without its machine's type.
trait AnyImage: Any + Send + Sync {
    fn start(&self, program: &Program, options: &RunOptions) -> Result<Box<dyn Process>, BuildError>;
    fn assemble(&self) -> Option<Vec<u8>>;
    fn disassemble(&self, out: &mut dyn Write) -> io::Result<()>;
    fn dump(&self, out: &mut dyn Write) -> io::Result<()>;
}

impl<M: Machine> AnyImage for Image<M> {
    fn start(&self, program: &Program, options: &RunOptions) -> Result<Box<dyn Process>, BuildError> {
        let vm = Vm::new(self, Arc::clone(&program.map), Arc::clone(&program.settings), options);
        let mut vm = Box::new(vm.map_err(|stop| match stop {
            Stop::Fault(fault) => BuildError::new(format!("cannot load the program: {}", fault.message)),
            _ => BuildError {
                is_cut_short: true,
                ..BuildError::new("the program does not fit in the memory limit")
            },
        })?);
        M::start(&mut vm.host(&mut Pipes::closed())).map_err(BuildError::new)?;
        Ok(vm)
    }

    fn assemble(&self) -> Option<Vec<u8>> {
        self.machine.assemble()
    }

    fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        self.machine.disassemble(out)
    }

    fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        self.machine.dump(out)
    }
}
