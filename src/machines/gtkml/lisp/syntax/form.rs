//! A program as data, with its places in the source.

use std::sync::Arc;

use super::super::recursion::deeper;
use super::super::value::Number;
use crate::source::{Span, text};

/// What a symbol is known by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Name {
    pub(crate) text: Arc<str>,
    /// 0 unless `gensym` made it.
    pub(crate) serial: u64,
}

impl Name {
    pub(crate) fn new(text: &str) -> Name {
        Name { text: text.into(), serial: 0 }
    }

    /// The text of a name that a program can write, and otherwise nothing.
    pub(crate) fn written(&self) -> &str {
        if self.serial == 0 { &self.text } else { "" }
    }

    pub(crate) fn quoted(&self) -> String {
        text::quoted(&self.text)
    }
}

/// Cloning a form shares its items.
#[derive(Clone, Debug)]
pub(crate) struct Form {
    pub(crate) shape: Shape,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Nil,
    Bool(bool),
    Number(Number),
    Char(char),
    String(Arc<str>),
    Keyword(Arc<str>),
    Symbol(Name),
    /// Never empty.
    List(Arc<[Form]>),
    Array(Arc<[Form]>),
    /// Keys and values in turn.
    Map(Arc<[Form]>),
    Set(Arc<[Form]>),
}

impl Form {
    pub(crate) fn list(items: impl Into<Arc<[Form]>>, span: Span) -> Form {
        let items = items.into();
        Form { shape: if items.is_empty() { Shape::Nil } else { Shape::List(items) }, span }
    }

    pub(crate) fn symbol(text: &str, span: Span) -> Form {
        Form { shape: Shape::Symbol(Name::new(text)), span }
    }

    pub(crate) fn name(&self) -> Option<&Name> {
        match &self.shape {
            Shape::Symbol(name) => Some(name),
            _ => None,
        }
    }

    /// The items of a list, which may be empty.
    pub(crate) fn as_list(&self) -> Option<&[Form]> {
        match &self.shape {
            Shape::Nil => Some(&[]),
            Shape::List(items) => Some(items),
            _ => None,
        }
    }

    /// The other items of a list that starts with the symbol `head`.
    pub(crate) fn after(&self, head: &str) -> Option<&[Form]> {
        let (first, rest) = self.as_list()?.split_first()?;
        (first.name()?.written() == head).then_some(rest)
    }

    /// The `x` of `(head x)`.
    pub(crate) fn marked(&self, head: &str) -> Option<&Form> {
        self.after(head).filter(|rest| rest.len() == 1).map(|rest| &rest[0])
    }

    /// The items of any container.
    pub(crate) fn items(&self) -> Option<&Arc<[Form]>> {
        match &self.shape {
            Shape::List(items) | Shape::Array(items) | Shape::Map(items) | Shape::Set(items) => Some(items),
            _ => None,
        }
    }
}

impl Drop for Form {
    fn drop(&mut self) {
        if self.items().is_some() {
            deeper(|| self.shape = Shape::Nil);
        }
    }
}
