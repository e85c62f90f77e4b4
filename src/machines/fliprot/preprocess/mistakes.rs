//! Everything that can stop a build, in our words and in the original's.

use std::num::IntErrorKind;

use super::{Abort, MOST_INSTRUCTIONS, MOST_NESTED, MOST_WORDS, Preprocessor, Token, lexer, words};
use crate::machines::fliprot::{library, original};
use crate::source::text::quoted;
use crate::source::{Context, Diagnostic, Span};

/// A mistake at some word. A span in it is the earlier place that the word clashes with.
pub(super) enum Mistake {
    OpenComment,
    OpenQuote,
    OpenDefinition,
    OpenConditional,
    Stray,
    NestedDefinition(Span),
    MissingOperand,
    KeywordAsName,
    IntegerAsName,
    IsLabel(Span),
    IsMacro(Span),
    IsWaiting(Span),
    Undefined,
    NotFound { tried: Vec<String>, is_confined: bool },
    Unreadable(String),
    TooDeep,
    TooManyInstructions,
    TooManyWords,
    OutOfMemory,
    OutOfTime,
    Interrupted,
}

impl Mistake {
    fn message(&self, word: &str) -> String {
        let word = quoted(word);
        match self {
            Mistake::OpenComment => format!("the comment that starts at this {word} has no `_#`"),
            Mistake::OpenQuote => format!("the path {word} has no closing quote on its line"),
            Mistake::OpenDefinition => format!("this {word} has no `#enddef`"),
            Mistake::OpenConditional => format!("this {word} has no `#endif` in its file or macro"),
            Mistake::Stray => format!("this {word} has nothing open to belong to"),
            Mistake::NestedDefinition(_) => format!("a macro cannot hold a {word}"),
            Mistake::MissingOperand => format!("a word must follow {word}"),
            Mistake::KeywordAsName => format!("the keyword {word} cannot be a name"),
            Mistake::IntegerAsName => format!("the integer {word} cannot be a name here"),
            Mistake::IsLabel(_) => format!("{word} is already a label"),
            Mistake::IsMacro(_) => format!("{word} is already a macro"),
            Mistake::IsWaiting(_) => format!("the macro {word} is used before its definition"),
            Mistake::Undefined => format!("the name {word} is undefined"),
            Mistake::NotFound { .. } => format!("cannot find the file {word}"),
            Mistake::Unreadable(why) => format!("cannot read the file {word}: {why}"),
            Mistake::TooDeep => {
                format!("{word} passes the limit of {MOST_NESTED} nested macros and includes")
            }
            Mistake::TooManyInstructions => {
                format!("{word} passes the limit of {MOST_INSTRUCTIONS} instructions")
            }
            Mistake::TooManyWords => format!("{word} passes the limit of {MOST_WORDS} words processed"),
            Mistake::OutOfMemory => format!("building reached the memory limit at {word}"),
            Mistake::OutOfTime => format!("building reached the time limit at {word}"),
            Mistake::Interrupted => format!("building was interrupted at {word}"),
        }
    }

    fn add_details<'d>(&self, word: &str, error: &'d mut Diagnostic) -> &'d mut Diagnostic {
        match self {
            Mistake::NestedDefinition(outer) => error.related(*outer, "this `#def` is still open"),
            Mistake::IsLabel(earlier) | Mistake::IsMacro(earlier) => error
                .related(*earlier, "it was defined here")
                .help("`#undef` frees a name for its next definition"),
            Mistake::IsWaiting(first) => {
                error.related(*first, "it was used here").help("only a label can be defined after its use")
            }
            Mistake::Undefined => match why_undefined(word) {
                Some(help) => error.help(help),
                None => error,
            },
            Mistake::NotFound { is_confined: true, .. } => {
                error.note("this program may read only its own folder and the built-in library")
            }
            Mistake::NotFound { tried, .. } => error.note(format!("tried {}", tried.join(", "))),
            Mistake::TooDeep => {
                error.help("a macro or file that uses itself needs a conditional to end that")
            }
            _ => error,
        }
    }

    fn original_message(&self, word: &str) -> String {
        let message = match self {
            Mistake::OpenComment => "Unfinished Comment",
            Mistake::OpenQuote | Mistake::MissingOperand => "Unfinished Identifier",
            Mistake::OpenDefinition => "Unfinished Macro",
            Mistake::OpenConditional => "Unfinished if statement",
            Mistake::Stray => return format!("Unexpected {} statement", word.to_ascii_lowercase()),
            Mistake::NestedDefinition(_) => "Unexpected Macro definition",
            Mistake::KeywordAsName | Mistake::IntegerAsName => "Invalid Identifier",
            Mistake::IsLabel(_) | Mistake::IsWaiting(_) => "Label redefinition",
            Mistake::IsMacro(_) => "Macro redefinition",
            Mistake::Undefined => "Unresolved Label",
            Mistake::NotFound { .. } | Mistake::Unreadable(_) => "File not found",
            Mistake::TooDeep | Mistake::TooManyInstructions | Mistake::TooManyWords => {
                "Program exceeded macro-expansion threshold"
            }
            Mistake::OutOfMemory | Mistake::OutOfTime | Mistake::Interrupted => return self.message(word),
        };
        message.to_owned()
    }
}

fn why_undefined(name: &str) -> Option<String> {
    if words::integer(name) == Err(IntErrorKind::PosOverflow) {
        Some("it is too large for an integer, which must fit in 64 bits".to_owned())
    } else if lexer::odd_space(name).is_some() {
        Some("the space in it is no ordinary one, and separates nothing".to_owned())
    } else if name.starts_with("#_") {
        Some("a comment needs white space after its `#_`".to_owned())
    } else if name.ends_with("_#") {
        Some("no comment is open here; comments do not nest".to_owned())
    } else {
        library::home_of(name)
            .map(|file| format!("the library defines it: put `#include {file}` before this"))
    }
}

impl Preprocessor<'_, '_> {
    /// Reports a mistake in the innermost frame, unless an earlier expansion has.
    #[cold]
    pub(super) fn report(&mut self, mistake: Mistake, token: Token) {
        if self.reported.insert(token.span) {
            let context = self.context();
            self.report_in(mistake, token.word, token.span, context);
        }
    }

    #[cold]
    pub(super) fn abort(&mut self, mistake: Mistake, token: Token) -> Abort {
        self.reported.remove(&token.span);
        self.report(mistake, token);
        Abort
    }

    pub(super) fn report_in(&mut self, mistake: Mistake, word: u32, span: Span, context: Context) {
        if self.build.report.is_full() {
            return;
        }
        let (word, map) = (&*self.words[word].text, &self.build.map);
        if self.build.settings().flag(original::MESSAGES).is_none() {
            let error = self.build.report.error(span, mistake.message(word));
            mistake.add_details(word, error.at(&map.origin_of(span, context)));
        } else if !self.build.report.has_errors() {
            let place = |span| original::place(span, &map.sources, &self.program.paths);
            let error = self.build.report.error(None, mistake.original_message(word));
            error.notes = map.trail_of(span, context).map(place).collect();
        }
    }
}
