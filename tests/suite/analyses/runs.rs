//! What the analyses that run a program have in common.

use serde_json::Value;

use super::analyse;
use crate::support::Scratch;

/// Each command, with the key that counts the loads of a program that only loads.
const COMMANDS: [(&str, &str); 4] =
    [("trace", "step"), ("profile", "steps"), ("pipeline", "steps"), ("cache", "accesses")];
const GREETING: &str = "+90p\n!p01\nH\ndata: 9\n104 105\n";

#[test]
fn a_fault_or_a_limit_still_gets_its_report() {
    for (command, key) in COMMANDS {
        for (flags, status, steps, message) in
            [("", 1, 3, "division by zero"), ("--max-steps 2", 3, 2, "step limit")]
        {
            let done = analyse(&format!("{command} --json {flags}"), "test.ram", "L0a\nL0a\nL0a\n/a0a\n");
            let last: Value =
                serde_json::from_str(str::from_utf8(&done.stdout).unwrap().lines().last().unwrap()).unwrap();
            assert_eq!((done.status, &last[key]), (status, &steps.into()), "{command} {flags}");
            assert!(done.stderr.contains(message), "{done:?}");
        }
    }
}

#[test]
fn a_run_of_no_steps_has_a_report_without_nonsense() {
    for (command, _) in COMMANDS {
        let done = analyse(command, "test.ram", "");
        let text = String::from_utf8(done.stdout).unwrap();
        assert!(done.status == 1 && !text.is_empty() && !text.contains("NaN"), "{command}: {text}");
    }
}

#[test]
fn json_stands_alone_and_the_output_goes_to_its_file() {
    for (command, _) in COMMANDS {
        let scratch = Scratch::new();
        scratch.write("test.ram", GREETING);
        let dropped = scratch.run(&[command, "--json", "test.ram"], "");
        let kept = scratch.run(&[command, "--json", "--output", "out", "--state", "state", "test.ram"], "");
        assert!(dropped.text().lines().all(|line| serde_json::from_str::<Value>(line).unwrap().is_object()));
        assert_eq!((kept.text(), &*kept.stderr, &*scratch.read("out")), (dropped.text(), "", &b"hi"[..]));
        assert_eq!(serde_json::from_slice::<Value>(&scratch.read("state")).unwrap()["steps"], 3);
    }
}

#[test]
fn the_output_of_the_program_comes_before_a_text_report() {
    assert!(analyse("profile", "test.ram", GREETING).text().starts_with("hi\n\n3 steps\n"));
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_the_run() {
    for command in ["profile --output", "pipeline --svg", "cache --din"] {
        let done = analyse(&format!("{command} missing/out"), "test.ram", "b100\n");
        assert!(done.status == 2 && done.stderr.contains("cannot write `missing/out`"), "{done:?}");
    }
}
