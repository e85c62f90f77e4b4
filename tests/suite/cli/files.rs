//! The files that commands read and write.

use std::fs;

use super::programs;

#[test]
fn a_source_may_have_64_mib_and_no_more() {
    let scratch = programs();
    let file = fs::File::options().write(true).open(scratch.write("big.ram", "H #").path("big.ram")).unwrap();
    file.set_len(64 << 20).unwrap();
    scratch.run(&["run", "big.ram"], "").says(0, &[]);
    file.set_len((64 << 20) + 1).unwrap();
    scratch.run(&["run", "big.ram"], "").says(2, &["big.ram", "64 MiB"]);
}

#[cfg(unix)]
#[test]
fn a_source_may_be_a_pipe_but_not_an_endless_one() {
    let scratch = programs();
    assert_eq!(scratch.shell("oddcore run --machine rascii <(cat hi.ram)").text(), "hi\n");
    for command in ["run --machine grta /dev/zero", "adventure /dev/zero -o g.ram", "generate grta /dev/zero"]
    {
        scratch.shell(&format!("oddcore {command}")).says(2, &["/dev/zero", "64 MiB"]);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_source_that_memory_cannot_hold_is_an_error() {
    let script = "truncate -s 64M big.ram; ulimit -v 65536; oddcore run big.ram";
    programs().shell(script).says(2, &["big.ram", "out of memory"]);
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    let scratch = programs();
    fs::create_dir(scratch.path("folder.ram")).unwrap();
    for name in ["missing.ram", "folder.ram"] {
        scratch.run(&["run", name], "").says(2, &[&format!("cannot read `{name}`")]);
    }
}

#[test]
fn a_failed_build_leaves_the_earlier_output() {
    let scratch = programs();
    scratch.write("bad.ram", "data: x").write("out", "earlier");
    scratch.run(&["disasm", "bad.ram", "-o", "out"], "").says(2, &[]);
    scratch.run(&["run", "bad.ram", "--state", "out"], "").says(2, &[]);
    assert_eq!(scratch.read("out"), b"earlier");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_leaves_the_earlier_output_and_no_draft() {
    let scratch = programs();
    scratch.write("long.ram", format!("data: 0\n{}", "12345 ".repeat(9000))).write("in/out", "earlier");
    let done = scratch.shell("trap '' XFSZ; ulimit -f 10; oddcore disasm long.ram -o in/out");
    done.says(2, &["cannot write `in/out`"]);
    assert_eq!(scratch.shell("ls -A in; cat in/out").text(), "out\nearlier");
}

#[cfg(unix)]
#[test]
fn an_output_keeps_its_link_and_its_mode() {
    let script = "mkdir in; ln -s new in/dangling; ln -s old in/link; : > in/old; chmod 750 in/old
        for link in dangling link; do oddcore disasm walk.grta -o in/$link; test -L in/$link || exit; done
        cmp walk.grta in/new && cmp walk.grta in/old && ls -l in/old";
    assert!(programs().shell(script).text().starts_with("-rwxr-x---"));
}

#[test]
fn a_dash_is_standard_output() {
    let scratch = programs();
    assert_eq!(scratch.run(&["disasm", "walk.grta", "-o", "-"], "").stdout, scratch.read("walk.grta"));
    assert!(scratch.run(&["run", "--state", "-", "hi.ram"], "").text().starts_with("hi\n{\"machine\""));
}

#[test]
fn an_output_without_a_place_is_refused_before_the_run() {
    for path in ["missing/state.json", "."] {
        assert_eq!(
            programs().run(&["run", "--state", path, "hi.ram"], "").says(2, &["cannot write"]).stdout,
            b""
        );
    }
}

#[test]
fn no_command_overwrites_its_source() {
    let scratch = programs();
    let source = scratch.read("hi.ram");
    for command in [
        "run hi.ram --state",
        "disasm hi.ram -o",
        "generate grta hi.ram -o",
        "compat adventure-compiler hi.ram -o",
    ] {
        let arguments: Vec<_> = command.split(' ').chain(["./hi.ram"]).collect();
        scratch.run(&arguments, "").says(2, &["also the file to read"]);
        assert_eq!(scratch.read("hi.ram"), source);
    }
}
