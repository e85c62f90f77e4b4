//! `oddcore trace`.

use std::io::{self, Write};

use clap::Args;
use unicode_width::UnicodeWidthStr;

use super::layout::{DIM, GREEN, fit, pad, paint};
use super::{Common, Outlet, count_in, write_json};
use crate::analysis::trace::{Access, Record, Tracer};
use crate::cli::{Context, Failure, terminal};
use crate::engine::Process;
use crate::isa::{Radix, Stop};
use crate::source::{FileId, SourceMap, Style, text};
use crate::units;

const SOURCE_WIDTH: usize = 32;
const LONGEST_INSTRUCTION: usize = 48;
/// The columns start wide enough for this many instructions from the start of the program.
const MEASURED_INSTRUCTIONS: usize = 4096;
/// From here on a value is more likely an address or a pattern of bits than a number.
const LEAST_PATTERN: u64 = 1 << 27;
const STEPS_BETWEEN_PROGRESS: u64 = 1 << 14;

#[derive(Args)]
pub(in crate::cli) struct Trace {
    /// Run at full speed up to this step, and trace from there. The first step is 1
    #[arg(long, value_name = "STEP", default_value_t = 1, value_parser = count_in(1..=u64::MAX))]
    from: u64,

    /// Stop after tracing N steps
    #[arg(long, value_name = "N", value_parser = units::count)]
    count: Option<u64>,

    #[command(flatten)]
    common: Common,
}

impl Trace {
    pub(in crate::cli) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        self.common.start(context, |process, outlet| {
            let stop =
                outlet.advance(process, self.from - 1, |process, end, console| process.run(end, console));
            let stop = match stop {
                Stop::Paused => self.trace(process, outlet).unwrap_or_else(Stop::from),
                stop => stop,
            };
            if stop == Stop::Halted && process.state().steps < self.from {
                let steps = process.state().steps;
                terminal::show(&format!(
                    "note: the program halted at step {steps}, before step {}\n",
                    self.from
                ));
            }
            Ok(outlet.finish(process, stop))
        })
    }

    fn trace(&self, process: &mut dyn Process, outlet: &mut Outlet<'_>) -> io::Result<Stop> {
        outlet.end_paragraph()?;
        let tracer = Tracer::new(process);
        let mut listing = Listing::new(process, self.from);
        if !self.common.json {
            listing.write_headings(&mut outlet.out)?;
        }
        for _ in 0..self.count.unwrap_or(u64::MAX) {
            outlet.captured = Some(vec![]);
            let (record, stop) = tracer.step(process, outlet);
            if let Some(record) = record {
                let output = outlet.captured.take().unwrap_or_default();
                match self.common.json {
                    true => write_json(&mut outlet.out, &record)?,
                    false => listing.write(&record, &output, process, &mut outlet.out)?,
                }
                if record.step % STEPS_BETWEEN_PROGRESS == 0 {
                    outlet.note_progress(record.step);
                }
            }
            if stop != Stop::Paused {
                return Ok(stop);
            }
        }
        Ok(Stop::Paused)
    }
}

/// The trace as text. It streams, so a column widens when it has to and then stays so.
struct Listing {
    widths: [usize; 5],
    radix: Radix,
    style: Style,
}

impl Listing {
    fn new(process: &dyn Process, from: u64) -> Listing {
        let widths = [from.to_string().len().max(6), 0, 0, 0, 0];
        let mut listing = Listing { widths, radix: process.info().radix, style: terminal::output_style() };
        let listed = process.map().instructions().take(MEASURED_INSTRUCTIONS);
        for pc in listed.map(|(address, _)| process.pc(address)).chain([process.state().pc]) {
            listing.columns(from, process.address(pc), &process.describe(pc), process.map());
        }
        listing
    }

    fn write_headings(&mut self, out: &mut impl Write) -> io::Result<()> {
        let headings = self.align(["step", "line", "source", "address", "instruction"]).join("  ");
        writeln!(out, "{}", paint(&format!("{headings}  effect"), DIM, self.style))
    }

    fn write(
        &mut self,
        record: &Record,
        output: &[u8],
        process: &dyn Process,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let [step, place, source, address, instruction] =
            self.columns(record.step, record.address, &record.text, process.map());
        let start = format!("{step}  {place}  {}  {address}  {instruction}", paint(&source, DIM, self.style));
        match self.effects(record, output) {
            effects if effects.is_empty() => writeln!(out, "{}", start.trim_end()),
            effects => writeln!(out, "{start}  {}", paint(&effects.join(", "), GREEN, self.style)),
        }
    }

    fn columns(&mut self, step: u64, address: u64, instruction: &str, map: &SourceMap) -> [String; 5] {
        let (place, source) = map.span(address).map_or_else(Default::default, |span| {
            let (file, line) = (map.sources.file(span.file), map.sources.line(span));
            let source = fit(file.line(line).unwrap_or_default().trim_start(), SOURCE_WIDTH);
            match span.file {
                FileId::MAIN => (line.to_string(), source),
                _ => (format!("{}:{line}", text::printable(file.name())), source),
            }
        });
        let (address, instruction) = (self.radix.address(address), fit(instruction, LONGEST_INSTRUCTION));
        self.align([&step.to_string(), &place, &source, &address, &instruction])
    }

    fn effects(&self, record: &Record, output: &[u8]) -> Vec<String> {
        let address = |address| self.radix.address(address);
        let value =
            |value: u64| if value < LEAST_PATTERN { value.to_string() } else { self.radix.format(value) };
        let change = |write: &Access| format!("{}: {} → {}", write.place, value(write.old), value(write.new));
        let writes = record.writes.iter().map(change);
        let filled = record.host_writes.iter().filter(|cells| !cells.is_empty());
        let filled =
            filled.map(|cells| format!("writes [{}] to [{}]", address(cells.start), address(cells.end - 1)));
        let printed = (!output.is_empty()).then(|| {
            let more = if output.len() > Outlet::MOST_CAPTURED { "…" } else { "" };
            let start = &output[..output.len().min(Outlet::MOST_CAPTURED)];
            format!("prints {}{more}", quote(start))
        });
        let jump = record.jump.map(|target| format!("jumps to {}", address(target)));
        writes.chain(filled).chain(printed).chain(jump).collect()
    }

    /// Numbers go to the right of their columns, and text to the left.
    fn align(&mut self, cells: [&str; 5]) -> [String; 5] {
        std::array::from_fn(|column| {
            let (cell, width) = (cells[column], &mut self.widths[column]);
            *width = cell.width().max(*width);
            if matches!(column, 2 | 4) { pad(cell, *width) } else { pad("", *width - cell.width()) + cell }
        })
    }
}

/// Output as a string literal, whether or not it is UTF-8.
fn quote(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => format!("{text:?}"),
        Err(_) => format!("\"{}\"", bytes.escape_ascii()),
    }
}
