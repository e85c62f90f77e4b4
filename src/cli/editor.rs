//! The line editor of the commands that have a prompt.

use rustyline::completion::Completer;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;

/// An editor whose Tab completes the words of `W`.
pub(super) type Editor<W> = rustyline::Editor<Completing<W>, DefaultHistory>;

pub(super) trait Words {
    /// Where the last word of `line` starts, and what it may become.
    fn candidates(&self, line: &str) -> (usize, Vec<String>);
}

pub(super) struct Completing<W>(pub(super) W);

impl<W: Words> Completer for Completing<W> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        end: usize,
        _: &rustyline::Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.candidates(&line[..end]))
    }
}

impl<W> Hinter for Completing<W> {
    type Hint = String;
}

impl<W> Highlighter for Completing<W> {}
impl<W> Validator for Completing<W> {}
impl<W: Words> rustyline::Helper for Completing<W> {}
