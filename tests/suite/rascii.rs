//! R-ASCII: its cases, its examples and its tools.

use crate::cases;
use crate::support::Scratch;

const EXAMPLES: [&str; 6] =
    ["hello.ram", "sieve.ram", "sort.ram", "automaton.ram", "quine.ram", "lighthouse.ram"];

fn examples() -> Scratch {
    Scratch::copy_of("examples/rascii")
}

fn output_of(example: &str, input: &str) -> String {
    examples().run_on_every_engine(&[example], input).text().to_owned()
}

#[test]
fn cases() {
    cases::run_folder("rascii");
}

#[test]
fn hello_greets() {
    assert_eq!(output_of("hello.ram", ""), "Hello, world!\n");
}

#[test]
fn sieve_prints_the_primes() {
    let primes = (2..200).filter(|&number| (2..number).all(|divisor| number % divisor != 0));
    assert_eq!(output_of("sieve.ram", ""), primes.map(|prime| format!("{prime}\n")).collect::<String>());
}

#[test]
fn sort_sorts() {
    assert_eq!(output_of("sort.ram", ""), "9 61 87 154 170 275 426 503 512 653 897 908\n");
}

#[test]
fn quine_prints_itself() {
    assert_eq!(output_of("quine.ram", "").into_bytes(), examples().read("quine.ram"));
}

#[test]
fn automaton_follows_its_rule() {
    for rule in [30, 90, 110, 255] {
        let mut cells: Vec<usize> = (0..31).map(|index| (index == 15).into()).collect();
        let mut expected = "Rule: ".to_owned();
        for _ in 0..16 {
            expected.extend(cells.iter().map(|&cell| ['.', '#'][cell]).chain(['\n']));
            let padded = [&[0], &cells[..], &[0]].concat();
            cells = padded.windows(3).map(|near| rule >> (4 * near[0] + 2 * near[1] + near[2]) & 1).collect();
        }
        assert_eq!(output_of("automaton.ram", &format!("{rule}\n")), expected, "rule {rule}");
    }
}

#[test]
fn examples_draw_no_warning_and_survive_disasm() {
    let scratch = examples();
    for example in EXAMPLES {
        assert_eq!(scratch.run(&["check", example], "").says(0, &[]).stderr, "");
        scratch.run(&["disasm", example, "-o", "again.ram"], "").text();
        assert_eq!(
            scratch.run(&["dump", "again.ram"], "").text(),
            scratch.run(&["dump", example], "").text()
        );
    }
}

#[test]
fn dump_shows_the_loaded_words_by_address() {
    let scratch = Scratch::new();
    scratch.write("p.ram", "data: 0xfffe\n1 -1\ncode: 0\n+abc\nH\ndata: 3\n7\n");
    assert_eq!(scratch.run(&["dump", "p.ram"], "").text(), "0000: 6362 612b 2020 0007\nfffe: 0001 ffff\n");
}

#[test]
fn check_warns_once_of_each_doubtful_line() {
    let doubts = [
        ("Qabc", "1:1", "unknown opcode `Q`"),
        ("!a07", "1:1", "unknown syscall 07"),
        ("Bazz", "1:1", "the offset of `Bazz` is not a hex number"),
        ("Ia\n0x10", "2:1", "the second line of `Ia` is not a hex number"),
        ("Ia", "1:1", "missing its second line"),
        ("+ab", "1:1", "missing an operand"),
        ("+abc; sum", "1:5", "a comment starts with `#`"),
        ("JP\n0000", "1:1", "`JP` does not jump"),
        ("data: 9\n65536", "2:1", "wraps to 0"),
        ("data: 9 -1", "1:9", "is not a size"),
        ("H\ndata: 1\n5 6", "3:1", "overlaps"),
    ];
    let scratch = Scratch::new();
    for (source, place, message) in doubts {
        let done = scratch.write("p.ram", source).run(&["check", "p.ram"], "");
        done.says(0, &[&format!("p.ram:{place}"), message]);
        assert_eq!(done.stderr.matches("warning").count(), 1, "{}", done.stderr);
    }
}

#[test]
fn a_section_may_end_at_the_last_word_but_not_pass_it() {
    let scratch = Scratch::new();
    scratch.write("p.ram", "code: 0xfffe\nH").run(&["check", "p.ram"], "").says(0, &[]);
    scratch.write("p.ram", "code: 0xffff\nH").run(&["check", "p.ram"], "").says(2, &["p.ram:2:1"]);
}

#[test]
fn a_string_of_any_length_prints_whole() {
    for text in
        [0, 1, 128, 129, 60_000].map(|length| "x".repeat(length)).into_iter().chain(["\x7f\u{80}".into()])
    {
        let units: String = text.encode_utf16().map(|unit| format!("{unit} ")).collect();
        let done =
            Scratch::new().write("p.ram", format!("!901\nH\ndata: 9\n{units}")).run(&["run", "p.ram"], "");
        assert_eq!(done.text(), text);
    }
}

#[test]
fn an_unknown_syscall_warns_once_for_each_address() {
    let scratch = Scratch::new();
    let done = scratch.write("p.ram", "+50n\n!a07\n!a07\n-n1n\nbn03\nH").run_on_every_engine(&["p.ram"], "");
    assert_eq!((done.text(), done.stderr.matches("warning").count()), ("", 2));
}

#[test]
fn the_original_modes_print_nothing_after_a_fault() {
    let scratch = Scratch::new();
    scratch.write("p.ram", "+11a\n/a0b\nH\ndata: 0x100 1\n5");
    for (mode, output) in [("io", ""), ("mem", ""), ("trace", "0000: +11a -- a: 2                \n")] {
        let done = scratch.run(&["compat", "R-ASCII", mode, "p.ram"], "");
        assert_eq!(done.says(1, &["division by zero", "p.ram:2:1"]).stdout, output.as_bytes());
    }
    scratch.run(&["compat", "R-ASCII", "fast", "p.ram"], "").says(2, &["io, mem, trace, haz"]);
}

#[cfg(unix)]
#[test]
fn links_stand_in_for_the_original_tools() {
    let scratch = examples();
    assert_eq!(scratch.run_as("R-ASCII", &["io", "hello.ram"], "").text(), "Hello, world!\n");
    assert_eq!(scratch.run_as("adventure-compiler", &["lighthouse.txt", "-o", "game.ram"], "").text(), "");
    assert_eq!(scratch.read("game.ram"), scratch.read("lighthouse.ram"));
}
