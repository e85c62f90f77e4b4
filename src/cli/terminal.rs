//! The standard streams of this process, and Ctrl-C.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use anstream::{AutoStream, ColorChoice};
use signal_hook::consts::SIGINT;

use super::failure::{Failure, INTERRUPTED};
use crate::files;
use crate::isa::{Console, Stream};
use crate::source::{Diagnostic, Sources, Style, render};

/// Whether standard error takes colour, by the terminal and `NO_COLOR`.
pub(super) fn error_style() -> Style {
    style(AutoStream::choice(&io::stderr()))
}

/// The same for standard output.
pub(super) fn output_style() -> Style {
    style(AutoStream::choice(&io::stdout()))
}

fn style(choice: ColorChoice) -> Style {
    if choice == ColorChoice::Never { Style::Plain } else { Style::Coloured }
}

/// Writes a message to standard error. If that is closed, there is nobody left to tell.
pub(super) fn show(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes a command's result to the file at `path`, whole or not at all, or else to standard output.
pub(super) fn write_result(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    match path {
        Some(path) => files::write_whole(path, fill).map_err(|error| Failure::file("write", path, error)),
        None => {
            let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            fill(&mut out)?;
            Ok(out.flush()?)
        }
    }
}

/// The flag that Ctrl-C sets from now on. A second Ctrl-C while it is still set ends the process.
pub(super) fn interrupt() -> Arc<AtomicBool> {
    static FLAG: OnceLock<Arc<AtomicBool>> = OnceLock::new();
    Arc::clone(FLAG.get_or_init(|| {
        let flag = Arc::default();
        // Where handlers are refused, Ctrl-C keeps its usual meaning.
        let _ =
            signal_hook::flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), Arc::clone(&flag));
        let _ = signal_hook::flag::register(SIGINT, Arc::clone(&flag));
        flag
    }))
}

/// A program's console on the standard streams.
pub(super) struct Terminal;

impl Console for Terminal {
    /// Waits only briefly, so that a timeout and Ctrl-C also stop a program that waits for input.
    #[cfg(unix)]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let stdin = io::stdin();
        let patience = Timespec { tv_sec: 0, tv_nsec: 20_000_000 };
        match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&patience))? {
            0 => Err(io::ErrorKind::Interrupted.into()),
            _ => Ok(rustix::io::read(&stdin, buffer)?),
        }
    }

    #[cfg(not(unix))]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        io::Read::read(&mut io::stdin(), buffer)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::Output => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Stream::Error => io::stderr().write_all(bytes),
        }
    }

    fn warn(&mut self, warning: &Diagnostic, sources: &Sources) {
        show(&render(warning, sources, error_style()));
    }

    fn is_interactive(&self) -> bool {
        io::stdin().is_terminal()
    }
}
