//! The commands of the five analyses: their arguments, and their reports as text.

mod cache;
mod diagram;
mod hazards;
pub(super) mod layout;
mod outlet;
mod pipeline;
mod profile;
mod svg;
mod trace;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::arguments::{ProgramArgs, RunArgs};
use super::{Context, Failure, run, terminal};
use crate::engine::Process;
use crate::isa::Stop;
use crate::source::Style;
pub(super) use cache::Cache;
pub(super) use hazards::Hazards;
use outlet::Outlet;
pub(super) use pipeline::Pipeline;
pub(super) use profile::Profile;
pub(super) use trace::Trace;

/// The arguments that every analysis has.
#[derive(Args)]
struct Common {
    #[command(flatten)]
    program: ProgramArgs,

    /// Print JSON alone. The program's own output is dropped, unless --output is given
    #[arg(long)]
    json: bool,

    /// Write the program's own output to FILE
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    run: RunArgs,
}

impl Common {
    /// Starts the program, and lets `work` run it.
    fn start(
        &self,
        context: &Context<'_>,
        work: impl FnOnce(&mut dyn Process, &mut Outlet<'_>) -> Result<Stop, Failure>,
    ) -> Result<u8, Failure> {
        let options = self.run.options();
        let step_limit = options.limits.steps;
        let mut process = run::start(&self.program.load(context, &options)?, options)?;
        let stop = with_file(self.output.as_deref(), |file| {
            let mut outlet = Outlet::new(file, self.json, step_limit);
            Ok(work(&mut *process, &mut outlet))
        })??;
        run::conclude(&*process, &stop, &self.run)
    }

    /// Prints a report as JSON, or else as `write_text` lays it out. Its reader may have left.
    fn print<R: Serialize>(
        &self,
        report: &R,
        write_text: impl FnOnce(&mut dyn Write, Style) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let printed = terminal::write_result(None, |out| match self.json {
            true => write_json(out, report),
            false => write_text(out, terminal::output_style()),
        });
        match printed {
            Err(Failure::OutputClosed) => Ok(()),
            printed => printed,
        }
    }
}

/// How many rows a ranking has.
#[derive(Args)]
struct Top {
    /// How many lines of source to rank in the text. JSON has them all
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
}

fn write_json(out: &mut (impl Write + ?Sized), value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// Lets `work` fill the file at `path`, if there is one. The file appears whole or not at all.
fn with_file<T>(
    path: Option<&Path>,
    work: impl FnOnce(Option<&mut dyn Write>) -> io::Result<T>,
) -> Result<T, Failure> {
    if path.is_none() {
        return Ok(work(None)?);
    }
    let mut result = None;
    terminal::write_result(path, |file| work(Some(file)).map(|value| result = Some(value)))?;
    Ok(result.expect("a file that was written has been filled"))
}

/// A parser for a count within `range`.
fn count_in(
    range: std::ops::RangeInclusive<u64>,
) -> impl Fn(&str) -> Result<u64, String> + Clone + Send + Sync + 'static {
    move |text| {
        let count = crate::units::count(text).ok().filter(|count| range.contains(count));
        count.ok_or_else(|| format!("expected a whole number from {} to {}", range.start(), range.end()))
    }
}
