//! `info` and its subjects.

use indicatif::HumanBytes;

use super::format::Format;
use super::{Answer, Session, commands, first_word};
use crate::cli::analyse::layout::{counted, fit};
use crate::isa::{Register, Storage};
use crate::source::text::printable;

type Subject = (&'static str, fn(&Session, &str) -> Answer);

pub(super) const SUBJECTS: [Subject; 8] = [
    ("breakpoints", |session, _| Ok(session.list_breakpoints())),
    ("watchpoints", |session, _| Ok(session.list_breakpoints())),
    ("registers", Session::registers),
    ("all-registers", |session, _| Ok(session.register_lines(&session.debugger.process().registers()))),
    ("variables", |session, _| session.variables()),
    ("locals", |session, _| session.variables()),
    ("bookmarks", |session, _| Ok(session.bookmarks())),
    ("history", |session, _| Ok(session.history())),
];

/// A machine with more registers than this has those left out that say nothing.
const FEW_REGISTERS: usize = 32;

impl Session {
    pub(super) fn info(&mut self, text: &str) -> Answer {
        let (word, rest) = first_word(text);
        let word = if word == "b" { "breakpoints" } else { word };
        let help = format!("the subjects are {}", SUBJECTS.map(|(name, _)| name).join(", "));
        let (_, show) = commands::pick(word, SUBJECTS.into_iter(), |subject| subject.0, "subject", &help)?;
        show(self, rest)
    }

    fn registers(&self, names: &str) -> Answer {
        if !names.is_empty() {
            let line = |name: &str| {
                let name =
                    format!("${}", name.strip_prefix('$').filter(|rest| !rest.is_empty()).unwrap_or(name));
                Ok(format!(
                    "{} = {}\n",
                    printable(&name),
                    self.show(self.debugger.evaluate(&name)?, Format::Both)
                ))
            };
            return names.split_whitespace().map(line).collect();
        }
        let process = self.debugger.process();
        let mut registers = process.registers();
        if registers.len() <= FEW_REGISTERS {
            return Ok(self.register_lines(&registers));
        }
        registers.retain(|register| match register.storage {
            Storage::Slot(slot) => process.state().slot(slot) != 0,
            Storage::Constant(_) => false,
            Storage::Counter { .. } => true,
        });
        Ok(self.register_lines(&registers) + "The others are zero or constant.\n")
    }

    fn register_lines(&self, registers: &[Register]) -> String {
        let process = self.debugger.process();
        let width = registers.iter().map(|register| register.name.len()).max().unwrap_or_default();
        let line = |register: &Register| {
            let value =
                Format::Both.show_within(process.state().register(register).into(), register.max, process);
            format!("${:width$} = {value}\n", register.name)
        };
        registers.iter().map(line).collect()
    }

    fn variables(&self) -> Answer {
        let names = self.debugger.variables();
        if names.is_empty() {
            return Ok("There are no variables.\n".to_owned());
        }
        let line = |name| {
            let value = self
                .debugger
                .evaluate(name)
                .map_or_else(|no| no.message, |value| self.show(value, Format::Both));
            fit(&format!("{name} = {value}"), super::position::LINE_WIDTH) + "\n"
        };
        Ok(names.into_iter().map(line).collect())
    }

    fn bookmarks(&self) -> String {
        let mut bookmarks = Vec::from_iter(self.debugger.bookmarks());
        if bookmarks.is_empty() {
            return "There are no bookmarks.\n".to_owned();
        }
        bookmarks.sort_by_key(|&(_, moment)| moment);
        bookmarks.iter().map(|(name, moment)| format!("Bookmark {name} is at step {moment}.\n")).collect()
    }

    fn history(&self) -> String {
        let (recorded, size) = (self.debugger.recorded(), self.debugger.history_size());
        let checkpoints = counted(size.checkpoints as u64, "checkpoint", "checkpoints");
        let (first, last, bytes) = (recorded.start(), recorded.end(), HumanBytes(size.bytes as u64));
        let mut text = format!(
            "History reaches from step {first} to step {last}, in {checkpoints} of {bytes} in all.\n"
        );
        text.extend(
            self.debugger.wall().map(|call| format!("It starts there because {call} cannot be replayed.\n")),
        );
        text
    }
}
