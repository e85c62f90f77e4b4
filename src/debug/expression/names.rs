//! What the names of registers, labels and variables stand for.

use std::collections::BTreeSet;

use super::{Expression, Scope, literal};
use crate::debug::Refusal;
use crate::engine::Process;
use crate::source::text::quoted;
use crate::source::{Symbol, SymbolKind};

pub(super) fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The letters and digits at the start of `text`.
pub(super) fn identifier(text: &str) -> &str {
    text.split(|c| !is_word_character(c)).next().unwrap_or_default()
}

/// Whether `c` ends a name even in a language whose names may hold operators.
pub(super) fn is_delimiter(c: char) -> bool {
    c.is_whitespace() || matches!(c, '(' | ')' | '[' | ']' | '{' | '}')
}

impl<'a> Scope<'a> {
    /// The register whose name starts `text`, which follows a `$`, and the rest of the text.
    pub(super) fn register(self, text: &str) -> Result<(Expression, &str), Refusal> {
        let (name, rest) = match (literal::character(text), identifier(text)) {
            (Some((character, rest)), _) => (character.to_string(), rest),
            // A register may be named by any one character.
            (_, "") => {
                let (name, rest) = text.split_at(text.ceil_char_boundary(1));
                (name.to_owned(), rest)
            }
            (_, word) => (word.to_owned(), &text[word.len()..]),
        };
        let registers = self.process.registers();
        let exact = registers.iter().find(|register| register.name == name);
        let found = exact.or_else(|| registers.iter().find(|own| own.name.eq_ignore_ascii_case(&name)));
        let expression = match (found, name.as_str()) {
            (Some(register), _) => Expression::Register(register.clone()),
            (None, "pc") => Expression::Address,
            (None, "steps") => Expression::Steps,
            (None, _) => {
                return Err(Refusal::new(format!("there is no register {}", quoted(&format!("${name}"))))
                    .with_help("`info registers` lists them"));
            }
        };
        Ok((expression, rest))
    }

    /// The symbol called `name`. Of several, it is the last that is declared before this scope's line.
    pub(super) fn symbol(self, name: &str) -> Option<&'a Symbol> {
        let map = self.process.map();
        let named = || map.symbols().iter().filter(|symbol| symbol.name == name);
        let here = map.span(self.address);
        let is_before = |symbol: &&Symbol| {
            here.is_some_and(|here| symbol.span.file == here.file && symbol.span.start <= here.end)
        };
        named().filter(is_before).max_by_key(|symbol| symbol.span.start).or_else(|| named().next())
    }

    pub(in crate::debug) fn label(self, name: &str) -> Option<u64> {
        self.symbol(name).filter(|symbol| symbol.kind == SymbolKind::Label).map(|symbol| symbol.value)
    }

    /// Whether the machine knows `name` now, or may at another moment, as it does a local variable.
    pub(super) fn may_inspect(self, name: &str) -> bool {
        let files = self.process.map().sources.files();
        let is_written = || files.iter().any(|file| file.text().split(is_delimiter).any(|word| word == name));
        self.process.inspect(name).is_some() || self.process.callers().is_some() && is_written()
    }

    /// The variables in memory, and the words of the user's source that the machine knows a value for.
    pub(in crate::debug) fn variables(self) -> BTreeSet<&'a str> {
        let map = self.process.map();
        let (functions, variables): (Vec<_>, Vec<_>) =
            map.symbols().iter().partition(|symbol| symbol.kind == SymbolKind::Label);
        let files = map.sources.files().iter().filter(|file| !file.is_library());
        let mut names: BTreeSet<_> = files.flat_map(|file| file.text().split(is_delimiter)).collect();
        for function in functions {
            names.remove(function.name.as_str());
        }
        names.retain(|name| self.process.inspect(name).is_some());
        names.extend(variables.iter().map(|variable| variable.name.as_str()));
        names
    }

    pub(super) fn unknown(self, name: &str) -> Refusal {
        let refusal = Refusal::new(format!("there is no label or variable {}", quoted(name)));
        match self.register(name) {
            Ok((_, "")) => refusal.with_help(format!("the register is {}", quoted(&format!("${name}")))),
            _ => refusal,
        }
    }
}

pub(super) fn inspected_number(name: &str, process: &dyn Process) -> Result<i128, Refusal> {
    let text =
        process.inspect(name).ok_or_else(|| Refusal::new(format!("{} has no value here", quoted(name))))?;
    text.parse()
        .map_err(|_| Refusal::new(format!("{} is {}, not a whole number", quoted(name), quoted(&text))))
}
