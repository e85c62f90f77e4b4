//! What a case can set and check, and how submissions are found.

use super::{SUM, SUM_SUITE, judge, stdout};
use crate::saved_files::WAYS_OF_SAVING;
use crate::support::{ENGINES, Scratch};

/// For each machine a file, its source, and a case that it passes only if all is set up.
pub const ON_EVERY_MACHINE: [(&str, &str, &str); 5] = [
    (
        "p.ram",
        "Lab\n+b=c\nSca\nH\n",
        "set_registers = { a = 0x2001, '=' = -1 }\nset_memory = { '0x2000' = [3, 4] }\n\
         registers = { c = 3, P = 6 }\nmemory = { '0x2000' = [3, 3] }",
    ),
    (
        "p.tasl",
        ".X 2 addV ^X.1 CONT sector 1 addV RET 5",
        "set_registers = { RET = 1 }\nset_memory = { '&X' = [1, 2], 1 = -1, 19688 = 9 }\n\
         registers = { RET = 10, SECTOR = 1 }\nmemory = { 27 = [1, 1], 2 = 10 }",
    ),
    (
        "p.grta",
        "GRTA\nc---\n9---\n",
        "set_registers = { dp = 0x8000 }\nset_memory = { '0x8000' = [200, 55] }\n\
         stdout = [255]\nmemory = { '0x8000' = [255, 55, 1] }",
    ),
    (
        "p.frs",
        "load rot store\n",
        "set_registers = { a = 0xffffffffff08, b = 0xffffffffff00 }\nset_memory = { '0xffffffffff00' = [0, 3] }\n\
         registers = { a = '0x8000000000000001' }\nmemory = { '0xffffffffff00' = [-9223372036854775807, 3] }",
    ),
    (
        "p.gtkasm",
        ".import exit\nPUSH_IMM cell\nPOP r1\nLOAD r1, r1, 0\nPUSH r1\nCALL_FFI exit\n.data\ncell: .word 0\n",
        "set_registers = { r2 = 5 }\nset_memory = { '&cell' = 7 }\nexit_status = 7\nregisters = { r1 = 7, r2 = 5 }",
    ),
];

#[test]
fn cases_set_and_check_registers_and_memory_on_every_machine() {
    for (file, source, case) in ON_EVERY_MACHINE {
        assert_eq!(judge(file, source, case), "", "{file}");
        let without_preset: Vec<_> = case.lines().filter(|line| !line.starts_with("set_memory")).collect();
        assert_ne!(judge(file, source, &without_preset.join("\n")), "", "{file}");
    }
}

#[test]
fn each_expectation_fails_with_its_own_reason() {
    let many = format!("memory = {{ 100 = {:?} }}", [1; 11]);
    for (source, case, reason) in [
        ("out 3 1", r#"stdout = "0""#, "the output differs only in white space\n"),
        ("#print 7", r#"stdout = "7\n""#, "the output lacks its last newline\n"),
        ("#print Hi", "stdout = 'hi'", "the output differs only in letter case\n"),
        ("", "stdout = 'hi'", "there is no output\n"),
        ("#print a", "stdout = ''", "the output differs\n"),
        ("put RET 4", "registers = { RET = 5 }", "register `RET` is 4, expected 5\n"),
        ("put 31 4", "memory = { 30 = [0, 5] }", "memory at 31 is 4, expected 5\n"),
        ("", "memory = { 531441 = 0 }", "there is no memory at 531441\n"),
        ("", &many, "11 values differ\n"),
        ("", "memory = { '&X' = 0 }", "the program has no label or variable `X`\n"),
        ("", "set_memory = { 531441 = 0 }", "the case cannot be set up: "),
        ("", "exit_status = 3", "the exit status is 0, expected 3\n"),
        ("", "status = 'fault'", "expected a fault, but the program halted\n"),
        ("26", "status = 'limit'", "expected a limit, but the program faulted: 26 is not an opcode\n"),
        ("26", "registers = { RET = 5 }\nstdout = 'a'", "the program faulted: 26 is not an opcode\nerror"),
        ("put", "status = 'fault'", "the program does not build: `put` is missing an operand\n"),
    ] {
        let output = judge("p.tasl", source, case);
        assert!(output.starts_with(reason), "{case}: {output}");
    }
}

#[test]
fn a_fault_or_a_limit_can_be_what_is_expected() {
    assert_eq!(judge("p.tasl", "out 3 1 26", "status = 'fault'\nstdout = \"0\\n\""), "");
    let case = "status = 'limit'\nmax_steps = 5\nregisters = { RET = 3 }";
    assert_eq!(judge("p.tasl", "incr RET 1 jumpBack 0 1", case), "");
}

#[test]
fn limits_are_exact_and_a_flag_replaces_them() {
    let scratch = Scratch::new();
    let limits = ["max_steps = 4", "max_steps = 3", "max_output = 2", "max_output = 1"];
    let cases: String = limits.map(|limit| format!("[[case]]\n{limit}\n")).concat();
    scratch.write("sum.tasl", SUM).write("suite.toml", format!("[defaults]\nprogram = 'sum.tasl'\n{cases}"));
    let passes =
        |flags: &[&str]| -> Vec<_> { scratch.outputs(flags).iter().map(|test| test.1.is_empty()).collect() };
    for engine in ENGINES {
        assert_eq!(passes(&["--engine", engine]), [true, false, true, false]);
    }
    assert_eq!(passes(&["--max-steps", "4"]), [true, true, true, false]);
}

#[test]
fn each_case_starts_afresh_and_its_keys_replace_the_defaults() {
    let suite = "[defaults]\nprogram = 'p.tasl'\nmemory = { 30 = 1 }\n[[case]]\n[[case]]\n\
        [[case]]\nprogram = 'other.txt'\nmachine = 'rascii'\nmemory = { 30 = 0 }\n[[case]]\nprogram = 'none.ram'\n";
    let scratch = Scratch::new();
    scratch.write("suite.toml", suite).write("p.tasl", "incr 30 1").write("other.txt", "H\n");
    let done = scratch.run(&["test", "suite.toml"], "");
    let text = stdout(done.says(1, &[]));
    assert!(
        text.starts_with("ok    case 1\nok    case 2\nok    case 3\nFAIL  case 4: `none.ram` is missing"),
        "{text}"
    );
    scratch.run(&["test", "suite.toml", "p.tasl"], "").says(2, &["several programs"]);
}

#[test]
fn one_submission_is_beside_the_suite_or_where_the_user_says() {
    let scratch = Scratch::new();
    scratch.write("tests/suite.toml", SUM_SUITE).write("tests/sum.tasl", "").write("mine/Sum.tasl", SUM);
    scratch.write("tests/up.toml", SUM_SUITE.replace("sum.tasl", "../mine/Sum.tasl")).write("draft.txt", SUM);
    scratch.run(&["test", "tests/suite.toml"], "").says(1, &[]);
    for arguments in
        [&["tests/suite.toml", "mine"][..], &["tests/suite.toml", "draft.txt"], &["tests/up.toml"]]
    {
        scratch.run(&[&["test"], arguments].concat(), "").says(0, &[]);
    }
    scratch.run(&["test", "tests/suite.toml", "nowhere"], "").says(2, &["cannot read `nowhere`"]);
    scratch.run(&["test", "tests/up.toml", "--submissions", "."], "").says(2, &["up.toml:3:11"]);
    scratch.run(&["test", "tests/suite.toml", "--submissions", "mine"], "").says(2, &["holds no folder"]);
}

#[test]
fn submissions_count_as_students_hand_them_in() {
    let scratch = Scratch::new();
    scratch.write("suite.toml", SUM_SUITE);
    for (way, save) in WAYS_OF_SAVING {
        scratch.write(&format!("class/{way}/sum.tasl"), save(SUM));
    }
    scratch.write("class/capitals/SUM.TASL", SUM).write("class/alone.zip", "");
    for clutter in [
        ".DS_Store",
        "__MACOSX/capitals/._SUM.TASL",
        ".git/HEAD",
        "capitals/._SUM.TASL",
        "capitals/.DS_Store",
    ] {
        scratch.write(&format!("class/{clutter}"), "\0\x05");
    }
    let done = scratch.grade_class(&[]);
    assert!(
        done.text()
            .ends_with(&format!("{0} of {0} submissions passed every case\n", WAYS_OF_SAVING.len() + 1))
    );
    assert_eq!(done.stderr, "warning: `alone.zip` is not a folder, and is not graded\n");
}

#[cfg(target_os = "linux")]
#[test]
fn the_exact_name_wins_and_two_others_are_not_guessed_between() {
    let scratch = Scratch::new();
    scratch.write("suite.toml", SUM_SUITE).write("class/a/sum.tasl", SUM).write("class/a/SUM.tasl", "");
    scratch.write("class/b/Sum.tasl", SUM).write("class/b/SUM.tasl", SUM);
    let outputs = scratch.outputs(&["--submissions", "class"]);
    assert_eq!(outputs[0].1, "");
    assert_eq!(outputs[1].1, "`sum.tasl` is missing, and it could be any of `SUM.tasl`, `Sum.tasl`\n");
}

#[test]
fn the_example_scores_as_its_folders_say() {
    let scratch = Scratch::copy_of("examples/grading");
    scratch
        .run(&["test", "suite.toml", "--submissions", "submissions", "--csv", "scores.csv"], "")
        .says(1, &[]);
    let table = String::from_utf8(scratch.read("scores.csv")).unwrap();
    let expected = [
        "correct,5,5,2,1,1,1",
        "endless,1,5,0,0,0,1",
        "extra-blank,3,5,0,1,1,1",
        "misspelt,0,5,0,0,0,0",
        "off-by-one,4,5,2,1,1,0",
        "wrong-name,0,5,0,0,0,0",
    ];
    assert_eq!(table.lines().skip(1).collect::<Vec<_>>(), expected);
}
