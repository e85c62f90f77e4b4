//! Whole programs beside their twins in C, and the Lisp ones beside Lua too.

use crate::Bench;
use crate::job::{Job, Measure, fastest};
use crate::programs::Program;
use crate::table::{Table, millions, ratio, size, time};

/// The interpreter would take minutes over the whole programs.
const INTERPRETED_STEPS: u64 = 100_000_000;

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Against C",
        "CPU time of the whole process, beside a twin built with `cc -O2`. The interpreter runs the first \
         100 million steps, and its ratio assumes that rate for the rest.",
        &[
            "Program",
            "Steps",
            "C",
            "oddcore",
            "Over C",
            "Steps a second",
            "Interpreted",
            "Over C",
            "Peak memory",
        ],
    );
    let mut ratios = vec![];
    for program in Program::wanted(bench, |program| program.beside("lua").is_none()) {
        let [ours, twin] = fastest([compiled(bench, &program), program.twin(bench)], 2.5);
        let rate = interpreted(bench, &program).steps_a_second();
        let over_twin = ours.cpu / twin.cpu;
        let figures = [
            millions(ours.steps as f64),
            time(twin.cpu),
            time(ours.cpu),
            format!("**{}**", ratio(over_twin)),
            millions(ours.steps_a_second()),
            millions(rate),
            ratio(ours.steps as f64 / rate / twin.cpu),
            size(ours.peak_bytes),
        ];
        table.row(&program.name, figures);
        ratios.push((over_twin, program.name));
    }
    if let Some((worst, name)) = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        let mean = (ratios.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!("\nOver C, the geometric mean is **{mean:.2}** and the worst is **{worst:.2}** ({name}).");
    }
}

pub fn measure_lisp(bench: &Bench) {
    let mut table = Table::new(
        "The Lisp against Lua",
        "CPU time of the whole process, with compiling. Each ratio is oddcore's time over the other's.",
        &[
            "Program",
            "oddcore",
            "Over lua5.4",
            "Over LuaJIT",
            "Over C",
            "Steps a second",
            "Interpreted",
            "Peak memory",
        ],
    );
    for program in Program::wanted(bench, |program| program.beside("lua").is_some()) {
        let [lua, luajit] =
            ["lua5.4", "luajit"].map(|lua| program.whole(Job::new(lua).args(program.beside("lua"))));
        let [ours, lua, luajit, twin] =
            fastest([compiled(bench, &program), lua, luajit, program.twin(bench)], 6.0);
        let figures = [
            time(ours.cpu),
            format!("**{}**", ratio(ours.cpu / lua.cpu)),
            ratio(ours.cpu / luajit.cpu),
            ratio(ours.cpu / twin.cpu),
            millions(ours.steps_a_second()),
            millions(interpreted(bench, &program).steps_a_second()),
            size(ours.peak_bytes),
        ];
        table.row(&program.name, figures);
    }
}

fn compiled(bench: &Bench, program: &Program) -> Job {
    program.whole(program.under(bench, "run")).counted(bench.path("state.json"))
}

fn interpreted(bench: &Bench, program: &Program) -> Measure {
    let job = program.under(bench, "run").args(["--engine", "interp"]).at_most(INTERPRETED_STEPS);
    let [measure] = fastest([job.counted(bench.path("state.json"))], 0.5);
    measure
}
