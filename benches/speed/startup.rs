//! The cost of starting at all.

use crate::Bench;
use crate::guests::GREETINGS;
use crate::job::{Job, digest, fastest};
use crate::table::{Table, ratio, size, time};

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Start-up",
        "Time by the clock to build and run a greeting, beside `true`, which does nothing.",
        &["Program", "`true`", "oddcore", "Ratio", "Peak memory"],
    );
    let (_, greeting) = digest(&b"Hi\n"[..]);
    for (name, source) in GREETINGS.into_iter().filter(|(name, _)| bench.wants(name)) {
        let ours = bench.oddcore("run", bench.write(name, source)).printing(&greeting);
        let [ours, nothing] = fastest([ours, Job::new("/usr/bin/true")], 0.5);
        table.row(
            name,
            [time(nothing.wall), time(ours.wall), ratio(ours.wall / nothing.wall), size(ours.peak_bytes)],
        );
    }
}
