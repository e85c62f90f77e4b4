//! The gtk-ml bytecode. The C functions are those of Linux with glibc.

use oddcore::{Input, Machines, RunOptions, Settings};

use crate::support::{Done, Scratch};

#[track_caller]
fn run(source: &str, flags: &[&str], input: &str) -> Done {
    Scratch::new().write("p.gtkasm", source).run_on_every_engine(&[&["p.gtkasm"], flags].concat(), input)
}

#[track_caller]
fn fails(source: &str, flags: &[&str], status: i32, words: &str) {
    run(source, flags, "").says(status, &[words]);
}

#[test]
fn cases() {
    crate::cases::run_folder("gtkml");
}

#[test]
fn examples_print_the_same_from_source_binary_and_listing() {
    let factorials: String = (1..=10).map(|n| format!("{n}! = {}\n", (1..=n).product::<u32>())).collect();
    let guesses = "2.0\n1.5\n1.4166666666666665\n1.4142156862745097\n1.4142135623746899\n1.414213562373095\n";
    let examples = [
        ("hello.gtkasm", "Hello, world!\n"),
        ("factorial.gtkasm", &factorials),
        ("newton.gtkasm", guesses),
        ("hypot.gtkasm", "How long is the diagonal of a 3 by 4 rectangle?\n5.0\n"),
    ];
    let scratch = Scratch::copy_of("examples/gtkml");
    for (name, output) in examples {
        scratch.run(&["asm", name, "-o", "built.gtkbc"], "").text();
        scratch.run(&["disasm", "built.gtkbc", "-o", "listed.gtkasm"], "").text();
        for file in [name, "built.gtkbc", "listed.gtkasm"] {
            assert_eq!(scratch.run(&["run", "--allow-ffi", file], "").text(), output, "{name} as {file}");
        }
    }
}

#[test]
fn data_and_heap_share_the_memory_limit() {
    let program = |data, heap| {
        format!(".import allocate\nPUSH_IMM {heap}\nCALL_FFI allocate\nHALT\n.data\n.zero {data}")
    };
    let limit = ["--max-memory", "65536"];
    assert_eq!(run(&program(65528, 8), &limit, "").text(), "");
    assert_eq!(run(&program(65536, 0), &limit, "").text(), "");
    fails(&program(65528, 9), &limit, 3, "memory limit");
    fails(&program(65537, 0), &limit, 3, "memory limit");
    assert_eq!(run(&program(8, 0x6fff_fff8), &[], "").text(), "");
    fails(&program(8, 0x6fff_fff9), &[], 3, "memory limit");
}

#[test]
fn a_host_call_checks_the_stack_before_it_acts() {
    let with_top =
        |top: &str, name: &str| format!(".import {name}\nMOVE_IMM rsp, {top}\nCALL_FFI {name}\nHALT");
    fails(&with_top("0x8000000", "print_byte"), &[], 1, "stack underflow");
    fails(&with_top("0x10000008", "print_byte"), &[], 1, "stack underflow");
    fails(&with_top("0x8000009", "print_byte"), &[], 1, "unaligned");
    fails(&with_top("0x10000000 - 8", "read_integer"), &[], 1, "stack overflow");
    fails(&with_top("-8", "read_integer"), &[], 1, "stack overflow");
    assert_eq!(run(&with_top("0x10000000 - 16", "read_integer"), &[], "1").text(), "");
}

#[test]
fn a_string_may_run_from_the_stack_into_the_data() {
    let source = ".import print_string\nMOVE_EXT_IMM r1, 0x6261 * 0x1000000000000\nSTORE r1, r0, text - 8\n\
                  PUSH_IMM text - 2\nCALL_FFI print_string\nHALT\n.data\ntext: .string \"cd\"";
    assert_eq!(run(source, &[], "").text(), "abcd");
}

#[test]
fn faulty_words_fault_only_when_they_run() {
    fails(".word 0xb0, 0", &[], 1, "illegal instruction");
    fails(".word 0xa0", &[], 1, "second word");
    fails(".word 0xa8", &[], 1, "0x10010");
    fails("", &[], 1, "outside the code");
}

#[test]
fn c_memory_travels_as_a_number_and_results_are_extended() {
    let source = r#"
        .import print_string
        .import print_integer
        .import strdup, "libc.so.6", "u64(ptr)"
        .import fetch, "libc.so.6", "void(ptr, u64)", "strcpy"
        .import free, "libc.so.6", "void(u64)"
        .import strtol, "libc.so.6", "u32(ptr, ptr, i32)"
        PUSH_IMM text
        CALL_FFI strdup
        POP r1
        INTEGER_ADD_IMM r2, rsp, 0x100000   ; a part of the stack that nothing has touched
        PUSH r2
        PUSH r1
        CALL_FFI fetch
        PUSH r1
        CALL_FFI free
        PUSH r2
        CALL_FFI print_string
        PUSH r2
        PUSH r0
        PUSH_IMM 10
        CALL_FFI strtol
        CALL_FFI print_integer
        HALT
        .data
        text: .string "-1 is "
    "#;
    assert_eq!(run(source, &["--allow-ffi"], "").text(), "-1 is 4294967295");
}

#[test]
fn c_gets_no_pointer_outside_memory() {
    let source = ".import puts, \"libc.so.6\", \"i32(ptr)\"\nPUSH_IMM 0x10000000\nCALL_FFI puts\nHALT";
    fails(source, &["--allow-ffi"], 1, "out of range");
}

#[test]
fn a_missing_library_is_named() {
    fails(".import f, \"libabsent.so.0\", \"void()\"\nHALT", &["--allow-ffi"], 2, "libabsent.so.0");
}

#[test]
fn an_untrusted_program_calls_no_c_whatever_the_flags_say() {
    let source = Input::new("p.gtkasm", ".import labs, \"libc.so.6\", \"i64(i64)\"\nHALT");
    let settings = Settings::default().with_flag("allow-ffi", "").confined_to([]);
    let program = Machines::builtin().load(source, &settings).unwrap();
    let refusal = program.run(&RunOptions::default(), &b""[..], vec![], vec![]).unwrap_err();
    assert!(refusal.to_string().contains("untrusted"), "{refusal}");
}
