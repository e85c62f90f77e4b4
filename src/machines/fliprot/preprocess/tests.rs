use std::fs;
use std::time::Duration;

use super::{MOST_INSTRUCTIONS, MOST_NESTED, MOST_WORDS};
use crate::engine::{BuildError, Program, RunOptions};
use crate::isa::{Limits, Settings};
use crate::machines::fliprot::FlipRot;
use crate::source::Input;

fn build_within(source: &str, limits: Limits) -> Result<Program, BuildError> {
    let options = RunOptions { limits, ..RunOptions::default() };
    Program::build::<FlipRot>(&Input::new("p.frs", source), &Settings::default(), &options)
}

fn build(source: &str) -> Result<Program, BuildError> {
    build_within(source, Limits::default())
}

/// The place and message of each error.
fn errors(built: Result<Program, BuildError>) -> Vec<String> {
    let BuildError { diagnostics, sources, .. } = built.unwrap_err();
    diagnostics
        .iter()
        .map(|error| format!("{} {}", sources.place(error.span.unwrap()), error.message))
        .collect()
}

/// Defines `m0` as `word` 256 times, and `m1` to `m3` as the one before 256 times.
fn tower(word: &str) -> String {
    let words = [word, "m0", "m1", "m2"].map(|word| format!("{word} ").repeat(256));
    (0..).zip(words).map(|(level, body)| format!("#def m{level} {body}#enddef\n")).collect()
}

#[test]
fn one_mistake_gets_one_message_at_its_word() {
    for (source, expected) in [
        ("1 #_ x\n#label a", "1:3 the comment that starts at this `#_` has no `_#`"),
        ("#include \"a b", "1:10 the path `\"a` has no closing quote on its line"),
        ("#ifdef a\n1", "1:1 this `#ifdef` has no `#endif` in its file or macro"),
        ("#def m #endif #enddef m m", "1:23 this `#endif` has nothing open to belong to"),
        ("1 #ENDDEF", "1:3 this `#ENDDEF` has nothing open to belong to"),
        ("#def a #def b #enddef #enddef a b", "1:8 a macro cannot hold a `#def`"),
        ("1 #label", "1:3 a word must follow `#label`"),
        ("#def Rot 1 #enddef", "1:6 the keyword `Rot` cannot be a name"),
        ("#label -1", "1:8 the integer `-1` cannot be a name here"),
        ("#def 7 #enddef", "1:6 the integer `7` cannot be a name here"),
        ("#label a #def a #enddef", "1:15 `a` is already a label"),
        ("#def a #enddef #label a", "1:23 `a` is already a macro"),
        ("a a #def a #enddef a", "1:10 the macro `a` is used before its definition"),
        ("#def m x #enddef\nm m", "2:1 the name `x` is undefined"),
        ("1 jumpif reset", "1:10 the name `reset` is undefined"),
        ("#include nowhere its_macro", "1:10 cannot find the file `nowhere`"),
    ] {
        assert_eq!(errors(build(source)), [format!("p.frs:{expected}")], "{source}");
    }
}

#[test]
fn a_non_breaking_space_is_named_and_its_consequences_are_not() {
    let error = build("#_\u{a0}some more words _#").unwrap_err().to_string();
    assert!(error.contains("non-breaking space") && error.matches("error:").count() == 1, "{error}");
}

#[test]
fn a_name_of_the_library_says_which_file_has_it() {
    assert!(build("1 push").unwrap_err().to_string().contains("put `#include stack` before this"));
}

#[test]
fn a_fault_in_the_library_points_at_the_users_line_first() {
    let program = build("#include core\n#def fail CRASH #enddef\n1 fail").unwrap();
    let (input, sink) = (std::io::empty(), std::io::sink());
    let message = program.run(&RunOptions::default(), input, sink, sink).unwrap().message.unwrap();
    let at =
        ["p.frs:3:3", "p.frs:2:11", "<library>/core.frs:"].map(|place| message.find(place).expect(&message));
    assert!(at.is_sorted(), "{message}");
}

#[test]
fn macros_nest_up_to_the_limit() {
    let chain = |depth: usize| {
        let links: String =
            (1..depth).map(|level| format!("#def m{level} m{} #enddef\n", level + 1)).collect();
        build(&format!("{links} #def m{depth} #enddef\nm1"))
    };
    assert!(chain(MOST_NESTED).is_ok());
    let expected = "p.frs:258:1 `m257` passes the limit of 256 nested macros and includes";
    assert_eq!(errors(chain(MOST_NESTED + 1)), [expected]);
}

#[test]
fn a_program_has_instructions_up_to_the_limit() {
    let full = tower("rot") + "m2";
    assert_eq!(build(&full).unwrap().loaded::<FlipRot>().unwrap().instruction_count(), MOST_INSTRUCTIONS);
    assert_eq!(
        errors(build(&(full + " flip"))),
        ["p.frs:5:4 `flip` passes the limit of 16777216 instructions"]
    );
}

#[test]
fn words_are_processed_up_to_the_limit() {
    let (per_use, definition) =
        (1 << 13, format!("#def m #ifdef x {} #endif #enddef\n", "y ".repeat((1 << 13) - 4)));
    let left = MOST_WORDS as usize - definition.split_whitespace().count();
    let full = definition + &"m ".repeat(left / per_use) + &"1 ".repeat(left % per_use);
    assert!(build(&full).is_ok());
    assert_eq!(
        errors(build(&(full + "\nflip"))),
        ["p.frs:3:1 `flip` passes the limit of 67108864 words processed"]
    );
}

#[test]
fn building_keeps_to_the_limits_of_time_and_memory() {
    let bomb = tower("rot") + "m3";
    let small = errors(build_within(&bomb, Limits { memory: 1 << 20, ..Limits::default() }));
    assert_eq!(small, ["p.frs:5:1 building reached the memory limit at `rot`"]);
    let brief = build_within(&bomb, Limits { time: Some(Duration::ZERO), ..Limits::default() }).unwrap_err();
    assert!(brief.is_cut_short && brief.to_string().contains("time limit"), "{brief}");
}

#[cfg(unix)]
#[test]
fn an_untrusted_program_includes_only_its_own_files_and_the_library() {
    let root = tempfile::tempdir().unwrap();
    let (own, outside) = (root.path().join("own"), root.path().join("outside.frs"));
    fs::create_dir(&own).unwrap();
    fs::write(&outside, "rot").unwrap();
    fs::write(own.join("part.frs"), "rot").unwrap();
    std::os::unix::fs::symlink(&outside, own.join("link.frs")).unwrap();
    let includes = |path: &str, settings: &Settings| {
        fs::write(own.join("p.frs"), format!("#include \"{path}\"")).unwrap();
        let input = Input::read(own.join("p.frs")).unwrap();
        Program::build::<FlipRot>(&input, settings, &RunOptions::default()).is_ok()
    };
    let confined = Settings::default().confined_to([own.clone()]);
    assert!(includes("part", &confined) && includes("heap", &confined));
    for path in ["../outside", "link", outside.to_str().unwrap()] {
        assert!(includes(path, &Settings::default()) && !includes(path, &confined), "{path}");
    }
}
