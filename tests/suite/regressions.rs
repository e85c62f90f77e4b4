//! Replays the inputs in tests/regressions, which a fuzzer found or starts from. See docs/testing.md.

use std::fs;

use crate::support::{Done, Scratch, repository};

/// The limits keep a slip from becoming a hang. The last is past where `auto` starts to compile.
const STEP_LIMITS: [&str; 3] = ["57", "5000", "400000"];
const INPUT: &str = "7\n-3\n0\n1\n0x1234\nwhat\n2\n1\n0\n65535\n";

#[test]
fn no_kept_input_crashes_or_parts_the_engines() {
    let scratch = Scratch::copy_of("tests/regressions");
    let entries = fs::read_dir(repository("tests/regressions")).unwrap();
    let names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert!(!names.is_empty());
    for name in &names {
        println!("{name}");
        match name.rsplit_once('.').unwrap().1 {
            "commands" => debug(&scratch, name),
            "toml" => _ = is_accepted(&scratch.run(&["test", name], ""), &[0, 1]),
            "txt" => _ = is_accepted(&scratch.run(&["adventure", name, "-o", "game.ram"], ""), &[0]),
            _ => program(&scratch, name),
        }
    }
}

/// Whether a command ended in one of `statuses`. If not, it must have refused its input with a message.
#[track_caller]
fn is_accepted(done: &Done, statuses: &[i32]) -> bool {
    let is_accepted = statuses.contains(&done.status);
    if !is_accepted {
        done.says(2, &["error: "]);
    }
    is_accepted
}

fn debug(scratch: &Scratch, name: &str) {
    for program in ["examples/rascii/sort.ram", "examples/fliprot/subroutine.frs"].map(repository) {
        let done =
            scratch.run(&["debug", "--max-steps", "2000", program.to_str().unwrap()], scratch.read(name));
        assert_eq!(done.status, 0, "{}", done.stderr);
    }
}

fn program(scratch: &Scratch, name: &str) {
    if !is_accepted(&scratch.run(&["check", name], ""), &[0]) {
        return;
    }
    let listing = match name.rsplit_once('.').unwrap().1 {
        "tera" => "again.tasl".to_owned(),
        "gtkbc" | "gtkml" => "again.gtkasm".to_owned(),
        own => format!("again.{own}"),
    };
    scratch.run(&["disasm", name, "-o", &listing], "").text();
    assert_eq!(scratch.run(&["dump", &listing], "").text(), scratch.run(&["dump", name], "").text());
    scratch.run(&["hazards", name], "").text();

    for steps in STEP_LIMITS {
        let done =
            scratch.run_on_every_engine(&[name, "--max-steps", steps, "--state", "/dev/stdout"], INPUT);
        assert!(!done.stderr.contains("panicked"), "{}", done.stderr);
    }
}
