//! How errors look, however odd the source.

use super::programs;
use crate::support::finish;

#[test]
fn one_run_shows_every_error_with_its_place_excerpt_and_help() {
    let done = programs().write("p.ram", "data: 0\n1 two\n\tcode:\n").run(&["run", "p.ram"], "");
    let expected = "\
error: the data word `two` is not a number
 --> p.ram:2:3
  |
2 | 1 two
  |   ^^^
  |
  = help: write a number as 42, -1, 0x2a or 0o52

error: the header has no address
 --> p.ram:3:2
  |
3 |     code:
  |     ^^^^^
  |
  = help: say where the section starts, as in `code: 0x100`
";
    assert_eq!((done.status, &done.stdout[..], &done.stderr[..]), (2, &b""[..], expected));
}

#[test]
fn colour_follows_the_environment() {
    let scratch = programs();
    let has_colour = |variables: &[&str]| {
        let mut command = scratch.command(&["run", "missing.ram"]);
        command.env_remove("NO_COLOR").envs(variables.iter().map(|name| (name, "1")));
        finish(&mut command, b"").stderr.contains('\x1b')
    };
    let settings = [&[][..], &["CLICOLOR_FORCE"], &["CLICOLOR_FORCE", "NO_COLOR"]];
    assert_eq!(settings.map(has_colour), [false, true, false]);
}

#[cfg(unix)]
#[test]
fn control_characters_in_sources_and_names_stay_text() {
    let scratch = programs();
    let odd = "\x1b[2J\x07\u{9b}\u{202e}";
    let [data, code, unknown, missing] =
        ["a.ram", "b.ram", "\nc", "\nd.ram"].map(|end| format!("{odd}{end}"));
    scratch
        .write(&data, format!("data: 0\n{odd}"))
        .write(&code, format!("\x1b[2J # {odd}"))
        .write(&unknown, "");
    for name in [data, code, unknown, missing] {
        for command in ["run", "check", "disasm"] {
            let done = scratch.run(&[command, &name], "");
            let shown = done.stderr + &String::from_utf8_lossy(&done.stdout);
            assert!(
                !shown.is_empty() && !shown.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']),
                "{shown:?}"
            );
        }
    }
}

#[test]
fn a_thousand_messages_are_shown_and_no_more() {
    let scratch = programs();
    for (word, status, kind) in [("x\n", 2, "errors"), ("70000\n", 0, "warnings")] {
        for count in [1000, 1001, 50_000] {
            let done = scratch
                .write("p.ram", format!("data: 0\n{}", word.repeat(count)))
                .run(&["check", "p.ram"], "");
            assert_eq!(done.says(status, &["p.ram:1001:1"]).stderr.matches("-->").count(), 1000);
            assert_eq!(done.stderr.contains(&format!("only the first 1000 {kind}")), count > 1000);
        }
    }
}

#[test]
fn a_very_long_line_gives_a_short_message() {
    let long = 1 << 20;
    let lines = [
        ("x".repeat(long), 1),
        (" ".repeat(1500) + &"é".repeat(long), 1501),
        (" ".repeat(long) + "x", long + 1),
    ];
    for (line, column) in lines {
        let done = programs().write("p.ram", format!("data: 0\n{line}")).run(&["check", "p.ram"], "");
        assert!(done.says(2, &[&format!("p.ram:2:{column}")]).stderr.len() < 1000, "{}", done.stderr);
    }
}
