//! Aligned columns, shares and colour for reports at a terminal.

use std::io::{self, Write};

use anstyle::AnsiColor;
use indicatif::HumanCount;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::analysis::{Located, Location};
use crate::isa::Radix;
use crate::source::{FileId, Style, text};

pub(crate) const BOLD: anstyle::Style = anstyle::Style::new().bold();
pub(crate) const DIM: anstyle::Style = anstyle::Style::new().dimmed();
pub(crate) const PLAIN: anstyle::Style = anstyle::Style::new();
pub(crate) const GREEN: anstyle::Style = AnsiColor::Green.on_default();
pub(crate) const RED: anstyle::Style = AnsiColor::Red.on_default();
pub(super) const YELLOW: anstyle::Style = AnsiColor::Yellow.on_default();

/// The most columns that a line of source takes in a table.
pub(super) const SOURCE_WIDTH: usize = 80;

pub(crate) fn paint(text: &str, colour: anstyle::Style, style: Style) -> String {
    match style {
        Style::Plain => text.to_owned(),
        Style::Coloured => format!("{colour}{text}{colour:#}"),
    }
}

/// A user's text as one harmless line of at most `width` columns.
pub(crate) fn fit(text: &str, width: usize) -> String {
    // No more than this can show, and a source may be one huge line.
    let text = text::printable(&text[..text.ceil_char_boundary(8 * width)]).replace('\t', "    ");
    if text.width() <= width {
        return text;
    }
    let mut used = 0;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used < width
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// `text`, and blanks up to `width` columns.
pub(super) fn pad(text: &str, width: usize) -> String {
    text.to_owned() + &" ".repeat(width.saturating_sub(text.width()))
}

pub(super) fn number(count: u64) -> String {
    HumanCount(count).to_string()
}

/// Such as "1 step" or "2,000 steps".
pub(crate) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{} {}", number(count), if count == 1 { one } else { many })
}

pub(super) fn share(part: u64, whole: u64) -> String {
    match whole {
        0 => "-".to_owned(),
        _ => format!("{:.1}%", 100.0 * part as f64 / whole as f64),
    }
}

/// A line of the main file by its number, any other with its file's name, and else an address.
fn place(location: &Location, radix: Radix) -> String {
    match (&location.file, location.line) {
        (_, Some(line)) if location.file_id == Some(FileId::MAIN) => line.to_string(),
        (Some(file), Some(line)) => format!("{}:{line}", text::printable(file)),
        _ => format!("*{}", radix.address(location.address)),
    }
}

/// Rows under headings. Every column is aligned to the right, but the last.
pub(crate) struct Table {
    headings: Vec<String>,
    rows: Vec<(Vec<String>, anstyle::Style)>,
}

impl Table {
    pub(crate) fn new(headings: &[&str]) -> Table {
        Table { headings: headings.iter().map(|&heading| heading.to_owned()).collect(), rows: vec![] }
    }

    /// A row for each line: the `columns` that `cells` makes of its counts, then its place and source.
    pub(super) fn of_lines<'a, T: 'a, const N: usize>(
        lines: impl IntoIterator<Item = &'a Located<T>>,
        radix: Radix,
        columns: [&str; N],
        cells: impl Fn(&T) -> [String; N],
    ) -> Table {
        let mut table = Table::new(&[&columns[..], &["line", "source"]].concat());
        for Located { location, counts } in lines {
            table.row(
                cells(counts)
                    .into_iter()
                    .chain([place(location, radix), fit(&location.source, SOURCE_WIDTH)]),
            );
        }
        table
    }

    pub(super) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.coloured_row(cells, PLAIN);
    }

    pub(crate) fn coloured_row(&mut self, cells: impl IntoIterator<Item = String>, colour: anstyle::Style) {
        self.rows.push((cells.into_iter().collect(), colour));
    }

    /// Writes an empty line, the title and the table. A table without rows is left out.
    pub(crate) fn write(&self, title: &str, out: &mut dyn Write, style: Style) -> io::Result<()> {
        if self.rows.is_empty() {
            return Ok(());
        }
        writeln!(out, "\n{}", paint(title, BOLD, style))?;
        let rows =
            || [(&self.headings, DIM)].into_iter().chain(self.rows.iter().map(|(cells, c)| (cells, *c)));
        let width = |column: usize| rows().map(|(cells, _)| cells[column].width()).max().unwrap_or(0);
        let widths: Vec<_> = (0..self.headings.len() - 1).map(width).collect();
        for (cells, colour) in rows() {
            let aligned = cells.iter().zip(&widths).map(|(cell, width)| pad("", width - cell.width()) + cell);
            let line = aligned.chain(cells.last().cloned()).collect::<Vec<_>>().join("  ");
            writeln!(out, "{}", paint(format!("  {line}").trim_end(), colour, style))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_cut_by_the_columns_that_it_takes() {
        assert_eq!(
            [fit("abcd", 4), fit("abcde", 4), fit("日本語", 4), fit("\x1b[m", 4)],
            ["abcd", "abc…", "日…", "␛[m"]
        );
    }
}
