//! The program's input and output, scripts, Ctrl-C and the terminal.

use std::io::{Read, Write};
use std::process::{Child, Command};

use super::{SUM, on_sum, states, stops};
use crate::support::{ENGINES, Scratch};

/// Prints the character whose code it reads, twice.
const ECHO: &str = "Ip\n0100\n!a02\nSap\n!p01\n!a02\nSap\n!p01\nH\n";
/// Prints `?`, and spins.
const SPIN: &str = "Ip\n0100\n!p01\n+a1a\nJ0\n0006\ndata: 0x100\n63 0\n";

#[test]
fn going_back_and_forth_repeats_no_output_and_state_has_its_own_line() {
    let scratch = Scratch::new();
    scratch.write("echo.ram", ECHO).write("input", "64\n126\n");
    for (engine, input) in
        ENGINES.into_iter().zip(["--input=input", r"--input-text=64\n\x31\0626\n", "--input=input"])
    {
        let arguments = ["debug", "echo.ram", "--engine", engine, input, "--ex", "s 4", "--ex", "rc"];
        let done = scratch.run(&arguments, "c\nstate\nrc\nc\n");
        assert_eq!(stops(done.text()), [4, 0, 8, 0, 8]);
        assert_eq!(Vec::from_iter(done.text().lines().filter(|line| line.len() == 1)), ["@", "~"]);
        assert_eq!(states(done.text())[0]["registers"]["a"], 126);
    }
}

#[test]
fn a_script_is_not_the_programs_input() {
    let done = Scratch::new().write("echo.ram", ECHO).run(&["debug", "echo.ram"], "c\nstate\n");
    assert_eq!(states(done.says(0, &["input"]).text())[0]["status"], "fault");
}

#[test]
fn a_script_may_be_saved_in_any_way() {
    let utf16: Vec<u8> = "\u{feff}s 2\r\n\r\nstate".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for script in [&utf16, "\u{feff}  S\t2 \r\n \r\nstate\r\n".as_bytes(), b"# caf\xe9\rs 2\r\rstate\r"] {
        let done = Scratch::new().write("sum.ram", SUM).run(&["debug", "sum.ram"], script);
        assert_eq!(done.text(), on_sum("s 2; s 2; state"));
    }
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_the_debugger_quietly() {
    let scratch = Scratch::new();
    scratch.write("flood.ram", SPIN.replace("0006", "0004"));
    let done = scratch.shell("set -o pipefail; oddcore debug flood.ram --ex c --ex c | head -c 3");
    assert_eq!((done.text(), &done.stderr[..]), ("???", ""));
}

/// A process that is typed to, one answer after another.
struct Talk(Child);

impl Talk {
    fn start(command: &mut Command) -> Talk {
        Talk(command.spawn().unwrap())
    }

    /// Types `keys`, and gives what is printed up to `awaited`.
    #[track_caller]
    fn send(&mut self, keys: &str, awaited: &str) -> String {
        self.0.stdin.as_mut().unwrap().write_all(keys.as_bytes()).unwrap();
        let (mut printed, mut byte) = (vec![], [0]);
        while !printed.ends_with(awaited.as_bytes()) {
            let count = self.0.stdout.as_mut().unwrap().read(&mut byte).unwrap();
            assert_eq!(count, 1, "no {awaited:?} in {:?}", String::from_utf8_lossy(&printed));
            printed.extend(byte);
        }
        String::from_utf8(printed).unwrap()
    }
}

impl Drop for Talk {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_run_and_not_the_debugger() {
    let scratch = Scratch::new();
    let mut talk = Talk::start(&mut scratch.write("spin.ram", SPIN).command(&["debug", "spin.ram"]));
    talk.send("continue\n", "?");
    scratch.shell(&format!("kill -INT {}", talk.0.id())).text();
    talk.send("", "Interrupted.");
    assert_eq!(states(&talk.send("goto 3\nstate\n", "}}\n"))[0]["steps"], 3);
}

/// `script`, of util-linux, lends the debugger a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_has_a_prompt_completion_history_and_typed_input() {
    const PROMPT: &str = "(oddcore) ";
    let scratch = Scratch::new();
    let mut command = scratch.write("echo.ram", ECHO).program("timeout");
    command.args(["60", "script", "-qec", "exec \"$ODDCORE\" debug echo.ram", "/dev/null"]);
    command.env("ODDCORE", env!("CARGO_BIN_EXE_oddcore")).env("TERM", "xterm").env("NO_COLOR", "1");
    let mut talk = Talk::start(&mut command);
    talk.send("", PROMPT);
    talk.send("step 3\r", "input> ");
    talk.send("64\r", PROMPT);
    for (keys, awaited) in [("reverse-c\t\r", "start of the run"), ("\x1b[A\x1b[A\r", "step 3 at")] {
        assert!(!talk.send(keys, awaited).contains("input>"));
        talk.send("", PROMPT);
    }
    talk.send("c\r", "@");
    talk.send("\x03", "Interrupted.");
    talk.send("", PROMPT);
    talk.send("c\r", "input> ");
    talk.send("126\r", "halted at step 8");
    talk.send("", PROMPT);
    talk.send("\x04", "");
    let _still_open = talk.0.stdin.take();
    assert_eq!(talk.0.wait().unwrap().code(), Some(0));
}
