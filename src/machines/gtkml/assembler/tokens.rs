//! The words of one line of assembly.

use crate::source::text::quoted;

/// What is wrong with a line. Only the first mistake of each line is reported.
#[derive(Debug)]
pub(super) enum Mistake<'a> {
    New {
        /// The slice of the source to point at.
        at: &'a str,
        message: String,
        help: Option<String>,
    },
    /// It follows from a mistake that has its message already.
    Reported,
}

impl<'a> Mistake<'a> {
    pub(super) fn new(at: &'a str, message: impl Into<String>) -> Self {
        Mistake::New { at, message: message.into(), help: None }
    }

    pub(super) fn with_help(mut self, text: impl Into<String>) -> Self {
        if let Mistake::New { help, .. } = &mut self {
            *help = Some(text.into());
        }
        self
    }
}

/// What is left of a line. A token is a slice of it: a word, a quoted text or one other character.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tokens<'a> {
    rest: &'a str,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(line: &'a str) -> Self {
        Tokens { rest: line }
    }

    pub(super) fn peek(mut self) -> Option<&'a str> {
        self.next()
    }

    /// Takes the next token if it is `wanted`.
    pub(super) fn eat(&mut self, wanted: &str) -> bool {
        self.peek() == Some(wanted) && self.next().is_some()
    }

    /// Takes any token that a colon follows, and the colon. The result stands before that token.
    pub(super) fn take_label(&mut self) -> Option<Tokens<'a>> {
        let mut after = *self;
        (after.nth(1)? == ":").then(|| std::mem::replace(self, after))
    }

    pub(super) fn expect(&mut self, wanted: &str) -> Result<(), Mistake<'a>> {
        if self.eat(wanted) { Ok(()) } else { Err(self.unexpected(&format!("`{wanted}`"))) }
    }

    pub(super) fn expect_end(self) -> Result<(), Mistake<'a>> {
        self.peek().map_or(Ok(()), |_| Err(self.unexpected("the end of the line")))
    }

    /// Takes the next token if `read` makes `what` of it.
    pub(super) fn read<T>(
        &mut self,
        what: &str,
        read: impl FnOnce(&'a str) -> Option<T>,
    ) -> Result<T, Mistake<'a>> {
        let value = self.peek().and_then(read).ok_or_else(|| self.unexpected(what))?;
        self.next();
        Ok(value)
    }

    /// Takes a string, and gives its token and its bytes.
    pub(super) fn string(&mut self) -> Result<(&'a str, Vec<u8>), Mistake<'a>> {
        let token =
            self.read("a string in double quotes", |token| token.starts_with('"').then_some(token))?;
        Ok((token, unquote(token)?))
    }

    pub(super) fn unexpected(self, expected: &str) -> Mistake<'a> {
        match self.peek() {
            Some(token) => Mistake::new(token, format!("expected {expected}, found {}", quoted(token))),
            None => Mistake::new(&self.rest[..0], format!("expected {expected}, but the line ends")),
        }
    }

    /// The text of the tokens that were taken since `earlier`.
    pub(super) fn since(self, earlier: Tokens<'a>) -> &'a str {
        earlier.rest[..earlier.rest.len() - self.rest.len()].trim_start()
    }

    /// The text of all tokens that are left, without a comment.
    pub(super) fn remainder(self) -> &'a str {
        let mut end = self;
        end.by_ref().for_each(drop);
        end.since(self)
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let text = self.rest.trim_start();
        let length = match text.chars().next()? {
            ';' => return None,
            '"' | '\'' => quoted_length(text).unwrap_or(text.len()),
            first if is_in_word(first) => word_length(text),
            first => first.len_utf8(),
        };
        let (token, rest) = text.split_at(length);
        self.rest = rest;
        Some(token)
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

fn word_length(text: &str) -> usize {
    let plain = |text: &str| text.find(|c| !is_in_word(c)).unwrap_or(text.len());
    let (word, rest) = text.split_at(plain(text));
    let is_mantissa =
        |digits: &str| !digits.is_empty() && digits.bytes().all(|b| matches!(b, b'0'..=b'9' | b'.'));
    match rest.strip_prefix(['+', '-']) {
        // The sign of an exponent, as in `1.5e-3`, is no operator.
        Some(exponent) if word.strip_suffix(['e', 'E']).is_some_and(is_mantissa) => {
            word.len() + 1 + plain(exponent)
        }
        _ => word.len(),
    }
}

/// The length of the quoted text that `text` starts with, if that is closed.
fn quoted_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate();
    let (_, quote) = bytes.next()?;
    loop {
        match bytes.next()? {
            (index, byte) if byte == quote => return Some(index + 1),
            (_, b'\\') => _ = bytes.next(),
            _ => {}
        }
    }
}

/// The bytes that a token in either kind of quotes stands for.
pub(super) fn unquote(token: &str) -> Result<Vec<u8>, Mistake<'_>> {
    if quoted_length(token).is_none() {
        return Err(Mistake::new(token, format!("{} has no closing quote", quoted(token))));
    }
    let mut bytes = vec![];
    let mut rest = &token[1..token.len() - 1];
    while let Some(start) = rest.find('\\') {
        bytes.extend(rest[..start].bytes());
        let length = if rest[start..].starts_with("\\x") { 4 } else { 2 };
        let (escape, after) = rest[start..].split_at(rest[start..].ceil_char_boundary(length));
        bytes.push(escaped(escape).ok_or_else(|| {
            Mistake::new(escape, format!("there is no escape {}", quoted(escape)))
                .with_help(r#"the escapes are \n, \r, \t, \0, \\, \', \" and \x with two hexadecimal digits"#)
        })?);
        rest = after;
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

fn escaped(escape: &str) -> Option<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    Some(match escape.as_bytes()[1..] {
        [b'n'] => b'\n',
        [b'r'] => b'\r',
        [b't'] => b'\t',
        [b'0'] => 0,
        [itself @ (b'\\' | b'\'' | b'"')] => itself,
        [b'x', high, low] => (digit(high)? << 4 | digit(low)?) as u8,
        _ => return None,
    })
}
