//! Submissions that try to harm the grading. Each must fail alone, with its reason.

use std::fs::{self, File};
use std::os::unix::fs::symlink;

use super::{SUM, SUM_SUITE, judge};
use crate::support::Scratch;

/// Grades `class/hostile`, which `prepare` fills, between two good submissions.
#[track_caller]
fn reason_for(prepare: impl FnOnce(&Scratch)) -> String {
    let scratch = Scratch::new();
    scratch.write("suite.toml", SUM_SUITE).write("class/a/sum.tasl", SUM).write("class/z/sum.tasl", SUM);
    fs::create_dir(scratch.path("class/hostile")).unwrap();
    prepare(&scratch);
    let [(_, before), (_, reason), (_, after)] =
        scratch.outputs(&["--submissions", "class"]).try_into().unwrap();
    assert_eq!([before, after], ["", ""]);
    reason
}

const PROGRAM: &str = "class/hostile/sum.tasl";

#[track_caller]
fn assert_says(output: &str, reason: &str) {
    assert!(output.lines().next().is_some_and(|first| first.contains(reason)), "{output}");
    assert!(output.len() < 5000, "{} bytes", output.len());
}

#[test]
fn an_endless_loop_meets_a_limit() {
    let endless = "jump 13122 0";
    assert_says(&reason_for(|scratch| _ = scratch.write(PROGRAM, endless)), "the program reached the");
    assert_says(&judge("p.tasl", endless, "timeout = 600"), "step limit of 100,000,000");
    let long_search = "put 19680 1 put CONT 1 ifControl jump 13122 0";
    let without_steps = "max_steps = 1_000_000_000_000_000\ntimeout = 0.05";
    for slow_steps in [endless, "inp 3 13000 jumpBack 0 1", long_search] {
        assert_says(&judge("p.tasl", slow_steps, without_steps), "time limit of 0.05 s");
    }
}

#[test]
fn a_flood_meets_the_output_limit() {
    let flood = "#print flood\njump 13122 0";
    assert_says(&reason_for(|scratch| _ = scratch.write(PROGRAM, flood)), "output limit of 1,048,576 bytes");
    let on_standard_error = "2 swap 0xffffffffc000 sys 1 swap 2 sys\n\
        #label again 3 swap 9000 sys 0 swap 2 sys again swap 1 jumpif";
    assert_says(&judge("p.frs", on_standard_error, ""), "output limit");
}

#[test]
fn a_memory_hog_meets_the_memory_limit() {
    for (file, source) in [
        ("p.frs", "1 swap 0xffffffff sys 0 swap 0 sys"),
        ("p.gtkasm", ".import allocate\nagain: PUSH_IMM 1000000\nCALL_FFI allocate\nPOP r1\nBRANCH again\n"),
        ("p.gtkasm", "HALT\n.data\n.zero 1000000000\n"),
    ] {
        assert_says(&judge(file, source, "timeout = 600"), "memory limit");
    }
    assert_says(&judge("p.gtkasm", "again: PUSH_IMM 1\nBRANCH again\n", "timeout = 600"), "stack overflow");
    let hoarder = "(define (grow all) (grow (cons 1 all)))\n(grow '())";
    assert_says(&judge("p.gtkml", hoarder, "max_memory = '2M'\ntimeout = 600"), "memory limit");
    let walker = "GRTA\n3---\na---\nb--7\n3--b\nb--b\na--a\n7---\n";
    assert_says(
        &judge("p.grta", walker, "max_memory = '64K'\ntimeout = 600"),
        "memory limit of 65,536 bytes",
    );
}

#[test]
fn a_macro_bomb_fails_to_build() {
    let tower = |base: &str| {
        let levels = (1..64).map(|level| format!("#def m{level} m{0} m{0} #enddef\n", level - 1));
        format!("#def m0 {base} #enddef\n{}m63\n", levels.collect::<String>())
    };
    assert_says(&judge("p.frs", tower("rot"), "timeout = 600"), "does not build");
    assert_says(&judge("p.frs", tower(""), "timeout = 0.05"), "building reached the time limit of 0.05 s");
    let endless = "(define-macro (m) (while #t (str (range 0 9999))))\n(m)";
    assert_says(&judge("p.gtkml", endless, "timeout = 0.01"), "building reached the time limit");
    assert_says(&judge("p.gtkml", "(define-macro (m) `(do (m) (m)))\n(m)", ""), "does not build");
    assert_says(&judge("p.frs", "#include ./p.frs", ""), "does not build");
    assert_says(
        &judge("p.tasl", format!(".A 9000\n{}", "#zero A\n".repeat(100_000)), ""),
        "longer than 19683",
    );
}

#[test]
fn a_huge_or_binary_file_is_refused() {
    const LIMIT: usize = 4 << 20;
    let padded = |size: usize| format!("{SUM}/{}", "x".repeat(size - SUM.len() - 1));
    assert_eq!(reason_for(|scratch| _ = scratch.write(PROGRAM, padded(LIMIT))), "");
    assert_says(&reason_for(|scratch| _ = scratch.write(PROGRAM, padded(LIMIT + 1))), "limit of 4 MiB");
    let sparse = |scratch: &Scratch| File::create(scratch.path(PROGRAM)).unwrap().set_len(1 << 36).unwrap();
    assert_says(&reason_for(sparse), "limit of 4 MiB");

    assert_eq!(judge("p.gtkml", "1 ".repeat(1 << 17), "timeout = 600"), "");
    assert_says(&judge("p.gtkml", "1 ".repeat((1 << 17) + 1), ""), "would pass the memory limit");

    let noise: Vec<_> = (0..100_000u32)
        .map(|index| (index.wrapping_mul(index).wrapping_mul(2_654_435_761) >> 24) as u8)
        .collect();
    for file in ["p.ram", "p.tasl", "p.tera", "p.grta", "p.frs", "p.gtkasm", "p.gtkml", "p.gtkbc"] {
        let output = judge(file, &noise, "stdout = 'a'");
        assert_says(&output, "the program");
        assert!(!output.contains(|c: char| c.is_control() && !matches!(c, '\n' | '\t')), "{file}");
    }
}

#[test]
fn a_pipe_or_a_folder_in_place_of_the_file_is_not_opened() {
    let pipe = |scratch: &Scratch| _ = scratch.shell(&format!("mkfifo {PROGRAM}")).says(0, &[]);
    assert_says(&reason_for(pipe), "not a regular file");
    assert_says(&reason_for(|scratch| fs::create_dir(scratch.path(PROGRAM)).unwrap()), "not a regular file");
    assert_says(&reason_for(|_| {}), "`sum.tasl` is missing: the folder is empty");
}

#[test]
fn a_link_may_not_lead_outside_the_folder() {
    let link_to = |target: &str| reason_for(|scratch| symlink(target, scratch.path(PROGRAM)).unwrap());
    assert_says(&link_to("../a/sum.tasl"), "outside");
    assert_says(&link_to("../../suite.toml"), "outside");
    assert_says(&link_to("sum.tasl"), "cannot read `sum.tasl`");
    assert_says(&link_to("nothing"), "cannot read `sum.tasl`");
    let as_folder = |scratch: &Scratch| {
        fs::remove_dir(scratch.path("class/hostile")).unwrap();
        symlink("a", scratch.path("class/hostile")).unwrap();
    };
    assert_says(&reason_for(as_folder), "is a link");
    let inside =
        |scratch: &Scratch| symlink("v2", scratch.write("class/hostile/v2", SUM).path(PROGRAM)).unwrap();
    assert_eq!(reason_for(inside), "");
}

#[test]
fn an_include_reaches_only_the_own_folder_and_the_library() {
    let scratch = Scratch::new();
    scratch.write("suite.toml", "[[case]]\nprogram = 'p.frs'\nregisters = { a = 7 }\n");
    scratch.write("secret.frs", "7 #_ SECRET _#").write("class/own/parts/seven.frs", "7");
    scratch.write("class/own/p.frs", "#include stack\n#include ./parts/seven");
    let absolute = scratch.path("secret.frs").display().to_string();
    let paths =
        ["../../secret.frs", "../own/parts/seven.frs", "secret", &absolute, "./link.frs", "./pipe.frs"];
    for (index, path) in paths.iter().enumerate() {
        scratch.write(&format!("class/thief {index}/p.frs"), format!("#include \"{path}\""));
    }
    scratch
        .shell("ln -s ../../secret.frs 'class/thief 4/link.frs' && mkfifo 'class/thief 5/pipe.frs'")
        .says(0, &[]);

    let outputs = scratch.outputs(&["--submissions", "class"]);
    assert_eq!((outputs.len(), outputs[0].1.as_str()), (1 + paths.len(), ""));
    for (_, output) in &outputs[1..] {
        assert_says(output, "does not build");
        assert!(!output.contains("SECRET"));
    }
}

#[test]
fn a_load_does_not_even_learn_what_is_outside() {
    let scratch = Scratch::new();
    scratch.write("suite.toml", "[[case]]\nprogram = 'p.gtkml'\nstdout = \"7\\n\"\n");
    scratch.write("seven.gtkml", "(println 7)").write("own/part.gtkml", "(println 7)");
    let load =
        |path: &str| scratch.write("own/p.gtkml", format!("(load \"{path}\")")).outputs(&["own"]).remove(0).1;
    assert_eq!(load("part.gtkml"), "");
    assert_says(&load("../seven.gtkml"), "outside");
    assert_says(&load("../none.gtkml"), "outside");
    assert_says(&load("seven.gtkml"), "No such file");
}

#[test]
fn neither_c_nor_gtk_is_reached() {
    let window = fs::read(crate::support::repository("examples/gtkml/counter.gtkml")).unwrap();
    assert_says(&judge("p.gtkml", window, ""), "untrusted");
    let source = fs::read(crate::support::repository("examples/gtkml/hypot.gtkasm")).unwrap();
    assert_says(&judge("p.gtkasm", source, ""), "the program cannot start");
}
