//! The assembler's rules and messages.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::engine::{BuildError, Program, RunOptions};
use crate::isa::{Settings, Stop};
use crate::machines::tera::Tera;
use crate::machines::tera::tests::{fault, output, run};
use crate::source::{Diagnostic, Input};
use crate::testing;

fn build(source: &str) -> Result<Program, BuildError> {
    Program::build::<Tera>(&Input::new("p.tasl", source), &Settings::default(), &RunOptions::default())
}

fn trytes(source: &str) -> Vec<u16> {
    testing::build("p.tasl", source).loaded::<Tera>().unwrap().program.to_vec()
}

/// Checks that `source` draws one message, which holds `text` in its first line or its help.
#[track_caller]
fn says(source: &str, text: &str) {
    let messages = build(source).map_or_else(|error| error.diagnostics, |program| program.warnings);
    let holds =
        |d: &Diagnostic| d.message.contains(text) || d.help.as_ref().is_some_and(|h| h.contains(text));
    assert!(matches!(&messages[..], [only] if holds(only)), "{source:.80}: {messages:#?}");
}

/// The line that a run's fault is shown at.
fn line_of_fault(source: &str) -> usize {
    let Stop::Fault(fault) = run(source, "").stop else { panic!("no fault") };
    let map = build(source).unwrap().map;
    map.sources.line(map.span(fault.blame.unwrap()).unwrap())
}

#[test]
fn one_mistake_draws_one_message() {
    for (source, text) in [
        ("add 30 31 kill", "did you mean `addV`"),
        ("Kill\nkill", "did you mean `kill`"),
        ("{f put CONT 0 }", "write `*CONT`"),
        ("{f .X 1 {g put X 0 } }", "write `+X`"),
        ("{f } put ^f.1 0", "a function"),
        ("put 30", "has only one"),
        ("sector\nkill", "takes one operand"),
        ("put 30 !return", "missing an operand"),
        ("put 30 99999999999999999999", "does not fit in a tryte"),
        ("put 30 -", "`SPACE`"),
        ("put 30 -é", "ASCII"),
        ("put 30 _1234", "middle of a tryte"),
        ("put 30 _", "base-27"),
        (".X 1 put ^X 1", "no offset"),
        (".X 1 put ^X.19656 1", "out of range"),
        (".X put X 1", "needs a size"),
        (".X CONT put X 1", "not a size"),
        (". X 1", "needs a name"),
        (".X 1 .Y 1 ~X", "free the newer `Y`"),
        ("~CONT", "predefined"),
        (".X 1 #cpy X\nkill", "two variables"),
        ("#zero / X", "needs a variable"),
        ("\0\0\x01", "not source"),
    ] {
        assert!(build(source).is_err(), "{source}");
        says(source, text);
    }
}

#[test]
fn doubtful_programs_build_with_a_warning() {
    for (source, text) in [
        ("7 put 30 1 put 31 1", "multiple of three"),
        ("ifControl ifNever endif endif", "inside another block"),
        (".A 13096 .B 1", "reaches the code"),
        (".out 1", "will not mean this variable"),
    ] {
        assert!(build(source).is_ok(), "{source}");
        says(source, text);
    }
    assert_eq!(build(".A 13095 1 2 3 ifNever endif").unwrap().warnings, []);
}

#[test]
fn each_limit_can_be_reached_and_not_passed() {
    let longest = ".A 6561 #zero A\n";
    assert_eq!(trytes(longest).len(), 19683);
    says(&format!("{longest} 0"), "longer than 19683 trytes");

    assert!(build(".A 19656").is_ok());
    says(".A 19657", "does not fit in memory");

    let most = ".A 1 ~A ".repeat(1 << 16);
    assert!(build(&most).is_ok());
    says(&(most + ".A 1"), "more than 65536 variables");

    assert!(build("{f .A 1 ~A } .B 13093 !f").is_ok());
    says("{f .A 1 ~A } .B 13094 !f", "no room");

    let recursive = |padding: usize| format!("{{f !f incr 3 1 }} {}", "0 ".repeat(padding));
    let room = 6561 - trytes(&recursive(0)).len();
    assert_eq!(trytes(&recursive(room)).len(), 6561);
    says(&recursive(room + 1), "must fit in 6561 trytes");
}

#[test]
fn unused_operands_are_taken_only_as_a_pair() {
    assert_eq!(trytes("kill 1 2/3"), [0, 1, 2]);
    assert_eq!(trytes("kill 1 2 3"), [0, 0, 0, 1, 2, 3]);
    assert_eq!(trytes("kill 1\n2"), [0, 0, 0, 1, 2]);
    assert_eq!(trytes("kill _001002"), [0, 0, 0, 1, 2]);
    assert_eq!(trytes("sector 4 put 5 kill"), [19, 4, 0, 1, 5, 0]);
    assert_eq!(trytes("sector kill\n9 sector 2"), [19, 0, 9, 19, 2, 0]);
    assert_eq!(trytes("put .A / its size:\n2 A $A endif"), [1, 27, 2, 8, 0, 0, 8, 0, 0]);
}

#[test]
fn macros_stand_anywhere_on_a_line() {
    let source =
        ".X 2 put ^X.1 8 .Y 2 #cpy X Y #req X Y #zero X out X 4 #print a #printed #println  b #print";
    assert_eq!(output(source, ""), "0\n0\n0\n8\na #printed b\n");
}

#[test]
fn the_plain_form_is_kept_wherever_it_works() {
    let is_plain = |source: &str| trytes(source)[0] == 25;
    for plain in ["{f }", "{f !return } !f", "{f kill }", "{f jumpBack 0 1 }", "{f {g } !return }"] {
        assert!(is_plain(plain), "{plain}");
    }
    for jump in [
        "{f } !f",
        "{f ifControl !return endif }",
        "{f jump 0 2 !return }",
        "{f jump 13131 0 !return }",
        "{f {g !return } }",
        "{f endif !return }",
        "{f ifControl !return }",
        "{f 0 !return }",
    ] {
        assert!(!is_plain(jump), "{jump}");
    }
    assert_eq!(trytes("7 0 0 {f !return } 8 0 0")[3], 5);
}

#[test]
fn variables_move_only_if_a_call_would_overwrite_one() {
    let address_of_x = |rest: &str| trytes(&format!("{{f .X 1 put X 1 ~X !return }} {rest}"))[4];
    assert_eq!(address_of_x("!f .A 1"), 27);
    assert_eq!(address_of_x(".A 0 !f"), 27);
    assert_eq!(address_of_x(".A 1 ~A !f"), 27);
    assert_eq!(address_of_x(".A 1 !f"), 29);
    assert_eq!(address_of_x("{g !f }"), 28);
    assert_eq!(trytes("{f .X 1 put X 1 !return } {g !f } !g")[4], 27);
}

#[test]
fn recursion_restores_large_variables_and_passes_cont_both_ways() {
    let source = "{f .A 20 cpy *CONT A cpy A ^A.19 ifControl decr *CONT 1 !f endif
        addV *CONT A addV *CONT ^A.19 ~A }  put CONT 10 !f out CONT 1";
    assert_eq!(output(source, ""), "110\n");
}

#[test]
fn nested_functions_may_call_each_other() {
    let source = "{even .N 1 cpy 3 N
            {odd .M 1 cpy 3 M decr 3 1 !even out M 1 ~M }
            cpy N *CONT ifControl decr 3 1 !odd endif out N 1 ~N }
        put 3 4 !even";
    assert_eq!(output(source, ""), "0\n1\n2\n3\n4\n");
}

#[test]
fn the_stack_is_all_the_free_memory_and_no_more() {
    let descend = |depth: u64| {
        format!("{{f .A 5 ~A ifControl decr *CONT 1\n!f\nincr 3 1 endif }} put CONT {depth} !f out 3 1")
    };
    assert_eq!(output(&descend(1869), ""), "1869\n");
    assert!(fault(&descend(1870)).contains("stack overflow"));
    assert_eq!(line_of_fault(&descend(1870)), 2);
}

#[test]
fn a_recursive_call_faults_outside_sector_zero() {
    let called = "{f sector 2\n!f\nincr 3 1 } !f";
    assert_eq!((fault(called), line_of_fault(called)), ("this recursive call is made in sector 2".into(), 2));
    let left = "{f ifControl sector 5 !return endif\nput *CONT 1\n!f\nincr 3 1 } !f";
    assert_eq!((fault(left), line_of_fault(left)), ("this recursive call returns in sector 5".into(), 3));
}

#[test]
fn a_last_call_of_itself_needs_no_stack() {
    let source = "{f ifControl decr *CONT 1 !f endif !return } put CONT 19000 !f out CONT 1";
    assert_eq!(output(source, ""), "0\n");
    assert_eq!(trytes(source).len(), 54);
}

#[test]
fn any_words_build_or_are_refused() {
    let words: Vec<_> =
        "put kill sector ifControl ifNever endif jump 0 7 19682 _ _0010 - -a .A .B . ~A ~B A *A +B \
        ^A.1 ^ $A $ {f {g { } !f !g ! !return f / #print #cpy #zero #req # é \n"
            .split(' ')
            .collect();
    testing::check(3000, vec(select(words), 0..14), |words| {
        if let Err(error) = build(&words.join(" ")) {
            prop_assert!(error.diagnostics.iter().all(|diagnostic| diagnostic.span.is_some()));
        }
        Ok(())
    });
}
