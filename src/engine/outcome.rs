//! How a run ended, for people and for scripts.

use serde_json::{Map, Value, json};

use super::Process;
use crate::isa::{Limit, Stop};
use crate::source::{Diagnostic, Severity, Style, render};

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The program halted, and asks for this exit status.
    Halted(u8),
    /// The program made a mistake.
    Fault,
    /// A limit stopped it.
    Limit(Limit),
    /// [`RunOptions::interrupt`](super::RunOptions::interrupt) stopped it.
    Interrupted,
}

/// The end of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// Why it ended.
    pub status: Status,
    /// How many instructions completed.
    pub steps: u64,
    /// Each register's name and value.
    pub registers: Vec<(String, u64)>,
    /// Unless the program halted, what stopped it and where, as the command line shows it.
    pub message: Option<String>,
}

impl Outcome {
    /// The value of the register with this name.
    pub fn register(&self, name: &str) -> Option<u64> {
        self.registers.iter().find(|(own, _)| own == name).map(|&(_, value)| value)
    }
}

impl Stop {
    /// The `status` of `--state`.
    pub(crate) fn status_word(&self) -> &'static str {
        match self {
            Stop::Halted => "halted",
            Stop::Fault(_) => "fault",
            Stop::Limit(_) | Stop::Interrupted | Stop::StreamFailed(..) => "limit",
            Stop::Paused | Stop::Breakpoint | Stop::Watchpoint | Stop::NeedsInput => "paused",
        }
    }
}

impl dyn Process + '_ {
    /// The word that a program would read at `address`. Looking changes nothing.
    pub(crate) fn word(&self, address: u64) -> Option<u64> {
        match self.register_at(address) {
            Some(register) => Some(self.state().register(&register)),
            None => self.state().memory.peek(address),
        }
    }

    /// The registers that `--state` lists.
    pub(crate) fn register_values(&self) -> Vec<(String, u64)> {
        let listed = self.registers().into_iter().filter_map(|register| {
            let value = self.state().register(&register);
            (register.is_listed_when_zero || value != 0).then_some((register.name, value))
        });
        listed.collect()
    }

    /// What `--state` writes.
    pub(crate) fn state_json(&self, stop: &Stop) -> Value {
        let registers: Map<_, _> =
            self.register_values().into_iter().map(|(name, value)| (name, value.into())).collect();
        json!({
            "machine": self.info().name,
            "status": stop.status_word(),
            "steps": self.state().steps,
            "registers": registers,
        })
    }

    /// The message for a fault, a limit, an interrupt or a failed stream, at its source line.
    pub(crate) fn diagnose(&self, stop: &Stop) -> Option<Diagnostic> {
        let (message, fault) = match stop {
            Stop::Fault(fault) => (fault.message.clone(), Some(fault)),
            Stop::Limit(limit) => (format!("the program reached the {limit}"), None),
            Stop::Interrupted => ("the program was interrupted".to_owned(), None),
            // Output is buffered, so no line of the program is to blame.
            Stop::StreamFailed(_, error) => {
                let message = format!("the program's input or output failed: {error}");
                return Some(Diagnostic::new(Severity::Error, message));
            }
            _ => return None,
        };
        let mut diagnostic = Diagnostic::new(Severity::Error, message);
        diagnostic.help = fault.and_then(|fault| fault.help.clone());

        let state = self.state();
        let address = self.address(state.pc);
        let blamed = fault.and_then(|fault| fault.blame).unwrap_or(address);
        let callers = || self.callers().unwrap_or_default();
        let own = |address| self.map().origin(address).filter(|_| !self.map().is_library_code(address));
        let origin =
            own(blamed).or_else(|| callers().into_iter().find_map(own)).or_else(|| self.map().origin(blamed));
        if let Some(origin) = origin {
            diagnostic.at(&origin);
        }
        let plural = if state.steps == 1 { "" } else { "s" };
        let address = self.info().radix.address(address);
        diagnostic.note(format!("at address {address}, after {} step{plural}", state.steps));
        Some(diagnostic)
    }

    /// The outcome of a run that ended in `stop`, unless it is only paused or a stream failed.
    pub(crate) fn outcome(&self, stop: &Stop) -> Option<Outcome> {
        let status = match stop {
            Stop::Halted => Status::Halted(self.exit_status()),
            Stop::Fault(_) => Status::Fault,
            Stop::Limit(limit) => Status::Limit(*limit),
            Stop::Interrupted => Status::Interrupted,
            _ => return None,
        };
        let message =
            self.diagnose(stop).map(|diagnostic| render(&diagnostic, &self.map().sources, Style::Plain));
        Some(Outcome { status, steps: self.state().steps, registers: self.register_values(), message })
    }
}
