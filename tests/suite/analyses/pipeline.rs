use super::{analyse, numbers, rascii, rows};
use crate::support::{Scratch, repository};

/// Three rounds of an outer loop around four of an inner one.
const NESTED: &str = "+30i +40j -j1j bj01 -i1i bi04 H";

#[test]
fn stalls_are_those_of_the_textbook() {
    for (lines, with_forwarding, without, flushed) in [
        ("+12a +34b H", 0, 0, 0),
        // The writer is in WB in cycle 5, so the reader's ID moves there from cycle 3, 4 or 5.
        ("+12a +a1b H", 0, 2, 0),
        ("+12a N +a1b H", 0, 1, 0),
        ("+12a N N +a1b H", 0, 0, 0),
        // A load has its word after MEM in cycle 4, and the next EX would be in that cycle.
        ("L0a +a1b H", 1, 2, 0),
        ("L0a N +a1b H", 0, 1, 0),
        ("L0a Sa9 H", 1, 2, 0),
        ("L0a Lab Lbc H", 2, 4, 0),
        // One wait serves two sources, and later readers too.
        ("+12a +34b +abc H", 0, 2, 0),
        ("+12a +a1b +a1c H", 0, 2, 0),
        // Only the latest writer counts.
        ("L0a +12a +a1b H", 0, 2, 0),
        // Digits and the program counter never wait.
        ("L05 +51b +P1c H", 0, 0, 0),
        // A flush gives the writer the two cycles that it needs.
        ("+12a B101 +a1b H", 0, 0, 2),
        ("L0a Ba01 H", 1, 2, 2),
        ("B001 H", 0, 0, 0),
        ("+P0P H", 0, 0, 2),
    ] {
        let steps = lines.split(' ').count() as u64;
        for (command, stalls) in [("pipeline", with_forwarding), ("pipeline --no-forwarding", without)] {
            let found = numbers(&rascii(command, lines), ["steps", "stalls", "flushed", "cycles"]);
            assert_eq!(found, [steps, stalls, flushed, steps + 4 + stalls + flushed], "{command}: {lines}");
        }
    }
}

#[test]
fn each_predictor_makes_its_own_mistakes() {
    // The inner branch goes TTTN three times, and the outer one TTN.
    for (predictor, inner, outer) in [("not-taken", 9, 2), ("1bit", 6, 2), ("2bit", 4, 2)] {
        let report = rascii(&format!("pipeline --predictor {predictor}"), NESTED);
        assert_eq!(numbers(&report, ["steps", "branches", "flushed"]), [35, 15, 2 * (inner + outer)]);
        assert_eq!(rows(&report["lines"], ["line", "mispredicted"])[..2], [[4, inner], [6, outer]]);
    }
}

#[test]
fn a_return_to_another_caller_is_mispredicted() {
    let report = rascii("pipeline --predictor 1bit", "JR 000a JR 000a H RR");
    assert_eq!(numbers(&report, ["branches", "mispredicted"]), [4, 4]);
}

#[test]
fn the_window_moves_the_diagram_and_not_the_totals() {
    let report = rascii("pipeline --from 5 --count 1", NESTED);
    // Step 4 is a taken branch with its EX in cycle 6.
    assert_eq!(rows(&report["diagram"], ["step", "first_cycle"]), [[5, 7]]);
    assert_eq!(report["cycles"], 35 + 4 + 22);
}

#[test]
fn the_text_marks_and_explains_each_stall_forward_and_flush() {
    let done = analyse("pipeline", "test.ram", "L0a\nBa01\nH\n");
    for expected in [
        "IF  ID  -- >EX  MEM WB\n",
        "IF  --  ID  xx\n",
        "Step 2 stalls 1 cycle for `a`, until step 1 loads it in MEM.",
        "Step 2 gets `a` forwarded from the MEM of step 1.",
        "Step 2 is taken but was predicted not taken, which flushes 2 cycles.",
        "10 cycles = 3 steps + 4 to fill + 1 stall + 2 flushed",
    ] {
        assert!(done.text().contains(expected), "no {expected:?} in\n{}", done.text());
    }
}

#[test]
fn the_picture_has_every_stage_and_keeps_text_as_text() {
    let scratch = Scratch::new();
    scratch.write("test.ram", "L0<\n+<&>\nH\n").run(&["pipeline", "--svg", "out.svg", "test.ram"], "").text();
    let picture = String::from_utf8(scratch.read("out.svg")).unwrap();
    let counts = [">IF<", ">WB<", ">stall<", "class=\"forward\"", "+&lt;&amp;&gt;"]
        .map(|part| picture.matches(part).count());
    assert_eq!(counts, [3, 3, 2, 1, 1], "{picture}");
}

#[test]
fn a_diagram_has_at_most_100_000_steps() {
    let status = |count| analyse(&format!("pipeline --count {count}"), "test.ram", "H").status;
    assert_eq!([status(100_000), status(100_001)], [0, 2]);
}

#[test]
fn the_picture_in_the_docs_is_current() {
    let scratch = Scratch::copy_of("examples/analysis");
    scratch.run(&["pipeline", "--from", "3", "--count", "6", "--svg", "sum.svg", "sum.ram"], "").text();
    assert!(scratch.read("sum.svg") == std::fs::read(repository("docs/images/pipeline.svg")).unwrap());
}
