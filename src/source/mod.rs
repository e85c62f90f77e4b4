//! Source files, places in them, and the messages that point there.

mod diagnostic;
mod files;
mod input;
mod map;
mod render;
pub(crate) mod text;

pub use diagnostic::{Diagnostic, Report, Severity};
pub use files::{FileId, Position, SourceFile, Sources, Span};
pub use input::{FileAccess, Input, ReadError};
pub(crate) use map::Mark;
pub use map::{Context, Origin, SourceMap, Symbol, SymbolKind};
pub(crate) use render::{Style, render, render_all};
