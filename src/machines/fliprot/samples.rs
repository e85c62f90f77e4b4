//! Random programs for the tests that compare engines.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::testing::Sample;

const BLOCKS: usize = 6;
/// The word that holds a computed jump's target, and the one that holds a return address.
const TARGET: &str = "0xffffffffff80";
const LINK: &str = "0xffffffffff88";
/// The word that holds the address of an indirect access.
const POINTER: &str = "0xffffffffff90";

/// Words of both regions, some of which overlap.
fn address() -> impl Strategy<Value = String> {
    let stack = prop_oneof![4 => (0..4u64).prop_map(|word| 8 * word), 1 => 0..32u64];
    let address = prop_oneof![
        40 => stack.prop_map(|offset| 0xffff_ffff_ff00 + offset),
        10 => 0..249u64,
        1 => select(vec![248, 249, 0xffff_ffff_c000, 0xffff_ffff_bfff, 0xffff_ffff_fff8, 0xffff_ffff_fff9]),
    ];
    address.prop_map(|address| format!("{address:#x}"))
}

/// A run of instructions that change only A.
fn turns() -> impl Strategy<Value = String> {
    let word =
        prop_oneof![6 => Just("rot"), 3 => Just("flip"), 1 => select(vec!["lrot", "nop", "swap swap"])];
    vec(word, 0..12).prop_map(|words| words.join(" "))
}

fn call() -> impl Strategy<Value = String> {
    let transfer = (select(vec![(0, 1), (1, 2), (1, 2), (2, 2), (7, 1)]), address(), 0..9u8).prop_map(
        |((file, call), at, count)| {
            format!("1 swap {file} sys 2 swap {at} sys 3 swap {count} sys swap 4 swap sys 0 swap {call} sys")
        },
    );
    let resize = (0..40_000u32, select(vec![0, 256, 9]))
        .prop_map(|(size, call)| format!("1 swap {size} sys 0 swap {call} sys"));
    prop_oneof![4 => transfer, 1 => resize]
}

fn statement() -> impl Strategy<Value = String> {
    let block = || (0..BLOCKS).prop_map(|block| format!("block{block}"));
    prop_oneof![
        20 => (address(), address(), turns())
            .prop_map(|(to, from, turns)| format!("{to} swap {from} load {turns} store")),
        6 => (address(), any::<u64>()).prop_map(|(to, value)| format!("{to} swap {value} store")),
        10 => (block(), address(), turns())
            .prop_map(|(to, at, turns)| format!("{to} swap {at} load {turns} jumpif")),
        4 => block().prop_map(|to| format!("{TARGET} swap {to} store")),
        4 => address().prop_map(|at| format!("{TARGET} load swap {at} load jumpif")),
        4 => address().prop_map(|at| format!("{POINTER} swap {at} store")),
        4 => turns().prop_map(|turns| format!("{POINTER} load swap {POINTER} load load {turns} store")),
        6 => Just("routine swap 1 jumpif".to_owned()),
        6 => turns(),
        4 => call(),
        1 => address().prop_map(|at| format!("{at} load swap sys")),
    ]
}

/// Endless loops with branches, computed jumps, calls, accesses to both regions and a few faults.
pub(crate) fn samples() -> impl Strategy<Value = Sample> {
    let blocks = vec(vec(statement(), 1..6), BLOCKS);
    (blocks, any::<[u64; 4]>(), turns(), vec(any::<u8>(), 0..200)).prop_map(
        |(blocks, words, turns, input)| {
            let mut source = format!("1 swap 256 sys 0 swap 0 sys\n{TARGET} swap block0 store\n");
            for (index, word) in words.iter().enumerate() {
                source += &format!("{:#x} swap {word} store\n", 0xffff_ffff_ff00 + 8 * index);
            }
            for (index, statements) in blocks.iter().enumerate() {
                source += &format!("#label block{index}\n{}\n", statements.join("\n"));
            }
            source += &format!(
                "block0 swap 1 jumpif\n#label routine\n{LINK} swap store\n\
             0xffffffffff00 swap 0xffffffffff00 load rot {turns} store\n{LINK} load swap 1 jumpif\n"
            );
            Sample { file_name: "sample.frs", source: source.into_bytes(), input }
        },
    )
}

#[test]
fn engines_agree() {
    crate::testing::engines_agree(samples());
}
