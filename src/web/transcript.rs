//! A page's console: the tail of what a run wrote and read, and the input that it has yet to read.

use std::collections::VecDeque;
use std::io;

use serde::Serialize;

use crate::isa::{Console, Stream};
use crate::source::{Diagnostic, Sources, Style, render, text};

const TAIL_BYTES: usize = 64 << 10;
/// A browser lays out every line of the tail several times a second.
const TAIL_LINES: usize = 2000;
/// A run keeps all its input, so that it can go back.
const MOST_INPUT_BYTES: usize = 16 << 20;
const SHOWN_WAITING_BYTES: usize = 1 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Output,
    Error,
    Input,
    /// A word from the workbench.
    Remark,
}

/// Some text as the page shows it.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub(super) struct Piece {
    kind: Kind,
    text: String,
    is_future: bool,
}

struct Chunk {
    kind: Kind,
    bytes: Vec<u8>,
    /// The position in the program's output where it starts.
    start: u64,
    /// False for echoes and warnings, which stand between two bytes of output.
    is_output: bool,
}

impl Chunk {
    /// How many of its bytes had been shown when the output stood at `position`.
    fn bytes_before(&self, position: u64) -> usize {
        match position.checked_sub(self.start) {
            Some(count) if self.is_output => count.min(self.bytes.len() as u64) as usize,
            Some(_) => self.bytes.len(),
            None => 0,
        }
    }
}

#[derive(Default)]
pub(super) struct Transcript {
    tail: VecDeque<Chunk>,
    tail_bytes: usize,
    has_dropped: bool,
    written: u64,
    /// All that the program has read, and whether that includes the end.
    read: Vec<u8>,
    has_read_end: bool,
    waiting: VecDeque<u8>,
    is_end_waiting: bool,
}

impl Transcript {
    /// Starts afresh, but for the input that is waiting.
    pub(super) fn clear(&mut self) {
        let Transcript { waiting, is_end_waiting, .. } = std::mem::take(self);
        *self = Transcript { waiting, is_end_waiting, ..Transcript::default() };
    }

    pub(super) fn drop_waiting_input(&mut self) {
        (self.waiting, self.is_end_waiting) = Default::default();
    }

    pub(super) fn type_in(&mut self, text: &str) -> Result<(), String> {
        if self.is_end_waiting {
            return Err("the input has been ended; run the program again to give it more".to_owned());
        }
        if self.read.len() + self.waiting.len() + text.len() > MOST_INPUT_BYTES {
            return Err(format!("a run takes at most {} MiB of input", MOST_INPUT_BYTES >> 20));
        }
        self.waiting.extend(text.as_bytes());
        Ok(())
    }

    pub(super) fn end_input(&mut self) {
        self.is_end_waiting = true;
    }

    /// All input that the program has been given.
    pub(super) fn input(&self) -> &[u8] {
        &self.read
    }

    /// Drops the output from `position` on, because the run takes another course from there.
    pub(super) fn cut_at(&mut self, position: u64) {
        self.tail.retain_mut(|chunk| {
            chunk.bytes.truncate(chunk.bytes_before(position));
            !chunk.bytes.is_empty()
        });
        self.tail_bytes = self.tail.iter().map(|chunk| chunk.bytes.len()).sum();
        self.written = position;
    }

    /// The console when the program's output stands at `position`.
    pub(super) fn pieces(&mut self, position: u64) -> Vec<Piece> {
        self.trim(self.shown_bytes());
        let mut pieces = vec![];
        let mut add = |kind, bytes: &[u8], is_future| {
            pieces.extend((!bytes.is_empty()).then(|| Piece { kind, text: legible(bytes), is_future }));
        };
        if self.has_dropped {
            add(Kind::Remark, b"Earlier output is not kept.", false);
        }
        for chunk in &self.tail {
            let (past, future) = chunk.bytes.split_at(chunk.bytes_before(position));
            add(chunk.kind, past, false);
            add(chunk.kind, future, true);
        }
        let waiting: Vec<u8> = self.waiting.iter().copied().take(SHOWN_WAITING_BYTES).collect();
        add(Kind::Input, &waiting, true);
        if self.is_end_waiting && !self.has_read_end {
            add(Kind::Remark, b"The input ends here.", true);
        }
        pieces
    }

    /// How many of the latest bytes keep to both limits of the tail.
    fn shown_bytes(&self) -> usize {
        let backwards = self.tail.iter().flat_map(|chunk| &chunk.bytes).rev().take(TAIL_BYTES);
        let mut line_ends = backwards.enumerate().filter(|&(_, &byte)| byte == b'\n');
        line_ends.nth(TAIL_LINES).map_or(TAIL_BYTES, |(count, _)| count)
    }

    fn append(&mut self, kind: Kind, bytes: &[u8], is_output: bool) {
        match self.tail.back_mut() {
            Some(last) if last.kind == kind && last.is_output == is_output => last.bytes.extend(bytes),
            _ => self.tail.push_back(Chunk { kind, bytes: bytes.to_vec(), start: self.written, is_output }),
        }
        self.tail_bytes += bytes.len();
        // Trimming seldom keeps a flood as cheap as one copy of it.
        if self.tail_bytes > 8 * TAIL_BYTES {
            self.trim(TAIL_BYTES);
        }
    }

    fn trim(&mut self, kept: usize) {
        while let Some(first) = self.tail.front_mut().filter(|_| self.tail_bytes > kept) {
            let count = first.bytes.len().min(self.tail_bytes - kept);
            first.bytes.drain(..count);
            first.start += if first.is_output { count as u64 } else { 0 };
            self.tail.pop_front_if(|first| first.bytes.is_empty());
            self.tail_bytes -= count;
            self.has_dropped = true;
        }
    }
}

impl Console for Transcript {
    /// Gives one line at a time, so that each is echoed after its prompt.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.waiting.is_empty() && !self.is_end_waiting {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        let line_end = self.waiting.iter().take(buffer.len()).position(|&byte| byte == b'\n');
        let count = line_end.map_or(self.waiting.len().min(buffer.len()), |end| end + 1);
        let line: Vec<u8> = self.waiting.drain(..count).collect();
        buffer[..count].copy_from_slice(&line);
        self.append(Kind::Input, &line, false);
        self.read.extend(line);
        self.has_read_end = count == 0;
        Ok(count)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        self.append(if stream == Stream::Error { Kind::Error } else { Kind::Output }, bytes, true);
        self.written += bytes.len() as u64;
        Ok(())
    }

    fn warn(&mut self, warning: &Diagnostic, sources: &Sources) {
        self.append(Kind::Error, render(warning, sources, Style::Plain).as_bytes(), false);
    }
}

/// Output as text in which control characters can be seen.
fn legible(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes).replace("\r\n", "\n");
    text.split('\n').map(text::printable).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(transcript: &mut Transcript, position: u64) -> Vec<String> {
        let shown = |piece: Piece| if piece.is_future { format!("({})", piece.text) } else { piece.text };
        transcript.pieces(position).into_iter().map(shown).collect()
    }

    fn after(output: &str) -> Vec<String> {
        let mut transcript = Transcript::default();
        transcript.write(Stream::Output, output.as_bytes()).unwrap();
        texts(&mut transcript, u64::MAX)
    }

    #[test]
    fn the_tail_is_bounded_in_bytes_and_in_lines() {
        for (unit, most) in [("x", TAIL_BYTES), ("x\n", TAIL_LINES)] {
            let full = unit.repeat(most);
            assert_eq!(after(&full), [&*full]);
            assert_eq!(after(&unit.repeat(most + 1)), ["Earlier output is not kept.", &*full]);
        }
    }

    #[test]
    fn a_flood_takes_bounded_memory_and_keeps_its_positions() {
        let mut transcript = Transcript::default();
        for _ in 0..100 {
            transcript.write(Stream::Output, &[b'x'; TAIL_BYTES]).unwrap();
            assert!(transcript.tail[0].bytes.len() <= 8 * TAIL_BYTES);
        }
        assert_eq!(texts(&mut transcript, 100 * TAIL_BYTES as u64 - 2)[2], "(xx)");
    }

    #[test]
    fn going_back_shows_the_future_until_an_edit_drops_it() {
        let mut transcript = Transcript::default();
        transcript.type_in("Ada\nBob\n").unwrap();
        transcript.write(Stream::Output, b"Name? ").unwrap();
        assert_eq!(transcript.read(&mut [0; 99]).unwrap(), 4);
        transcript.write(Stream::Output, b"Hi\x07").unwrap();
        assert_eq!(texts(&mut transcript, 9), ["Name? ", "Ada\n", "Hi␇", "(Bob\n)"]);
        assert_eq!(texts(&mut transcript, 4), ["Name", "(? )", "(Ada\n)", "(Hi␇)", "(Bob\n)"]);
        transcript.cut_at(4);
        assert_eq!(texts(&mut transcript, 4), ["Name", "(Bob\n)"]);
    }

    #[test]
    fn input_has_a_limit() {
        let mut transcript = Transcript::default();
        assert_eq!(transcript.type_in(&"x".repeat(MOST_INPUT_BYTES)), Ok(()));
        assert_eq!(transcript.type_in("x"), Err("a run takes at most 16 MiB of input".to_owned()));
    }
}
