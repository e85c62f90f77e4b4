//! Grading a class, beside starting `oddcore run` for each case.

use std::fs;
use std::path::PathBuf;

use crate::Bench;
use crate::guests::GREETINGS;
use crate::job::{digest, fastest};
use crate::table::{Table, ratio, size, time};

const SUBMISSIONS: usize = 1000;
const CASES: usize = 20;
/// How many starts of `oddcore run` stand for all.
const STARTS: usize = 200;
/// One submission in this many is empty, and so fails every case.
const FAILING: usize = 10;

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Grading",
        "Time by the clock to grade 1,000 submissions in 20 short cases on one core and write all three reports. \
         A tenth of them fail. Beside it is 20,000 times the mean of 200 starts of `oddcore run`.",
        &["Program", "`run` for each case", "`test`", "Ratio", "Peak memory", "10,000 submissions", "Growth"],
    );
    let (_, greeting) = digest(&b"Hi\n"[..]);
    for (name, source) in GREETINGS.into_iter().filter(|(name, _)| bench.wants(name)) {
        let run = bench.oddcore("run", bench.write(name, source)).printing(&greeting);
        let mean = (0..STARTS).map(|_| run.run().wall).sum::<f64>() / STARTS as f64;
        let separately = mean * (SUBMISSIONS * CASES) as f64;

        let cases: String = (0..CASES).map(|index| format!("[[case]]\nstdin = '{index}'\n")).collect();
        let suite =
            bench.write("suite.toml", format!("[defaults]\nprogram = '{name}'\nstdout = \"Hi\\n\"\n{cases}"));
        let counts = [SUBMISSIONS, 10 * SUBMISSIONS];
        let jobs = counts.map(|count| {
            let job = bench.oddcore("test", &suite).args(["--jobs", "1", "--submissions"]);
            let job = job.arg(class(bench, count, name, source)).exiting(1);
            ["junit", "gradescope", "csv"].into_iter().fold(job, |job, report| {
                job.arg(format!("--{report}")).arg(bench.path(&format!("{count}.{report}")))
            })
        });
        let [small, large] = fastest(jobs, 3.0);
        for count in counts {
            let scores = fs::read_to_string(bench.path(&format!("{count}.csv"))).expect("a report");
            assert_eq!(scores.matches(&format!(",{CASES},{CASES},")).count(), count - count / FAILING);
        }
        let (share, growth) = (format!("{:.3}", small.wall / separately), ratio(large.wall / small.wall));
        table.row(
            name,
            [time(separately), time(small.wall), share, size(small.peak_bytes), time(large.wall), growth],
        );
    }
}

fn class(bench: &Bench, count: usize, name: &str, source: &str) -> PathBuf {
    let class = bench.path(&format!("class of {count}"));
    for index in 0..count {
        let folder = class.join(format!("student {index}"));
        fs::create_dir_all(&folder).expect("a writable scratch folder");
        let text = if index.is_multiple_of(FAILING) { "" } else { source };
        fs::write(folder.join(name), text).expect("a writable scratch folder");
    }
    class
}
