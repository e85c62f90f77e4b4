//! A flood of output into a pipe.

use std::fs;
use std::io::{self, Read};

use crate::Bench;
use crate::guests::FLOODS;
use crate::job::{LIMIT, digest};
use crate::table::{Table, size, time};

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Output",
        "Programs that print one byte at a time into a pipe, up to 100 MB.",
        &["Program", "CPU time", "Bytes for each system call", "Peak memory at 1 MB", "At 100 MB"],
    );
    for (name, source, byte) in FLOODS.into_iter().filter(|(name, ..)| bench.wants(name)) {
        let [short, long] = [1_000_000, 100_000_000].map(|bytes| {
            let job =
                bench.oddcore("run", bench.write(name, source)).args(["--max-output", &bytes.to_string()]);
            let job = job.exiting(LIMIT).printing(&digest(io::repeat(byte).take(bytes)).1);
            let (before, measure, after) = (write_calls(), job.run(), write_calls());
            (measure, before.zip(after).and_then(|(before, after)| bytes.checked_div(after - before)))
        });
        let per_call = long.1.map_or("unknown".to_owned(), |bytes| bytes.to_string());
        table.row(name, [time(long.0.cpu), per_call, size(short.0.peak_bytes), size(long.0.peak_bytes)]);
    }
}

/// How often this process and its ended children have called `write`, where the system counts that.
fn write_calls() -> Option<u64> {
    fs::read_to_string("/proc/self/io")
        .ok()?
        .lines()
        .find_map(|line| line.strip_prefix("syscw: ")?.parse().ok())
}
