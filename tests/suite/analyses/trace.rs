use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use super::analyse;
use crate::support::{ENGINES, Scratch};

/// Some fields of each step.
pub fn traced(flags: &str, name: &str, source: &str, keys: &[&str]) -> Value {
    let fields = |line| {
        let record: Value = serde_json::from_str(line).unwrap();
        keys.iter().map(|&key| record[key].clone()).collect::<Value>()
    };
    analyse(&format!("trace --json {flags}"), name, source).text().lines().map(fields).collect()
}

#[test]
fn each_step_has_its_place_its_reads_and_its_writes() {
    let found =
        traced("", "test.ram", "Ip\n0100\nS7p\nLpa\nH\n", &["step", "address", "line", "reads", "writes"]);
    let expected = json!([
        [1, 0, 1, {}, {"p": 256}],
        [2, 4, 3, {"p": 256}, {"[0x100]": 7}],
        [3, 6, 4, {"p": 256, "[0x100]": 7}, {"a": 7}],
        [4, 8, 5, {}, {}],
    ]);
    assert_eq!(found, expected);
}

#[test]
fn a_late_step_is_the_same_under_every_engine() {
    for engine in ENGINES {
        let flags = format!("--from 400001 --count 2 --engine {engine}");
        let found = traced(&flags, "test.ram", "+a1a\nb101\n", &["step", "writes"]);
        assert_eq!(found, json!([[400_001, {"a": 200_001 % 65_536}], [400_002, {}]]));
    }
}

#[test]
fn a_start_after_the_end_is_explained() {
    let done = analyse("trace --from 3", "test.ram", "N\nH\n");
    assert_eq!((done.text(), &*done.stderr), ("", "note: the program halted at step 2, before step 3\n"));
}

#[test]
fn an_instruction_that_overwrites_itself_shows_as_it_ran() {
    let found = traced("", "test.ram", "S01\nH\n", &["text"]);
    assert!(found[0][0].as_str().unwrap().starts_with("S01"), "{found}");
}

#[test]
fn the_text_shows_changes_and_output_beside_their_steps() {
    let done = analyse("trace", "test.ram", "+90p\n!p01\nH\ndata: 9\n104 27 10\n");
    let lines: Vec<_> = done.text().lines().collect();
    assert!(lines[1].ends_with("p: 0 → 9") && lines[2].ends_with(r#"prints "h\u{1b}\n""#), "{lines:#?}");
}

#[test]
fn it_streams_and_ends_quietly_when_its_pipe_closes() {
    for flags in [&["trace", "test.ram"][..], &["trace", "--json", "test.ram"]] {
        let scratch = Scratch::new();
        let mut child = scratch.write("test.ram", "b100\n").command(flags).spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(5).flatten().count(), 5);
        let end = child.wait_with_output().unwrap();
        assert_eq!((end.status.code(), &*end.stderr), (Some(0), &b""[..]));
    }
}
