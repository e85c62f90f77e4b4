//! The corners of the machine, and its two text forms.

use proptest::collection::vec;
use proptest::prelude::*;

use super::address::{HEAD_TRYTES, STATES};
use super::{Tera, binary, samples};
use crate::engine::{Engine, Program};
use crate::isa::{Settings, Stop};
use crate::testing::{self, Seen};
use crate::{Input, Machines};

/// Runs source, on which the interpreter and the compiler must agree.
pub(super) fn run(source: &str, input: &str) -> Seen {
    let program = testing::build("p.tasl", source);
    let [seen, compiled] = [Engine::Interp, Engine::Jit]
        .map(|engine| testing::run(&program, engine, 10_000_000, input.as_bytes()));
    assert_eq!(compiled, seen);
    seen
}

#[track_caller]
pub(super) fn output(source: &str, input: &str) -> String {
    let seen = run(source, input);
    assert_eq!(seen.stop, Stop::Halted);
    String::from_utf8(seen.output).unwrap()
}

#[track_caller]
pub(super) fn fault(source: &str) -> String {
    match run(source, "").stop {
        Stop::Fault(fault) => fault.message,
        stop => panic!("{stop:?}"),
    }
}

fn load_binary(bytes: impl Into<Vec<u8>>) -> Result<Program, String> {
    Machines::builtin()
        .load(Input::new("p.tera", bytes), &Settings::default())
        .map_err(|error| error.to_string())
}

/// Instructions that do nothing.
fn padding(trytes: usize) -> String {
    "incr 3 0\n".repeat(trytes / 3)
}

fn survives_both_listings(trytes: Vec<u16>) -> Result<(), TestCaseError> {
    let bytes = binary::encode(&trytes);
    let program = load_binary(bytes.clone()).unwrap();
    let mut source = vec![];
    program.disassemble(&mut source).unwrap();
    prop_assert_eq!(testing::build("back.tasl", source).assemble(), Some(bytes.clone()));
    // The original's listing names the opcode of an instruction that is cut short.
    if trytes.len().is_multiple_of(3) {
        let mut source = vec![];
        program.loaded::<Tera>().unwrap().deco(&mut source).unwrap();
        prop_assert_eq!(testing::build("back.tasl", source).assemble(), Some(bytes));
    }
    Ok(())
}

#[test]
fn any_binary_builds_back_from_its_disassembly() {
    let tryte = prop_oneof![3 => Just(0), 3 => 0..28u16, 1 => 0..STATES as u16];
    testing::check(400, prop_oneof![vec(tryte, 0..40), samples::wild_trytes()], survives_both_listings);
    survives_both_listings(vec![0; STATES as usize]).unwrap();
}

#[test]
fn a_damaged_binary_is_refused_at_its_offset() {
    assert!(load_binary([0, 0, 0, 0, 26, 0, b'\n']).is_ok());
    assert!(load_binary([0, 0, 0, 0, 27, 0]).unwrap_err().contains("offset 4 is 27"));
    assert!(load_binary([0, 0, 0, 0, b'\n']).unwrap_err().contains("offset 3 is cut short"));
    assert!(load_binary(vec![0; 3 * 19684]).unwrap_err().contains("has 19684 trytes"));
}

#[test]
fn input_and_output_reach_the_shared_cells() {
    assert_eq!(output("inp CONT 3 decr 3 1 out INSTR 4", "5 6 8"), "\u{6}5\n6\n7\n");
    assert_eq!(output("inp INSTR 2 kill out CONT 1", "13125 9"), "9\n");
    assert_eq!(output("put CONT 4 inp RET 1 inp INSTR 0 out CONT 2", "9"), "4\n9\n");
}

#[test]
fn a_sign_without_digits_ends_the_input() {
    assert_eq!(output("inp 3 1 inp 4 2 out 3 3", "\x0b1 - 2 3"), "1\n0\n0\n");
    assert_eq!(output("inp 3 3 out 3 3", "1+2-19680"), "1\n2\n3\n");
}

#[test]
fn a_patched_operand_may_name_a_shared_cell() {
    assert_eq!(output("put 13126 RET  put 30 7  out RET 1", ""), "7\n");
}

#[test]
fn code_is_fetched_from_the_shared_cells_too() {
    assert_eq!(output("put CONT out put RET 30 put 3 1 put 30 5 jump 1 0", ""), "5\n");
    assert_eq!(output("put RET ifNever put 8 endif put 11 out put 12 RET put 13 1 jump 2 0", ""), "25\n");
    // The count wraps round to `INSTR`, which is 19681.
    assert!(fault("put 19681 out put 19682 3 jump 19681 0").contains("cells 3 to 19683"));
    assert_eq!(fault("put CONT 26 jump 1 0"), "26 is not an opcode");
}

#[test]
fn addresses_and_jumps_wrap() {
    assert_eq!(run("jump 0 2197", "").pc, 30);
    assert_eq!(run("jumpBack 0 4384", "").pc, 19653);
    assert_eq!(run("put INSTR 19680", "").pc, 0);
}

#[test]
fn a_skip_may_end_in_the_last_cell_and_no_further() {
    assert_eq!(run("put 19680 endif ifNever", "").stop, Stop::Halted);
    assert!(fault("put 3 endif ifNever").contains("no `endif`"));
}

#[test]
fn a_program_is_long_from_6562_trytes_on() {
    let start = "put 100 out put 101 100 put 102 1 jump 100 0\n";
    let full = start.to_owned() + &padding(HEAD_TRYTES - 12);
    assert_eq!(output(&full, ""), "17\n");
    assert_eq!(output(&(full + "0"), ""), "");
}

#[test]
fn calls_and_skips_work_in_the_tail() {
    let source = format!("{}{{f\n#print a\n}} !f ifNever !f endif !f", padding(HEAD_TRYTES - 6));
    assert_eq!(output(&source, ""), "aa");
    assert!(fault(&format!("jump 0 2 endif {} ifNever", padding(HEAD_TRYTES))).contains("no `endif`"));
}
