//! Which files reach the page, and what its programs may reach.

use serde_json::{Value, json};

use super::{console, register, serve};
use crate::support::Scratch;

#[track_caller]
fn assert_broken(update: &Value, words: &str) {
    let problems = update["problems"].to_string();
    assert!(update["status"] == "broken" && problems.contains(words), "{problems}");
    assert!(!update.to_string().contains("private"), "{problems}");
}

#[test]
fn the_served_file_is_read_again_for_each_visit() {
    let scratch = Scratch::new();
    scratch.write("work/a.txt", b"H # \xe9\r\n");
    let server = serve(&scratch, &["work/a.txt", "--machine", "rascii"]);
    let file = || server.api("GET", "workbench", "").json()["file"].take();
    let first = file();
    assert_eq!([&first["name"], &first["machine"], &first["text"]], ["a.txt", "rascii", "H # é\n"]);
    assert_eq!(file(), first);

    scratch.write("work/a.txt", "N\nH\n");
    assert_eq!(file()["text"], "N\nH\n");
    assert_ne!(file()["fingerprint"], first["fingerprint"]);
}

#[test]
fn a_binary_opens_as_source() {
    let scratch = Scratch::new();
    scratch.write("a.tasl", "#println Hi\nkill\n");
    scratch.write("a.gtkasm", ".import print_integer\nPUSH_IMM 7\nCALL_FFI print_integer\nHALT\n");
    let server = serve(&scratch, &[]);
    let tab = server.tab();
    for (source, binary, output) in [("a.tasl", "a.tera", "Hi\n"), ("a.gtkasm", "a.gtkbc", "7")] {
        scratch.run(&["asm", source, "-o", binary], "").text();
        assert_eq!(
            server.api("POST", &format!("decode?name={binary}"), scratch.read(binary)).json()["name"],
            source
        );
        tab.load(binary, scratch.read(binary));
        assert_eq!(console(&tab.press("run")), output);
        assert_eq!(server.api("POST", &format!("decode?name={binary}"), "damaged").status, 422);
    }
}

#[test]
fn programs_read_only_the_served_folder_and_the_library() {
    let scratch = Scratch::new();
    scratch.write("work/main.frs", "").write("work/part.frs", "42\n").write("outside.frs", "private\n");
    let server = serve(&scratch, &["work/main.frs"]);
    let tab = server.tab();
    tab.load("main.frs", "#include io\n#include part\n");
    assert_eq!(register(&tab.press("run"), "a"), 42);

    let mut paths = vec!["../outside.frs".to_owned(), scratch.path("outside.frs").display().to_string()];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../outside.frs", scratch.path("work/link.frs")).unwrap();
        paths.push("link.frs".to_owned());
    }
    for path in paths {
        assert_broken(&tab.load("main.frs", format!("#include {path}\n")), "folder");
    }
}

#[test]
fn without_a_served_file_programs_read_none() {
    let scratch = Scratch::new();
    scratch.write("part.frs", "private\n");
    assert_broken(&serve(&scratch, &[]).tab().load("main.frs", "#include part\n"), "part");
}

#[test]
fn programs_reach_no_c_function_whatever_the_flags_say() {
    let server = serve(&Scratch::new(), &["--allow-ffi"]);
    let tab = server.tab();
    let source = ".import labs, \"libc.so.6\", \"i64(i64)\"\nPUSH_IMM -1\nCALL_FFI labs\nHALT\n";
    assert_broken(&tab.load("a.gtkasm", source), "labs");
    assert_eq!(tab.post(json!({ "do": "run" })).json()["status"], "broken");
}

#[test]
fn a_running_program_loads_only_from_the_served_folder_and_opens_no_window() {
    let scratch = Scratch::new();
    scratch.write("work/main.gtkml", "").write("work/part.gtkml", "42").write("outside.gtkml", "\"private\"");
    let server = serve(&scratch, &["work/main.gtkml"]);
    let tab = server.tab();
    let run = |source: &str| {
        tab.load("main.gtkml", source);
        tab.press("run")
    };
    assert_eq!(console(&run("(println (load \"part.gtkml\"))")), "42\n");
    for (source, words) in [
        ("(println (load \"outside.gtkml\"))", "load"),
        ("(println (load \"../outside.gtkml\"))", "load"),
        ("(Application \"org.example.Test\" flags-none {:activate (lambda (app) 0)})", "untrusted"),
    ] {
        let update = run(source).to_string();
        assert!(
            update.contains(words) && !update.contains("\"halted\"") && !update.contains("private"),
            "{update}"
        );
    }
}
