//! Puts tokens together into forms.

use super::token::{self, Token};
use super::{Form, Shape};
use crate::source::{Report, SourceFile, Span};

const MAX_NESTING: usize = 1000;

/// A form whose end is still to come.
struct Open {
    /// A bracket, `.`, or the symbol of a mark.
    kind: &'static str,
    span: Span,
    items: Vec<Form>,
}

impl Open {
    fn closer(&self) -> Option<char> {
        match self.kind {
            "(" => Some(')'),
            "[" => Some(']'),
            "{" | "#{" => Some('}'),
            _ => None,
        }
    }
}

struct Reader<'a> {
    report: &'a mut Report,
    open: Vec<Open>,
    forms: Vec<Form>,
    /// Whether the current top-level form has had an error, and so is to be left out.
    is_spoiled: bool,
}

/// The top-level forms of `file` that have no mistake. The others are reported.
pub(crate) fn read(file: &SourceFile, report: &mut Report) -> Vec<Form> {
    let mut reader = Reader { report, open: vec![], forms: vec![], is_spoiled: false };
    let mut text = token::skip_blanks(file.text());
    while let Some((token, length)) = token::next(text) {
        if reader.take(token, file.span_of(&text[..length])).is_none() || reader.report.is_full() {
            return reader.forms;
        }
        text = token::skip_blanks(&text[length..]);
    }
    if let Some(open) = reader.open.pop() {
        match open.closer() {
            Some(closer) => {
                let message = format!("this `{}` is never closed", open.kind);
                reader.report.error(open.span, message).help(format!("add the missing `{closer}`"));
            }
            None => reader.lacks_form(&open),
        }
    }
    reader.forms
}

/// Follows a text that grows line by line, to tell when a person at a prompt has more to type.
#[derive(Default)]
pub(crate) struct Nesting {
    /// How many bytes have been looked at.
    seen: usize,
    brackets: usize,
    /// How many forms the marks at top level still wait for.
    owed: usize,
}

impl Nesting {
    /// Whether `text`, which starts with the text of the call before, ends inside a form.
    pub(crate) fn is_open(&mut self, text: &str) -> bool {
        let mut rest = token::skip_blanks(&text[self.seen..]);
        while let Some((token, length)) = token::next(rest) {
            match token {
                Token::UnclosedString => return true,
                Token::Open(_) => self.brackets += 1,
                Token::Close(_) if self.brackets == 0 => return false,
                Token::Close(_) => self.brackets -= 1,
                _ => {}
            }
            if self.brackets == 0 {
                self.owed = match token {
                    Token::Mark(_) => self.owed.max(1),
                    Token::Dot => self.owed.max(1) + 1,
                    _ => self.owed.saturating_sub(1),
                };
            }
            rest = token::skip_blanks(&rest[length..]);
            self.seen = text.len() - rest.len();
        }
        self.brackets > 0 || self.owed > 0
    }
}

impl Reader<'_> {
    /// Gives `None` after a mistake that leaves the shape of the rest unknown.
    fn take(&mut self, token: Token, span: Span) -> Option<()> {
        match token {
            Token::Open(kind) | Token::Mark(kind) => self.start(kind, span)?,
            Token::Dot => self.start(".", span)?,
            Token::Close(closer) => self.close(closer, span)?,
            Token::Atom(shape) => self.finish(Form { shape, span }),
            Token::UnclosedString => {
                let quote = Span { end: span.start + 1, ..span };
                self.report.error(quote, "this string is never closed").help("add the missing `\"`");
                return None;
            }
            Token::Bad(message, help) => {
                self.report.error(span, message).help(help);
                self.is_spoiled = true;
                self.finish(Form { shape: Shape::Nil, span });
            }
        }
        Some(())
    }

    fn start(&mut self, kind: &'static str, span: Span) -> Option<()> {
        if self.open.len() == MAX_NESTING {
            self.report.error(span, format!("forms are nested more than {MAX_NESTING} deep"));
            return None;
        }
        self.open.push(Open { kind, span, items: vec![] });
        Some(())
    }

    fn close(&mut self, closer: char, end: Span) -> Option<()> {
        while let Some(mark) = self.open.pop_if(|open| open.closer().is_none()) {
            self.lacks_form(&mark);
        }
        let Some(open) = self.open.pop() else {
            if !std::mem::take(&mut self.is_spoiled) {
                self.report.error(end, format!("this `{closer}` closes nothing")).help("remove it");
            }
            return Some(());
        };
        if let Some(wanted) = open.closer().filter(|&wanted| wanted != closer) {
            let error =
                self.report.error(open.span, format!("this `{}` is not closed by a `{wanted}`", open.kind));
            error.related(end, format!("this `{closer}` comes first"));
            return None;
        }
        let span = open.span.to(end);
        if open.kind == "{" && open.items.len() % 2 == 1 && !self.is_spoiled {
            self.report
                .error(span, "the last key of this map has no value")
                .help("a map is {KEY VALUE KEY VALUE…}");
            self.is_spoiled = true;
        }
        self.finish(match open.kind {
            "(" => Form::list(open.items, span),
            "[" => Form { shape: Shape::Array(open.items.into()), span },
            "{" => Form { shape: Shape::Map(open.items.into()), span },
            _ => Form { shape: Shape::Set(open.items.into()), span },
        });
        Some(())
    }

    /// Hands a whole form to the marks that wait for it, and then to its container.
    fn finish(&mut self, mut form: Form) {
        let is_waiting =
            |open: &mut Open| open.closer().is_none() && (open.kind != "." || open.items.len() == 1);
        while let Some(Open { kind, span: mark, mut items }) = self.open.pop_if(is_waiting) {
            let span = mark.to(form.span);
            form = match items.pop() {
                Some(key) => {
                    let key = Form::list([Form::symbol("quasiquote", mark), key], mark);
                    Form::list([Form::symbol("map-get", mark), form, key], span)
                }
                None => Form::list([Form::symbol(kind, mark), form], span),
            };
        }
        match self.open.last_mut() {
            Some(open) => open.items.push(form),
            None if std::mem::take(&mut self.is_spoiled) => {}
            None => self.forms.push(form),
        }
    }

    fn lacks_form(&mut self, mark: &Open) {
        if !std::mem::replace(&mut self.is_spoiled, true) {
            let error = self.report.error(mark.span, "a form is missing after this mark");
            if mark.kind == "." {
                error.help("`.key map` reads a key of a map, and a float has a digit first, as in 0.5");
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_is_unfinished_while_a_form_is_open() {
        for text in ["(a", "\"a", "'", ".k", "(a \\)", "(a ; )", "'.k"] {
            assert!(Nesting::default().is_open(text), "{text}");
        }
        for text in ["", "(a)", "'(a)", ".k m", "a)", "\\(", "; ("] {
            assert!(!Nesting::default().is_open(text), "{text}");
        }
    }
}
