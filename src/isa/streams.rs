//! A program's input and output: buffered, limited, and safe to replay.

use std::io::ErrorKind;

use super::{Console, Limit, Stop, Stream, Trap, Watchdog};

const BUFFER_BYTES: usize = 1 << 16;
/// How much input one instruction may consume and still give back when it is run again.
const RETRY_BYTES: usize = 1 << 20;

/// How far a run has read and written. Restoring this is all that a replay needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StreamPositions {
    pub(crate) read: u64,
    pub(crate) written: u64,
}

#[derive(Debug, Default)]
pub(crate) struct Streams {
    pub(crate) positions: StreamPositions,
    /// Whether all input is kept, so that the run can go back.
    pub(super) keeps_input: bool,
    input: Vec<u8>,
    /// The position of the first byte of `input`.
    input_start: u64,
    input_has_ended: bool,
    pending: Vec<u8>,
    pending_stream: Stream,
    /// Output before this position has been given out, and a replay drops it.
    delivered: u64,
    output_limit: u64,
}

impl Streams {
    pub(crate) fn new(output_limit: Option<u64>, keeps_input: bool) -> Streams {
        Streams { keeps_input, output_limit: output_limit.unwrap_or(u64::MAX), ..Streams::default() }
    }

    /// The input that is at hand, after waiting for some if there is none. Empty at the end.
    #[inline]
    pub(crate) fn available(
        &mut self,
        console: &mut dyn Console,
        watchdog: &Watchdog,
    ) -> Result<&[u8], Trap> {
        while self.cursor() == self.input.len() && !self.input_has_ended {
            self.refill(console, watchdog)?;
        }
        Ok(&self.input[self.cursor()..])
    }

    /// Goes back, to run an instruction again that did not complete, or to replay many.
    pub(crate) fn return_to(&mut self, positions: StreamPositions) {
        self.positions = StreamPositions { read: positions.read.max(self.input_start), ..positions };
    }

    /// Makes output from here on new, because the run no longer repeats an earlier one.
    pub(crate) fn diverge(&mut self) {
        self.delivered = self.positions.written;
    }

    #[inline]
    pub(crate) fn write(
        &mut self,
        stream: Stream,
        bytes: &[u8],
        console: &mut dyn Console,
        watchdog: &Watchdog,
    ) -> Result<(), Trap> {
        let end = self.positions.written + bytes.len() as u64;
        let is_plain = self.positions.written == self.delivered
            && end <= self.output_limit
            && stream == self.pending_stream
            && self.pending.len() + bytes.len() <= BUFFER_BYTES;
        if !is_plain {
            return self.write_in_parts(stream, bytes, console, watchdog);
        }
        match bytes {
            [byte] => self.pending.push(*byte),
            _ => self.pending.extend_from_slice(bytes),
        }
        (self.positions.written, self.delivered) = (end, end);
        Ok(())
    }

    /// How many bytes of standard output [`append`](Self::append) can take.
    pub(crate) fn room(&self) -> usize {
        let written = self.positions.written;
        let room = match self.delivered - written {
            0 if self.pending_stream == Stream::Output => (BUFFER_BYTES - self.pending.len()) as u64,
            repeated => repeated,
        };
        room.min(self.output_limit - written).min(BUFFER_BYTES as u64) as usize
    }

    /// Writes to standard output what is known to need no flush and meet no limit.
    pub(crate) fn append(&mut self, bytes: &[u8]) {
        if self.positions.written == self.delivered {
            self.pending.extend_from_slice(bytes);
            self.delivered += bytes.len() as u64;
        }
        self.positions.written += bytes.len() as u64;
    }

    pub(crate) fn flush(&mut self, console: &mut dyn Console) -> Result<(), Stop> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let result = console.write(self.pending_stream, &self.pending);
        self.pending.clear();
        Ok(result?)
    }

    #[cold]
    fn write_in_parts(
        &mut self,
        stream: Stream,
        bytes: &[u8],
        console: &mut dyn Console,
        watchdog: &Watchdog,
    ) -> Result<(), Trap> {
        let start = self.positions.written;
        let fitting = (bytes.len() as u64).min(self.output_limit - start);
        let repeated = self.delivered.saturating_sub(start).min(fitting);
        for part in bytes[repeated as usize..fitting as usize].chunks(BUFFER_BYTES) {
            self.flush(console)?;
            watchdog.check()?;
            self.pending_stream = stream;
            self.pending.extend_from_slice(part);
            self.delivered += part.len() as u64;
        }
        if fitting < bytes.len() as u64 {
            return Err(Limit::Output.into());
        }
        self.positions.written += fitting;
        Ok(())
    }

    #[inline]
    fn cursor(&self) -> usize {
        (self.positions.read - self.input_start) as usize
    }

    #[cold]
    fn refill(&mut self, console: &mut dyn Console, watchdog: &Watchdog) -> Result<(), Stop> {
        // A prompt must show before the program waits for its answer.
        self.flush(console)?;
        watchdog.check()?;
        if !self.keeps_input && self.input.len() >= 2 * RETRY_BYTES {
            let dropped = self.input.len() - RETRY_BYTES;
            self.input.drain(..dropped);
            self.input_start += dropped as u64;
        }

        let before = self.input.len();
        self.input.resize(before + before.clamp(4096, BUFFER_BYTES), 0);
        let result = console.read(&mut self.input[before..]);
        self.input.truncate(before + *result.as_ref().unwrap_or(&0));
        match result {
            Ok(count) => self.input_has_ended = count == 0,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Err(Stop::NeedsInput),
            Err(error) => return Err(error.into()),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::isa::Pipes;

    fn pipes(input: &[u8]) -> Pipes<&[u8], Vec<u8>, Vec<u8>> {
        Pipes { input, output: vec![], errors: vec![] }
    }

    #[test]
    fn the_limit_counts_both_streams_and_cuts_at_its_byte() {
        let (mut streams, mut pipes, watchdog) =
            (Streams::new(Some(5), false), pipes(b""), Watchdog::default());
        assert_eq!(streams.write(Stream::Error, b"ab", &mut pipes, &watchdog), Ok(()));
        assert_eq!(streams.write(Stream::Output, b"cdef", &mut pipes, &watchdog), Err(Limit::Output.into()));
        streams.flush(&mut pipes).unwrap();
        assert_eq!([pipes.errors, pipes.output], [b"ab".to_vec(), b"cde".to_vec()]);
    }

    #[test]
    fn a_replay_reads_the_same_and_repeats_no_output() {
        let (mut streams, mut pipes, watchdog) =
            (Streams::new(None, true), pipes(b"in"), Watchdog::default());
        for text in [&b"one"[..], b"on", b"one two"] {
            streams.return_to(StreamPositions::default());
            assert_eq!(streams.available(&mut pipes, &watchdog), Ok(&b"in"[..]));
            streams.positions.read += 2;
            streams.write(Stream::Output, text, &mut pipes, &watchdog).unwrap();
        }
        streams.flush(&mut pipes).unwrap();
        assert_eq!(pipes.output, b"one two");
    }

    #[test]
    fn long_input_arrives_whole_and_is_not_kept() {
        let input: Vec<u8> = (0..=250).cycle().take(5 * RETRY_BYTES).collect();
        let (mut streams, mut pipes, mut seen) = (Streams::new(None, false), pipes(&input), vec![]);
        while let part @ [_, ..] = streams.available(&mut pipes, &Watchdog::default()).unwrap() {
            seen.extend_from_slice(part);
            streams.positions.read = seen.len() as u64;
        }
        assert!(seen == input && streams.input.len() < 3 * RETRY_BYTES);
    }
}
