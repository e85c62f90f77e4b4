//! Prompts, Ctrl-C, and streams that close, stall or fail.

use std::io::{Read, Write};
use std::process::Child;

use super::{programs, state};
use crate::support::{ENGINES, Scratch};

/// Starts a program, and waits for the first two bytes of its output.
fn start(scratch: &Scratch, engine: &str, program: &str) -> (Child, [u8; 2]) {
    let arguments = ["run", "--engine", engine, "--state", "state.json", program];
    let mut child = scratch.command(&arguments).spawn().unwrap();
    let mut start = [0; 2];
    child.stdout.as_mut().unwrap().read_exact(&mut start).unwrap();
    (child, start)
}

#[test]
fn a_prompt_shows_before_the_program_reads() {
    for engine in ENGINES {
        let scratch = programs();
        let (mut child, prompt) = start(&scratch, engine, "prompt-and-read.ram");
        let mut input = child.stdin.take().unwrap();
        input.write_all(b"42\n").unwrap();
        assert_eq!((&prompt, child.wait().unwrap().code()), (b"? ", Some(0)));
        assert_eq!(state(&scratch)["registers"]["a"], 42);
    }
}

#[test]
fn ctrl_c_stops_a_program_that_spins_or_waits_for_either_stream() {
    for engine in ENGINES {
        for program in ["prompt-and-spin.ram", "prompt-and-read.ram", "flood.ram"] {
            let scratch = programs();
            let (mut child, _) = start(&scratch, engine, program);
            let _silent_input = child.stdin.take();
            // `timeout` sends its signal twice, which must not cost the state.
            scratch.shell(&format!("kill -INT {0} {0}", child.id())).text();
            assert_eq!(child.wait().unwrap().code(), Some(130), "{program}");
            let message = std::io::read_to_string(child.stderr.take().unwrap()).unwrap();
            assert!(message.contains("interrupted") && message.contains(program), "{message}");
            assert_eq!(state(&scratch)["status"], "limit");
        }
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let scratch = programs();
    scratch.write("long.ram", format!("data: 0\n{}", "12345 ".repeat(65_536)));
    let commands = [
        "run --show-data --state state.json flood.ram",
        "run --engine interp flood.ram",
        "compat R-ASCII trace spin.ram",
        "disasm long.ram",
        "dump long.ram",
    ];
    for command in commands {
        let done = scratch.shell(&format!("set -o pipefail; oddcore {command} | head -n 1"));
        assert_eq!((done.text().lines().count(), &done.stderr[..]), (1, ""), "{command}");
    }
    assert_eq!(state(&scratch)["machine"], "rascii");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_one_clear_error() {
    let scratch = programs();
    let commands = [
        "run hi.ram > /dev/full",
        "run --show-data flood.ram > /dev/full",
        "run --state /dev/full hi.ram",
        "compat R-ASCII trace spin.ram > /dev/full",
        "disasm hi.ram -o /dev/full",
        "dump hi.ram > /dev/full",
        "generate grta hi.ram > /dev/full",
        "--help > /dev/full",
    ];
    for command in commands {
        let done = scratch.shell(&format!("oddcore {command}"));
        assert_eq!(done.says(2, &["No space left"]).stderr.lines().count(), 1, "{command}");
    }
}

#[test]
fn input_that_cannot_be_read_is_not_the_programs_fault() {
    programs().shell("oddcore run prompt-and-read.ram < .").says(2, &["input or output failed"]);
}

#[test]
fn the_two_streams_keep_their_order() {
    let scratch = programs();
    scratch.write("p.ram", "!901\n!a02\n!901\nH\ndata: 9\n63 32 0");
    assert_eq!(scratch.shell("printf 'x\\n1' | oddcore run p.ram 2>&1").text(), "? Invalid number\n? ");
}
