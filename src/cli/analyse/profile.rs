//! `oddcore profile`.

use std::io::{self, Write};

use clap::Args;

use super::layout::{BOLD, DIM, PLAIN, RED, SOURCE_WIDTH, Table, YELLOW, counted, fit, number, paint, share};
use super::{Common, Top};
use crate::analysis::profile::{self, Report, Work};
use crate::analysis::{Analysis, Located};
use crate::cli::{Context, Failure};
use crate::engine::Process;
use crate::source::{SourceFile, Style, text};

/// How many lines that did not run are shown on each side of one that did.
const CONTEXT: usize = 3;

#[derive(Args)]
pub(in crate::cli) struct Profile {
    #[command(flatten)]
    top: Top,

    #[command(flatten)]
    common: Common,
}

impl Profile {
    pub(in crate::cli) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        self.common.start(context, |process, outlet| {
            let mut profile = profile::Profile::new(process);
            let stop = outlet.analyse(&mut profile, process);
            let report = profile.report(process);
            self.common.print(&report, |out, style| self.write(&report, process, out, style))?;
            Ok(stop)
        })
    }

    fn write(
        &self,
        report: &Report,
        process: &dyn Process,
        out: &mut dyn Write,
        style: Style,
    ) -> io::Result<()> {
        let (radix, columns) = (process.info().radix, ["steps", "share"]);
        let cells = |work: &Work| [number(work.steps), share(work.steps, report.steps)];
        writeln!(out, "{}", paint(&counted(report.steps, "step", "steps"), BOLD, style))?;

        let hottest = report.lines.iter().take(self.top.top);
        Table::of_lines(hottest, radix, columns, cells).write("Hottest lines", out, style)?;

        let mut mix = Table::new(&["steps", "share", "kind"]);
        for part in &report.mix {
            mix.row([number(part.steps), share(part.steps, report.steps), part.kind.to_owned()]);
        }
        mix.write("Instruction mix", out, style)?;

        let mut lines: Vec<_> = report.lines.iter().collect();
        lines.sort_by_key(|Located { location: at, .. }| {
            (at.file_id.is_none(), at.file_id, at.line, at.address)
        });
        for lines in lines.chunk_by(|a, b| a.location.file_id == b.location.file_id) {
            match lines[0].location.file_id.map(|id| process.map().sources.file(id)) {
                Some(file) => {
                    annotate(file, lines, report.steps).write(&text::printable(file.name()), out, style)?
                }
                None => {
                    let table = Table::of_lines(lines.iter().copied(), radix, columns, cells);
                    table.write("Code without source", out, style)?;
                }
            }
        }
        Ok(())
    }
}

/// The text of `file` around the `lines` that ran, which are in order, with their counts.
fn annotate(file: &SourceFile, lines: &[&Located<Work>], total: u64) -> Table {
    let mut table = Table::new(&["steps", "share", "line", "source"]);
    let mut counts =
        lines.iter().filter_map(|line| Some((line.location.line?, line.counts.steps))).peekable();
    let mut latest = None;
    let mut is_in_gap = false;
    for (line, source) in (1usize..).zip(file.text().lines()) {
        let steps = counts.next_if(|&(next, _)| next == line).map(|(_, steps)| steps);
        latest = steps.map_or(latest, |_| Some(line));
        let neighbours = [latest, counts.peek().map(|&(next, _)| next)];
        let is_near = neighbours.into_iter().flatten().any(|other| other.abs_diff(line) <= CONTEXT);
        if is_near {
            let [count, part] =
                steps.map_or_else(Default::default, |steps| [number(steps), share(steps, total)]);
            table
                .coloured_row([count, part, line.to_string(), fit(source, SOURCE_WIDTH)], heat(steps, total));
        } else if !is_in_gap {
            table.coloured_row(["", "", "⋮", ""].map(str::to_owned), DIM);
        }
        is_in_gap = !is_near;
    }
    table
}

fn heat(steps: Option<u64>, total: u64) -> anstyle::Style {
    match steps {
        None => DIM,
        Some(steps) if steps > total / 10 => RED,
        Some(steps) if steps > total / 100 => YELLOW,
        Some(_) => PLAIN,
    }
}
