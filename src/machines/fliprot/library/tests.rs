//! The library against Rust's arithmetic, and against its promise to change only what it lists.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

use super::{FILES, public_names};
use crate::engine::{Engine, Process, Program, RunOptions};
use crate::isa::{Pipes, Settings, Stop};
use crate::machines::fliprot::{A, B, FlipRot};
use crate::source::Input;
use crate::testing::check;

const VARIABLES: u64 = 0xffff_ffff_ff80;
const STACK_POINTER: u64 = 0xffff_ffff_ff78;
const FIRST_SLOT: u64 = 0xffff_ffff_ff70;
const VAR_D: usize = 13;

fn build(source: &str, is_late: bool) -> Program {
    let settings =
        if is_late { Settings::default().with_flag("dialect", "2021-11") } else { Settings::default() };
    let built = Program::build::<FlipRot>(&Input::new("test.frs", source), &settings, &RunOptions::default());
    built.unwrap_or_else(|error| panic!("{error}"))
}

fn start(program: &Program) -> Box<dyn Process> {
    program.start(&RunOptions { engine: Engine::Interp, ..RunOptions::default() }).unwrap()
}

/// Runs to the end, and gives the output.
fn finish(process: &mut dyn Process) -> Vec<u8> {
    let mut pipes = Pipes { input: std::io::empty(), output: vec![], errors: std::io::sink() };
    assert_eq!(process.run(100_000_000, &mut pipes), Stop::Halted);
    pipes.output
}

fn peek(process: &dyn Process, address: u64) -> u64 {
    process.state().memory().peek(address).unwrap()
}

/// What a piece of the library may read or change. `None` is a value that it leaves open.
#[derive(Clone, Debug, PartialEq)]
struct World {
    a: Option<u64>,
    b: Option<u64>,
    var: [Option<u64>; 14],
    output: Vec<u8>,
}

/// Words with long runs of ones and zeros too, where carries travel far.
fn word() -> impl Strategy<Value = u64> {
    let shifted = (any::<u64>(), 0..64u32).prop_map(|(word, by)| word << by);
    let edge = (0..64u32, 0..3u64).prop_map(|(by, step)| (1u64 << by).wrapping_sub(step));
    let plain = prop_oneof![any::<u64>(), shifted, edge];
    (plain, any::<bool>()).prop_map(|(word, inverts)| if inverts { !word } else { word })
}

/// Checks, in both dialects, that `code` does to the world what `model` does with the old A.
/// The program takes for itself the names that it is free to take.
fn behaves(file: &str, code: &str, model: impl Fn(&mut World, u64)) {
    for is_late in [false, true] {
        let taken = if is_late { "" } else { "#def lrot CRASH #enddef #def reset CRASH #enddef" };
        let program = build(&format!("{taken} #include {file} #include {file} #label test {code}"), is_late);
        let test = program.map.symbols().iter().find(|symbol| symbol.name == "test").unwrap().value;
        check(32, (word(), word(), vec(word(), 14), 0..4), |(a, b, mut variables, tie)| {
            if tie == 0 {
                variables[2] = variables[1];
            }
            let mut process = start(&program);
            while process.state().pc() != test {
                process.run(process.state().steps + 1, &mut Pipes::closed());
            }
            for (register, value) in process.registers().iter().zip([a, b]) {
                process.set_register(register, value).unwrap();
            }
            for (index, &value) in (0..).zip(&variables) {
                process.set_word(VARIABLES + 8 * index, value).unwrap();
            }
            let stack = |process: &dyn Process| [STACK_POINTER, FIRST_SLOT].map(|at| peek(process, at));
            let stack_before = stack(&*process);

            let var = std::array::from_fn(|index| Some(variables[index]));
            let mut expected = World { a: None, b: Some(b), var, output: vec![] };
            model(&mut expected, a);
            let output = finish(&mut *process);
            let variable = |index: usize| peek(&*process, VARIABLES + 8 * index as u64);
            let actual = World {
                a: expected.a.map(|_| process.state().slot(A)),
                b: expected.b.map(|_| process.state().slot(B)),
                var: std::array::from_fn(|index| expected.var[index].map(|_| variable(index))),
                output,
            };
            prop_assert_eq!(actual, expected, "`{}`, late: {}", code, is_late);
            prop_assert_eq!(stack(&*process), stack_before, "`{}` changed the stack", code);
            Ok(())
        });
    }
}

impl World {
    fn operands(&self) -> (u64, u64) {
        (self.var[1].unwrap(), self.var[2].unwrap())
    }

    /// Gives A, and leaves B open.
    fn gives(&mut self, a: u64) {
        (self.a, self.b) = (Some(a), None);
    }
}

fn mask(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}

#[test]
fn rotations_and_digits_keep_b() {
    for by in [1, 2, 4, 8, 16, 32] {
        behaves("core", &format!(">>{by}"), |world, a| world.a = Some(a.rotate_right(by)));
        behaves("core", &format!("<<{by}"), |world, a| world.a = Some(a.rotate_left(by)));
    }
    for digit in 0..16 {
        behaves("core", &format!("_{digit:X}"), |world, a| world.a = Some(a.rotate_left(4) ^ digit));
    }
    behaves("core", "flipRot", |world, a| world.a = Some((a ^ 1).rotate_right(1)));
}

#[test]
fn bits_are_set_and_cleared() {
    for bits in [1, 2, 4, 8, 16, 32] {
        let n = if bits == 1 { String::new() } else { bits.to_string() };
        behaves("core", &format!("set{n}"), |world, a| world.gives(a | mask(bits)));
        behaves("core", &format!("clear{n}"), |world, a| world.gives(a & !mask(bits)));
        behaves("core", &format!("setrot{n}"), |world, a| world.gives((a | mask(bits)).rotate_right(bits)));
        behaves("core", &format!("clearrot{n}"), |world, a| world.gives(a >> bits));
    }
    behaves("core", "(int)", |world, a| world.gives(a & mask(32)));
    behaves("core", "(byte)", |world, a| world.gives(a & mask(8)));
}

#[test]
fn counting_wraps_within_its_width() {
    for bits in [8, 16, 32, 64] {
        for (name, step) in [("inc", 1), ("dec", u64::MAX)] {
            behaves("inc", &format!("{name}{bits}"), |world, a| {
                world.gives(a & !mask(bits) | a.wrapping_add(step) & mask(bits));
                world.var[1] = world.a;
            });
        }
    }
}

#[test]
fn sums_and_differences_report_their_carry() {
    for (name, operation) in [("add", u64::overflowing_add as fn(_, _) -> _), ("subt", u64::overflowing_sub)]
    {
        behaves("add", &format!("{name} swap 1 jumpif"), |world, _| {
            let (x, y) = world.operands();
            let (result, carry) = operation(x, y);
            (world.var[0], world.var[3]) = (Some(result), Some(carry.into()));
            world.gives(1);
        });
    }
    behaves("add", "neg swap 1 jumpif", |world, _| {
        (world.var[0], world.var[1]) = (world.var[0].map(u64::wrapping_neg), None);
        world.gives(1);
    });
}

#[test]
fn comparisons_are_unsigned_and_keep_b() {
    let relations = [
        ("eq", u64::eq as fn(&u64, &u64) -> bool, 0),
        ("ne", u64::ne, 0),
        ("lt", u64::lt, 1),
        ("ge", u64::ge, 1),
        ("gt", u64::gt, 2),
        ("le", u64::le, 2),
    ];
    for (name, holds, turns) in relations {
        behaves("cmp", name, |world, _| {
            let (x, y) = world.operands();
            let order = u64::from(x == y) + 2 * u64::from(x < y) + 4 * u64::from(x > y);
            (world.var[0], world.var[3]) = (Some(order), None);
            world.a = Some(order.rotate_right(turns) & !1 | u64::from(holds(&x, &y)));
        });
    }
}

#[test]
fn logic_works_on_every_bit() {
    type Operation = fn(u64, u64, u64) -> u64;
    let operations: [(&str, Operation); 4] =
        [("and", |_, x, y| x & y), ("or", |_, x, y| x | y), ("xor", |_, x, y| x ^ y), ("not", |a, _, _| !a)];
    for (name, operation) in operations {
        behaves("logic", name, |world, a| {
            let (x, y) = world.operands();
            world.gives(operation(a, x, y));
            world.var[0] = world.a;
        });
    }
}

#[test]
fn bytes_and_digits_are_written() {
    behaves("io", "WRITE_CHAR", |world, a| {
        world.gives(0);
        (world.var[VAR_D], world.output) = (Some(0), vec![a as u8]);
    });
    behaves("intToHex", "toHex swap 1 jumpif", |world, _| {
        let text = format!("{:016X}", world.var[VAR_D].unwrap());
        for (variable, digits) in world.var[1..].iter_mut().zip(text.as_bytes().as_chunks().0) {
            *variable = Some(u64::from_le_bytes(*digits));
        }
        world.var[9..VAR_D].copy_from_slice(&[Some(16), None, None, None]);
        world.gives(1);
    });
    behaves("intToHex", "printHex", |world, a| {
        [1, 2, 9, 10, 11, 12].into_iter().for_each(|index| world.var[index] = None);
        (world.b, world.var[VAR_D], world.output) = (None, Some(a), format!("{a:016X}").into_bytes());
    });
}

#[test]
fn every_ascii_code_has_its_two_names() {
    for code in 0..128u8 {
        let name = match code {
            7..=13 => format!("'\\{}'", char::from(b"abtnvfr"[usize::from(code - 7)])),
            27 => "'\\e'".to_owned(),
            b' ' => "''".to_owned(),
            b'!'..=b'~' => format!("'{}'", char::from(code)),
            _ => format!("'\\{code:02X}'"),
        };
        let constant = if code == 0 { "'\\0'" } else { &name };
        let source = format!("#include ascii #include asciiOut {constant} swap 0x1255 {name}<");
        let mut process = start(&build(&source, false));
        finish(&mut *process);
        let expected = [(0x1255 ^ u64::from(code)).rotate_right(8), code.into()];
        assert_eq!([A, B].map(|slot| process.state().slot(slot)), expected, "{name}");
    }
}

#[test]
fn the_stack_gives_back_what_was_pushed() {
    check(16, (vec(word(), 1..80), any::<bool>()), |(words, is_late)| {
        let pushes: String = words.iter().map(|word| format!("{word} push ")).collect();
        let pops = "pop printHex ".repeat(words.len());
        let mut process = start(&build(&format!("#include intToHex {pushes} {pops}"), is_late));
        let expected: String = words.iter().rev().map(|word| format!("{word:016X}")).collect();
        prop_assert_eq!(finish(&mut *process), expected.into_bytes());
        prop_assert_eq!(peek(&*process, STACK_POINTER), FIRST_SLOT);
        Ok(())
    });
}

#[test]
fn a_push_faults_only_beyond_the_first_mebibyte() {
    let mut process =
        start(&build("#include stack stack_ptr swap 0xfffffff00000 store 7 push 8 push", false));
    assert!(matches!(process.run(u64::MAX, &mut Pipes::closed()), Stop::Fault(_)));
    assert_eq!((peek(&*process, 0xffff_fff0_0000), process.state().slot(A)), (7, 8));
}

/// Each step frees the block that its slot holds, or else fills the slot with a new one.
#[test]
fn live_blocks_never_overlap_and_freed_ones_are_joined() {
    let length = prop_oneof![0..40u64, 0..3000u64];
    check(12, (vec((4..12usize, length), 1..24), any::<bool>()), |(steps, is_late)| {
        let free = |slot| format!("var0 swap var{slot:X} load store heap_free swap 1 jumpif\n");
        let log = "SYS_REG_FD swap STD_OUT sys SYS_REG_DATA swap var0 sys SYS_REG_COUNT swap 8 sys \
                   SYS_REG_CALL swap CALL_WRITE sys\n";
        let allocate = |length| format!("var0 swap {length} store heap_alloc swap 1 jumpif {log}");
        let (mut source, mut used) = ("#include heap\n".to_owned(), BTreeSet::new());
        for &(slot, length) in &steps {
            if used.remove(&slot) {
                source += &free(slot);
            } else {
                used.insert(slot);
                source += &format!("{} var{slot:X} swap var0 load store\n", allocate(length));
                if length >= 8 {
                    source += "var0 load swap 0x5555555555555555 store\n";
                }
            }
        }
        source.extend(used.into_iter().map(free).chain([allocate(1 << 20)]));

        let mut process = start(&build(&source, is_late));
        let output = finish(&mut *process);
        let addresses: Vec<_> = output.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        let mut next = addresses.iter();
        let mut live = [const { None::<std::ops::Range<u64>> }; 12];
        for (slot, length) in steps {
            if live[slot].take().is_none() {
                let start = *next.next().unwrap();
                let block = start..start + length.max(1);
                let is_apart = live.iter().flatten().all(|own| own.end <= start || block.end <= own.start);
                prop_assert!(start != 0 && is_apart, "{:?} among {:?}", block, live);
                live[slot] = Some(block);
            }
        }
        prop_assert_eq!(next.next(), addresses.first());
        prop_assert!(process.state().memory().segment(0).end >= addresses[0] + (1 << 20));
        Ok(())
    });
}

#[test]
fn the_heap_reuses_a_gap_and_refuses_what_cannot_fit() {
    let var0_after = |code: &str| {
        let source = format!(
            "#include heap #def new swap var0 swap store heap_alloc swap 1 jumpif #enddef \
             #def free heap_free swap 1 jumpif #enddef {code}"
        );
        let mut process = start(&build(&source, false));
        finish(&mut *process);
        peek(&*process, VARIABLES)
    };
    let first = var0_after("100 new");
    assert_eq!(var0_after(&format!("100 new 1 new var0 swap {first} store free 100 new")), first);
    assert_eq!(var0_after("100 new 100 new heap_reset 5 new"), first);
    assert_eq!(["0x100000000 new", "-1 new"].map(var0_after), [0, 0]);
}

#[test]
fn each_file_brings_in_exactly_the_files_that_it_should() {
    let brought_in = |file: &str| match file {
        "stack" => "core",
        "io" | "add" | "inc" | "cmp" | "logic" => "core stack",
        "intToHex" => "core stack io inc asciiOut",
        "heap" => "core stack inc add cmp",
        _ => "",
    };
    for (file, _) in FILES {
        for (other, text) in FILES {
            let name = public_names(text).next().unwrap();
            let mut process = start(&build(&format!("#include {file} 0 #ifdef {name} 1 #endif"), false));
            finish(&mut *process);
            let expected = other == file || brought_in(file).split(' ').any(|own| own == other);
            assert_eq!(process.state().slot(A) == 1, expected, "{other} after {file}");
        }
    }
    let program = build("#include core #include ascii #include asciiOut", false);
    assert_eq!(program.loaded::<FlipRot>().unwrap().instruction_count(), 0);
}
