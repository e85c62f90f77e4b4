use serde_json::json;

use super::{analyse, rascii, rows};

#[test]
fn lines_add_up_and_the_hottest_come_first() {
    let report = rascii("profile", "+30i L0a -i1i bi02 H");
    assert_eq!(report["steps"], 11);
    assert_eq!(rows(&report["lines"], ["line", "steps"]), [[2, 3], [3, 3], [4, 3], [1, 1], [5, 1]]);
    assert_eq!(report["lines"][0]["file"], "test.ram");
    let mix =
        [("compute", 4), ("load", 3), ("jump or taken branch", 2), ("branch not taken", 1), ("halt", 1)];
    assert_eq!(report["mix"], json!(mix.map(|(kind, steps)| json!({"kind": kind, "steps": steps}))));
}

#[test]
fn code_that_the_program_wrote_counts_by_its_address() {
    // 0x2048 is an `H`, and its place is the second word of the instruction at 8.
    let report = rascii("profile", "Ih 2048 Sh9 N");
    let last = &report["lines"][3];
    assert_eq!(json!([last["line"], last["address"], last["steps"]]), json!([null, 8, 1]));
}

#[test]
fn the_source_is_annotated_and_cannot_steer_the_terminal() {
    let done = analyse("profile", "test.ram", "N # \x1b[2J\n# idle\nH\n");
    let annotated = "\
test.ram
  steps  share  line  source
      1  50.0%     1  N # ␛[2J
                   2  # idle
      1  50.0%     3  H
";
    assert!(done.text().ends_with(annotated), "{}", done.text());
}
