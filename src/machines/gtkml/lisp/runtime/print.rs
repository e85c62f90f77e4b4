//! Values as text.

use std::fmt::Write;

use rustc_hash::FxHashSet;

use super::super::value::{Number, Tag, Value};
use super::{Result, View};
use crate::isa::Limit;
use crate::source::text::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Written,
    /// A string, a char or a symbol that is the whole value is its bare text.
    Plain,
}

/// Takes the text so far once there is much of it. It may empty it, or refuse more.
type Drain<'a> = dyn FnMut(&mut String) -> Result<()> + 'a;

struct Printer<'a, 'b> {
    view: View<'a>,
    out: &'b mut String,
    drain: &'b mut Drain<'a>,
    drain_from: usize,
    /// The vars that are being printed.
    open: FxHashSet<Value>,
}

impl<'a> View<'a> {
    /// Adds the text of `value` to `out`, and lets `drain` have `out` whenever that is long.
    pub(crate) fn print(
        self,
        value: Value,
        style: Style,
        out: &mut String,
        drain: &mut Drain<'a>,
    ) -> Result<()> {
        match (style, value.tag()) {
            (Style::Plain, Tag::String | Tag::Symbol) => out.push_str(self.text(value)),
            (Style::Plain, Tag::Char) => out.extend(value.as_char()),
            _ => Printer { view: self, out, drain, drain_from: 1 << 16, open: FxHashSet::default() }
                .value(value, 0)?,
        }
        if out.len() >= 1 << 16 { drain(out) } else { Ok(()) }
    }

    /// The written form for a message: safe at a terminal, and cut short after `longest` bytes.
    pub(crate) fn excerpt(self, value: Value, longest: usize) -> String {
        let mut out = String::new();
        let drain = &mut |_: &mut String| Err(Limit::Output.into());
        let mut printer =
            Printer { view: self, out: &mut out, drain, drain_from: longest, open: FxHashSet::default() };
        if printer.value(value, 0).is_err() || out.len() > longest {
            out.truncate(out.floor_char_boundary(longest));
            out.push('…');
        }
        printable(&out).into_owned()
    }

    /// The written form of a value at fault.
    pub(crate) fn brief(self, value: Value) -> String {
        self.excerpt(value, 200)
    }
}

impl Number {
    /// As C's `%.*f` writes it, but with no sign on a NaN.
    pub(crate) fn fixed(self, decimals: usize) -> String {
        match self.to_float() {
            number if number.is_nan() => "nan".to_owned(),
            number => format!("{number:.decimals$}"),
        }
    }
}

impl Printer<'_, '_> {
    fn value(&mut self, value: Value, depth: usize) -> Result<()> {
        let view = self.view;
        view.budget.tick()?;
        if self.out.len() >= self.drain_from {
            (self.drain)(self.out)?;
        }
        match value.tag() {
            Tag::Nil => self.put("#nil"),
            Tag::False => self.put("#f"),
            Tag::True => self.put("#t"),
            Tag::Number | Tag::WideInt | Tag::WideFloat => match view.number(value) {
                Some(Number::Int(number)) => self.put(number),
                Some(float) => self.put(float.fixed(6)),
                None => self.put("(unknown)"),
            },
            Tag::Char => match value.as_char().unwrap_or('?') {
                c if c == ' ' || c.is_control() => self.put(format_args!("\\x{:02x}", c as u32)),
                c => self.put(format_args!("\\{c}")),
            },
            Tag::Keyword => self.put(format_args!(":{}", view.text(value))),
            Tag::Symbol => self.put(format_args!("'{}", view.text(value))),
            Tag::String => self.string(view.text(value)),
            Tag::Function => self.labelled("program", view.signature(value).0),
            Tag::Application => self.labelled("application", view.text(view.field(value, 0))),
            Tag::Object => self.labelled("object", view.text(view.field(value, 0))),
            Tag::Var if self.open.insert(value) => {
                self.container("(var ", [view.field(value, 0)], ')', depth)?;
                self.open.remove(&value);
            }
            Tag::Var => self.put("(var ...)"),
            Tag::Pair => self.container("(", view.items(value)?.unwrap_or_default(), ')', depth)?,
            Tag::Array | Tag::ArrayTree => {
                let items = (0..view.array_length(value)).map(|index| view.array_item(value, index));
                self.container("[", items, ']', depth)?;
            }
            Tag::Set => self.container("#{", view.items(value)?.unwrap_or_default(), '}', depth)?,
            Tag::Map | Tag::MapTree | Tag::Meta => {
                self.container(
                    "{",
                    view.entries(value)?.into_iter().flat_map(<[Value; 2]>::from),
                    '}',
                    depth,
                )?;
            }
            Tag::Unset | Tag::Header | Tag::Moved | Tag::Node | Tag::Entry => self.put("(unknown)"),
        }
        Ok(())
    }

    fn container(
        &mut self,
        open: &str,
        items: impl IntoIterator<Item = Value>,
        close: char,
        depth: usize,
    ) -> Result<()> {
        self.view.nested(depth, || {
            self.out.push_str(open);
            for (index, item) in items.into_iter().enumerate() {
                if index > 0 {
                    self.out.push(' ');
                }
                self.value(item, depth + 1)?;
            }
            self.out.push(close);
            Ok(())
        })
    }

    fn labelled(&mut self, label: &str, name: &str) {
        self.put(format_args!("({label} "));
        self.string(name);
        self.out.push(')');
    }

    fn string(&mut self, text: &str) {
        self.out.push('"');
        for c in text.chars() {
            match c {
                '"' | '\\' => self.out.extend(['\\', c]),
                _ if c.is_control() => self.put(format_args!("\\x{:02x}", c as u32)),
                _ => self.out.push(c),
            }
        }
        self.out.push('"');
    }

    fn put(&mut self, text: impl std::fmt::Display) {
        write!(self.out, "{text}").expect("a string takes any text");
    }
}
