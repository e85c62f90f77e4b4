//! Help, and mistakes on the command line.

use super::programs;
use crate::support::Scratch;

#[test]
fn every_help_has_an_example() {
    let scratch = Scratch::new();
    let root = scratch.run(&["--help"], "");
    let listed = root.text().lines().skip_while(|&line| line != "Commands:").skip(1);
    let rows = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let commands: Vec<_> =
        rows.filter_map(|row| row.split_whitespace().next()).filter(|&name| name != "help").collect();
    assert!(commands.contains(&"run") && commands.contains(&"compat"), "{commands:?}");
    for command in commands {
        let help = scratch.run(&[command, "--help"], "");
        let examples = help.text().split_once("\nExample").unwrap_or_default().1;
        assert!(examples.contains(&format!("oddcore {command}")), "`{command}` has no example");
    }

    let refusal = scratch.run(&["compat", "nothing"], "");
    for tool in refusal.says(2, &[]).stderr.split_once("the tools are ").unwrap().1.trim().split(", ") {
        assert!(
            scratch.run(&["compat", tool, "--help"], "").text().contains("\nExample"),
            "`{tool}` has no example"
        );
    }
}

#[test]
fn a_mistake_says_what_to_do() {
    let scratch = programs();
    scratch.write("hi.txt", scratch.read("hi.ram"));
    let mistakes = [
        ("", "Usage"),
        ("hi.ram", "oddcore run hi.ram"),
        ("runn hi.ram", "'run'"),
        ("run", "<FILE>"),
        ("run hi.txt", "--machine"),
        ("run --machine z80 hi.ram", "rascii"),
        ("run --engine fast hi.ram", "auto, interp, jit"),
        ("run --listing walk.grta", "--listing"),
        ("check --show-data hi.ram", "--show-data"),
        ("run --show-data walk.grta", "`--show-data` is for R-ASCII"),
        ("asm hi.ram -o hi.bin", "no binary format"),
    ];
    for (command, advice) in mistakes {
        let arguments: Vec<_> = command.split_whitespace().collect();
        assert_eq!(scratch.run(&arguments, "").says(2, &[advice]).stdout, b"", "{command}");
    }
}

#[test]
fn the_machine_flag_overrides_the_extension() {
    let scratch = programs();
    scratch.write("hi.grta", scratch.read("hi.ram"));
    assert_eq!(scratch.run(&["run", "--machine", "RASCII", "hi.grta"], "").text(), "hi\n");
}
