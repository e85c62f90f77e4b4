//! The analyses beside the interpreter that they are built on.

use crate::Bench;
use crate::job::fastest;
use crate::programs::Program;
use crate::table::{Table, millions, ratio, size};

const STEPS: u64 = 20_000_000;
const TRACED_STEPS: u64 = 100_000;

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Analyses",
        "CPU time for the first 20 million steps, over that of `run --engine interp`. Peak memory is the \
         most that any of the three takes. `trace` writes JSON into a pipe.",
        &[
            "Program",
            "`profile`",
            "`pipeline`",
            "`cache`",
            "Peak memory at 2 M steps",
            "At 20 M",
            "`trace`, steps a second",
        ],
    );
    for program in Program::one_of_each_format(bench) {
        let job =
            |command, steps| program.under(bench, command).at_most(steps).counted(bench.path("state.json"));
        let analyses =
            |steps| ["profile", "pipeline", "cache"].map(|command| job(command, steps).arg("--json"));
        let [profile, pipeline, cache] = analyses(STEPS);
        let [interp, long @ ..] =
            fastest([job("run", STEPS).args(["--engine", "interp"]), profile, pipeline, cache], 2.0);
        assert!(
            long.iter().all(|run| run.steps == interp.steps),
            "an analysis of {} ended early",
            program.name
        );

        let short = analyses(STEPS / 10).map(|job| job.run());
        let peaks =
            [&short, &long].map(|runs| size(runs.iter().fold(0, |peak, run| run.peak_bytes.max(peak))));
        let trace = millions(job("trace", TRACED_STEPS).arg("--json").run().steps_a_second());
        let ratios = long.iter().map(|run| ratio(run.cpu / interp.cpu));
        table.row(&program.name, ratios.chain(peaks).chain([trace]));
    }
}
