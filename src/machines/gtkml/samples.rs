//! Random programs for property tests.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::registers::Condition;
use super::table::{Category, Form, Operand, Operation};
use crate::testing::Sample;

const ROUTINES: [&str; 3] = ["first", "second", "third"];
const IMPORTS: [&str; 6] = ["print_integer", "print_byte", "read_byte", "read_integer", "allocate", "exit"];

/// A loop of random pieces that seldom ends by itself, with routines and a table. r9 counts rounds.
pub(crate) fn samples() -> impl Strategy<Value = Sample> {
    let routines = vec(vec(plain(), 0..5), ROUTINES.len());
    let input = vec(select(&["7\n", "-3 ", "123456789012345678901 ", "x"][..]), 0..60);
    (vec(piece(), 1..14), routines, vec(word(), 8), input).prop_map(|(body, routines, table, input)| {
        let mut source = IMPORTS.map(|name| format!(".import {name}\n")).concat();
        source += "LOAD r1, r0, table\nLOAD r2, r0, table + 8\nagain: INTEGER_ADD_IMM r9, r9, 1\n";
        for (index, piece) in body.iter().enumerate() {
            source += &piece.replace("here", &format!("here{index}"));
        }
        source += "BRANCH again\n";
        for (name, routine) in ROUTINES.iter().zip(routines) {
            source += &format!("{name}: {}RETURN\n", routine.concat());
        }
        let table: Vec<_> = table.iter().map(u64::to_string).collect();
        source +=
            &format!(".data\ntable: .word {}\nroutines: .word {}\n", table.join(","), ROUTINES.join(","));
        Sample { file_name: "sample.gtkasm", source: source.into_bytes(), input: input.concat().into_bytes() }
    })
}

/// Words at which integers and floats have their edge cases.
pub(super) fn word() -> impl Strategy<Value = u64> + Clone {
    let edges =
        [0, 1, 63, 64, u64::MAX, 1 << 63, u64::MAX >> 1, 1 << 32, 2.5f64.to_bits(), (-1e19f64).to_bits()];
    prop_oneof![select(edges.to_vec()), 0..20u64, any::<u64>()]
}

fn source() -> impl Strategy<Value = &'static str> + Clone {
    select(&["r1", "r2", "r3", "r4", "r1", "r2", "r9", "r9", "r0", "rflags", "rsp", "rpc"][..])
}

fn target() -> impl Strategy<Value = &'static str> + Clone {
    select(&["r1", "r2", "r3", "r4", "r1", "r2", "r3", "r250", "r0"][..])
}

fn condition() -> impl Strategy<Value = Condition> + Clone {
    prop_oneof![2 => Just(Condition::ALWAYS), 1 => (1..16u8).prop_map(Condition)]
}

/// Any form of `operations`, on random operands.
fn instruction(operations: &[Operation]) -> impl Strategy<Value = String> + use<> {
    let forms: Vec<_> = Form::all().iter().filter(|form| operations.contains(&form.operation)).collect();
    (select(forms), condition(), target(), source(), source(), word()).prop_map(
        |(form, when, rd, rs, ra, word)| {
            let operand = |operand: &Operand| match operand {
                Operand::Rd => rd.to_owned(),
                Operand::Rs => rs.to_owned(),
                Operand::Ra => ra.to_owned(),
                Operand::Imm if form.category == Category::Immediate => (word as i32).to_string(),
                Operand::Imm => word.to_string(),
            };
            format!(
                "{}{when} {}\n",
                form.mnemonic,
                form.operands.iter().map(operand).collect::<Vec<_>>().join(", ")
            )
        },
    )
}

fn compare() -> impl Strategy<Value = String> {
    instruction(&[Operation::SignedCompare, Operation::UnsignedCompare, Operation::FloatCompare])
}

/// Lines that run straight through.
fn plain() -> impl Strategy<Value = String> {
    use Operation::*;
    let divisions = ["SIGNED_DIVIDE", "UNSIGNED_DIVIDE", "SIGNED_MODULO", "UNSIGNED_MODULO"];
    let floats = ["ADD", "SUBTRACT", "MULTIPLY", "DIVIDE", "MODULO"];
    prop_oneof![
        4 => instruction(&[Nop, Move, Add, Subtract, SignedMultiply, UnsignedMultiply, IntegerToFloat, FloatToInteger]),
        4 => instruction(&[And, Or, Xor, Nand, Nor, Xnor, ShiftLeft, ShiftRight, ShiftRightSigned]),
        3 => compare(),
        1 => (select(divisions.to_vec()), target(), source(), source())
            .prop_map(|(op, to, a, b)| format!("BIT_OR_IMM r8, {b}, 2\nINTEGER_{op} {to}, {a}, r8\n")),
        // The bits of a NaN are the host's choice, so a computed float is only compared and cut.
        2 => (select(floats.to_vec()), condition(), target(), source(), source()).prop_map(|(op, when, to, a, b)| {
            format!("FLOAT_{op}{when} r7, {a}, {b}\nFLOAT_COMPARE r7, {a}\nFLOAT_TO_INTEGER {to}, r7\nMOVE r7, r0\n")
        }),
        3 => (select(&["LOAD", "STORE"][..]), condition(), target(), source())
            .prop_map(|(op, when, data, index)| format!("BIT_AND_IMM r8, {index}, 56\n{op}{when} {data}, r8, table\n")),
        1 => source().prop_map(|from| format!("BIT_AND_IMM rflags, {from}, -17\n")),
    ]
}

/// Lines that may branch, call, talk to the host, fault or halt. `here` is a label of their own.
fn piece() -> impl Strategy<Value = String> {
    use Operation::*;
    let lines = || vec(plain(), 0..4).prop_map(|lines| lines.concat());
    let risky = prop_oneof![
        instruction(&[
            SignedDivide,
            UnsignedDivide,
            SignedModulo,
            UnsignedModulo,
            Load,
            Store,
            Push,
            Pop,
            Halt
        ]),
        instruction(&[BranchRegisterAbsolute, BranchRegisterRelative, CallRegister, Return]),
        select(&["MOVE rflags, r9\n", ".word 0x1710\n", "PUSH r1\nCALL_FFI exit\n", "MOVE rsp, r1\n"][..])
            .prop_map(str::to_owned),
    ];
    prop_oneof![
        8 => plain(),
        3 => (compare(), condition(), lines()).prop_map(|(test, when, skipped)| format!("{test}BRANCH{when} here\n{skipped}here:\n")),
        2 => (1..9, lines()).prop_map(|(rounds, body)| format!(
            "MOVE_IMM r6, {rounds}\nhere: {body}INTEGER_ADD_IMM r6, r6, -1\nINTEGER_SIGNED_COMPARE r6, r0\nBRANCH.gt here\n"
        )),
        2 => (condition(), select(&ROUTINES[..])).prop_map(|(when, name)| format!("CALL{when} {name}\n")),
        1 => source().prop_map(|index| format!(
            "INTEGER_UNSIGNED_MODULO_IMM r8, {index}, 3\nSHIFT_LEFT_IMM r8, r8, 3\nLOAD r8, r8, routines\nCALL_REGISTER r8\n"
        )),
        1 => (source(), select(&["INTEGER_ADD rpc, rpc, r8", "BRANCH_REGISTER_RELATIVE r8"][..]))
            .prop_map(|(from, jump)| format!("BIT_AND_IMM r8, {from}, 8\n{jump}\nINTEGER_ADD r1, r1, r9\n")),
        2 => (source(), lines(), target()).prop_map(|(from, between, to)| format!("PUSH {from}\n{between}POP {to}\n")),
        1 => (source(), select(&IMPORTS[..2])).prop_map(|(from, print)| format!("PUSH {from}\nCALL_FFI {print}\n")),
        1 => select(&[
            "CALL_FFI read_byte\nPOP r3\n",
            "CALL_FFI read_integer\nPOP r4\nPOP r2\n",
            "PUSH_IMM 24\nCALL_FFI allocate\nPOP r8\nSTORE r1, r8, 16\n",
        ][..]).prop_map(str::to_owned),
        1 => (1..2000, risky).prop_map(|(round, line)| format!("INTEGER_SIGNED_COMPARE_IMM r9, {round}\nBRANCH.lt here\n{line}here:\n")),
    ]
}

#[test]
fn engines_agree() {
    crate::testing::engines_agree(samples());
}
