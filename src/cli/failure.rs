//! How a command fails, and the exit statuses.

use std::io;
use std::path::Path;

use super::terminal;
use crate::engine::BuildError;

pub(super) const SUCCESS: u8 = 0;
/// The program faulted, or a graded test failed.
pub(super) const FAULT: u8 = 1;
/// Bad usage, or a file that cannot be read, built or written.
pub(super) const BAD_INPUT: u8 = 2;
pub(super) const LIMIT: u8 = 3;
/// What shells report for a process that Ctrl-C ended.
pub(super) const INTERRUPTED: u8 = 130;

/// A command that could not do its work.
#[derive(Debug)]
pub(super) enum Failure {
    Arguments(clap::Error),
    Message(BuildError),
    /// The reader of standard output has left, which is no error.
    OutputClosed,
}

impl Failure {
    pub(super) fn usage(message: impl Into<String>) -> Failure {
        Failure::Message(BuildError::new(message))
    }

    /// Such as "cannot read `a.ram`: …", for the verb "read".
    pub(super) fn file(verb: &str, path: &Path, error: impl std::fmt::Display) -> Failure {
        Failure::usage(format!("cannot {verb} `{}`: {error}", path.display()))
    }

    /// Shows the failure, and gives the exit status.
    pub(super) fn report(self) -> u8 {
        match self {
            Failure::Arguments(error) => match error.print() {
                _ if error.use_stderr() => BAD_INPUT,
                Ok(()) => SUCCESS,
                Err(error) => Failure::from(error).report(),
            },
            Failure::Message(error) => {
                terminal::show(&error.render(terminal::error_style()));
                if error.is_cut_short { LIMIT } else { BAD_INPUT }
            }
            Failure::OutputClosed => SUCCESS,
        }
    }
}

impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Failure {
        Failure::Arguments(error)
    }
}

impl From<BuildError> for Failure {
    fn from(error: BuildError) -> Failure {
        Failure::Message(error)
    }
}

/// An error while writing to standard output.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Failure::OutputClosed,
            _ => Failure::usage(format!("cannot write the output: {error}")),
        }
    }
}
