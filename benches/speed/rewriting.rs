//! Whether compiled code that is dropped gives its memory back.

use crate::Bench;
use crate::guests;
use crate::job::LIMIT;
use crate::table::{Table, millions, size};

pub fn measure(bench: &Bench) {
    let long = if bench.arguments.long { "60" } else { "6" };
    let later = format!("Over {long} s");
    let mut table = Table::new(
        "Code that rewrites itself",
        "Loops that change one of their own opcodes after every 9,000 rounds, which is long enough to get hot.",
        &["Program", "Steps a second over 1 s", &later, "Peak memory over 1 s", &later],
    );
    for (name, path) in guests::rewriters(bench, 9000) {
        let job = bench.oddcore("run", path).counted(bench.path("state.json")).exiting(LIMIT);
        let runs = ["1", long].map(|seconds| job.clone().args(["--timeout", seconds]).run());
        let rates = runs.iter().map(|run| millions(run.steps_a_second()));
        table.row(&name, rates.chain(runs.iter().map(|run| size(run.peak_bytes))));
    }
}
