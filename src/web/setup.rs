//! What all sessions of a server share: the machines, the limits and the served file.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use serde::Serialize;

use super::source::Source;
use crate::engine::{BuildError, Machines, Program, RunOptions};
use crate::isa::{Limits, Settings};
use crate::source::Input;

/// Macros can loop, and the page builds at every pause in typing.
const LONGEST_BUILD: Duration = Duration::from_secs(10);

pub(crate) struct Setup {
    pub(super) machines: Machines,
    pub(super) settings: Settings,
    /// Their time limit is on each command, since a paused run may stand for hours.
    pub(super) options: RunOptions,
    file: Option<ServedFile>,
}

struct ServedFile {
    /// As the user gave it, and as messages show it.
    path: PathBuf,
    absolute: PathBuf,
    at_start: Source,
    machine: Option<String>,
}

/// The served file as the page gets it.
#[derive(Serialize)]
pub(super) struct Served {
    #[serde(flatten)]
    source: Source,
    /// Lets the page tell whether the edits that it saved were made to this very text.
    fingerprint: String,
}

impl Setup {
    /// A workbench whose programs read no files.
    pub(crate) fn new(machines: Machines, settings: Settings, options: RunOptions) -> Setup {
        Setup { machines, settings: settings.confined_to([]), options, file: None }
    }

    /// Makes the page open with `input`, read from `path`, and lets programs read that folder.
    pub(crate) fn serving(self, path: &Path, input: Input, machine: Option<String>) -> Result<Setup, String> {
        let at_start = Source::decode(input, machine.as_deref(), &self)?;
        let absolute = std::path::absolute(path).map_err(|error| error.to_string())?;
        // The folder of a pipe or a device, such as /dev, is none of the user's.
        let folder = absolute.parent().filter(|_| path.is_file()).map(Path::to_owned);
        let settings = self.settings.confined_to(folder);
        Ok(Setup {
            settings,
            file: Some(ServedFile { path: path.to_owned(), absolute, at_start, machine }),
            ..self
        })
    }

    /// The file as it is now, or as it was at the start if it can no longer be read.
    pub(super) fn served(&self) -> Option<Served> {
        let ServedFile { path, absolute, at_start, machine } = self.file.as_ref()?;
        let input = path.is_file().then(|| Input::read(path).ok()).flatten();
        let source = input.and_then(|input| Source::decode(input, machine.as_deref(), self).ok());
        let source = source.unwrap_or_else(|| at_start.clone());
        let [place, text] =
            [absolute.as_os_str().as_encoded_bytes(), source.text.as_bytes()].map(crc32fast::hash);
        Some(Served { source, fingerprint: format!("{place:08x}{text:08x}") })
    }

    pub(super) fn build_options(&self, interrupt: Arc<AtomicBool>) -> RunOptions {
        let limits = Limits { time: Some(LONGEST_BUILD), ..self.options.limits };
        RunOptions { limits, interrupt, ..self.options.clone() }
    }

    pub(super) fn run_options(&self, interrupt: Arc<AtomicBool>) -> RunOptions {
        RunOptions { interrupt, ..self.options.clone() }
    }

    /// Builds the editor's text as if it were saved beside the served file.
    pub(super) fn build(&self, source: &Source, options: &RunOptions) -> Result<Program, BuildError> {
        let path = self.file.as_ref().map(|file| file.path.with_file_name(&source.name));
        let name = path.as_ref().map_or_else(|| source.name.clone(), |path| path.display().to_string());
        let input = Input { path, ..Input::new(name, source.text.as_bytes()) };
        self.machines.load_as(Some(&source.machine), input, &self.settings, options)
    }
}
