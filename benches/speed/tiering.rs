//! Whether compiling ever costs much more than it saves.

use crate::Bench;
use crate::guests;
use crate::job::{Job, fastest};
use crate::programs::Program;
use crate::table::{Table, ratio};

/// They lie closer together where compiling starts to pay.
const LENGTHS: [(&str, u64); 8] = [
    ("1,000", 1_000),
    ("10,000", 10_000),
    ("100,000", 100_000),
    ("300,000", 300_000),
    ("1 M", 1_000_000),
    ("3 M", 3_000_000),
    ("10 M", 10_000_000),
    ("100 M", 100_000_000),
];
const MOST_RATIO: f64 = 1.5;
const GRACE_SECONDS: f64 = 0.002;

pub fn measure(bench: &Bench) {
    let headings: Vec<_> = ["Program"].into_iter().chain(LENGTHS.map(|(heading, _)| heading)).collect();
    let mut table = Table::new(
        "`auto` over `interp`",
        "CPU time for the first N steps. A ratio is bold where `auto` takes more than 1.5 times `interp` \
         plus 2 ms. `rewrite-N` changes one of its own opcodes after every N rounds.",
        &headings,
    );
    let programs = Program::wanted(bench, |_| true);
    let steady = programs.iter().map(|program| (program.name.clone(), program.under(bench, "run")));
    let rewriters = [1, 100, 9000].into_iter().flat_map(|rounds| guests::rewriters(bench, rounds));
    for (name, job) in steady.chain(rewriters.map(|(name, path)| (name, bench.oddcore("run", path)))) {
        table.row(&name, LENGTHS.map(|(_, steps)| compare(&name, &job.clone().at_most(steps))));
    }
}

fn compare(name: &str, job: &Job) -> String {
    let [auto, interp] =
        fastest(["auto", "interp"].map(|engine| job.clone().args(["--engine", engine])), 0.08);
    assert_eq!(auto.sha256, interp.sha256, "the engines disagree on {name}");
    let figure = ratio(auto.cpu / interp.cpu);
    if auto.cpu > MOST_RATIO * interp.cpu + GRACE_SECONDS { format!("**{figure}**") } else { figure }
}
