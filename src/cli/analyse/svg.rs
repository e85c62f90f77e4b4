//! The pipeline's stage diagram as a picture that stands alone, for slides.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::diagram::{cycle_heading, labels};
use crate::analysis::pipeline::{Row, Stage};

const MARGIN: u64 = 20;
/// The distance from one cell to the next, and the part of it that is filled.
const COLUMN: u64 = 52;
const CELL_WIDTH: u64 = 42;
const ROW: u64 = 32;
const CELL_HEIGHT: u64 = 24;
const NOTE_HEIGHT: u64 = 20;
/// No less than the width of a character in the common monospace fonts, at the size in `STYLE`.
const CHARACTER: u64 = 8;
/// The top of the row of headings.
const TOP: u64 = MARGIN + 28;

const STYLE: &str = "text{font:13px 'DejaVu Sans Mono',Menlo,Consolas,monospace;fill:#1c2330;white-space:pre}\
    .title{font-weight:bold}.faint{fill:#5d6675}.cell{text-anchor:middle}\
    .forward{fill:none;stroke:#0a6b35;stroke-width:2;marker-end:url(#tip)}";
const TIP: &str = r##"<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="4" markerHeight="4" orient="auto"><path d="M0 0L8 4L0 8z" fill="#0a6b35"/></marker>"##;

pub(super) fn write(rows: &[Row], variant: &str, out: &mut dyn Write) -> io::Result<()> {
    let cycles = Row::cycles(rows);
    let title = match rows.is_empty() {
        true => format!("{variant}: no steps to show"),
        false => format!("{variant}: cycles {} to {}", cycles.start(), cycles.end()),
    };
    let labels = labels(rows);
    let notes: Vec<_> = rows.iter().flat_map(Row::sentences).collect();
    let grid =
        Grid { left: MARGIN + (labels[0].width() as u64 + 2) * CHARACTER, first_cycle: *cycles.start() };
    let longest = notes.iter().chain([&title]).map(|text| text.width() as u64).max().unwrap_or(0);
    let width = grid.x(cycles.end() + 1).max(MARGIN + longest * CHARACTER) + MARGIN;
    let notes_top = Grid::y(rows.len() + 1);
    let height = notes_top + notes.len() as u64 * NOTE_HEIGHT + MARGIN;

    let size = format!(r#"width="{width}" height="{height}""#);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {height}" xml:space="preserve">"#
    )?;
    writeln!(out, "<title>{}</title>\n<style>{STYLE}</style>\n<defs>{TIP}</defs>", escape(&title))?;
    writeln!(out, r#"<rect {size} fill="white"/>"#)?;
    text(out, (MARGIN, MARGIN - 8), "title", &title)?;
    for (index, label) in labels.iter().enumerate() {
        let is_step = index > 0 && rows[index - 1].step.is_some();
        text(out, (MARGIN, Grid::y(index)), if is_step { "label" } else { "faint" }, label.trim_end())?;
    }
    for cycle in cycles {
        text(out, (grid.x(cycle) + CELL_WIDTH / 2, TOP), "cell faint", &cycle_heading(cycle))?;
    }
    for (index, row) in (1..).zip(rows) {
        grid.stages(out, index, row)?;
    }
    grid.forwards(out, rows)?;
    for (index, note) in (0..).zip(&notes) {
        text(out, (MARGIN, notes_top + index * NOTE_HEIGHT), "note", note)?;
    }
    writeln!(out, "</svg>")
}

/// Where the cells are. Row 0 holds the headings.
struct Grid {
    left: u64,
    first_cycle: u64,
}

impl Grid {
    fn x(&self, cycle: u64) -> u64 {
        self.left + (cycle - self.first_cycle) * COLUMN
    }

    fn y(row: usize) -> u64 {
        TOP + row as u64 * ROW
    }

    fn stages(&self, out: &mut dyn Write, index: usize, row: &Row) -> io::Result<()> {
        for (cycle, &stage) in (row.first_cycle..).zip(&row.stages) {
            let (x, y) = (self.x(cycle), Grid::y(index));
            let paint = match stage {
                Stage::Stall => r##"fill="#fff3c4" stroke="#b58100" stroke-dasharray="3 2""##,
                Stage::Flush => r##"fill="#ffd0cc" stroke="#c0271b""##,
                _ if row.step.is_none() => r##"fill="white" stroke="#c0271b" stroke-dasharray="3 2""##,
                Stage::Fetch => r##"fill="#dbe9fb""##,
                Stage::Decode => r##"fill="#c9dcf7""##,
                Stage::Execute => r##"fill="#c8ecd4""##,
                Stage::Memory => r##"fill="#e4d9f6""##,
                Stage::WriteBack => r##"fill="#e2e5ea""##,
            };
            writeln!(
                out,
                r#"<rect x="{x}" y="{y}" width="{CELL_WIDTH}" height="{CELL_HEIGHT}" rx="4" {paint}/>"#
            )?;
            text(out, (x + CELL_WIDTH / 2, y), "cell", stage.name())?;
        }
        Ok(())
    }

    /// An arrow from the end of the writer's stage down the gap between two cycles, into the reader's EX.
    fn forwards(&self, out: &mut dyn Write, rows: &[Row]) -> io::Result<()> {
        for (index, row) in rows.iter().enumerate() {
            for forward in &row.forwards {
                // The writer may be above the first row.
                let writer = rows[..index].iter().rposition(|row| row.step == Some(forward.from_step));
                let from = Grid::y(writer.map_or(0, |writer| writer + 1)) + CELL_HEIGHT / 2;
                let (x, to) = (self.x(forward.cycle), Grid::y(index + 1) + CELL_HEIGHT / 2);
                let (start, gap, end) = (x - (COLUMN - CELL_WIDTH) - 4, x - (COLUMN - CELL_WIDTH) / 2, x + 8);
                writeln!(out, r#"<path class="forward" d="M{start} {from}H{gap}V{to}H{end}"/>"#)?;
            }
        }
        Ok(())
    }
}

/// A line of text in the cell whose top is at `y`.
fn text(out: &mut dyn Write, (x, y): (u64, u64), class: &str, text: &str) -> io::Result<()> {
    writeln!(out, r#"<text x="{x}" y="{}" class="{class}">{}</text>"#, y + 17, escape(text))
}

/// Text as XML. Control characters are already gone, and XML forbids two characters more.
fn escape(text: &str) -> String {
    let text = text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
