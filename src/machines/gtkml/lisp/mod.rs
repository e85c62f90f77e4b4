//! The gtk-ml language: a Lisp that compiles to the bytecode.
//!
//! [`syntax`] reads it and [`compiler`] turns it into instructions, some of which are its own
//! ([`instructions`]). What those leave undone, [`builtins`] do with the help of [`runtime`].
//! [`value`] and [`convention`] say how all of them lay out words, registers and frames.

mod builtins;
mod compiler;
mod convention;
mod debug;
mod instructions;
mod recursion;
mod runtime;
#[cfg(test)]
pub(crate) mod samples;
mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub(crate) use builtins::{Builtin, Conversation, PRINT_RESULT, SKIP_APPLICATION, START_APPLICATION};
pub(crate) use compiler::{EVAL_NAME, Session, compile, preamble_setting};
pub(crate) use debug::{DebugInfo, callers, explain, inspect};
pub(crate) use instructions::{Effect, Primitive, execute};
pub(crate) use runtime::{GC_STRESS, call};
pub(crate) use syntax::Nesting;

use crate::isa::Settings;
use crate::source::Input;

const PRELUDE: &str = include_str!("compiler/prelude.gtkml");
const PRELUDE_NAME: &str = "prelude.gtkml";

/// The setting that makes any text a program of the language.
pub(crate) const ALWAYS_LISP: &str = "always lisp";

/// Whether a text is in the language and not in assembly. Its extension tells, or else its start.
pub(crate) fn is_source(input: &Input, settings: &Settings) -> bool {
    let extension = std::path::Path::new(&input.name).extension().unwrap_or_default();
    let starts_with_list = || {
        let text = crate::source::text::decode(input.bytes());
        text.lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with(';'))
            .is_some_and(|line| line.starts_with('('))
    };
    settings.flag(ALWAYS_LISP).is_some()
        || extension.eq_ignore_ascii_case("gtkml")
        || !extension.eq_ignore_ascii_case("gtkasm") && starts_with_list()
}
