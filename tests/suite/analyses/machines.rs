//! Each analysis on each of the machines beside R-ASCII.

use serde_json::{Value, json};

use super::hazards::listed;
use super::trace::traced;
use super::{numbers, report, rows};

/// What the analyses must find in one small program.
struct Expected {
    steps: u64,
    /// With forwarding, and without.
    stalls: [u64; 2],
    flushed: u64,
    /// With four cells in a line.
    accesses_and_misses: [u64; 2],
    hazards: Value,
    /// The line and the writes of step 2.
    second_step: Value,
}

#[track_caller]
fn check(name: &str, source: &str, expected: Expected) {
    let Expected { steps, flushed, .. } = expected;
    let lines = rows(&report("profile", name, source)["lines"], ["steps"]);
    assert_eq!(lines.concat().iter().sum::<u64>(), steps);
    for (command, stalls) in ["pipeline", "pipeline --no-forwarding"].into_iter().zip(expected.stalls) {
        let found = numbers(&report(command, name, source), ["steps", "stalls", "flushed"]);
        assert_eq!(found, [steps, stalls, flushed], "{command}");
    }
    assert_eq!(
        numbers(&report("cache --line 4", name, source), ["accesses", "misses"]),
        expected.accesses_and_misses
    );
    assert_eq!(listed(&report("hazards", name, source)), expected.hazards);
    assert_eq!(traced("--from 2 --count 1", name, source, &["line", "writes"])[0], expected.second_step);
}

#[test]
fn grta() {
    // Cell 0 becomes 2, so the `CPUC` turns into lane 1.
    let expected = Expected {
        steps: 4,
        stalls: [0, 2],
        flushed: 2,
        accesses_and_misses: [4, 1],
        hazards: json!([[2, 3, "dp", 1]]),
        second_step: json!([3, {"[0xfffffffe]": 2}]),
    };
    check("test.grta", "GRTA\n3---\nc---\n7---\n", expected);
}

#[test]
fn fliprot() {
    // The word lies in two lines. The jump goes through B, and its target reads the link there.
    let source = "0xffffffffff00\nload\nflip\nend\nswap\n1\njumpif\nrot\n#label end\nswap\n";
    let expected = Expected {
        steps: 8,
        stalls: [1, 8],
        flushed: 2,
        accesses_and_misses: [1, 1],
        hazards: json!([
            [1, 2, "a", 1],
            [2, 3, "a", 1],
            [4, 5, "a", 1],
            [6, 7, "a", 1],
            [7, 10, "b", 1],
            [8, 10, "a", 1]
        ]),
        second_step: json!([2, {"a": 0}]),
    };
    check("test.frs", source, expected);
}

#[test]
fn gtkml_bytecode() {
    let source =
        "LOAD r1, rsp, 0\nINTEGER_SIGNED_COMPARE r1, r0\nBRANCH.eq end\nend: MOVE r0, r1\nPUSH r0\nHALT\n";
    let expected = Expected {
        steps: 6,
        stalls: [1, 4],
        flushed: 2,
        accesses_and_misses: [2, 1],
        hazards: json!([[1, 2, "r1", 1], [2, 3, "rflags", 1]]),
        second_step: json!([2, {"rflags": 8}]),
    };
    check("test.gtkasm", source, expected);
}

#[test]
fn a_macro_and_a_library_count_towards_the_users_line() {
    let source = "#include add\n#def twice flip\nflip #enddef\ntwice twice\nadd swap 1 jumpif\n";
    let profile = report("profile", "test.frs", source);
    let lines = rows(&profile["lines"], ["line", "steps"]);
    assert!(matches!(lines[..], [[5, (100..)], [1, _], [4, 4]]), "{lines:?}");
    assert!(profile["lines"].as_array().unwrap().iter().all(|line| line["file"] == "test.frs"));
    assert!(
        rows(&report("hazards", "test.frs", source)["hazards"], ["reader_line"])
            .iter()
            .all(|&[line]| line >= 4)
    );
}

#[test]
fn tera() {
    // A test that holds writes `CONT` late, as it reads memory. One that fails makes `ifControl` skip.
    for (test, steps, stalls, flushed) in [("orEqV", 6, [1, 2], 0), ("orLessV", 5, [0, 0], 2)] {
        let source = format!(".X 1\nput X 5\nincr X 1\n{test} X X\nifControl\nendif\nkill\n");
        let (hazards, second_step) = (json!([[4, 5, "CONT", 1]]), json!([3, {"[27]": 6}]));
        let expected = Expected { steps, stalls, flushed, accesses_and_misses: [5, 1], hazards, second_step };
        check("test.tasl", &source, expected);
    }
}

#[test]
fn a_built_in_function_of_the_lisp_counts_towards_its_caller() {
    let source = "(define numbers (range 0 500))\n(map (lambda (x)\n  (* x x))\n  numbers)\n";
    let profile = report("profile", "test.gtkml", source);
    assert!(profile["lines"].as_array().unwrap().iter().all(|line| line["file"] == "test.gtkml"));
    let lines = rows(&profile["lines"], ["line", "steps"]);
    assert!(matches!(lines[..], [[2, (500..)], [3, (500..)], ..]), "{lines:?}");
}
