//! Random programs for property tests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::address::{ORIGIN, STATES, WIDTH};
use super::binary;
use super::opcode::Opcode;
use crate::testing::{self, Sample};

/// Loops that patch their operands, recursive functions, and trytes without any order.
pub(crate) fn samples() -> impl Strategy<Value = Sample> {
    let source = prop_oneof![3 => endless_loop(), 1 => recursion()]
        .prop_map(|text| ("sample.tasl", with_patch_addresses(text).into_bytes()));
    let noise = wild_trytes().prop_map(|trytes| ("sample.tera", binary::encode(&trytes)));
    (prop_oneof![4 => source, 1 => noise], "(-?[0-9]{1,6}[ \n]){0,40}x?")
        .prop_map(|((file_name, source), input)| Sample { file_name, source, input: input.into_bytes() })
}

/// Instructions whose operands are often the shared cells or the code itself.
pub(super) fn wild_trytes() -> impl Strategy<Value = Vec<u16>> {
    let operand =
        || prop_oneof![3 => 0..9u64, 2 => ORIGIN..ORIGIN + 60, 1 => STATES - 4..STATES, 1 => 0..STATES];
    let opcode = prop_oneof![30 => 1..Opcode::ALL.len() as u64, 1 => Just(0), 1 => operand()];
    (vec((opcode, operand(), operand()), 0..30), 0..WIDTH).prop_map(|(instructions, cut)| {
        let trytes: Vec<_> =
            instructions.into_iter().flat_map(<[u64; WIDTH]>::from).map(|t| t as u16).collect();
        trytes[..trytes.len().saturating_sub(cut)].to_vec()
    })
}

const VARIABLES: &str = ".A 1 .B 1 .C 1 .D 1 .SEVEN 1 .TABLE 8 put A 1 put B 19000 put C 77 put SEVEN 7\n";

fn endless_loop() -> impl Strategy<Value = String> {
    let conditional = (statements(), statements())
        .prop_map(|(outer, inner)| format!("ifControl {outer} ifControl {inner} endif endif"));
    let piece = prop_oneof![3 => statements(), 2 => conditional, 1 => Just("!work".to_owned())];
    (statements(), vec(piece, 1..6)).prop_map(|(work, pieces)| {
        format!("{VARIABLES}{{work {work} }}\n{{again }}\n{}\njump again 0", pieces.join("\n"))
    })
}

fn recursion() -> impl Strategy<Value = String> {
    (1..12u8, 1..9u8, statements()).prop_map(|(size, depth, work)| {
        let body = format!("cpy N *CONT ifControl decr N 1 cpy N 20 !tree\n{work}\ncpy N 20 !tree endif");
        format!(
            "{VARIABLES}{{tree .N {size} cpy 20 N {body} ~N }}\n{{again }} put 20 {depth} !tree jump again 0"
        )
    })
}

fn statements() -> impl Strategy<Value = String> {
    vec(statement(), 1..5).prop_map(|lines| lines.join("\n") + "\n")
}

fn statement() -> impl Strategy<Value = String> {
    let cell = || select(&["*A", "*B", "*C", "*D", "*CONT", "^*TABLE.3"][..]);
    let binary = select(Opcode::ALL).prop_filter_map("takes two cells", |opcode| {
        let takes_two_cells = opcode.operands() == Opcode::Cpy.operands();
        (takes_two_cells && !matches!(opcode, Opcode::Div | Opcode::Mod)).then(|| opcode.mnemonic())
    });
    prop_oneof![
        12 => (binary, cell(), cell()).prop_map(|(mnemonic, a, b)| format!("{mnemonic} {a} {b}")),
        6 => (select(&["put", "incr", "decr"][..]), cell(), prop_oneof![0..3u64, 0..STATES])
            .prop_map(|(mnemonic, a, b)| format!("{mnemonic} {a} {b}")),
        2 => (select(&["divV", "modV"][..]), cell(), prop_oneof![5 => Just("*SEVEN"), 1 => cell()])
            .prop_map(|(mnemonic, a, b)| format!("{mnemonic} {a} {b}")),
        2 => (select(&["out", "inp"][..]), cell()).prop_map(|(mnemonic, a)| format!("{mnemonic} {a} 1")),
        1 => (1..STATES, cell()).prop_map(|(sector, a)| format!("sector {sector} incr {a} 5 sector 0 0")),
        8 => (cell(), select(PATCHES)).prop_map(|(a, patch)| patching(a, patch)),
    ]
}

/// Which tryte of an instruction is patched, the lowest value that it gets, and the code.
type Patch = (u64, &'static str, &'static str);

const PATCHES: &[Patch] = &[
    (1, "*TABLE", "cpy 0 *D"),
    (1, "*TABLE", "incr 0 3"),
    (2, "*A", "cpy *C 0"),
    (2, "0", "addV *B 0"),
    (2, "100", "incr *C 0"),
    (0, "9", "andEqV *A *B"),
    (2, "1", "jump 0 1 incr *A 1 incr *B 2 incr *C 3 incr *D 4 incr *A 5 incr *B 6"),
];

/// Stands for the address of the next instruction's tryte whose index is the digit after it.
const PATCH: &str = "cpy 10 0000";

/// Writes one of seven values, picked by `selector`, into the code that follows.
fn patching(selector: &str, (index, lowest, code): Patch) -> String {
    format!("cpy {selector} 10 modV 10 *SEVEN incr 10 {lowest} {PATCH}{index}\n{code}")
}

/// Source has no name for an operand's address, so a first build finds them.
fn with_patch_addresses(mut text: String) -> String {
    for (address, span) in testing::build("draft.tasl", text.clone()).map.instructions() {
        let place = span.start as usize..span.end as usize;
        if let Some(index) = text[place.clone()].strip_prefix(PATCH) {
            let target = address + WIDTH as u64 + index.parse::<u64>().unwrap();
            text.replace_range(place, &format!("cpy 10 {target}"));
        }
    }
    text
}

#[test]
fn engines_agree() {
    testing::engines_agree(samples());
}
