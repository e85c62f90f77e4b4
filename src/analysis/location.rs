//! Where in the user's program something happened.

use serde::Serialize;

use crate::engine::Process;
use crate::source::{FileId, SourceMap};

/// The most characters of a line that a report repeats.
const LONGEST_SOURCE: usize = 200;

/// A line of source. Code without source, as in a binary, has one location for each address.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Location {
    pub(crate) file: Option<String>,
    pub(crate) line: Option<usize>,
    /// The lowest of the line's addresses that the report covers.
    pub(crate) address: u64,
    /// The line without the white space around it, or else the instruction.
    pub(crate) source: String,
    #[serde(skip)]
    pub(crate) file_id: Option<FileId>,
}

impl Location {
    pub(super) fn of(address: u64, process: &dyn Process) -> Location {
        let map = process.map();
        let Some((id, line)) = line_of(address, map) else {
            let source = process.describe(process.pc(address));
            return Location { file: None, line: None, address, source, file_id: None };
        };
        let file = map.sources.file(id);
        let source = file.line(line).unwrap_or_default().trim().chars().take(LONGEST_SOURCE).collect();
        Location { file: Some(file.name().to_owned()), line: Some(line), address, source, file_id: Some(id) }
    }
}

/// The counts of one location.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Located<T> {
    #[serde(flatten)]
    pub(crate) location: Location,
    #[serde(flatten)]
    pub(crate) counts: T,
}

pub(super) fn line_of(address: u64, map: &SourceMap) -> Option<(FileId, usize)> {
    map.span(address).map(|span| (span.file, map.sources.line(span)))
}
