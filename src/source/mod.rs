//! Source files, places in them, and the messages that point there.

mod diagnostic;
mod files;
mod input;
mod map;
mod render;
pub(crate) mod text;

pub(crate) use diagnostic::Severity;
pub use diagnostic::{Diagnostic, Report};
pub use files::{FileId, SourceFile, Span};
pub(crate) use files::{Position, Sources};
pub(crate) use input::FileAccess;
pub use input::{Input, ReadError};
pub(crate) use map::{Context, Mark, Origin, Symbol, Table};
pub use map::{SourceMap, SymbolKind};
pub(crate) use render::{Style, render, render_all};
