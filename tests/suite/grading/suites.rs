//! The suite's own file: how it may be saved, and what may be wrong with it.

use super::{SUM, SUM_SUITE, judge};
use crate::saved_files::{UNREADABLE, WAYS_OF_SAVING};
use crate::support::{Done, Scratch};

fn grade(suite: impl AsRef<[u8]>) -> Done {
    let scratch = Scratch::new();
    scratch.write("suite.toml", suite).write("sum.tasl", SUM);
    let done = scratch.run(&["test", "suite.toml", "--csv", "scores.csv"], "");
    assert_eq!(done.status == 2, done.stdout.is_empty() && !scratch.path("scores.csv").exists());
    done
}

#[test]
fn each_way_of_saving_gives_the_clean_result_or_names_the_cause() {
    let suite = SUM_SUITE.replace("adds", "été");
    for &(way, save) in WAYS_OF_SAVING {
        match (way, grade(save(&suite))) {
            ("non-breaking spaces", done) => _ = done.says(2, &["suite.toml:3:", "U+00A0"]),
            (_, done) => assert!(done.text().starts_with("ok    été\n"), "{way}"),
        }
    }
    for &(way, save) in UNREADABLE {
        grade(save("[[case]]")).says(2, &[way]);
    }
    grade(suite.replace("\"été\"", "“été”")).says(2, &["suite.toml:5:", "typographic quotes"]);
}

#[test]
fn the_line_ends_of_the_file_do_not_become_expected_output() {
    let suite = SUM_SUITE.replace(r#""7\n""#, "'''\n7\n'''").replace('\n', "\r\n");
    grade(suite).says(0, &[]);
}

#[test]
fn a_mistake_in_a_case_draws_one_message_at_its_line() {
    for (program, line, message) in [
        ("p.ram", "stdot = ''", "did you mean `stdout`"),
        ("p.ram", "colour = 1", "the keys are name, points"),
        ("p.ram", "name = ''", "not empty"),
        ("p.ram", "stdout = 7", "expected a string"),
        ("p.ram", "stdin = [256]", "from 0 to 255"),
        ("p.ram", "stdin = 'a", "not TOML"),
        ("p.ram", "program = 'q.ram'", "not TOML"),
        ("p.ram", "points = -1", "from 0 to 1000000"),
        ("p.ram", "points = nan", "from 0 to 1000000"),
        ("p.ram", "points = 1000001", "from 0 to 1000000"),
        ("p.ram", "status = 'done'", "no status `done`"),
        ("p.ram", "max_steps = -1", "whole number"),
        ("p.ram", "timeout = inf", "seconds"),
        ("p.ram", "timeout = 0", "above 0"),
        ("p.ram", "max_memory = 'much'", "size"),
        ("p.ram", "machine = 'z80'", "no machine `z80`"),
        ("p.ram", "registers = 7", "expected a table"),
        ("p.ram", "registers = { acc = 7 }", "R-ASCII has no register `acc`"),
        ("p.ram", "registers = { a = 65536 }", "from -32768 to 65535"),
        ("p.ram", "registers = { a = -32769 }", "from -32768 to 65535"),
        ("p.ram", "set_registers = { 5 = 1 }", "constant"),
        ("p.ram", "memory = { banana = [1] }", "not an address"),
        ("p.ram", "memory = { '0xffff' = [1, 2] }", "past the end of memory"),
        ("p.ram", "set_memory = { 1 = [1.5] }", "whole number"),
        ("p.tasl", "registers = { ret = 1 }", "did you mean `RET`"),
        ("p.tasl", "set_registers = { SECTOR = 27 }", "to 26"),
        ("p.tasl", "set_memory = { 30 = 19683 }", "to 19682"),
        ("p.gtkasm", "memory = { '0x10000004' = 1 }", "multiple of 8"),
    ] {
        let done = grade(format!("{SUM_SUITE}[[case]]\nprogram = '{program}'\n{line}\n"));
        done.says(2, &["suite.toml:10:", message]);
        assert_eq!(done.stderr.matches("error:").count(), 1, "{}", done.stderr);
    }
}

#[test]
fn a_mistake_in_the_structure_draws_one_message_at_its_line() {
    for (suite, line, message) in [
        ("", 1, "no cases"),
        ("\n[[cases]]\nprogram = 'p.ram'", 2, "did you mean `case`"),
        ("\n[case]\nprogram = 'p.ram'", 2, "two brackets"),
        ("program = 'p.ram'\n[[case]]", 1, "`[defaults]`"),
        ("\n\n[[case]]\nname = 'a'", 3, "names no program"),
        ("[defaults]\nprogramm = 'p.ram'\n[[case]]\n[[case]]", 2, "did you mean `program`"),
        ("[defaults]\nprogram = 'p.c'\n[[case]]\n[[case]]", 2, "the key `machine`"),
        ("[defaults]\nprogram = 'p.ram'\nregisters = { ab = 1 }\n[[case]]\n[[case]]", 3, "no register"),
        ("[defaults]\nprogram = 'p.ram'\npoints = 'a'\n[[case]]\npoints = 1", 3, "expected a number"),
        ("[defaults]\nprogram = 'p.ram'\n[[case]]\nname = 'a'\n[[case]]\nname = 'a'", 6, "also called `a`"),
    ] {
        let done = grade(suite);
        done.says(2, &[&format!("suite.toml:{line}:"), message]);
        assert_eq!(done.stderr.matches("error:").count(), 1, "{}", done.stderr);
    }
}

#[test]
fn every_mistake_is_reported_at_once() {
    grade(format!("{SUM_SUITE}pts = 1\n[[case]]\nstatus = 1\n"))
        .says(2, &["suite.toml:8:1", "suite.toml:10:10"]);
}

#[test]
fn values_reach_the_ends_of_their_ranges_and_take_the_usual_spellings() {
    let case = "points = 1_000_000\nmax_steps = 1e6\ntimeout = '30s'\nmax_memory = '16 MiB'\nmax_output = 0x10\n\
        set_registers = { a = -32768, b = '0xFFFF' }\nregisters = { a = 32768, b = -1 }\n\
        [case.memory]\n0xFFFE = [0, 0]";
    assert_eq!(judge("p.ram", "H\n", case), "");
}
