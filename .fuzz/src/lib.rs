//! From a fuzzer's bytes to the files that `oddcore::fuzzing` checks.

mod grammar;

use std::sync::OnceLock;
use std::{env, fs};

use libfuzzer_sys::arbitrary::Unstructured;

use grammar::Grammar;

/// Enough for `auto` to find a loop hot.
const MOST_STEPS: u32 = 400_000;

/// Loads `bytes` as a file with this extension. `listing` is the extension of its disassembly.
pub fn load(extension: &str, bytes: &[u8], listing: &str) {
    oddcore::fuzzing::load(&name(extension, bytes), bytes, &format!("listing.{listing}"));
}

/// Runs the program that `choices` picks from `grammar`, which is the same at each call.
pub fn compare_engines(extension: &str, grammar: &'static str, choices: &[u8]) {
    static GRAMMAR: OnceLock<Grammar> = OnceLock::new();
    let mut choices = Unstructured::new(choices);
    let mut steps = [(); 2].map(|()| {
        let scale = choices.int_in_range(0..=10).unwrap_or(0);
        u64::from(choices.int_in_range(0..=MOST_STEPS >> scale).unwrap_or(0))
    });
    steps.sort();
    let source = GRAMMAR.get_or_init(|| Grammar::parse(grammar)).program(&mut choices);
    oddcore::fuzzing::compare_engines(&name(extension, source.as_bytes()), source.as_bytes(), steps);
}

/// The name of the file. If `KEEP` is set, the file is also written to `$KEEP.EXTENSION`.
fn name(extension: &str, bytes: &[u8]) -> String {
    if let Ok(stem) = env::var("KEEP") {
        fs::write(format!("{stem}.{extension}"), bytes).expect("a file that can be written");
    }
    format!("input.{extension}")
}
