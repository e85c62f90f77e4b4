//! Runs the cases in `tests/cases/*/cases.toml`. A `run` case runs under every engine.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{ENGINES, Scratch, repository};

#[derive(Deserialize)]
struct Cases {
    case: Vec<Case>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Case {
    name: String,
    /// Where the expectation comes from: the `original` tool, its `manual`, or our own `ruling`.
    basis: String,
    /// Files to write first, beside a copy of the folder.
    files: BTreeMap<String, String>,
    /// Calls that must succeed first.
    before: Vec<Vec<String>>,
    args: Vec<String>,
    stdin: String,
    stdin_hex: String,
    stdout: Option<String>,
    stdout_hex: Option<String>,
    stdout_file: Option<String>,
    stdout_sha256: Option<String>,
    exit: i32,
    /// Texts that standard error must hold, in any letter case.
    stderr_has: Vec<String>,
    same_files: Vec<(String, String)>,
    /// Values that `--state` must report. A register may be given as `"0x…"`.
    state: Option<Value>,
}

/// Runs every case of one folder, and reports all that fail.
pub fn run_folder(name: &str) {
    let folder = format!("tests/cases/{name}");
    let text = std::fs::read_to_string(repository(&folder).join("cases.toml")).unwrap();
    let mut failures = vec![];
    for case in toml::from_str::<Cases>(&text).unwrap().case {
        let engines = if case.args[0] == "run" { ENGINES.map(Some).to_vec() } else { vec![None] };
        for engine in engines {
            if let Err(why) = case.check(&Scratch::copy_of(&folder), engine) {
                failures.push(format!(
                    "{} ({}, {}): {why}",
                    case.name,
                    case.basis,
                    engine.unwrap_or(&case.args[0])
                ));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

impl Case {
    fn check(&self, scratch: &Scratch, engine: Option<&str>) -> Result<(), String> {
        for (name, text) in &self.files {
            scratch.write(name, text);
        }
        let stdout = (self.stdout.clone().map(String::into_bytes))
            .or(self.stdout_hex.as_deref().map(from_hex))
            .or(self.stdout_file.as_ref().map(|name| scratch.read(name)));
        for arguments in &self.before {
            let done = scratch.run(arguments, "");
            same(&format!("the status of {arguments:?} ({})", done.stderr), done.status, 0)?;
        }

        let mut arguments: Vec<&str> = self.args.iter().map(String::as_str).collect();
        let state = self.state.as_ref().map(|_| ["--state", "state.json"]);
        arguments.splice(1..1, engine.map(|engine| ["--engine", engine]).into_iter().chain(state).flatten());
        let done = scratch.run(&arguments, [self.stdin.as_bytes(), &from_hex(&self.stdin_hex)].concat());

        same(&format!("the status ({})", done.stderr), done.status, self.exit)?;
        if let Some(expected) = stdout {
            same("the output", done.stdout.escape_ascii().to_string(), expected.escape_ascii().to_string())?;
        }
        if let Some(hash) = &self.stdout_sha256 {
            same("the output's hash", Sha256::digest(&done.stdout).to_vec(), from_hex(hash))?;
        }
        if let Some(text) =
            self.stderr_has.iter().find(|text| !done.stderr.to_lowercase().contains(&text.to_lowercase()))
        {
            return Err(format!("standard error lacks {text:?}: {}", done.stderr));
        }
        for (a, b) in &self.same_files {
            same(a, scratch.read(a), scratch.read(b))?;
        }
        match &self.state {
            Some(expected) => {
                holds("state", &serde_json::from_slice(&scratch.read("state.json")).unwrap(), expected)
            }
            None => Ok(()),
        }
    }
}

/// Checks that `actual` has everything that `expected` has.
fn holds(what: &str, actual: &Value, expected: &Value) -> Result<(), String> {
    match expected {
        Value::Object(fields) => fields.iter().try_for_each(|(key, value)| holds(key, &actual[key], value)),
        Value::String(text) if text.starts_with("0x") => {
            same(what, actual.as_u64(), u64::from_str_radix(&text[2..], 16).ok())
        }
        _ => same(what, actual, expected),
    }
}

fn same<T: PartialEq + std::fmt::Debug>(what: &str, actual: T, expected: T) -> Result<(), String> {
    if actual == expected { Ok(()) } else { Err(format!("{what} is {actual:?}, expected {expected:?}")) }
}

fn from_hex(text: &str) -> Vec<u8> {
    let digits: Vec<_> =
        text.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_digit(16).unwrap() as u8).collect();
    digits.chunks(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}
