//! Random programs for property tests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::{Line, text};
use crate::testing::Sample;

/// Clears cell 0 under any neighbour.
const CLEAR: &str = "b5a3b5a3";

/// Mazes, which soon halt, and loops, which mostly go on for ever.
pub(crate) fn samples() -> impl Strategy<Value = Sample> {
    let maze = vec([any_byte(), any_byte(), any_byte(), any_byte()], 1..40);
    (prop_oneof![1 => maze, 4 => endless_loop()], vec(any::<u8>(), 0..300))
        .prop_map(|(lines, input)| Sample { file_name: "sample.grta", source: text(&lines), input })
}

fn any_byte() -> impl Strategy<Value = u8> {
    select(&b"aabbcc33355777991"[..])
}

/// Runs a body in lane 0 and comes back in lane 3. A round may move `dp` either way, so that some
/// loops walk through fresh memory and others into their own code.
fn endless_loop() -> impl Strategy<Value = Vec<Line>> {
    let piece = prop_oneof![3 => straight().prop_map(|code| in_lane_zero(&code)), 1 => conditional()];
    let drift = select(&["", "", "", "", "3", "333", "5"][..]);
    (0..40usize, vec(piece, 1..6), drift).prop_map(|(depth, pieces, drift)| {
        let mut lines = in_lane_zero(&format!("{}{CLEAR}", "3".repeat(depth + 2)));
        lines.push(*b"b--7");
        let body = [pieces.concat(), in_lane_zero(&format!("{drift}{CLEAR}a"))].concat();
        // The way back turns the 255 into a zero, and then keeps it so.
        lines.extend(body.iter().map(|&[first, second, third, _]| [first, second, third, b'b']));
        lines.last_mut().into_iter().for_each(|line| line[3] = b'a');
        lines.push(*b"7---");
        lines
    })
}

/// Code that leaves `dp` where it was.
fn straight() -> impl Strategy<Value = String> {
    let words = ["a", "c", "c", "b", "aca", "3c5", "5c3", "3ca5", "33c5c5", "55c3c3", "5a3", "9"];
    let word = prop_oneof![60 => select(words.to_vec()), 1 => Just("1")];
    vec(word, 1..6).prop_map(|words| words.concat())
}

/// Runs one of two arms, in lanes 0 and 2, by whether cell 0 is odd. It leaves cell 0 at zero.
fn conditional() -> impl Strategy<Value = Vec<Line>> {
    (straight(), straight()).prop_map(|(even, odd)| {
        let mut lines = in_lane_zero(&format!("3{CLEAR}cccc7"));
        let width = even.len().max(odd.len());
        let [even, odd] = [even, odd].map(|arm| format!("5{arm}{CLEAR}{}", "b".repeat(width - arm.len())));
        lines.extend(even.bytes().zip(odd.bytes()).map(|(even, odd)| [even, b'-', odd, b'-']));
        lines.push(*b"b-7-");
        lines
    })
}

fn in_lane_zero(code: &str) -> Vec<Line> {
    code.bytes().map(|byte| [byte, b'-', b'-', b'-']).collect()
}

#[test]
fn engines_agree() {
    crate::testing::engines_agree(samples());
}
