//! What the page asks of its session. `web/protocol.js` has the same in JSDoc.

use serde::Deserialize;

use super::pictures::Options;
use super::source::Source;

const MOST_BREAKPOINTS: usize = 1000;
const MOST_WINDOWS: usize = 32;
const MOST_SHOWN_WORDS: u64 = 4096;

#[derive(Debug, Deserialize)]
#[serde(tag = "do", rename_all = "kebab-case")]
pub(super) enum Command {
    /// Builds a program, which then stands before its first step.
    Load(Source),
    /// Replaces the breakpoints.
    Break {
        lines: Vec<usize>,
    },
    /// Says what updates are to hold from now on.
    Show {
        windows: Vec<Window>,
        picture: Option<Options>,
    },
    /// Builds again, since an included file may have changed, and runs from the start.
    Run,
    Stop,
    Step,
    StepBack,
    NextLine,
    Continue,
    ContinueBack,
    Goto {
        step: u64,
    },
    Input {
        text: String,
    },
    EndInput,
    /// `value` is an expression.
    Set {
        target: Target,
        value: String,
    },
}

/// Some words of memory, from the address that the expression `at` has at each moment.
#[derive(Debug, Deserialize)]
pub(super) struct Window {
    pub(super) at: String,
    pub(super) words: u64,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Target {
    Register(String),
    /// An expression.
    Address(String),
}

impl Command {
    /// Says which limit the command is beyond, if any.
    pub(super) fn check(&self) -> Result<(), String> {
        match self {
            Command::Break { lines } if lines.len() > MOST_BREAKPOINTS => {
                Err(format!("a program may have at most {MOST_BREAKPOINTS} breakpoints"))
            }
            Command::Show { windows, picture } => {
                let words = windows.iter().map(|window| window.words).fold(0, u64::saturating_add);
                if windows.len() > MOST_WINDOWS || words > MOST_SHOWN_WORDS {
                    return Err(format!(
                        "an update holds at most {MOST_SHOWN_WORDS} words in {MOST_WINDOWS} windows"
                    ));
                }
                picture.as_ref().map_or(Ok(()), Options::check)
            }
            _ => Ok(()),
        }
    }
}
