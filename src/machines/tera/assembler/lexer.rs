//! Splitting source into words. The parser drives this, since a comment or a text is its decision.

use super::literal;

/// A place in the source. Copy it to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    rest: &'a str,
    /// How many line ends lie behind it.
    pub(super) line: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Lexer<'a> {
        Lexer { rest: text, line: 0 }
    }

    pub(super) fn word(&mut self) -> Option<&'a str> {
        let spaces = self.take(self.rest.len() - self.rest.trim_start().len());
        self.line += spaces.matches('\n').count();
        let word = &self.rest[..self.rest.find(char::is_whitespace).unwrap_or(self.rest.len())];
        let length = match literal::split_decimal(word) {
            Some((_, after)) if after.starts_with('/') => word.len() - after.len(),
            _ => word.len(),
        };
        (length > 0).then(|| self.take(length))
    }

    /// Takes the next word, and gives it if it was on the same line.
    pub(super) fn word_on_line(&mut self) -> Option<&'a str> {
        let line = self.line;
        self.word().filter(|_| self.line == line)
    }

    pub(super) fn is_at_end(mut self) -> bool {
        self.word().is_none()
    }

    pub(super) fn skip_line(&mut self) {
        self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
    }

    /// The text of the `#print` or `#println` that was just read.
    pub(super) fn text(&mut self) -> &'a str {
        self.rest = self.rest.strip_prefix([' ', '\t', '\u{a0}']).unwrap_or(self.rest);
        let ends_text = |rest: &str| {
            let after_name = rest.strip_prefix(" #println").or_else(|| rest.strip_prefix(" #print"));
            rest.starts_with('\n')
                || after_name.is_some_and(|after| after.chars().next().is_none_or(char::is_whitespace))
        };
        let mut breaks = self.rest.match_indices([' ', '\n']).map(|(at, _)| at);
        self.take(breaks.find(|&at| ends_text(&self.rest[at..])).unwrap_or(self.rest.len()))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }
}
