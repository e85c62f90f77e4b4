//! What a loader works with.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::sync::Arc;

use super::{Console, Host, Image, Limits, Machine, Stop, Watchdog};
use crate::source::{FileAccess, Input, Report, SourceFile, SourceMap, text};

/// How to build a program, and what it may reach.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    flags: BTreeMap<String, OsString>,
    pub(crate) files: FileAccess,
}

impl Settings {
    /// Gives one of a machine's own flags, named without dashes. A switch takes an empty value.
    pub fn with_flag(mut self, name: &str, value: impl Into<OsString>) -> Settings {
        self.flags.insert(name.to_owned(), value.into());
        self
    }

    /// Treats the program as untrusted: it reads files only in `folders`, and reaches no C function
    /// and no window, whatever the flags say.
    pub fn confined_to(self, folders: impl IntoIterator<Item = std::path::PathBuf>) -> Settings {
        Settings { files: FileAccess::Within(folders.into_iter().collect()), ..self }
    }

    /// The value of a flag, if it was given.
    pub fn flag(&self, name: &str) -> Option<&OsStr> {
        self.flags.get(name).map(OsString::as_os_str)
    }

    /// Whether the program is untrusted.
    pub fn is_confined(&self) -> bool {
        !matches!(self.files, FileAccess::Anywhere)
    }
}

/// A program that a loader runs itself, as to expand a macro.
pub(crate) trait Guest<M: Machine> {
    /// Runs from `pc` for at most `steps` more steps, even after a halt or a fault.
    fn run_from(&mut self, pc: u64, steps: u64, console: &mut dyn Console) -> Stop;

    /// The program between two runs.
    fn host<'a>(&'a mut self, console: &'a mut dyn Console) -> Host<'a, M>;
}

/// Starts a [`Guest`]. The engine supplies this, so that machines need not know it.
pub(crate) type Spawn<M> = fn(&Image<M>, &Build<'_, M>) -> Result<Box<dyn Guest<M>>, Stop>;

/// One build: where a loader puts its messages and its source map.
pub struct Build<'a, M: Machine> {
    /// The errors and warnings so far.
    pub report: Report,
    /// The files, places and symbols so far.
    pub map: SourceMap,
    pub(crate) settings: &'a Arc<Settings>,
    /// A loader whose work can outgrow its input keeps to the memory limit and the watchdog.
    pub(crate) limits: Limits,
    pub(crate) watchdog: Watchdog,
    spawn: Spawn<M>,
}

impl<'a, M: Machine> Build<'a, M> {
    pub(crate) fn new(
        settings: &'a Arc<Settings>,
        limits: Limits,
        watchdog: Watchdog,
        spawn: Spawn<M>,
    ) -> Self {
        Build { report: Report::default(), map: SourceMap::default(), settings, limits, watchdog, spawn }
    }

    /// The flags that were given, and what the program may reach.
    pub fn settings(&self) -> &'a Settings {
        self.settings
    }

    /// Decodes a source file, however it was saved, and adds it to the program's files.
    pub fn source(&mut self, input: &Input) -> Arc<SourceFile> {
        let file = self.map.sources.add(&input.name, text::decode(&input.bytes));
        if !text::is_unicode(&input.bytes)
            && let Some(guess) = file.text().matches(|character: char| !character.is_ascii()).next()
        {
            let lint =
                self.report.lint(file.span_of(guess), "the file is not UTF-8, so it is read as Windows-1252");
            lint.help("if this character looks wrong, save the file as UTF-8");
        }
        file
    }

    /// An empty build with the same settings and no limits, for text that comes with the machine.
    pub(crate) fn apart(&self) -> Self {
        Build::new(self.settings, Limits::default(), Watchdog::default(), self.spawn)
    }

    /// Starts `image` under this build's settings, memory limit and watchdog.
    pub(crate) fn spawn(&self, image: &Image<M>) -> Result<Box<dyn Guest<M>>, Stop> {
        (self.spawn)(image, self)
    }
}
