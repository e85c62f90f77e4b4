//! The streams of a program under analysis, which shares the terminal with a report and a progress bar.

use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::analysis::Analysis;
use crate::cli::terminal::Terminal;
use crate::engine::Process;
use crate::isa::{Console, Stop, Stream};
use crate::source::{Diagnostic, Sources};

/// How many steps run between two updates of the progress bar.
const SLICE: u64 = 1 << 22;
/// The bar appears once the terminal has been still for this long.
const PATIENCE: Duration = Duration::from_millis(500);

pub(super) struct Outlet<'a> {
    /// Standard output, for a report that streams.
    pub(super) out: BufWriter<Stdout>,
    /// While this is present, it takes the start of the output in place of standard output.
    pub(super) captured: Option<Vec<u8>>,
    file: Option<&'a mut dyn Write>,
    drops_output: bool,
    /// The last byte that the program put on standard output.
    last_shown: Option<u8>,
    progress: Progress,
}

impl<'a> Outlet<'a> {
    pub(super) const MOST_CAPTURED: usize = 4096;

    pub(super) fn new(file: Option<&'a mut dyn Write>, is_json: bool, step_limit: Option<u64>) -> Self {
        Outlet {
            out: BufWriter::with_capacity(1 << 16, io::stdout()),
            captured: None,
            drops_output: is_json || file.is_some(),
            file,
            last_shown: None,
            progress: Progress::new(step_limit),
        }
    }

    /// Runs a whole program under `analysis`, and makes way for its report.
    pub(super) fn analyse(&mut self, analysis: &mut impl Analysis, process: &mut dyn Process) -> Stop {
        let stop =
            self.advance(process, u64::MAX, |process, end, console| analysis.run(process, end, console));
        self.finish(process, stop)
    }

    /// Calls `run` for one slice of steps after another up to `until`, and shows how far it has come.
    pub(super) fn advance(
        &mut self,
        process: &mut dyn Process,
        until: u64,
        mut run: impl FnMut(&mut dyn Process, u64, &mut dyn Console) -> Stop,
    ) -> Stop {
        loop {
            let end = until.min(process.state().steps.saturating_add(SLICE));
            let stop = run(process, end, self);
            if stop != Stop::Paused || end == until || process.state().steps < end {
                self.progress.hide();
                return stop;
            }
            self.progress.show(end);
        }
    }

    /// Shows how far a report that streams has come, unless its lines already show that.
    pub(super) fn note_progress(&mut self, steps: u64) {
        if !self.progress.shares_terminal {
            self.progress.show(steps);
        }
    }

    /// Ends the program's output with what its machine adds after a run, and gives the run's end.
    pub(super) fn finish(&mut self, process: &dyn Process, stop: Stop) -> Stop {
        self.captured = None;
        let mut ending = vec![];
        let written = process.finish(&mut ending).and_then(|()| self.write(Stream::Output, &ending));
        self.progress.hide();
        match written.and_then(|()| self.end_paragraph()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => error.into(),
            _ => stop,
        }
    }

    /// Leaves an empty line after the program's output, if any was shown.
    pub(super) fn end_paragraph(&mut self) -> io::Result<()> {
        match self.last_shown.take() {
            Some(b'\n') => self.out.write_all(b"\n")?,
            Some(_) => self.out.write_all(b"\n\n")?,
            None => {}
        }
        self.out.flush()
    }

    /// Clears the way for something that the user must see after all that came before.
    fn yield_terminal(&mut self) -> io::Result<()> {
        self.progress.hide();
        self.out.flush()
    }
}

impl Console for Outlet<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_interactive() {
            self.progress.hide();
        }
        self.out.flush()?;
        Terminal.read(buffer)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        if stream == Stream::Error {
            return self.yield_terminal().and_then(|()| Terminal.write(stream, bytes));
        }
        if let Some(file) = &mut self.file {
            file.write_all(bytes)?;
        }
        if let Some(captured) = &mut self.captured {
            captured.extend(bytes.iter().take(Self::MOST_CAPTURED + 1 - captured.len()));
        } else if let Some(&last) = bytes.last().filter(|_| !self.drops_output) {
            self.last_shown = Some(last);
            self.progress.note_output(last);
            self.out.write_all(bytes)?;
            self.out.flush()?;
        }
        Ok(())
    }

    fn warn(&mut self, warning: &Diagnostic, sources: &Sources) {
        // If standard output has failed, its next use says so.
        let _ = self.yield_terminal();
        Terminal.warn(warning, sources);
    }

    fn is_interactive(&self) -> bool {
        Terminal.is_interactive()
    }
}

/// A bar on standard error. It draws nothing unless that is a terminal.
struct Progress {
    bar: Option<ProgressBar>,
    step_limit: Option<u64>,
    still_since: Instant,
    shares_terminal: bool,
    /// Whether the cursor is behind output of the program, which a bar would wipe out.
    is_in_a_line: bool,
}

impl Progress {
    fn new(step_limit: Option<u64>) -> Progress {
        let shares_terminal = io::stdout().is_terminal();
        Progress { bar: None, step_limit, still_since: Instant::now(), shares_terminal, is_in_a_line: false }
    }

    fn show(&mut self, steps: u64) {
        if self.is_in_a_line || self.still_since.elapsed() < PATIENCE {
            return;
        }
        let bar = self.bar.get_or_insert_with(|| {
            let template = match self.step_limit {
                Some(_) => "{bar:30} {human_pos} of at most {human_len} steps",
                None => "{spinner} {human_pos} steps",
            };
            let style = ProgressStyle::with_template(template).expect("a well-formed template");
            ProgressBar::new(self.step_limit.unwrap_or(u64::MAX)).with_style(style)
        });
        bar.set_position(steps);
    }

    fn note_output(&mut self, last_byte: u8) {
        if self.shares_terminal {
            self.hide();
            self.is_in_a_line = last_byte != b'\n';
        }
    }

    fn hide(&mut self) {
        self.still_since = Instant::now();
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}
