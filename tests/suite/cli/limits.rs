//! The four limits, each from both sides, and `--state`.

use serde_json::json;

use super::{programs, state};
use crate::support::ENGINES;

#[test]
fn steps() {
    let scratch = programs();
    for (limit, status, word, output) in
        [(0, 3, "limit", ""), (1, 3, "limit", "hi\n"), (2, 0, "halted", "hi\n")]
    {
        let arguments = ["--max-steps", &limit.to_string(), "--state", "state.json", "hi.ram"];
        let done = scratch.run_on_every_engine(&arguments, "");
        assert_eq!((done.status, &done.stdout[..]), (status, output.as_bytes()));
        assert_eq!(done.stderr.contains("step limit"), status == 3);
        assert_eq!([&state(&scratch)["status"], &state(&scratch)["steps"]], [&json!(word), &json!(limit)]);
    }
}

#[test]
fn output() {
    let scratch = programs();
    let run = |limit, program| scratch.run_on_every_engine(&["--max-output", limit, program], "");
    assert_eq!(run("3", "hi.ram").text(), "hi\n");
    assert_eq!(run("2", "hi.ram").says(3, &["output limit", "hi.ram:1:1"]).stdout, b"hi");
    assert_eq!(run("0", "hi.ram").says(3, &[]).stdout, b"");
    assert!(run("200K", "flood.ram").says(3, &[]).stdout == b"y\n".repeat(100 << 10));
}

#[test]
fn time() {
    let scratch = programs();
    assert_eq!(scratch.run_on_every_engine(&["--timeout", "1000", "hi.ram"], "").text(), "hi\n");
    for engine in ENGINES {
        for program in ["spin.ram", "prompt-and-read.ram"] {
            let arguments =
                ["run", "--engine", engine, "--timeout", "0.05", "--state", "state.json", program];
            let mut child = scratch.command(&arguments).spawn().unwrap();
            let _silent_input = child.stdin.take();
            let done = child.wait_with_output().unwrap();
            assert!(String::from_utf8_lossy(&done.stderr).contains("time limit"));
            assert_eq!((done.status.code(), &state(&scratch)["status"]), (Some(3), &json!("limit")));
        }
    }
}

#[test]
fn memory() {
    let scratch = programs();
    scratch.run(&["run", "--max-memory", "0", "walk.grta"], "").says(3, &["does not fit"]);
    for limit in [64 << 10, 1u64 << 20] {
        let arguments = ["--max-memory", &limit.to_string(), "--state", "state.json", "walk.grta"];
        scratch.run_on_every_engine(&arguments, "").says(3, &["memory limit", "walk.grta:"]);
        let visited = u64::from(u32::MAX) - state(&scratch)["registers"]["dp"].as_u64().unwrap();
        assert!(
            ((limit / 2).saturating_sub(128 << 10)..=limit + 1).contains(&visited),
            "{visited} of {limit}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_address_space_is_no_crash() {
    let scratch = programs();
    for engine in ENGINES {
        let run = format!("ulimit -v 150000; oddcore run --engine {engine}");
        assert_eq!(scratch.shell(&format!("{run} hi.ram")).text(), "hi\n");
        scratch.shell(&format!("{run} --max-steps 100000 walk.grta")).says(3, &["step limit"]);
    }
}

#[test]
fn the_state_of_a_fault_names_every_register() {
    let scratch = programs();
    scratch.write("p.grta", "3---\n1---\n").run(&["run", "--state", "state.json", "p.grta"], "").says(1, &[]);
    let registers = json!({"ip": 10, "dp": 0xffff_fffe_u32, "ln": 0, "dr": 0});
    assert_eq!(
        state(&scratch),
        json!({"machine": "grta", "status": "fault", "steps": 1, "registers": registers})
    );
}

#[test]
fn a_bad_value_names_its_flag_and_what_is_expected() {
    let scratch = programs();
    for flag in ["--max-steps", "--timeout", "--max-memory", "--max-output"] {
        for value in ["-1", "lots", "", "99999999999999999999999"] {
            assert_eq!(
                scratch.run(&["run", flag, value, "hi.ram"], "").says(2, &[flag, "expected"]).stdout,
                b""
            );
        }
    }
    let most = u64::MAX.to_string();
    let arguments =
        ["--max-steps", &most, "--max-memory", &most, "--max-output", &most, "--timeout", "1e19", "hi.ram"];
    assert_eq!(scratch.run_on_every_engine(&arguments, "").text(), "hi\n");
}
