//! The texts that a program was built from.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Names one file of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) u32);

impl FileId {
    /// The file that the user named, which a loader adds first.
    pub const MAIN: FileId = FileId(0);
}

/// A range of bytes in a file's decoded text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(crate) file: FileId,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The span of `bytes` in `file`.
    pub fn new(file: FileId, bytes: Range<usize>) -> Span {
        let narrow = |offset| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { file, start: narrow(bytes.start), end: narrow(bytes.end) }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.start), ..self }
    }
}

/// A line and a column of characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

/// One decoded file, whose lines all end in `\n`.
#[derive(Debug)]
pub struct SourceFile {
    id: FileId,
    name: String,
    text: String,
    is_library: bool,
    /// Most runs show no line, so they never pay for this.
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    /// The file's number.
    pub fn id(&self) -> FileId {
        self.id
    }

    /// The name that messages show.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the file came with the machine, and not from the user.
    pub(crate) fn is_library(&self) -> bool {
        self.is_library
    }

    /// The span of `part`, which must be a slice of [`text`](Self::text).
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr().addr().wrapping_sub(self.text.as_ptr().addr());
        debug_assert!(start <= self.text.len(), "not a slice of this file");
        Span::new(self.id, start..start.saturating_add(part.len()))
    }

    /// The text of `span`, cut to whole characters of this file.
    pub(crate) fn slice(&self, span: Span) -> &str {
        let start = self.text.floor_char_boundary(span.start as usize);
        &self.text[start..self.text.ceil_char_boundary(span.end as usize).max(start)]
    }

    /// The line that holds the byte at `offset`.
    pub(crate) fn line_at(&self, offset: u32) -> usize {
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The line and column of the byte at `offset`.
    pub(crate) fn position(&self, offset: u32) -> Position {
        let line = self.line_at(offset);
        let start = self.line_starts()[line - 1] as usize;
        let before = &self.text[start..self.text.floor_char_boundary(offset as usize)];
        Position { line, column: before.chars().count() + 1 }
    }

    /// The text of a line without its end, or nothing if the file has no such line.
    pub(crate) fn line(&self, number: usize) -> Option<&str> {
        let starts = self.line_starts();
        let start = *starts.get(number.checked_sub(1)?)? as usize;
        let end = starts.get(number).map_or(self.text.len(), |&next| next as usize - 1);
        Some(&self.text[start..end])
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_ends = self.text.match_indices('\n').map(|(at, _)| at as u32 + 1);
            std::iter::once(0).chain(after_ends).collect()
        })
    }
}

/// All files of one program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    /// Adds one of the user's files.
    pub(crate) fn add(&mut self, name: impl Into<String>, text: String) -> Arc<SourceFile> {
        self.push(name.into(), text, false)
    }

    /// Adds a file that came with the machine. Tools count its work towards the line that used it.
    pub(crate) fn add_library(&mut self, name: impl Into<String>, text: String) -> Arc<SourceFile> {
        self.push(name.into(), text, true)
    }

    /// The file that was added as `id`.
    pub(crate) fn file(&self, id: FileId) -> &Arc<SourceFile> {
        &self.files[id.0 as usize]
    }

    /// The files in the order that they were added. A binary may have none.
    pub(crate) fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }

    /// The line where `span` starts.
    pub(crate) fn line(&self, span: Span) -> usize {
        self.file(span.file).line_at(span.start)
    }

    /// Where `span` starts, as `file:line:column`.
    pub(crate) fn place(&self, span: Span) -> String {
        let file = self.file(span.file);
        let Position { line, column } = file.position(span.start);
        format!("{}:{line}:{column}", super::text::printable(&file.name))
    }

    fn push(&mut self, name: String, text: String, is_library: bool) -> Arc<SourceFile> {
        let id = FileId(self.files.len() as u32);
        let file = Arc::new(SourceFile { id, name, text, is_library, line_starts: OnceLock::new() });
        self.files.push(Arc::clone(&file));
        file
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_count_characters_from_one() {
        let mut sources = Sources::default();
        let file = sources.add("a.txt", "one\néé x\n".into());
        let span = file.span_of(&file.text()[9..10]);
        assert_eq!(sources.place(span), "a.txt:2:4");
        assert_eq!(file.slice(span), "x");
        assert_eq!([file.line(0), file.line(2), file.line(4)], [None, Some("éé x"), None]);
    }
}
