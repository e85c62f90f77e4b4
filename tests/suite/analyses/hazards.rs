use serde_json::{Value, json};

use super::{analyse, rascii};

/// Each hazard as its writer's line, its reader's line, its register and its distance.
pub fn listed(report: &Value) -> Value {
    let fields = |hazard: &Value| {
        json!(["writer_line", "reader_line", "register", "distance"].map(|key| &hazard[key]))
    };
    report["hazards"].as_array().unwrap().iter().map(fields).collect()
}

#[test]
fn they_follow_what_instructions_mean_and_where_they_lead() {
    for (distance, lines, expected) in [
        (1, "+12a +a1b +a1c H", json!([[1, 2, "a", 1]])),
        (2, "+12a +a1b +a1c H", json!([[1, 2, "a", 1], [1, 3, "a", 2]])),
        (1, "+12a +aab H", json!([[1, 2, "a", 1]])),
        // A later write hides an earlier one.
        (2, "+12a +34a +a1b H", json!([[2, 3, "a", 1]])),
        // The second line of `I` is no instruction, though `ba00` looks like one.
        (1, "Ia ba00 +a1b H", json!([[1, 3, "a", 1]])),
        (3, "+125 +51b +P1c H", json!([])),
        // Syscall 1 only reads, and 2 only writes.
        (1, "+12a !a02 !a01 +a1b H", json!([[2, 3, "a", 1]])),
        // Round a loop, into a call, and not past a jump.
        (2, "+a1a bb01 H", json!([[1, 1, "a", 2]])),
        (1, "JR 0006 H RR", json!([[1, 4, "R", 1]])),
        (2, "+12a J0 0008 +a1b H", json!([])),
    ] {
        assert_eq!(listed(&rascii(&format!("hazards --distance {distance}"), lines)), expected, "{lines}");
    }
}

#[test]
fn the_text_shows_both_lines_and_nothing_runs() {
    let done = analyse("hazards", "test.ram", "+12a\n+a1b\nb100\n");
    let parts =
        ["`a` is read straight after", "test.ram:2:1", "test.ram:1:1", "1 hazard within 1 instruction"];
    assert!(parts.iter().all(|part| done.text().contains(part)), "{}", done.text());
}

#[test]
fn the_distance_is_from_1_to_1000() {
    let status = |distance| analyse(&format!("hazards --distance {distance}"), "test.ram", "H").status;
    assert_eq!([0, 1, 1000, 1001].map(status), [2, 0, 0, 2]);
}
