//! A name space: the labels and constants of a file, or its imports.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::tokens::{Mistake, Tokens};
use crate::machines::gtkml::import::is_name;
use crate::machines::gtkml::registers;
use crate::source::SourceFile;
use crate::source::text::quoted;

pub(super) struct Names<'a, T> {
    file: &'a SourceFile,
    /// A name whose definition has a mistake has no value, and its uses say nothing more.
    values: FxHashMap<&'a str, Option<T>>,
}

impl<'a, T: Copy> Names<'a, T> {
    pub(super) fn new(file: &'a SourceFile) -> Self {
        Names { file, values: FxHashMap::default() }
    }

    /// Defines `name`, a slice of the file. A mistake in `value` is handed on.
    pub(super) fn define(&mut self, name: &'a str, value: Result<T, Mistake<'a>>) -> Result<T, Mistake<'a>> {
        match self.values.entry(name) {
            Entry::Vacant(entry) => {
                entry.insert(value.as_ref().ok().copied());
                value
            }
            Entry::Occupied(first) => {
                let line = self.file.line_at(self.file.span_of(first.key()).start);
                Err(Mistake::new(name, format!("{} is defined twice", quoted(name)))
                    .with_help(format!("line {line} defines it first")))
            }
        }
    }

    /// The value of `name`, or else the mistake that `undefined` makes.
    pub(super) fn get(&self, name: &str, undefined: impl FnOnce() -> Mistake<'a>) -> Result<T, Mistake<'a>> {
        self.values.get(name).ok_or_else(undefined)?.ok_or(Mistake::Reported)
    }

    pub(super) fn all(&self) -> impl ExactSizeIterator<Item = &'a str> {
        self.values.keys().copied()
    }
}

/// Takes a name that is about to be defined.
pub(super) fn new_name<'a>(tokens: &mut Tokens<'a>) -> Result<&'a str, Mistake<'a>> {
    match tokens.peek() {
        Some(word) if registers::parse(word).is_some() => {
            Err(Mistake::new(word, format!("{} is a register, so it cannot be a name", quoted(word))))
        }
        _ => tokens.read("a name", |word| is_name(word).then_some(word)).map_err(|mistake| {
            mistake.with_help("a name is made of ASCII letters, digits and `_`, and starts with no digit")
        }),
    }
}
