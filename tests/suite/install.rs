//! What an installed binary brings along: examples, completions and man pages.

use std::fs;

use crate::support::{Scratch, repository};

#[test]
fn every_listed_example_builds_by_itself() {
    let scratch = Scratch::new();
    let listing = scratch.run(&["examples"], "");
    let paths: Vec<_> = listing.text().lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert!(paths.contains(&"rascii/hello.ram") && paths.contains(&"fliprot/heap.frs"), "{paths:?}");
    for path in paths {
        let printed = scratch.run(&["examples", path], "");
        let alone = Scratch::new();
        alone.write(path, printed.text()).run(&["check", path], "").says(0, &[]);
    }
}

#[test]
fn an_example_has_short_names_as_long_as_they_are_clear() {
    let examples = |name| Scratch::new().run(&["examples", name], "");
    let file = fs::read_to_string(repository("examples/fliprot/hello.frs")).unwrap();
    for name in ["fliprot/hello.frs", "hello.frs", "FlipRot/hello", "HELLO.FRS"] {
        assert_eq!(examples(name).text(), file, "{name}");
    }
    assert!(examples("grta").text().lines().all(|line| line.starts_with("grta/")));
    examples("hello").says(2, &["several", "rascii/hello.ram", "grta/hello.grta"]);
    examples("rascii/hello.frs").says(2, &["no example `rascii/hello.frs`"]);
}

#[test]
fn completions_know_the_commands_and_the_machines_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = Scratch::new().run(&["completions", shell], "");
        assert!(
            ["pipeline", "max-steps", "dialect"].iter().all(|word| script.text().contains(word)),
            "{shell}"
        );
    }
    Scratch::new().run(&["completions", "cmd"], "").says(2, &["bash"]);
}

#[cfg(unix)]
#[test]
fn bash_completes_a_machine() {
    let script = "source <(oddcore completions bash); COMP_WORDS=(oddcore run --machine fl); COMP_CWORD=3
                  _oddcore oddcore fl --machine; echo \"${COMPREPLY[@]}\"";
    assert_eq!(Scratch::new().shell(script).text(), "fliprot\n");
}

#[test]
fn each_command_has_a_man_page() {
    let scratch = Scratch::new();
    scratch.run(&["man", "-o", "share/man1"], "").says(0, &[]);
    let (main, run) = (scratch.run(&["man"], ""), scratch.run(&["man", "run"], ""));
    assert!(main.text().contains(".TH oddcore 1") && main.text().contains("oddcore\\-run(1)"));
    assert!(run.text().contains("max\\-steps") && run.text().contains(".SH EXAMPLES\n  oddcore run"));
    assert_eq!(
        [main.stdout, run.stdout],
        ["oddcore.1", "oddcore-run.1"].map(|page| scratch.read(&format!("share/man1/{page}")))
    );
    scratch.run(&["man", "walk"], "").says(2, &["no command `walk`"]);
}
