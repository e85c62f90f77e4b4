//! Random programs for property tests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::line::Line;
use crate::testing::Sample;

/// Where the three subroutines start.
const ROUTINES: [&str; 3] = ["0400", "0500", "0600"];

/// A loop of random pieces that never ends by itself, with subroutines, a table and some text.
pub(crate) fn samples() -> impl Strategy<Value = Sample> {
    let routines = vec(vec(plain(), 0..5), ROUTINES.len());
    let input = vec(select(&["7\n", "-3\n", "0x1234\n", "0\n", "what\n"][..]), 0..60);
    (vec(piece(), 1..14), routines, vec(any::<u16>(), 16), input).prop_map(
        |(body, routines, table, input)| {
            let mut source = format!("Ip\n0800\nIs\n0900\nIa\n1234\n+n1n\n{}J0\n000c\n", body.concat());
            for (address, routine) in ROUTINES.iter().zip(routines) {
                source += &format!("code: 0x{address}\n{}RR\n", routine.concat());
            }
            let table: Vec<_> = table.iter().map(u16::to_string).collect();
            source += &format!("data: 0x800 16\n{}\ndata: 0x900\n104 233 10 0\n", table.join(" "));
            Sample {
                file_name: "sample.ram",
                source: source.into_bytes(),
                input: input.concat().into_bytes(),
            }
        },
    )
}

fn source() -> impl Strategy<Value = char> {
    select(&['a', 'b', 'c', 'd', 'a', 'b', 'n', 'n', '0', '1', '3', '9', 'P'][..])
}

fn target() -> impl Strategy<Value = char> {
    select(&['a', 'b', 'c', 'd', 'a', 'b', '~', '5'][..])
}

/// Lines that run straight through.
fn plain() -> impl Strategy<Value = String> {
    let operation = |operators: &'static [char]| (select(operators), source(), source(), target());
    prop_oneof![
        8 => operation(&['+', '-', '*']).prop_map(|(op, a, b, to)| format!("{op}{a}{b}{to}\n")),
        2 => operation(&['/', '%']).prop_map(|(op, a, b, to)| format!("+{b}{b}t\n+t1t\n{op}{a}t{to}\n")),
        2 => (target(), any::<u16>()).prop_map(|(to, value)| format!("I{to}\n{value:x}\n")),
        2 => (source(), target()).prop_map(|(index, to)| format!("%{index}9t\n+tpt\nLt{to}\n")),
        2 => (source(), source()).prop_map(|(index, from)| format!("%{index}9t\n+tpt\nS{from}t\n")),
        1 => (source(), target()).prop_map(|(address, to)| format!("L{address}{to}\n")),
        1 => Just("N\n".to_owned()),
    ]
}

fn piece() -> impl Strategy<Value = String> {
    let lines = |text: &str| text.lines().count();
    let skip = (select(&['B', 'E', '<', '>'][..]), source(), vec(plain(), 0..3));
    let repeat = (select(&['b', 'g'][..]), 1..10, vec(plain(), 1..4));
    prop_oneof![
        10 => plain(),
        5 => skip.prop_map(move |(op, on, body)| {
            format!("{op}{on}{:02x}\n{}", lines(&body.concat()) + 1, body.concat())
        }),
        3 => repeat.prop_map(move |(op, rounds, body)| {
            format!("+{rounds}0k\n{}-k1k\n{op}k{:02x}\n", body.concat(), lines(&body.concat()) + 1)
        }),
        3 => select(&ROUTINES[..]).prop_map(|address| format!("JR\n{address}\n")),
        2 => source().prop_map(|on| format!("%{on}4t\n+ttt\n+PtP\n+a1a\n*b3b\n-cac\n")),
        1 => Just("!s01\n".to_owned()),
        2 => patch(),
        2 => (1..2000u16, risk()).prop_map(move |(period, risk)| {
            format!("It\n{period:04x}\n%ntt\nBt{:02x}\n{risk}", lines(&risk) + 1)
        }),
    ]
}

/// Code that rewrites the lines after it, in every round or once in many.
fn patch() -> impl Strategy<Value = String> {
    let [digits, sum] = [b"0000", b"+a1a"].map(|line| Line(*line).words()[1]);
    prop_oneof![
        Just(format!("Iv\n{digits:04x}\n%n9t\n+vtv\n+P7t\nSvt\nIb\n0000\n")),
        // `+` and `*` are neighbours in ASCII.
        select(&["0001", "0100"][..]).prop_map(move |period| format!(
            "It\n{period}\n/ntt\n%t2t\nIv\n{sum:04x}\n-vtv\n+P5t\nSvt\n+a3a\n"
        )),
    ]
}

/// Lines that read, halt, fault or write anywhere, now or in a later round.
fn risk() -> impl Strategy<Value = String> {
    prop_oneof![
        3 => target().prop_map(|to| format!("!{to}02\n")),
        2 => (source(), source()).prop_map(|(from, address)| format!("S{from}{address}\n")),
        2 => (source(), target()).prop_map(|(by, to)| format!("/a{by}{to}\n")),
        2 => select(&["H\n", "Q\n", "Ra\n", "!a07\n", "Bnzz\n", "Ia\nzz\n"][..]).prop_map(str::to_owned),
    ]
}

#[test]
fn engines_agree() {
    crate::testing::engines_agree(samples());
}
