//! Tera: its cases, its examples and its tools.

use crate::cases;
use crate::support::Scratch;

fn examples() -> Scratch {
    Scratch::copy_of("examples/tera")
}

#[test]
fn cases() {
    cases::run_folder("tera");
}

#[test]
fn examples_print_what_they_say_and_draw_no_warning() {
    let runs = [
        ("hello.tasl", "", "Hello from base three!\nHi\n"),
        ("arithmetic.tasl", "47 5", "sum: 52\nproduct: 235\nquotient: 9\nremainder: 2\n"),
        ("arithmetic.tasl", "4 0", "sum: 4\nproduct: 0\nThere is no quotient.\n"),
        ("fibonacci.tasl", "19", "4181\n"),
        ("sort.tasl", "5 3 9 1 3 0", "1\n3\n3\n5\n9\n"),
        ("sort.tasl", "", ""),
        ("sectors.tasl", "", "X is 10\nX is 50\nX is 30\n"),
    ];
    let scratch = examples();
    for (example, input, output) in runs {
        assert_eq!(scratch.run_on_every_engine(&[example], input).text(), output, "{example}");
        assert_eq!(scratch.run(&["check", example], "").says(0, &[]).stderr, "");
        scratch.run(&["asm", example, "-o", "built.TERA"], "").says(0, &[]);
        assert_eq!(scratch.run(&["run", "built.TERA"], input).text(), output, "{example} as a binary");
    }
}

#[test]
fn a_failed_build_leaves_an_earlier_binary_as_it_was() {
    let scratch = Scratch::new();
    scratch.write("bad.tasl", "kill\nput 30\n").write("out.tera", "earlier");
    scratch.run(&["asm", "bad.tasl", "-o", "out.tera"], "").says(2, &["bad.tasl:2:1"]);
    scratch.run(&["compat", "terace", "bad.tasl", "out.tera"], "").says(2, &["bad.tasl:2:1"]);
    assert_eq!(scratch.read("out.tera"), b"earlier");
}

#[cfg(unix)]
#[test]
fn links_stand_in_for_the_original_tools() {
    let scratch = Scratch::new();
    scratch.write("source.tera", "inp 30 1 out 30 1 28").write("empty", "");
    assert_eq!(scratch.run_as("terace", &["source.tera", "binary"], "").text(), "");
    assert_eq!(scratch.run_as("tera.out", &["binary"], "7").says(1, &["28 is not an opcode"]).stdout, b"7\n");
    assert_eq!(scratch.run_as("deco", &["binary"], "").text(), "inp\t30\t1\t//0\nout\t30\t1\t//3\n28\t\n");
    assert!(
        scratch
            .run_as("tricat", &["binary"], "")
            .text()
            .ends_with("\n6\t|\t0t000'001'001\t\t\nSize: 7 trytes\n")
    );
    assert_eq!(scratch.run_as("tricat", &["empty"], "").text(), "\nSize: 0 trytes\n");
    scratch.run_as("terace", &["source.tera"], "").says(2, &["Usage: terace"]);
}
