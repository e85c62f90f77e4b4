//! What Tab completes.

use std::sync::Arc;

use super::{commands, info};
use crate::cli::editor::Words;
use crate::debug::Debugger;
use crate::isa::Console;
use crate::source::SourceMap;
use crate::source::text::printable;

/// The names that the program and the session know.
pub(super) struct Names {
    registers: Vec<String>,
    bookmarks: Vec<String>,
    map: Arc<SourceMap>,
}

impl Names {
    pub(super) fn of(debugger: &Debugger<impl Console>) -> Names {
        let registers = debugger.process().registers().into_iter().map(|register| register.name);
        let moments = debugger.bookmarks().keys().map(String::as_str).chain(["start", "end"]);
        Names {
            registers: registers
                .chain(["pc".into(), "steps".into()])
                .map(|name| format!("${name}"))
                .collect(),
            bookmarks: moments.map(str::to_owned).collect(),
            map: Arc::clone(debugger.process().map()),
        }
    }
}

impl Words for Names {
    fn candidates(&self, line: &str) -> (usize, Vec<String>) {
        let before = line.trim_end_matches(|c: char| c.is_alphanumeric() || "_-.$".contains(c));
        let word = &line[before.len()..];
        let symbols = || self.map.symbols().iter().map(|symbol| symbol.name.clone());
        let files = self.map.sources.files().iter().filter_map(|file| file.name().rsplit('/').next());

        let command = commands::parse(before.trim_start()).ok();
        let mut all: Vec<String> = match command.map(|(command, arguments)| (command.name(), arguments)) {
            _ if word.starts_with('$') => self.registers.clone(),
            None | Some(("help", _)) => commands::all().map(|command| command.name().to_owned()).collect(),
            Some(("info", _)) => info::SUBJECTS.map(|(name, _)| name.to_owned()).into(),
            Some(("goto", _)) => self.bookmarks.clone(),
            Some(("break" | "tbreak" | "list", "")) => {
                symbols().chain(files.map(|name| format!("{name}:"))).collect()
            }
            Some(_) => symbols().collect(),
        };
        all.retain(|name| name.starts_with(word) && printable(name) == *name);
        all.sort_unstable();
        all.dedup();
        (before.len(), all)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::RunOptions;
    use crate::isa::Pipes;
    use crate::testing::build;

    #[test]
    fn each_command_completes_its_own_kind_of_word() {
        let program = build("sub/prime.frs", "#label print nop #label other nop");
        let mut debugger = Debugger::new(&program, &RunOptions::default(), Pipes::closed()).unwrap();
        debugger.bookmark("setup").unwrap();
        let cases: [(&str, usize, &[&str]); 6] = [
            ("reverse-c", 0, &["reverse-continue"]),
            ("help wa", 5, &["watch"]),
            ("i b", 2, &["bookmarks", "breakpoints"]),
            ("goto s", 5, &["setup", "start"]),
            ("b pr", 2, &["prime.frs:", "print"]),
            ("watch [o+$st", 9, &["$steps"]),
        ];
        for (line, start, words) in cases {
            let (found_start, found) = Names::of(&debugger).candidates(line);
            assert_eq!((found_start, found.iter().map(String::as_str).collect()), (start, words.to_vec()));
        }
    }
}
