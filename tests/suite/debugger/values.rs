//! Showing values, source and help.

use super::{SUM, assert_has, on_sum, states};
use crate::support::Scratch;

#[test]
fn each_command_prints_its_values() {
    let cases = [
        ("print $s * 2 + add", "$s * 2 + add = 44 (0x2c)\n"),
        ("p -1", "-1 = -1 (0xffff)\n"),
        (
            "p/d 65535; p/u -2; p/x 42; p/t 5; p/c 65",
            "65535 = -1\n-2 = 65534\n42 = 0x2a\n5 = 0b101\n65 = 65 'A'\n",
        ),
        ("p/u letters; p letters[1]", "letters = {104, 105, 0}\nletters[1] = 105 (0x69)\n"),
        ("x total", "0x100:  6 (0x6)\n"),
        ("x/u 0xff + 1 5", "0x100:    6  104  105    0\n0x104:    0\n"),
        ("x/2u total; ; x/s letters", "0x100:    6  104\n0x102:  105    0\n0x101: \"hi\"\n"),
        ("x 0xffff 2", "0xffff:  0 (0x0)\nMemory ends here.\n"),
        ("info registers s $n", "$s = 6 (0x6)\n$n = 0 (0x0)\n"),
        (
            "i r",
            "$P = 14 (0xe)\n$R = 10 (0xa)\n$p = 256 (0x100)\n$s = 6 (0x6)\nThe others are zero or constant.\n",
        ),
        ("i var", "letters = {104 (0x68), 105 (0x69), 0 (0x0)}\ntotal = 6 (0x6)\n"),
        ("bookmark done; info bookmarks", "Bookmark done is at step 24.\nBookmark done is at step 24.\n"),
        ("set var $a=-2; set [total+1] = 'H'", "$a = 65534 (0xfffe)\n[0x101] = 72 (0x48)\n"),
        ("list 8,10; # a comment; quit; p 1", "    8 | gn03\n=>  9 | H\n   10 |\n"),
    ];
    for (commands, printed) in cases {
        assert_eq!(on_sum(&format!("c; {commands}")), format!("The program halted at step 24.\n{printed}"));
    }
}

#[test]
fn list_goes_on_where_it_stopped() {
    let output = on_sum("list; ; list add");
    let numbers = output.lines().map(|line| line[2..5].trim().parse::<usize>().unwrap());
    assert_eq!(Vec::from_iter(numbers), Vec::from_iter((1..=18).chain(7..=16)));
}

#[test]
fn a_display_shows_at_every_stop_until_it_is_removed() {
    let output = on_sum("display $n; display total; s 2; undisplay 2; s 6; undisplay; s");
    let displayed = output.lines().filter(|line| line.starts_with(['1', '2']));
    assert_eq!(
        Vec::from_iter(displayed).join("; "),
        "1: $n = 0 (0x0); 2: total = 0 (0x0); 1: $n = 3 (0x3); 2: total = 0 (0x0); 1: $n = 2 (0x2)"
    );
}

#[test]
fn state_is_what_run_writes() {
    let scratch = Scratch::new();
    scratch.write("sum.ram", SUM).run(&["run", "sum.ram", "--state", "run.json"], "").text();
    let done = scratch.run(&["debug", "sum.ram", "--state", "debug.json"], "c\nstate\n");
    assert_eq!(scratch.read("debug.json"), scratch.read("run.json"));
    assert!(done.stdout.ends_with(&scratch.read("run.json")));

    let limited = scratch.run(&["debug", "sum.ram", "--max-steps", "5"], "c\nstate\nrs\nstate\n");
    let statuses =
        states(limited.says(0, &["step limit"]).text()).into_iter().map(|state| state["status"].clone());
    assert_eq!(Vec::from_iter(statuses), ["limit", "paused"]);
}

#[test]
fn help_and_the_manual_have_every_command() {
    let manual = std::fs::read_to_string(crate::support::repository("docs/debugger.md")).unwrap();
    let help = on_sum("help");
    let names: Vec<_> = help
        .lines()
        .filter(|line| line.starts_with("  "))
        .filter_map(|line| line[7..].split(' ').next())
        .collect();
    assert!(names.len() > 25, "{help}");
    for name in names {
        assert!(on_sum(&format!("help {name}")).starts_with(name));
        assert_has(&manual, &[&format!("`{name}")]);
    }
}
