//! G.R.T.A.: its cases, its examples and its tools.

use crate::cases;
use crate::support::Scratch;

fn examples() -> Scratch {
    Scratch::copy_of("examples/grta")
}

#[test]
fn cases() {
    cases::run_folder("grta");
}

#[test]
fn examples_print_what_they_say() {
    let runs = [
        ("hello.grta", "", "Hi!\n"),
        ("count.grta", "", "12345678\n"),
        ("branch.grta", "y", "Yes\n"),
        ("branch.grta", "n", "No\n"),
    ];
    for (example, input, output) in runs {
        assert_eq!(examples().run_on_every_engine(&[example], input).text(), output, "{example}");
    }
}

#[test]
fn cat_copies_every_byte_and_then_faults() {
    let bytes: Vec<u8> = (0..=u8::MAX).cycle().take(100_000).collect();
    let done = examples().run_on_every_engine(&["cat.grta"], &bytes);
    assert_eq!(done.says(1, &["cat.grta:6:1", "end of input"]).stdout, bytes);
}

#[test]
fn examples_draw_no_warning() {
    for example in ["hello.grta", "cat.grta", "count.grta", "branch.grta"] {
        assert_eq!(examples().run(&["check", example], "").says(0, &[]).stderr, "");
    }
}

#[test]
fn only_check_shows_the_lesser_warnings() {
    let scratch = Scratch::new();
    scratch.write("p.grta", "c-x-\n9---\n");
    scratch.run(&["check", "p.grta"], "").says(0, &["no header", "wraps", "`x` is no instruction"]);
    let done = scratch.run(&["run", "p.grta"], "");
    assert_eq!((done.text(), &done.stderr[..]), ("H", ""));
}

#[test]
fn generate_says_how_much_fits_and_writes_no_file() {
    let scratch = Scratch::copy_of("tests/cases/grta");
    let refused = scratch.run(&["generate", "grta", "noise.bin", "-o", "p.grta"], "");
    refused.says(2, &["of its 6000 bytes would fit"]);
    assert!(!scratch.path("p.grta").exists());

    let fitting: usize = refused.stderr.split(' ').find_map(|word| word.parse().ok()).unwrap();
    let start = &scratch.read("noise.bin")[..fitting];
    let program = scratch.write("start.bin", start).run(&["generate", "grta", "start.bin"], "");
    assert_eq!(scratch.write("p.grta", program.text()).run(&["run", "p.grta"], "").stdout, start);
}

#[cfg(unix)]
#[test]
fn a_link_stands_in_for_the_original_interpreter() {
    let done = examples().run_as("grta", &["cat.grta"], "abc");
    assert_eq!((done.status, &done.stdout[..]), (1, &b"abcFailed to get char\n"[..]));
    examples().run_as("grta", &[], "").says(2, &["Usage: grta"]);
}
