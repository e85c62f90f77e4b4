//! A machine from outside the library gets the whole command line.
//!
//! Cargo does not tell a test where an example's binary is. So this test has no harness, holds the
//! example itself, and plays its part when it is started with `AS_SUBLEQ`.

#[path = "../examples/subleq.rs"]
mod subleq;

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use serde_json::Value;

const AS_SUBLEQ: &str = "ODDCORE_TEST_AS_SUBLEQ";
const GREETING: &str = "Hello, Subleq!\n";
/// Five for each character, and one that finds the end.
const STEPS: usize = 5 * GREETING.len() + 1;

fn main() -> ExitCode {
    if std::env::var_os(AS_SUBLEQ).is_some() {
        return subleq::main();
    }
    let scratch = tempfile::tempdir().unwrap();
    let folder = scratch.path();
    fs::write(folder.join("hello.sq"), call(folder, "examples hello.sq", "", 0)).unwrap();
    every_engine_runs_it(folder);
    mistakes_have_their_places(folder);
    the_analyses_count_its_steps(folder);
    the_debugger_goes_both_ways(folder);
    the_grader_judges_it(folder);
    ExitCode::SUCCESS
}

/// Runs a command that must end with `status`, and gives its output and then its messages.
#[track_caller]
fn call(folder: &Path, arguments: &str, input: &str, status: i32) -> String {
    fs::write(folder.join("input"), input).unwrap();
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(arguments.split(' ')).env(AS_SUBLEQ, "").env("NO_COLOR", "1").current_dir(folder);
    let done = command.stdin(fs::File::open(folder.join("input")).unwrap()).output().unwrap();
    let text = String::from_utf8([done.stdout, done.stderr].concat()).unwrap();
    assert_eq!(done.status.code(), Some(status), "{arguments}: {text}");
    text
}

fn every_engine_runs_it(folder: &Path) {
    let cat = "next: -1 c ?\none c ?\nz c -1\nm c ?\nc -1 ?\nz z next\n. c: 0 z: 0 one: -1 m: 1";
    fs::write(folder.join("cat.sq"), cat).unwrap();
    let long = GREETING.repeat(5000);
    for engine in ["interp", "jit", "auto"] {
        assert_eq!(call(folder, &format!("run --engine {engine} hello.sq"), "", 0), GREETING);
        assert!(call(folder, &format!("run --engine {engine} cat.sq"), &long, 0) == long, "{engine}");
    }
}

fn mistakes_have_their_places(folder: &Path) {
    fs::write(folder.join("bad.sq"), "0 0\n0 nowhere 0\n").unwrap();
    let messages = call(folder, "check bad.sq", "", 2);
    assert!(messages.contains("bad.sq:1:1") && messages.contains("bad.sq:2:3"), "{messages}");
    fs::write(folder.join("wild.sq"), "9 9 ?\n-2 9 ?\n").unwrap();
    assert!(call(folder, "run wild.sq", "", 1).contains("wild.sq:2:1"));
    assert!(call(folder, "disasm hello.sq", "", 2).contains("Subleq has no `disasm`"));
}

fn the_analyses_count_its_steps(folder: &Path) {
    let json = |command| -> Value {
        serde_json::from_str(&call(folder, &format!("{command} --json hello.sq"), "", 0)).unwrap()
    };
    assert_eq!(json("profile")["steps"], STEPS);
    assert_eq!(json("profile")["lines"].as_array().unwrap().len(), 5);
    assert_eq!(json("pipeline")["steps"], STEPS);
    // Two loads and a store for a subtraction, and one load for an output.
    assert_eq!(json("cache")["accesses"], 3 * STEPS - 2 * GREETING.len());
}

fn the_debugger_goes_both_ways(folder: &Path) {
    let session = call(folder, "debug hello.sq", "break 4\ncontinue\ncontinue\nreverse-continue\nstate\n", 0);
    let state: Value =
        serde_json::from_str(session.lines().find(|line| line.starts_with('{')).unwrap()).unwrap();
    assert_eq!((&state["steps"], &state["registers"]["pc"]), (&1.into(), &3.into()), "{session}");
}

fn the_grader_judges_it(folder: &Path) {
    for (expected, status) in [(GREETING, 0), ("Goodbye\n", 1)] {
        let suite = format!("[[case]]\nname = \"greets\"\nprogram = \"hello.sq\"\nstdout = {expected:?}\n");
        fs::write(folder.join("suite.toml"), suite).unwrap();
        call(folder, "test suite.toml", "", status);
    }
}
