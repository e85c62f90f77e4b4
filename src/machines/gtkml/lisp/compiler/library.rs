//! What a name means when the program does not define it.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::super::builtins::Builtin;
use super::super::syntax::{self, Name};
use super::super::{PRELUDE, PRELUDE_NAME};
use super::expand::{Expander, Namespace};
use super::tree::{Expr, Node};
use crate::isa::Build;
use crate::machines::gtkml::Gtkml;
use crate::source::Sources;

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    /// The values of the prelude's `define`s of the name.
    Prelude(&'static [Expr]),
    Host(&'static Builtin),
    /// A function that makes an object of the GTK class of that name.
    Class,
}

/// Whether only the prelude and the compiler may use the name.
pub(super) fn is_internal(name: &str) -> bool {
    name.len() > 1 && name.starts_with('%')
}

/// The names that programs can use, other than those of classes.
pub(super) fn names() -> impl Iterator<Item = &'static str> {
    prelude_names().chain(Builtin::names()).filter(|name| !is_internal(name))
}

/// Whether a program can use `name` without defining it.
pub(super) fn provides(name: &Name) -> bool {
    is_class(name.written()) || names().any(|own| own == name.written())
}

pub(super) fn meaning(name: &str, build: &Build<'_, Gtkml>) -> Option<Meaning> {
    // Reading the prelude takes longer than many programs run, so it waits until one needs it.
    if prelude_names().any(|own| own == name) {
        return prelude(build).get(name).map(|clauses| Meaning::Prelude(clauses));
    }
    Builtin::named(name).map(Meaning::Host).or(is_class(name).then_some(Meaning::Class))
}

fn is_class(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn prelude_names() -> impl Iterator<Item = &'static str> {
    static NAMES: OnceLock<Vec<&str>> = OnceLock::new();
    let name =
        |line: &'static str| line.strip_prefix("(define ")?.trim_start_matches('(').split([' ', ')']).next();
    NAMES.get_or_init(|| PRELUDE.lines().filter_map(name).collect()).iter().copied()
}

fn prelude(model: &Build<'_, Gtkml>) -> &'static FxHashMap<Box<str>, Vec<Expr>> {
    static DEFINITIONS: OnceLock<FxHashMap<Box<str>, Vec<Expr>>> = OnceLock::new();
    DEFINITIONS.get_or_init(|| {
        let mut build = model.apart();
        let forms =
            syntax::read(&Sources::default().add(PRELUDE_NAME, PRELUDE.to_owned()), &mut build.report);
        let mut definitions = FxHashMap::<_, Vec<_>>::default();
        for mut define in Expander::new(&mut build, &mut Namespace::default()).file(&forms) {
            if let Node::Define(name, value) = std::mem::replace(&mut define.node, Node::Builtin("")) {
                definitions.entry(name.written().into()).or_default().push(*value);
            }
        }
        assert!(!build.report.has_errors(), "the prelude has mistakes: {:?}", build.report);
        definitions
    })
}
