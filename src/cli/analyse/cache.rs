//! `oddcore cache`.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::layout::{BOLD, Table, counted, number, paint, share};
use super::{Common, Outlet, Top, with_file};
use crate::analysis::Analysis;
use crate::analysis::cache::{self, Options, Policy, Report, Traffic};
use crate::cli::{Context, Failure};
use crate::engine::Process;
use crate::isa::{Radix, Stop};
use crate::source::Style;
use crate::units;

#[derive(Args)]
pub(in crate::cli) struct Cache {
    /// The number of sets. A line belongs to the set of its number mod S
    #[arg(long, value_name = "S", default_value_t = Options::default().sets, value_parser = units::count)]
    sets: u64,

    /// The lines in each set
    #[arg(long, value_name = "W", default_value_t = Options::default().ways, value_parser = units::count)]
    ways: u64,

    /// The size of a line, in the machine's own cells [default: four words]
    #[arg(long, value_name = "CELLS", value_parser = units::count)]
    line: Option<u64>,

    /// Which line of a full set makes room
    #[arg(long, default_value = "lru", value_parser = policy_parser())]
    policy: Policy,

    /// Write each access to FILE in Dinero's `din` format
    #[arg(long, value_name = "FILE")]
    din: Option<PathBuf>,

    #[command(flatten)]
    top: Top,

    #[command(flatten)]
    common: Common,
}

fn policy_parser() -> impl TypedValueParser<Value = Policy> {
    PossibleValuesParser::new(["lru", "fifo"])
        .map(|name| if name == "lru" { Policy::Lru } else { Policy::Fifo })
}

impl Cache {
    pub(in crate::cli) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let options = Options { sets: self.sets, ways: self.ways, line: self.line, policy: self.policy };
        options.check().map_err(Failure::usage)?;
        self.common.start(context, |process, outlet| {
            let mut cache = cache::Cache::new(process, options).map_err(Failure::usage)?;
            let stop = with_file(self.din.as_deref(), |din| match din {
                Some(din) => run_and_export(&mut cache, process, outlet, din),
                None => Ok(outlet.analyse(&mut cache, process)),
            })?;
            let report = cache.report(process);
            self.common.print(&report, |out, style| self.write(&report, process.info().radix, out, style))?;
            Ok(stop)
        })
    }

    fn write(&self, report: &Report, radix: Radix, out: &mut dyn Write, style: Style) -> io::Result<()> {
        let total = &report.total;
        let policy = if report.policy == Policy::Lru { "LRU" } else { "FIFO" };
        let (sets, ways) = (counted(report.sets, "set", "sets"), counted(report.ways, "way", "ways"));
        writeln!(out, "{sets} of {ways}, {} in a line, {policy}", counted(report.line, "cell", "cells"))?;
        let summary = [
            counted(total.accesses, "access", "accesses"),
            counted(total.hits, "hit", "hits"),
            counted(total.misses, "miss", "misses"),
            counted(total.writebacks, "write-back", "write-backs"),
        ];
        writeln!(out, "{}", paint(&summary.join(", "), BOLD, style))?;

        let mut rates = Table::new(&["accesses", "misses", "hit rate", "kind"]);
        let loads = (total.accesses - total.stores, total.misses - total.store_misses, "loads");
        let kinds =
            [loads, (total.stores, total.store_misses, "stores"), (total.accesses, total.misses, "all")];
        for (accesses, misses, kind) in kinds.into_iter().filter(|&(accesses, ..)| accesses > 0) {
            rates.row([
                number(accesses),
                number(misses),
                share(accesses - misses, accesses),
                kind.to_owned(),
            ]);
        }
        rates.write("Hit rates", out, style)?;
        kinds_of_miss(total).write("Kinds of miss", out, style)?;

        let missing = report.lines.iter().filter(|line| line.counts.misses > 0).take(self.top.top);
        let table = Table::of_lines(missing, radix, ["misses", "accesses", "hit rate"], |traffic| {
            [number(traffic.misses), number(traffic.accesses), share(traffic.hits, traffic.accesses)]
        });
        table.write("Lines that miss most", out, style)
    }
}

fn kinds_of_miss(total: &Traffic) -> Table {
    let mut table = Table::new(&["misses", "share", "kind"]);
    let kinds = [
        (total.compulsory, "compulsory: the first use of a line"),
        (total.capacity, "capacity: a fully associative cache of this size misses too"),
        (total.conflict, "conflict: the line lost its place to others of its set"),
    ];
    for (misses, kind) in kinds.into_iter().filter(|_| total.misses > 0) {
        table.row([number(misses), share(misses, total.misses), kind.to_owned()]);
    }
    table
}

/// Runs the program, and writes a line for each access: 0 to read or 1 to write, and the address in hex.
fn run_and_export(
    cache: &mut cache::Cache,
    process: &mut dyn Process,
    outlet: &mut Outlet<'_>,
    din: &mut dyn Write,
) -> io::Result<Stop> {
    let mut written = Ok(());
    let stop = outlet.advance(process, u64::MAX, |process, end, console| {
        if written.is_err() {
            return Stop::Paused;
        }
        process.observe(end, console, &mut |step, _| {
            cache.see(step);
            written = cache::accesses(step)
                .try_for_each(|(address, is_store)| writeln!(din, "{} {address:x}", u8::from(is_store)));
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })
    });
    written.map(|()| outlet.finish(process, stop))
}
