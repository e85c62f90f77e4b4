//! The docs are true: their commands print what they show, and their links lead somewhere.
//!
//! The `console` blocks of a page run in order as one bash script, in a copy of the repository,
//! without input and with standard error merged. In a block, `$ ` starts a command, which goes on
//! after a `\` or through a here-document. The other lines are its output, where `...` stands for
//! any lines. White space at the end of a line does not count.

use std::fs;
use std::path::{Path, PathBuf};

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use crate::support::repository;

#[derive(Default)]
struct Page {
    console_blocks: Vec<String>,
    links: Vec<String>,
    /// The anchor of each heading, as GitHub makes it.
    anchors: Vec<String>,
}

impl Page {
    fn read(path: &Path) -> Page {
        let (mut page, mut text, mut is_console) = (Page::default(), String::new(), false);
        for event in Parser::new_ext(&fs::read_to_string(path).unwrap(), Options::ENABLE_TABLES) {
            match event {
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push(dest_url.into_string());
                }
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::Start(Tag::CodeBlock(kind)) => {
                    is_console = kind == CodeBlockKind::Fenced("console".into());
                    text.clear();
                }
                Event::Text(part) | Event::Code(part) => text += &part,
                Event::End(TagEnd::CodeBlock) if is_console => page.console_blocks.push(text.clone()),
                Event::End(TagEnd::Heading(_)) => {
                    let words = text.replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "");
                    page.anchors.push(words.to_lowercase().replace(' ', "-"));
                }
                _ => {}
            }
        }
        page
    }
}

/// The pages at the top of the repository, and all under `docs/`.
fn pages() -> Vec<PathBuf> {
    let (mut folders, mut pages) = (vec![repository("")], vec![]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() && path.starts_with(repository("docs")) {
                folders.push(path);
            } else if path.extension().is_some_and(|extension| extension == "md") {
                pages.push(path);
            }
        }
    }
    assert!(pages.contains(&repository("docs/machines/rascii.md")));
    pages
}

#[test]
fn relative_links_resolve() {
    let mut broken = vec![];
    for path in pages() {
        for link in Page::read(&path).links.iter().filter(|link| !link.contains(':')) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = || Page::read(&target).anchors.iter().any(|own| own == anchor);
            if !target.exists() || !anchor.is_empty() && !has_anchor() {
                broken.push(format!("{}: {link}", path.display()));
            }
        }
    }
    assert!(broken.is_empty(), "these links lead nowhere:\n{}", broken.join("\n"));
}

#[cfg(unix)]
mod commands {
    use super::{Page, pages};
    use crate::support::Scratch;

    /// What the script prints after each command.
    const SEPARATOR: &str = "\u{1e}end of command\u{1e}";

    struct Shown<'a> {
        command: String,
        output: Vec<&'a str>,
    }

    fn parse(block: &str) -> Vec<Shown<'_>> {
        let (mut lines, mut shown) = (block.lines().peekable(), vec![]);
        while let Some(line) = lines.next() {
            let first = line.strip_prefix("$ ").unwrap_or_else(|| panic!("no command before {line:?}"));
            let mut command = first.to_owned();
            while command.ends_with('\\') {
                command = format!("{command}\n{}", lines.next().unwrap());
            }
            if let Some(end) = here_document_end(&command) {
                let body: Vec<_> = lines.by_ref().take_while(|&line| line != end).collect();
                command = format!("{command}\n{}\n{end}", body.join("\n"));
            }
            let output = std::iter::from_fn(|| lines.next_if(|line| !line.starts_with("$ "))).collect();
            shown.push(Shown { command, output });
        }
        shown
    }

    fn here_document_end(command: &str) -> Option<String> {
        let word = command.split_once("<<")?.1.split_whitespace().next()?.trim_matches(['\'', '"']);
        word.starts_with(char::is_alphabetic).then(|| word.to_owned())
    }

    fn is_match(shown: &[&str], printed: &[&str]) -> bool {
        match (shown, printed) {
            ([], rest) | (rest, []) if rest.iter().all(|line| line.trim().is_empty()) => true,
            (["...", shown @ ..], _) => {
                (0..=printed.len()).any(|skipped| is_match(shown, &printed[skipped..]))
            }
            ([a, shown @ ..], [b, printed @ ..]) => a.trim_end() == b.trim_end() && is_match(shown, printed),
            _ => false,
        }
    }

    /// Runs the commands, and describes each that prints something else than it shows.
    fn mismatches(shown: &[Shown<'_>]) -> Vec<String> {
        // The status is kept for a following `echo $?`.
        let mut script = format!("exec 2>&1\n_end() {{ local s=$?; printf '{SEPARATOR}'; return $s; }}\n");
        script.extend(shown.iter().flat_map(|shown| [&shown.command, "\n_end\n"]));
        let printed = String::from_utf8_lossy(&Scratch::copy_of("").shell(&script).stdout).into_owned();

        let outputs = printed.split(SEPARATOR).chain(std::iter::repeat("(the script had ended)"));
        let wrong = shown
            .iter()
            .zip(outputs)
            .filter(|(shown, output)| !is_match(&shown.output, &output.lines().collect::<Vec<_>>()));
        let describe = |(Shown { command, output }, printed): (&Shown<'_>, &str)| {
            format!("$ {command}\n--- shows\n{}\n--- but prints\n{printed:.4000}", output.join("\n"))
        };
        wrong.map(describe).collect()
    }

    #[test]
    fn print_what_the_docs_show() {
        let mut failures = vec![];
        for path in pages() {
            let page = Page::read(&path);
            let shown: Vec<_> = page.console_blocks.iter().flat_map(|block| parse(block)).collect();
            failures.extend(mismatches(&shown).iter().map(|text| format!("=== {}\n{text}", path.display())));
        }
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }

    #[test]
    fn a_wrong_output_is_found() {
        let right = "$ cat <<'END'\na\n$ b\nc\nEND\na\n...\n$ oddcore \\\n  run\n...\n$ echo $?\n2\n";
        assert_eq!(mismatches(&parse(right)), [""; 0]);
        let wrong = "$ echo a\nb\n$ echo a\n$ true\na\n$ seq 3\n...\n2\n$ exit\n$ true\n";
        assert_eq!(mismatches(&parse(wrong)).len(), 5);
    }
}
