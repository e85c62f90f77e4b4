//! One section of a `.ram` file, and its view under `--show-data`.

use std::io::{self, Write};

use super::WORDS;
use super::line::Line;
use crate::isa::Memory;
use crate::source::Table;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Section {
    pub(super) is_data: bool,
    pub(super) start: u16,
    /// They end at 0xffff at the latest.
    pub(super) words: Vec<u16>,
    /// The further numbers on a `data:` header. They only shape its view.
    pub(super) sizes: Vec<u64>,
}

impl Section {
    /// The address after its last word, which may be one past memory.
    pub(super) fn end(&self) -> u64 {
        u64::from(self.start) + self.words.len() as u64
    }

    /// Each word with its address.
    pub(super) fn cells(&self) -> impl Iterator<Item = (u16, u16)> {
        (self.start..=u16::MAX).zip(self.words.iter().copied())
    }

    /// Each line of code with its address. A data section has none.
    pub(super) fn lines(&self) -> impl Iterator<Item = (u16, Line)> {
        let pairs = if self.is_data { &[] } else { self.words.as_chunks().0 };
        (self.start..=u16::MAX).step_by(2).zip(pairs.iter().copied().map(Line::from_words))
    }

    /// Its words, or as many as its sizes ask for if those are more.
    pub(super) fn table(&self) -> Table {
        let sized = self.sizes.iter().copied().reduce(u64::saturating_mul).unwrap_or(0);
        let words = sized.min(WORDS - u64::from(self.start)).max(self.words.len() as u64);
        let columns = self.sizes.first().copied().filter(|&width| width > 0 && self.sizes.len() > 1);
        Table { address: self.start.into(), words, columns }
    }

    /// Prints the rows of `memory` that the sizes ask for.
    pub(super) fn show(&self, memory: &Memory, out: &mut dyn Write) -> io::Result<()> {
        let (width, rows) = match self.sizes[..] {
            [width] => (width, 1),
            [] | [0, ..] => return Ok(()),
            [width, ref heights @ ..] => (width, heights.iter().copied().fold(1, u64::saturating_mul)),
        };
        let width = width.min(WORDS);
        for start in
            (0..rows).map(|row| u64::from(self.start) + row * width).take_while(|&start| start < WORDS)
        {
            let words = (start..start + width).map_while(|address| memory.peek(address));
            let words: Vec<_> = words.map(|word| word.to_string()).collect();
            writeln!(out, "{start:04x}: [{}]", words.join(","))?;
        }
        Ok(())
    }
}
