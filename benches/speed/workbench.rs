//! A run in the page of `oddcore serve`, beside `oddcore run`.

#[path = "../../tests/suite/serve/client.rs"]
mod client;

use std::fs;
use std::process::Command;
use std::time::Instant;

use serde_json::json;

use crate::Bench;
use crate::programs::Program;
use crate::table::{Table, ratio, time};
use client::{Server, Tab};

const ROUNDS: usize = 3;

pub fn measure(bench: &Bench) {
    let mut table = Table::new(
        "Workbench",
        "Time by the clock from Run to the last update, with the requests that the page makes but without a \
         browser. It includes the build and the recording of history.",
        &["Program", "`oddcore run`", "In the page", "Ratio"],
    );
    for program in Program::wanted(bench, |_| true) {
        let server = Server::start(Command::new(&bench.arguments.binary).arg("serve").arg(&program.path));
        let tab = server.tab();
        let name = program.path.file_name().expect("a file").to_string_lossy();
        tab.load(&name, fs::read(&program.path).expect("a readable file"));
        tab.command(json!({ "do": "show", "windows": [{ "at": "0", "words": 64 }], "picture": null }));

        let plain = program.whole(program.under(bench, "run")).counted(bench.path("state.json"));
        let (mut outside, mut inside) = (f64::MAX, f64::MAX);
        for _ in 0..ROUNDS {
            let expected = plain.run();
            outside = outside.min(expected.wall);
            inside = inside.min(run(&tab, &program, expected.steps));
        }
        table.row(&program.name, [time(outside), time(inside), ratio(inside / outside)]);
    }
}

/// The seconds of one run, which must halt after `steps`.
fn run(tab: &Tab<'_>, program: &Program, steps: u64) -> f64 {
    let input = program.beside("in").map(|path| fs::read_to_string(path).expect("input that is text"));
    tab.command(json!({ "do": "input", "text": input.unwrap_or_default() }));
    tab.press("end-input");

    let start = Instant::now();
    let end = tab.press("run");
    let seconds = start.elapsed().as_secs_f64();
    assert!(
        end["status"] == "halted" && end["state"]["steps"] == steps,
        "{}: {}",
        program.name,
        end["summary"]
    );
    seconds
}
