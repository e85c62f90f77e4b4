//! Where a run's streams really go.

use std::io::{self, Read, Write};

use crate::source::{Diagnostic, Sources, Style, render};

/// One of a program's two output streams.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Stream {
    #[default]
    Output,
    Error,
}

/// The outside ends of a program's streams. Each call that runs a program is lent one.
pub(crate) trait Console {
    /// Reads some input, or gives 0 at its end.
    ///
    /// `Interrupted` makes the run look at its watchdog and ask again. `WouldBlock` makes it stop
    /// with [`Stop::NeedsInput`](super::Stop::NeedsInput).
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize>;

    /// Writes all of `bytes`, without holding any back. `Interrupted` means that the user gave up
    /// waiting for the reader.
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// Shows a warning about the running program.
    fn warn(&mut self, warning: &Diagnostic, sources: &Sources) {
        // A warning that cannot be shown is no reason to stop the program.
        let _ = self.write(Stream::Error, render(warning, sources, Style::Plain).as_bytes());
    }

    /// Whether a person types the input, line by line.
    fn is_interactive(&self) -> bool {
        false
    }
}

/// A console made of a reader and two writers.
pub(crate) struct Pipes<I, O, E> {
    pub(crate) input: I,
    pub(crate) output: O,
    pub(crate) errors: E,
}

impl Pipes<io::Empty, io::Sink, io::Sink> {
    /// A console without input that drops all output.
    pub(crate) fn closed() -> Self {
        Pipes { input: io::empty(), output: io::sink(), errors: io::sink() }
    }
}

impl<I: Read, O: Write, E: Write> Console for Pipes<I, O, E> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.input.read(buffer)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let writer: &mut dyn Write = match stream {
            Stream::Output => &mut self.output,
            Stream::Error => &mut self.errors,
        };
        writer.write_all(bytes)?;
        writer.flush()
    }
}
