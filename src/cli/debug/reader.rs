//! Where commands come from: a line editor at a terminal, and else the lines of a script.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};

use rustyline::error::ReadlineError;
use rustyline::{CompletionType, Config};

use super::completion::Names;
use crate::cli::editor::{Completing, Editor};
use crate::cli::{Failure, terminal};

const PROMPT: &str = "(oddcore) ";

pub(super) enum Reader {
    Editor(Box<Editor<Names>>),
    /// The lines that have been read and not yet carried out.
    Script(VecDeque<String>),
}

impl Reader {
    pub(super) fn new() -> Result<Reader, Failure> {
        if !io::stdin().is_terminal() {
            return Ok(Reader::Script(VecDeque::new()));
        }
        let config = Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
        Ok(Reader::Editor(Box::new(Editor::with_config(config).map_err(failure)?)))
    }

    pub(super) fn is_interactive(&self) -> bool {
        matches!(self, Reader::Editor(_))
    }

    /// The next command, or `None` after the last. `names` are the words to complete.
    pub(super) fn line(&mut self, names: impl FnOnce() -> Names) -> Result<Option<String>, Failure> {
        match self {
            Reader::Editor(editor) => {
                editor.set_helper(Some(Completing(names())));
                loop {
                    match editor.readline(PROMPT) {
                        Err(ReadlineError::Interrupted) => {}
                        Err(ReadlineError::Eof) => return Ok(None),
                        line => return line.map(Some).map_err(failure),
                    }
                }
            }
            Reader::Script(lines) => {
                if lines.is_empty() {
                    lines.extend(terminal::read_script().map_err(failure)?.lines().map(str::to_owned));
                }
                Ok(lines.pop_front())
            }
        }
    }
}

fn failure(error: impl std::fmt::Display) -> Failure {
    Failure::usage(format!("cannot read the commands: {error}"))
}
