//! The cost of limits that are never met.

use crate::Bench;
use crate::job::fastest;
use crate::programs::Program;
use crate::table::{Table, ratio, time};

const LIMITS: &str = "--max-steps 1000000000000 --timeout 3600 --max-memory 2G --max-output 1G";

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Limits",
        "CPU time with `--max-steps`, `--timeout`, `--max-memory` and `--max-output` all set, and with none.",
        &["Program", "Without", "With", "Ratio"],
    );
    for program in Program::one_of_each_format(bench) {
        let free = program.whole(program.under(bench, "run"));
        let [limited, free] = fastest([free.clone().args(LIMITS.split(' ')), free], 2.5);
        table.row(&program.name, [time(free.cpu), time(limited.cpu), ratio(limited.cpu / free.cpu)]);
    }
}
