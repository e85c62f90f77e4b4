//! The pipeline's stage diagram as text.

use std::io::{self, Write};

use terminal_size::{Width, terminal_size_of};
use unicode_width::UnicodeWidthStr;

use super::layout::{DIM, GREEN, PLAIN, RED, YELLOW, fit, pad, paint};
use crate::analysis::pipeline::{Row, Stage};
use crate::source::Style;

/// A long diagram is cut into blocks of this many cycles, where no terminal says how many fit.
const BLOCK_CYCLES: u64 = 20;
/// The longest that one instruction can take, so that each block has a row.
const FEWEST_BLOCK_CYCLES: u64 = 9;
const CELL_WIDTH: usize = 4;
const INSTRUCTION_WIDTH: usize = 32;

pub(super) fn write(mut rows: &[Row], out: &mut dyn Write, style: Style) -> io::Result<()> {
    let block_cycles = terminal_size_of(io::stdout()).map_or(BLOCK_CYCLES, |(Width(columns), _)| {
        let room = usize::from(columns).saturating_sub(labels(rows)[0].width() + 3);
        FEWEST_BLOCK_CYCLES.max((room / CELL_WIDTH) as u64)
    });
    while let Some(first) = rows.first() {
        // Flushed rows stay with their branch.
        let starts_next =
            |row: &Row| row.step.is_some() && row.last_cycle() - first.first_cycle >= block_cycles;
        let block;
        (block, rows) = rows.split_at(rows.iter().position(starts_next).unwrap_or(rows.len()));
        write_block(block, out, style)?;
        if rows.is_empty() {
            writeln!(out, "\n{}", paint("-- stalled   > takes a forwarded value   xx flushed", DIM, style))?;
        }
    }
    Ok(())
}

/// The step, the line and the instruction of each row, after their headings, all of one width.
pub(super) fn labels(rows: &[Row]) -> Vec<String> {
    let headings = ["step", "line", "instruction"].map(str::to_owned);
    let cells = rows.iter().map(|row| {
        let [step, line] = [row.step, row.line.map(|line| line as u64)].map(|n| n.map(|n| n.to_string()));
        [step.unwrap_or_default(), line.unwrap_or_default(), fit(&row.text, INSTRUCTION_WIDTH)]
    });
    let cells: Vec<_> = [headings].into_iter().chain(cells).collect();
    let [steps, lines, texts] =
        [0, 1, 2].map(|column| cells.iter().map(|row| row[column].width()).max().unwrap_or(0));
    cells
        .iter()
        .map(|[step, line, text]| format!("{step:>steps$}  {line:>lines$}  {}", pad(text, texts)))
        .collect()
}

/// The number above a cycle's column, which has room for three digits.
pub(super) fn cycle_heading(cycle: u64) -> String {
    if cycle < 1000 { cycle.to_string() } else { format!("{:03}", cycle % 1000) }
}

fn write_block(rows: &[Row], out: &mut dyn Write, style: Style) -> io::Result<()> {
    let cycles = Row::cycles(rows);
    let labels = labels(rows);
    let numbers: String = cycles.clone().map(|cycle| format!(" {:<3}", cycle_heading(cycle))).collect();
    writeln!(out, "\nCycles {} to {}", cycles.start(), cycles.end())?;
    writeln!(out, "{}", paint(format!("  {} {numbers}", labels[0]).trim_end(), DIM, style))?;
    for (row, label) in rows.iter().zip(&labels[1..]) {
        let indent = " ".repeat(CELL_WIDTH * (row.first_cycle - cycles.start()) as usize);
        let cells: String = row.stages.iter().map(|&stage| cell(stage, row, style)).collect();
        writeln!(out, "  {label} {indent}{cells}")?;
    }
    let mut notes = rows.iter().flat_map(Row::sentences).peekable();
    if notes.peek().is_some() {
        writeln!(out)?;
    }
    notes.try_for_each(|note| writeln!(out, "  {note}"))
}

/// Four columns, but for a row's last cell.
fn cell(stage: Stage, row: &Row, style: Style) -> String {
    let (text, colour) = match stage {
        Stage::Stall => (" -- ".to_owned(), YELLOW),
        Stage::Flush => (" xx".to_owned(), RED),
        Stage::WriteBack => (format!(" {}", stage.name()), PLAIN),
        Stage::Execute if !row.forwards.is_empty() => (format!(">{:<3}", stage.name()), GREEN),
        _ => (format!(" {:<3}", stage.name()), if row.step.is_some() { PLAIN } else { RED }),
    };
    paint(&text, colour, style)
}
