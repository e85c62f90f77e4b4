//! `oddcore pipeline`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::layout::{BOLD, Table, counted, number, paint, share};
use super::{Common, Top, count_in, diagram, svg, with_file};
use crate::analysis::Analysis;
use crate::analysis::pipeline::{self, MOST_DRAWN, Options, Predictor, Report};
use crate::cli::{Context, Failure};
use crate::isa::Radix;
use crate::source::Style;

#[derive(Args)]
pub(in crate::cli) struct Pipeline {
    /// Pass results only through the register file
    #[arg(long)]
    no_forwarding: bool,

    /// How the fetch guesses at a branch
    #[arg(long, default_value = Options::default().predictor.name(), value_parser = predictor_parser())]
    predictor: Predictor,

    /// The first step of the diagram. The totals cover the whole run
    #[arg(long, value_name = "STEP", default_value_t = Options::default().from, value_parser = count_in(1..=u64::MAX))]
    from: u64,

    /// How many steps the diagram shows
    #[arg(long, value_name = "N", default_value_t = Options::default().count, value_parser = count_in(0..=MOST_DRAWN))]
    count: u64,

    /// Also draw the diagram as a picture
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,

    #[command(flatten)]
    top: Top,

    #[command(flatten)]
    common: Common,
}

fn predictor_parser() -> impl TypedValueParser<Value = Predictor> {
    let named =
        |name: String| Predictor::ALL.into_iter().find(|own| own.name() == name).ok_or("no such predictor");
    PossibleValuesParser::new(Predictor::ALL.map(Predictor::name)).try_map(named)
}

impl Pipeline {
    pub(in crate::cli) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let Pipeline { no_forwarding, predictor, from, count, .. } = self;
        let options = Options { forwarding: !no_forwarding, predictor, from, count };
        self.common.start(context, |process, outlet| {
            // The picture's file comes first, so that a bad path does not cost a long run.
            let (stop, report) = with_file(self.svg.as_deref(), |picture| {
                let mut pipeline = pipeline::Pipeline::new(process, options);
                let stop = outlet.analyse(&mut pipeline, process);
                let report = pipeline.report(process);
                picture.map(|picture| svg::write(&report.diagram, &variant(&report), picture)).transpose()?;
                Ok((stop, report))
            })?;
            self.common.print(&report, |out, style| self.write(&report, process.info().radix, out, style))?;
            Ok(stop)
        })
    }

    fn write(&self, report: &Report, radix: Radix, out: &mut dyn Write, style: Style) -> io::Result<()> {
        let total = &report.total;
        writeln!(out, "{}", variant(report))?;
        let (cycles, steps) =
            (counted(total.cycles, "cycle", "cycles"), counted(total.steps, "step", "steps"));
        let (stalls, flushed) = (counted(total.stalls, "stall", "stalls"), number(total.flushed));
        writeln!(
            out,
            "{} = {steps} + 4 to fill + {stalls} + {flushed} flushed",
            paint(&cycles, BOLD, style)
        )?;
        if let Some(cycles) = report.cycles_per_instruction {
            writeln!(out, "{cycles:.2} cycles per instruction")?;
        }
        if total.branches > 0 {
            let (wrong, rate) = (number(total.mispredicted), share(total.mispredicted, total.branches));
            writeln!(
                out,
                "{wrong} of {} mispredicted ({rate})",
                counted(total.branches, "branch", "branches")
            )?;
        }

        if report.diagram.is_empty() && self.count > 0 {
            writeln!(out, "\nThe run ended before step {}, so there is no diagram.", self.from)?;
        }
        diagram::write(&report.diagram, out, style)?;

        let columns = ["steps", "stalls", "flushed", "cycles", "each"];
        let table = Table::of_lines(report.lines.iter().take(self.top.top), radix, columns, |cost| {
            let each = format!("{:.2}", cost.cycles as f64 / cost.steps as f64);
            [number(cost.steps), number(cost.stalls), number(cost.flushed), number(cost.cycles), each]
        });
        table.write("Lines by the cycles that they lose", out, style)
    }
}

fn variant(report: &Report) -> String {
    let with = if report.forwarding { "with" } else { "without" };
    format!("Five stages {with} forwarding, {} predictor", report.predictor.name())
}
