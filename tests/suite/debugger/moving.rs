//! Moving in both directions, with and without stops.

use super::{SUM, assert_has, debug, on_sum, states, stops};

#[test]
fn every_move_ends_at_its_step() {
    let cases: &[(&str, &[u64])] = &[
        ("step; s 4; ; reverse-step; rs 3; ; si 0; rs 99; s 99; rs", &[1, 5, 9, 8, 5, 2, 2, 0, 24, 23]),
        ("s 5; bookmark here; goto 20; goto here; goto 1,000; goto start; goto end", &[5, 20, 5, 24, 0, 24]),
        ("next; n; n; n 2; reverse-next; rn 2; n 99", &[1, 2, 7, 9, 8, 2, 24]),
        ("s 11; finish; rs; reverse-finish", &[11, 14, 13, 9]),
        ("continue; c; reverse-continue; rc", &[24, 24, 0, 0]),
        ("break 13; c; c; c; c; rc; rc; rc; rc", &[4, 11, 18, 24, 18, 11, 4, 0]),
        ("b sum.ram:7; b *0x22; b add; c; c; c; rc", &[3, 4, 7, 4]),
        ("b 13 if $n == 2; c; c; rc; condition 1; rc; cond 1 $n < 2; c", &[11, 24, 11, 4, 18]),
        ("b 13; s 12; goto 0; rs 0; n 3; finish", &[12, 0, 0, 4, 7]),
        ("tbreak 13; c; c; b 2; run", &[4, 24, 0]),
        ("b 13; b 7; disable 1; c; enable; c; delete 1; c; d; c", &[7, 11, 14, 24]),
        ("watch [0x100]; c; c; rc; rc; rc", &[6, 13, 12, 5, 0]),
        ("rwatch total; c; c; rc", &[4, 11, 10]),
        ("awatch $s; c; c; c; c", &[4, 5, 6, 11]),
        ("watch total if total == 5; c; c; rc; rc", &[13, 24, 12, 0]),
    ];
    for (commands, steps) in cases {
        assert_eq!(stops(&on_sum(commands)), *steps, "{commands}");
    }
}

#[test]
fn a_stop_shows_its_cause_its_line_and_the_calls() {
    assert_eq!(
        on_sum("watch total; c; rc; info breakpoints"),
        "Watchpoint 1 on writes to total at address 0x100
Watchpoint 1: sum.ram:14 wrote total: 0 (0x0) -> 3 (0x3)
step 6 at sum.ram:15, address 0x26: RR    goto R
   15 | RR
  called from sum.ram:5: JR    # again:
Watchpoint 1: the next step writes total: 0 (0x0) -> 3 (0x3)
step 5 at sum.ram:14, address 0x24: Ssp   [p] = s
   14 | Ssp
  called from sum.ram:5: JR    # again:
Watchpoint 1 on writes to total at address 0x100, hit 2 times
"
    );
}

#[test]
fn a_breakpoint_on_a_line_without_code_moves_and_says_so() {
    let output = on_sum("break 10; c");
    assert_has(
        &output,
        &["Line 10 has no code, so the breakpoint moves to line 12.", "step 3 at sum.ram:12"],
    );
}

#[test]
fn a_halt_and_a_fault_can_be_left_backwards() {
    let done = debug(
        "sum.ram",
        &SUM.replace("\nH\n", "\n/snq\nH\n"),
        "state; c; state; rs; state; set $n = 2; s 9; state",
    );
    done.says(0, &["division by zero", "sum.ram:9:1"]);
    let seen: Vec<_> =
        states(done.text()).iter().map(|state| format!("{} {}", state["status"], state["steps"])).collect();
    assert_eq!(seen[..3], [r#""paused" 0"#, r#""fault" 23"#, r#""paused" 22"#]);
    assert_eq!(seen[3], r#""paused" 31"#);
}

#[test]
fn set_drops_the_future_and_keeps_the_past() {
    let output = on_sum("c; goto 7; set total = 100; info history; rs; p total; c; p total");
    assert_has(&output, &["future is dropped", "from step 0 to step 7,", "total = 3 (", "total = 103 ("]);
}

/// Calls itself while `n` is above 0, and at the bottom counts `k` down from 65,536 five times.
const DEEP: &str = "IS\n1000\n+30n\nJR\n0020\nH\ncode: 0x20\n-S1S\nSRS\n-n1n\nBn07\n+50j\n-k1k\nbk01\n-j1j\nbj03\nB103\nJR\n0020\nLSR\n+S1S\nRR\n";

#[test]
fn a_long_recursive_call_is_not_ended_by_a_branch_to_its_return_address() {
    let output =
        debug("p.ram", DEEP, "b 12; c; d; s 600000; bt; finish; finish; finish; goto 2; n; goto 7; n");
    assert_has(output.text(), &["called 2 times from p.ram:18", "called from p.ram:4"]);
    let inner = 17 + 1 + 5 * (2 * 65_536 + 2) + 1 + 3;
    assert_eq!(stops(output.text())[3..], [inner, inner + 3, inner + 6, 2, inner + 6, 7, inner + 3]);
}
