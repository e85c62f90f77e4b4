//! `list`.

use std::ops::RangeInclusive;

use super::position::LINE_WIDTH;
use super::{Answer, Session};
use crate::cli::analyse::layout::{BOLD, PLAIN, fit, paint};
use crate::debug::{Refusal, Site};
use crate::source::FileId;

const LINES: usize = 10;

impl Session {
    pub(super) fn list(&mut self, text: &str) -> Answer {
        let (file, lines) = match (self.next_line, text.split_once(',')) {
            (Some((file, first)), _) if text.is_empty() || self.is_repeating => {
                (file, first..=first + LINES - 1)
            }
            (_, Some((first, last))) => {
                let (file, first) = self.line_at(first)?;
                (file, first..=self.count(last)?.try_into().unwrap_or(usize::MAX))
            }
            (_, None) => {
                let (file, middle) = self.line_at(text)?;
                let first = middle.saturating_sub(LINES / 2).max(1);
                (file, first..=first + LINES - 1)
            }
        };
        self.list_lines(file, lines)
    }

    /// The line that `text` names, or without any the line of the next instruction.
    fn line_at(&self, text: &str) -> Result<(FileId, usize), Refusal> {
        let site = if text.is_empty() {
            Site::Address(self.debugger.address())
        } else {
            self.debugger.site(text)?
        };
        match site {
            Site::Line(file, line) => Ok((file, line)),
            Site::Address(address) => self
                .line_of_address(address)
                .ok_or_else(|| Refusal::new(format!("{} has no source line", self.site_of(address)))),
        }
    }

    fn line_of_address(&self, address: u64) -> Option<(FileId, usize)> {
        let map = self.debugger.process().map();
        map.span(address).map(|span| (span.file, map.sources.line(span)))
    }

    fn list_lines(&mut self, id: FileId, lines: RangeInclusive<usize>) -> Answer {
        let here = self.line_of_address(self.debugger.address());
        let file = self.debugger.process().map().sources.file(id);
        let (first, last) = (*lines.start(), file.text().lines().count().min(*lines.end()));
        if first > last {
            return Err(
                Refusal::new("there are no more lines to list").with_help("`list 1` starts at the top")
            );
        }
        let row = |number| {
            let (mark, weight) = if here == Some((id, number)) { ("=>", BOLD) } else { ("", PLAIN) };
            let line = fit(file.line(number).unwrap_or_default(), LINE_WIDTH);
            paint(format!("{mark:2}{number:>3} | {line}").trim_end(), weight, self.style) + "\n"
        };
        let text = (first..=last).map(row).collect();
        self.next_line = Some((id, last + 1));
        Ok(text)
    }
}
