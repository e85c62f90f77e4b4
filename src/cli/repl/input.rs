//! Where forms come from: a line editor at a terminal, and else the lines of a script.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};

use rustyline::error::ReadlineError;
use rustyline::{CompletionType, Config};

use crate::cli::Failure;
use crate::cli::editor::{Completing, Editor, Words};
use crate::cli::terminal::{self, Terminal};
use crate::isa::{Console, Stream};
use crate::machines::gtkml::lisp::Nesting;
use crate::source::text;

const PROMPTS: [&str; 2] = ["gtkml> ", "   ... "];
const LONGEST_ENTRY: usize = 16 << 20;

/// Standard input, which the forms share with `read-line`.
pub(super) enum Prompt {
    Editor(Box<Editor<Names>>),
    /// The decoded text that has been read and not yet used.
    Script(VecDeque<u8>),
}

impl Prompt {
    pub(super) fn new() -> Result<Prompt, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Prompt::Script(VecDeque::new()));
        }
        terminal::show(
            "Type a gtk-ml form, such as (+ 1 2). Tab completes a name, and Ctrl-D ends the session.\n",
        );
        let config = Config::builder().completion_type(CompletionType::List).build();
        Ok(Prompt::Editor(Box::new(Editor::with_config(config).map_err(failure)?)))
    }

    pub(super) fn is_at_terminal(&self) -> bool {
        matches!(self, Prompt::Editor(_))
    }

    /// The next lines that leave no form open, or `None` after the last. `names` are the words to complete.
    pub(super) fn entry(&mut self, names: impl FnOnce() -> Vec<String>) -> Result<Option<String>, Failure> {
        if let Prompt::Editor(editor) = self {
            editor.set_helper(Some(Completing(Names(names()))));
        }
        let (mut entry, mut nesting) = (String::new(), Nesting::default());
        while entry.is_empty() || nesting.is_open(&entry) {
            match self.line(PROMPTS[usize::from(!entry.is_empty())]) {
                Ok(line) if entry.len() + line.len() > LONGEST_ENTRY => return Err(failure(too_long())),
                Ok(line) if entry.is_empty() && line.trim().is_empty() => {}
                Ok(line) => entry.extend([&line, "\n"]),
                Err(ReadlineError::Interrupted) => (entry, nesting) = Default::default(),
                Err(ReadlineError::Eof) => break,
                Err(error) => return Err(failure(error)),
            }
        }
        if let Prompt::Editor(editor) = self {
            editor.add_history_entry(entry.trim_end()).map_err(failure)?;
        }
        Ok(Some(entry).filter(|entry| !entry.is_empty()))
    }

    fn line(&mut self, prompt: &str) -> rustyline::Result<String> {
        match self {
            Prompt::Editor(editor) => editor.readline(prompt),
            Prompt::Script(pending) => {
                refill(pending)?;
                pending.lines().next().ok_or(ReadlineError::Eof)?.map_err(ReadlineError::from)
            }
        }
    }
}

fn refill(pending: &mut VecDeque<u8>) -> io::Result<()> {
    if pending.is_empty() {
        pending.extend(terminal::read_script()?.bytes());
    }
    Ok(())
}

fn too_long() -> String {
    format!("a form is longer than {} MiB", LONGEST_ENTRY >> 20)
}

fn failure(error: impl std::fmt::Display) -> Failure {
    Failure::usage(format!("cannot read the forms: {error}"))
}

impl Console for Prompt {
    /// Gives at most one line, since the next may be a form.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Prompt::Script(pending) = self else { return Terminal.read(buffer) };
        refill(pending)?;
        let line = pending.iter().position(|&byte| byte == b'\n').map_or(pending.len(), |end| end + 1);
        pending.take(line as u64).read(buffer)
    }

    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        Terminal.write(stream, bytes)
    }
}

/// What Tab completes.
pub(super) struct Names(Vec<String>);

impl Words for Names {
    fn candidates(&self, line: &str) -> (usize, Vec<String>) {
        let before = line.trim_end_matches(|c: char| !c.is_whitespace() && !"()[]{}'`,@.\"".contains(c));
        let fits =
            |name: &&String| name.starts_with(&line[before.len()..]) && text::printable(name) == **name;
        let mut names: Vec<_> = self.0.iter().filter(fits).cloned().collect();
        names.sort_unstable();
        names.dedup();
        (before.len(), names)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machines::gtkml::lisp::Session;

    #[test]
    fn tab_completes_the_name_before_the_cursor() {
        let names = Names(Session::default().names());
        assert_eq!(
            names.candidates("(println (string->"),
            (10, vec!["string->number".into(), "string->symbol".into()])
        );
        assert_eq!(names.candidates("(%"), (1, vec!["%".into()]));
    }
}
