//! The program's streams, which it shares with the debugger.

use std::io::{self, IsTerminal, Read};

use crate::cli::terminal::{self, Terminal};
use crate::isa::{Console, Stream};
use crate::source::{Diagnostic, Sources, render};

/// Where the program's input comes from.
pub(super) enum Input {
    /// The terminal, when the program reads.
    Typed,
    Given(Box<dyn Read>),
}

pub(super) struct ProgramConsole {
    input: Input,
    /// Whether standard output is in the middle of a line.
    is_mid_line: bool,
    /// Whether the user has been asked for the input that the program is waiting for.
    has_asked: bool,
}

impl ProgramConsole {
    pub(super) fn new(input: Input) -> ProgramConsole {
        ProgramConsole { input, is_mid_line: false, has_asked: false }
    }

    /// Writes the debugger's own lines to standard output, never on a line of the program's.
    pub(super) fn say(&mut self, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.end_line()?;
        self.write(Stream::Output, text.as_bytes())
    }

    /// The same for standard error.
    pub(super) fn complain(&mut self, text: &str) {
        // If standard output has failed, the next thing that is said will tell.
        let _ = self.end_line();
        terminal::show(text);
    }

    fn end_line(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.has_asked) {
            terminal::show("\n");
            self.is_mid_line &= !io::stdout().is_terminal();
        }
        if self.is_mid_line { self.write(Stream::Output, b"\n") } else { Ok(()) }
    }

    fn read_typed(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let shares_screen = io::stdout().is_terminal();
        // An unfinished line of the program's is its own prompt.
        let has_prompt = self.is_mid_line && shares_screen;
        if !std::mem::replace(&mut self.has_asked, true) && !has_prompt {
            terminal::show("input> ");
        }
        let count = Terminal.read(buffer)?;
        if buffer[..count].ends_with(b"\n") {
            self.has_asked = false;
            self.is_mid_line &= !shares_screen;
        }
        Ok(count)
    }
}

impl Console for ProgramConsole {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.input {
            Input::Typed => self.read_typed(buffer),
            Input::Given(reader) => reader.read(buffer),
        }
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        if let (Stream::Output, Some(&last)) = (stream, bytes.last()) {
            self.is_mid_line = last != b'\n';
        }
        Terminal.write(stream, bytes)
    }

    fn warn(&mut self, warning: &Diagnostic, sources: &Sources) {
        terminal::show(&render(warning, sources, terminal::error_style()));
    }

    fn is_interactive(&self) -> bool {
        matches!(self.input, Input::Typed)
    }
}

/// The bytes of `text` with C's escapes. `\x` takes at most two digits.
pub(super) fn unescaped(text: &str) -> Result<Box<[u8]>, String> {
    const LETTERS: &str = "abefnrtv\\'\"?";
    const MEANINGS: &[u8] = b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?";
    fn digits(text: &str, radix: u32, most: usize) -> Option<(u8, &str)> {
        let length = text.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        Some((u8::from_str_radix(&text[..length], radix).ok()?, &text[length..]))
    }

    let (mut bytes, mut rest) = (vec![], text);
    while let Some((plain, escape)) = rest.split_once('\\') {
        let letter = escape.chars().next().and_then(|letter| LETTERS.find(letter));
        let escaped = match (letter, escape.strip_prefix('x')) {
            (Some(index), _) => Some((MEANINGS[index], &escape[1..])),
            (None, Some(number)) => digits(number, 16, 2),
            (None, None) => digits(escape, 8, 3),
        };
        let (byte, after) =
            escaped.ok_or(r"expected an escape such as \n, \\, \x7f or \0 after a backslash")?;
        bytes.extend(plain.bytes().chain([byte]));
        rest = after;
    }
    bytes.extend(rest.bytes());
    Ok(bytes.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_those_of_c() {
        assert_eq!(*unescaped(r#"é\n\\n\"\xffa\0\1011"#).unwrap(), *b"\xc3\xa9\n\\n\"\xffa\0A1");
        for bad in [r"\", r"\q", r"\x", r"\é", r"\400"] {
            assert!(unescaped(bad).is_err(), "{bad}");
        }
    }
}
