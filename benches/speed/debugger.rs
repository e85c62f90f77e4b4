//! The debugger beside `run`: going forwards, going back, and the memory of its history.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::Instant;

use crate::Bench;
use crate::programs::Program;
use crate::table::{Table, millions, ratio, time};

/// It faults after a billion steps, because of a write in its fourth.
const BOARD: &str = "examples/debugger/board.ram";
/// `goto` is timed to this many steps spread over the run, from the last to the first.
const TARGETS: u64 = 11;

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Debugger",
        "Time by the clock for each command, over that of `run`. `continue` runs to the end, and the others \
         follow it. `goto` is the slowest of 11 steps spread over the run. `reverse-continue` has a watchpoint \
         on a cell that is last written at the very start, or never. History is at its largest after these.",
        &[
            "Program",
            "Steps",
            "`run`",
            "`continue`",
            "`reverse-step`",
            "100 more",
            "`goto`",
            "`reverse-continue`",
            "History",
        ],
    );
    let board = Program { name: BOARD.to_owned(), path: Path::new(env!("CARGO_MANIFEST_DIR")).join(BOARD) };
    for program in bench.wants(BOARD).then_some(board).into_iter().chain(Program::wanted(bench, |_| true)) {
        let status = i32::from(program.name == BOARD);
        let run = program.under(bench, "run").exiting(status).counted(bench.path("state.json")).run();
        let mut session = Session::start(bench, &program);
        let forwards = session.time("continue", run.steps..=run.steps);
        let mut histories = vec![session.history()];

        let back = |count| run.steps - count..=run.steps - count;
        let one = session.time("reverse-step", back(1));
        let hundred = (2..=101).map(|count| session.time("reverse-step", back(count))).sum();
        let targets = (1..=TARGETS).rev().map(|index| run.steps / TARGETS * index - 1000);
        let goto = targets.map(|step| session.time(&format!("goto {step}"), step..=step)).fold(0.0, f64::max);
        histories.push(session.history());

        session.time(&format!("goto end\nwatch {}", idle_cell(&program)), back(0));
        let backwards = session.time("reverse-continue", 0..=run.steps / 1000);
        histories.push(session.history());
        let (_, history) = histories.into_iter().max().expect("three sizes");

        let share = |seconds: f64| format!("{:.3}", seconds / run.wall);
        let figures = [
            millions(run.steps as f64),
            time(run.wall),
            ratio(forwards / run.wall),
            share(one),
            time(hundred),
            share(goto),
            ratio(backwards / run.wall),
            history,
        ];
        table.row(&program.name, figures);
    }
}

/// A cell that the programs of its machine leave alone once they have started.
fn idle_cell(program: &Program) -> &'static str {
    match program.path.extension().and_then(|extension| extension.to_str()) {
        _ if program.name == BOARD => "hundredth",
        Some("frs") => "[0x7fffff8]",
        Some("gtkasm" | "gtkml") => "[0x87ffff8]",
        _ => "[3]",
    }
}

/// `oddcore debug`, which is given one command at a time.
struct Session {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Session {
    fn start(bench: &Bench, program: &Program) -> Session {
        let mut command = Command::new(&bench.arguments.binary);
        command.arg("debug").arg(&program.path);
        if let Some(input) = program.beside("in") {
            command.arg("--input").arg(input);
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().expect("a binary that starts");
        Session { output: BufReader::with_capacity(1 << 16, child.stdout.take().expect("a pipe")), child }
    }

    /// The seconds that `command` takes. It must end at one of `steps`.
    fn time(&mut self, command: &str, steps: std::ops::RangeInclusive<u64>) -> f64 {
        let start = Instant::now();
        let state = self.ask(&format!("{command}\nstate"), "{\"machine\"");
        let seconds = start.elapsed().as_secs_f64();
        let state: serde_json::Value = serde_json::from_str(&state).expect("a line of JSON");
        let step = state["steps"].as_u64().expect("a state with steps");
        assert!(steps.contains(&step), "`{command}` ended at step {step}, and not in {steps:?}");
        seconds
    }

    /// The bytes that history takes, to the nearest, and as the debugger writes them.
    fn history(&mut self) -> (u64, String) {
        let line = self.ask("info history", "History reaches");
        let size = line.split(" of ").nth(1).and_then(|rest| rest.split(" in all").next()).expect("a size");
        let (number, unit) = size.split_once(' ').expect("a size with its unit");
        let power = ["B", "KiB", "MiB", "GiB"].iter().position(|&own| own == unit).expect("a known unit");
        ((number.parse::<f64>().expect("a number") * 1024f64.powi(power as i32)) as u64, size.to_owned())
    }

    /// Sends `commands`, and gives the first line of the output that starts with `start`.
    fn ask(&mut self, commands: &str, start: &str) -> String {
        writeln!(self.child.stdin.as_mut().expect("a pipe"), "{commands}").expect("a debugger that listens");
        let mut line = vec![];
        while !line.starts_with(start.as_bytes()) {
            line.clear();
            let length = self.output.read_until(b'\n', &mut line).expect("a readable pipe");
            assert!(length > 0, "the debugger ended during `{commands}`");
        }
        String::from_utf8_lossy(&line).into_owned()
    }
}

impl Drop for Session {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        self.child.wait().expect("a child of this process");
    }
}
