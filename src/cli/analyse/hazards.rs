//! `oddcore hazards`.

use clap::Args;

use super::layout::counted;
use super::{Common, count_in};
use crate::analysis::hazards;
use crate::cli::{Context, Failure, terminal};
use crate::isa::{Stop, Watchdog};
use crate::source::render;

#[derive(Args)]
pub(in crate::cli) struct Hazards {
    /// List reads up to N instructions after the write
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = count_in(hazards::DISTANCES))]
    distance: u64,

    #[command(flatten)]
    common: Common,
}

impl Hazards {
    pub(in crate::cli) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        self.common.start(context, |process, _| {
            let watchdog = Watchdog::new(self.common.run.options().limits.time, terminal::interrupt());
            let report = match hazards::find(process, self.distance, &watchdog) {
                Ok(report) => report,
                Err(stop) => return Ok(stop),
            };
            self.common.print(&report, |out, style| {
                for hazard in &report.hazards {
                    writeln!(out, "{}", render(&hazard.diagnostic(process), &process.map().sources, style))?;
                }
                let found = counted(report.hazards.len() as u64, "hazard", "hazards");
                writeln!(out, "{found} within {}", counted(self.distance, "instruction", "instructions"))
            })?;
            Ok(Stop::Paused)
        })
    }
}
