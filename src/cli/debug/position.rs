//! Where the program stands: its source line, and the macro uses and calls that led there.

use unicode_width::UnicodeWidthStr;

use super::{Answer, Session};
use crate::cli::analyse::layout::{BOLD, DIM, fit, paint};
use crate::debug::Frames;
use crate::source::text::printable;
use crate::source::{FileId, Span};

/// The most columns that a line of source takes.
pub(super) const LINE_WIDTH: usize = 120;
/// How many macros a stop shows, and how many calls.
const MOST_AT_A_STOP: usize = 6;
const MOST_IN_A_BACKTRACE: usize = 1000;

impl Session {
    pub(super) fn position(&mut self) -> String {
        self.heading() + &self.source(MOST_AT_A_STOP) + &self.recent_calls()
    }

    pub(super) fn backtrace(&mut self) -> Answer {
        let frames = self.debugger.all_frames();
        let mut text =
            self.heading() + &self.source(MOST_IN_A_BACKTRACE) + &self.calls(&frames, MOST_IN_A_BACKTRACE);
        if !frames.is_complete {
            text += "  (earlier calls are not known)\n";
        }
        Ok(text)
    }

    /// The moment and the next instruction.
    pub(super) fn heading(&self) -> String {
        let (process, address) = (self.debugger.process(), self.debugger.address());
        let line = process.map().span(address).map_or(String::new(), |span| self.line_of(span) + ", ");
        let instruction = fit(process.describe(process.state().pc).trim(), LINE_WIDTH);
        let address = process.info().radix.address(address);
        format!("step {} at {line}address {address}: {instruction}\n", self.debugger.now())
    }

    pub(super) fn recent_calls(&mut self) -> String {
        let frames = self.debugger.frames();
        let may_be_more = !frames.is_complete && !frames.callers.is_empty();
        self.calls(&frames, MOST_AT_A_STOP)
            + if may_be_more { "  (`backtrace` looks for earlier calls)\n" } else { "" }
    }

    /// The line of the instruction at `address`, or else the address.
    pub(super) fn site_of(&self, address: u64) -> String {
        let process = self.debugger.process();
        match process.map().span(address) {
            Some(span) => self.line_of(span),
            None => format!("address {}", process.info().radix.address(address)),
        }
    }

    pub(super) fn line_name(&self, file: FileId, line: usize) -> String {
        format!("{}:{line}", printable(self.debugger.process().map().sources.file(file).name()))
    }

    fn line_of(&self, span: Span) -> String {
        self.line_name(span.file, self.debugger.process().map().sources.line(span))
    }

    /// The user's own line, and the macros from there inwards.
    fn source(&self, most: usize) -> String {
        let Some(origin) = self.debugger.process().map().origin(self.debugger.address()) else {
            return String::new();
        };
        let macros = origin.inner.iter().map(|(span, what)| format!("{what} at {}", self.quote(*span)));
        self.excerpt(origin.span) + &self.indented(macros, most, "macros")
    }

    fn calls(&self, frames: &Frames, most: usize) -> String {
        let map = self.debugger.process().map();
        let calls: Vec<_> = frames.callers.chunk_by(|a, b| a == b).collect();
        let describe = |same: &&[u64]| {
            let site = map.span(same[0]).map_or_else(|| self.site_of(same[0]), |span| self.quote(span));
            match same.len() {
                1 => format!("called from {site}"),
                times => format!("called {times} times from {site}"),
            }
        };
        self.indented(calls.iter().map(describe), most, "calls")
    }

    fn indented(&self, lines: impl ExactSizeIterator<Item = String>, most: usize, kind: &str) -> String {
        let rest = (lines.len() > most).then(|| format!("and {} more {kind}", lines.len() - most));
        lines.take(most).chain(rest).map(|line| format!("  {}\n", paint(&line, DIM, self.style))).collect()
    }

    /// A place with the text of its line, if that is the user's.
    fn quote(&self, span: Span) -> String {
        let sources = &self.debugger.process().map().sources;
        let file = sources.file(span.file);
        match file.line(sources.line(span)).filter(|_| !file.is_library()) {
            Some(line) => format!("{}: {}", self.line_of(span), fit(line.trim(), LINE_WIDTH / 2)),
            None => self.line_of(span),
        }
    }

    /// The line of `span` with its number. Carets mark the span unless the line starts with it.
    fn excerpt(&self, span: Span) -> String {
        let file = self.debugger.process().map().sources.file(span.file);
        let position = file.position(span.start);
        let line = file.line(position.line).unwrap_or_default();
        let offset = |column| line.char_indices().nth(column).map_or(line.len(), |(offset, _)| offset);
        let (start, hidden) =
            (offset(position.column - 1), offset(position.column.saturating_sub(LINE_WIDTH / 2)));
        let ellipsis = if hidden > 0 { "…" } else { "" };

        let gutter = format!("{:>5} | ", position.line);
        let shown = paint(&fit(&line[hidden..], LINE_WIDTH), BOLD, self.style);
        let mut text = format!("{gutter}{ellipsis}{shown}\n");
        if !line[..start].trim().is_empty() {
            let indent = ellipsis.width() + fit(&line[hidden..start], 4 * LINE_WIDTH).width();
            let marked = fit(file.slice(span).lines().next().unwrap_or_default(), LINE_WIDTH / 2).width();
            text += &format!("{:>2$}{:indent$}{3}\n", "| ", "", gutter.len(), "^".repeat(marked.max(1)));
        }
        text
    }
}
