//! The command that a failure shows really repeats the run.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde_json::Value;

use super::cases::ON_EVERY_MACHINE;
use crate::support::{Done, Scratch};

/// Pastes the command of the only failure into a shell, and types `commands`.
#[track_caller]
fn debug(scratch: &Scratch, flags: &[&str], commands: &str) -> Done {
    let (_, output) = scratch.outputs(flags).remove(0);
    let command = output.lines().find_map(|line| line.strip_prefix("to debug: ")).expect(&output);
    assert!(command.len() < 2000, "{command}");
    scratch.write("commands", commands).shell(&format!("{command} < commands"))
}

#[track_caller]
fn final_state(scratch: &Scratch, flags: &[&str]) -> Value {
    let done = debug(scratch, flags, "continue\nstate\n");
    assert!(!done.stderr.contains("error") || done.stderr.contains("limit"), "{}", done.stderr);
    let output = String::from_utf8_lossy(&done.stdout);
    serde_json::from_str(output.lines().last().unwrap()).unwrap()
}

fn failing(file: &str, source: &str, case: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write(file, source)
        .write("suite.toml", format!("[[case]]\nprogram = '{file}'\nstatus = 'fault'\n{case}"));
    scratch
}

#[test]
fn it_sets_what_the_case_sets_on_every_machine() {
    let results = [("c", 3), ("RET", 10), ("dp", 0x8000), ("a", 0x8000_0000_0000_0001u64), ("r1", 7)];
    for ((file, source, case), (register, value)) in ON_EVERY_MACHINE.into_iter().zip(results) {
        assert_eq!(final_state(&failing(file, source, case), &[])["registers"][register], value, "{file}");
    }
}

#[test]
fn it_sets_registers_with_any_name() {
    for names in [["'", "\"", "\\", " ", "$", "_", "!"], ["0x01", "0xff", "a", "A", "#", ";", "["]] {
        let entries = names.map(|name| format!("{name:?} = 9")).join(", ");
        let state = final_state(&failing("p.ram", "H\n", &format!("set_registers = {{ {entries} }}")), &[]);
        assert_eq!(names.map(|name| state["registers"][name].as_u64()), [Some(9); 7], "{names:?}");
    }
}

#[test]
fn it_gives_every_byte_of_input() {
    let cat = std::fs::read_to_string(crate::support::repository("examples/fliprot/cat.frs")).unwrap();
    let bytes: Vec<u8> = (0..=u8::MAX).collect();
    let done = debug(&failing("p.frs", &cat, &format!("stdin = {bytes:?}")), &[], "continue\n");
    assert!(done.stdout.windows(bytes.len()).any(|window| window == bytes));
}

#[test]
fn a_large_case_is_named_and_not_spelt_out() {
    let source = "inp CONT 1 ifControl incr RET 1 jumpBack 0 3 endif addV RET 1099";
    let case = format!("name = \"it's -big\"\nstdin = '{}'", "100000000 ".repeat(19_000));
    assert_eq!(final_state(&failing("p.tasl", source, &case), &[])["registers"]["RET"], 19_000);
    let scratch = failing("p.tasl", source, &format!("set_memory = {{ 100 = {:?} }}", [5; 1000]));
    assert_eq!(final_state(&scratch, &[])["registers"]["RET"], 5);
    scratch.run(&["test", "suite.toml", "--debug", "case 2"], "").says(2, &["did you mean `case 1`"]);
}

#[test]
fn it_stops_at_the_limit_that_the_run_met_and_knows_the_machine() {
    let state = final_state(&failing("p.txt", "jump 13122 0", "machine = 'tera'\nmax_steps = 77"), &[]);
    assert_eq!((state["status"].as_str(), state["steps"].as_u64()), (Some("limit"), Some(77)));
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_cannot_add_to_the_command() {
    for name in [&b"a b'; touch hit; '$(touch hit)`touch hit`"[..], b"\n\x1b\xff\t'; touch hit #"] {
        let scratch = failing("p.tasl", "", "");
        let folder = scratch.path("-class").join(OsStr::from_bytes(name));
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join("p.tasl"), "put RET 4").unwrap();
        assert_eq!(final_state(&scratch, &["--submissions=-class"])["registers"]["RET"], 4);
        assert!(!scratch.path("hit").exists());
    }
}

#[test]
fn it_distrusts_the_program_as_the_grader_does() {
    let scratch = failing("own/p.frs", "", "");
    let (_, output) = scratch
        .write("suite.toml", "[[case]]\nprogram = 'p.frs'\nstatus = 'fault'")
        .outputs(&["own"])
        .remove(0);
    scratch.write("secret.frs", "7").write("own/p.frs", "#include ../secret.frs");
    scratch.shell(output.split_once("to debug: ").unwrap().1).says(2, &["secret.frs"]);
    scratch.run(&["debug", "own/p.frs"], "").says(0, &[]);
}
