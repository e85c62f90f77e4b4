//! The five analyses. Every expected figure was worked out from docs/analysis.md, and not by a run.

mod cache;
mod hazards;
mod machines;
mod pipeline;
mod profile;
mod runs;
mod trace;

use serde_json::Value;

use crate::support::{Done, Scratch};

/// Runs the words of `command` on a file with this name and source.
fn analyse(command: &str, name: &str, source: &str) -> Done {
    let arguments: Vec<_> = command.split_whitespace().chain([name]).collect();
    Scratch::new().write(name, source).run(&arguments, "")
}

#[track_caller]
fn report(command: &str, name: &str, source: &str) -> Value {
    serde_json::from_str(analyse(&format!("{command} --json"), name, source).text()).unwrap()
}

/// The report on an R-ASCII program whose lines are given with blanks between them.
#[track_caller]
fn rascii(command: &str, lines: &str) -> Value {
    report(command, "test.ram", &lines.replace(' ', "\n"))
}

#[track_caller]
fn numbers<const N: usize>(object: &Value, keys: [&str; N]) -> [u64; N] {
    keys.map(|key| object[key].as_u64().unwrap_or_else(|| panic!("no number `{key}` in {object}")))
}

/// Some numbers of each object in a list.
#[track_caller]
fn rows<const N: usize>(list: &Value, keys: [&str; N]) -> Vec<[u64; N]> {
    list.as_array().unwrap().iter().map(|object| numbers(object, keys)).collect()
}
