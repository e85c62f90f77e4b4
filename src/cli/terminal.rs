//! The standard streams of this process, and Ctrl-C.

use std::io::{self, BufRead, BufWriter, IsTerminal, Read, Write};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use anstream::{AutoStream, ColorChoice};
use signal_hook::consts::SIGINT;

use super::failure::{Failure, INTERRUPTED};
use crate::files;
use crate::isa::{Console, Stream};
use crate::source::{Diagnostic, Sources, Style, render};

static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
/// Whether a program's output has left the cursor behind some text.
static IS_IN_A_LINE: AtomicBool = AtomicBool::new(false);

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
    if IS_IN_A_LINE.load(Relaxed) && io::stdout().is_terminal() && io::stderr().is_terminal() {
        end_line();
    }
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Moves the terminal's cursor from behind a program's output, or an echoed `^C`, to a new line.
pub(super) fn end_line() {
    IS_IN_A_LINE.store(false, Relaxed);
    show("\n");
}

/// Writes a command's result to the file at `path`, whole or not at all. No path, or `-`, is standard output.
pub(super) fn write_result(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    match path.filter(|&path| path != Path::new("-")) {
        Some(path) => files::write_whole(path, fill).map_err(|error| Failure::file("write", path, error)),
        None => {
            let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            fill(&mut out)?;
            Ok(out.flush()?)
        }
    }
}

/// Reads one line of a script, so that whoever writes it can wait for each answer. UTF-16 is read whole.
pub(super) fn read_script() -> io::Result<String> {
    const LONGEST_LINE: u64 = 16 << 20;
    let mut input = io::stdin().lock().take(LONGEST_LINE + 1);
    let mut bytes = vec![];
    input.read_until(b'\n', &mut bytes)?;
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        input.read_to_end(&mut bytes)?;
    }
    match input.limit() {
        0 => Err(io::Error::other(format!("a line is longer than {} MiB", LONGEST_LINE >> 20))),
        _ => Ok(crate::source::text::decode(&bytes)),
    }
}

/// The flag that Ctrl-C sets from now on. On a terminal, a second Ctrl-C while it is still set ends
/// the process. Elsewhere that is no person insisting: `timeout` sends each signal twice.
pub(super) fn interrupt() -> Arc<AtomicBool> {
    Arc::clone(INTERRUPT.get_or_init(|| {
        let flag = Arc::default();
        // Where handlers are refused, Ctrl-C keeps its usual meaning.
        if io::stderr().is_terminal() {
            let _ = signal_hook::flag::register_conditional_shutdown(
                SIGINT,
                INTERRUPTED.into(),
                Arc::clone(&flag),
            );
        }
        let _ = signal_hook::flag::register(SIGINT, Arc::clone(&flag));
        flag
    }))
}

/// A program's console on the standard streams.
pub(super) struct Terminal;

impl Console for Terminal {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = stdio::read(buffer)?;
        // The terminal has echoed the end of the line.
        if count > 0 && IS_IN_A_LINE.load(Relaxed) && self.is_interactive() {
            IS_IN_A_LINE.store(false, Relaxed);
        }
        Ok(count)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        if stream == Stream::Error {
            return io::stderr().write_all(bytes);
        }
        IS_IN_A_LINE.store(!bytes.ends_with(b"\n"), Relaxed);
        stdio::write(bytes, || INTERRUPT.get().is_some_and(|flag| flag.load(Relaxed)))
    }

    fn warn(&mut self, warning: &Diagnostic, sources: &Sources) {
        show(&render(warning, sources, error_style()));
    }

    fn is_interactive(&self) -> bool {
        io::stdin().is_terminal()
    }
}

/// Standard input and output without endless waits, so that Ctrl-C also stops a program that waits.
#[cfg(unix)]
mod stdio {
    use std::io::{self, Write};
    use std::os::fd::AsFd;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;

    /// What a pipe that has any room takes without blocking.
    const SAFE_BYTES: usize = 512;

    pub(super) fn read(buffer: &mut [u8]) -> io::Result<usize> {
        match is_ready(io::stdin(), PollFlags::IN, 20) {
            true => Ok(rustix::io::read(io::stdin(), buffer)?),
            false => Err(io::ErrorKind::Interrupted.into()),
        }
    }

    /// Writes all of `bytes`, unless the user interrupts and the reader has stalled.
    pub(super) fn write(mut bytes: &[u8], is_interrupted: impl Fn() -> bool) -> io::Result<()> {
        let mut stdout = io::stdout().lock();
        stdout.flush()?;
        while !bytes.is_empty() {
            let is_last_chance = is_interrupted();
            if is_ready(&stdout, PollFlags::OUT, 250) {
                let length = if is_interrupted() { bytes.len().min(SAFE_BYTES) } else { bytes.len() };
                match rustix::io::write(&stdout, &bytes[..length]) {
                    Err(Errno::INTR | Errno::AGAIN) => {}
                    written => bytes = &bytes[written?..],
                }
            } else if is_last_chance {
                return Err(io::ErrorKind::Interrupted.into());
            }
        }
        Ok(())
    }

    /// A stream that cannot be polled counts as ready, so that its use says what is wrong.
    fn is_ready(stream: impl AsFd, flags: PollFlags, milliseconds: i32) -> bool {
        let patience = Timespec { tv_sec: 0, tv_nsec: (milliseconds * 1_000_000).into() };
        !matches!(poll(&mut [PollFd::new(&stream, flags)], Some(&patience)), Ok(0) | Err(Errno::INTR))
    }
}

#[cfg(not(unix))]
mod stdio {
    use std::io::{self, Read, Write};

    pub(super) fn read(buffer: &mut [u8]) -> io::Result<usize> {
        io::stdin().read(buffer)
    }

    pub(super) fn write(bytes: &[u8], _: impl Fn() -> bool) -> io::Result<()> {
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
    }
}
