//! What the original tool's command line needs from the machine: its ways of naming places and of
//! writing numbers, and two settings that no flag reaches.

use std::sync::Arc;

use super::FlipRot;
pub(crate) use super::preprocess::integer;
use crate::source::text::printable;
use crate::source::{Position, SourceMap, Sources, Span};

/// Makes each build error the original's message, with one note for each place that led to it.
pub(crate) const MESSAGES: &str = "original messages";
/// Makes each `#breakpoint` an instruction.
pub(crate) const DEBUGGING: &str = "original debugging";

impl FlipRot {
    /// The place of the instruction at `address`, and then the macro uses and includes that led to it.
    pub(crate) fn original_places(&self, map: &SourceMap, address: u64) -> Vec<String> {
        map.trail(address).into_iter().map(|span| place(span, &map.sources, &self.0.paths)).collect()
    }
}

/// The original names the place that its reader had reached, one character after the word.
pub(super) fn place(span: Span, sources: &Sources, paths: &[Arc<str>]) -> String {
    let file = sources.file(span.file);
    let Position { line, column } = file.position(span.end);
    let ends_line = file.text()[span.end as usize..].starts_with('\n');
    let (line, column) = if ends_line { (line + 1, 0) } else { (line, column) };
    format!("line:{line}, pos:{column} in {}", printable(&paths[span.file.0 as usize]))
}
