//! The built-in functions that are written in Rust. Those that call other functions in a loop are
//! written in the language, in `compiler/prelude.gtkml`.
//!
//! To add one, write its function and give it a row in its module's `ALL`. A name that starts with
//! `%` and a letter can be used only by the prelude and the compiler.

mod calls;
mod maps;
mod numbers;
mod sequences;
mod system;
mod text;
mod toolkit;

pub(crate) use system::{MACRO_WORLD, PRINT_RESULT, SKIP_APPLICATION, START_APPLICATION};
pub(crate) use toolkit::Conversation;

use super::runtime::{Call, Reply, Result};
use crate::isa::{Host, Trap};
use crate::machines::gtkml::Gtkml;

/// A function that compiled code reaches with `CALL_FFI`, its arguments in registers.
#[derive(Debug)]
pub(crate) struct Builtin {
    /// What the language calls it.
    pub(crate) name: &'static str,
    /// What `.import` and binaries call it, which is a promise.
    pub(crate) import: &'static str,
    pub(crate) least: usize,
    pub(crate) most: Option<usize>,
    pub(crate) body: Body,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    /// Works on values alone. It may be run more than once: see [`Call::with`].
    Values(fn(&mut Call<'_>) -> Result<Reply>),
    /// Runs once with the whole machine, and uses [`Call::with`] to read and make values.
    Host(fn(&mut Host<'_, Gtkml>) -> std::result::Result<Reply, Trap>),
}

/// Makes a table of built-ins from rows of `"name" (least, most) Body function`. `_` is no limit.
macro_rules! builtins {
    (@most _) => { None };
    (@most $most:literal) => { Some($most) };
    ($($name:literal ($least:literal, $most:tt) $body:ident $function:ident;)*) => {
        &[$($crate::machines::gtkml::lisp::builtins::Builtin {
            name: $name,
            import: concat!("lisp_", stringify!($function)),
            least: $least,
            most: builtins!(@most $most),
            body: $crate::machines::gtkml::lisp::builtins::Body::$body($function),
        }),*]
    };
}
pub(crate) use builtins;

impl Builtin {
    fn all() -> impl Iterator<Item = &'static Builtin> {
        [numbers::ALL, sequences::ALL, maps::ALL, text::ALL, calls::ALL, system::ALL, toolkit::ALL]
            .into_iter()
            .flatten()
    }

    pub(crate) fn named(name: &str) -> Option<&'static Builtin> {
        Builtin::all().find(|builtin| builtin.name == name)
    }

    /// A built-in that the compiler itself names.
    pub(crate) fn internal(name: &str) -> &'static Builtin {
        Builtin::named(name).unwrap_or_else(|| panic!("there is no built-in `{name}`"))
    }

    pub(crate) fn imported_as(import: &str) -> Option<&'static Builtin> {
        Builtin::all().find(|builtin| builtin.import == import)
    }

    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Builtin::all().map(|builtin| builtin.name)
    }
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Builtin) -> bool {
        self.import == other.import
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_share_a_name_or_an_import() {
        for builtin in Builtin::all() {
            assert_eq!(Builtin::named(builtin.name).map(|found| found.import), Some(builtin.import));
            assert_eq!(Builtin::imported_as(builtin.import).map(|found| found.name), Some(builtin.name));
        }
    }
}
