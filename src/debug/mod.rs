//! A program under control: it moves to any step of its run, earlier or later.
//!
//! A machine is deterministic once its input is recorded, so no step is ever undone. The way back
//! is to restore a checkpoint and run forwards again at full speed. Nothing here knows a terminal.
//!
//! A *moment* is a count of completed steps. At moment 0 the program stands before its first step.

mod breakpoints;
mod calls;
mod expression;
mod history;
mod motion;
mod search;
mod sites;
mod stepping;
#[cfg(test)]
mod tests;
mod timeline;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::engine::{BuildError, Process, Program, RunOptions};
use crate::isa::{Console, Stop};
use crate::source::text::quoted;
pub(crate) use breakpoints::{Access, Breakpoint, Breakpoints, Hit, Trigger};
use calls::Calls;
pub(crate) use calls::Frames;
pub(crate) use expression::{Place, Value};
use expression::{Scope, Target};
use history::Policy;
pub(crate) use motion::{Motion, Reason};
pub(crate) use sites::Site;
pub(crate) use timeline::Edit;
use timeline::Timeline;

/// Why the debugger did not do what it was asked to. Nothing has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    pub(crate) message: String,
    pub(crate) help: Option<String>,
}

impl Refusal {
    pub(crate) fn new(message: impl Into<String>) -> Refusal {
        Refusal { message: message.into(), help: None }
    }

    pub(crate) fn with_help(self, help: impl Into<String>) -> Refusal {
        Refusal { help: Some(help.into()), ..self }
    }
}

/// What the debugger keeps in order to go back, recorded input aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HistorySize {
    pub(crate) checkpoints: usize,
    pub(crate) bytes: usize,
}

/// A program that stands still between calls of [`go`](Self::go).
///
/// The console is asked for each byte of input once, and is given each byte of output once.
pub(crate) struct Debugger<C> {
    timeline: Timeline<C>,
    status: Stop,
    time_limit: Option<Duration>,
    interrupt: Arc<AtomicBool>,
    breakpoints: Breakpoints,
    bookmarks: BTreeMap<String, u64>,
    calls: Calls,
}

impl<C: Console> Debugger<C> {
    /// Starts `program`, paused before its first step.
    ///
    /// The time limit of `options` holds for each move by itself. Setting its `interrupt` ends the
    /// move under way, or else the next one, and the debugger clears it again.
    pub(crate) fn new(program: &Program, options: &RunOptions, console: C) -> Result<Self, BuildError> {
        Self::with_policy(program, options, console, Policy::default())
    }

    fn with_policy(
        program: &Program,
        options: &RunOptions,
        console: C,
        policy: Policy,
    ) -> Result<Self, BuildError> {
        let process = program.start(&RunOptions { is_replayable: true, ..options.clone() })?;
        let mut timeline = Timeline::new(process, console, policy);
        Ok(Debugger {
            status: timeline.settle(),
            timeline,
            time_limit: options.limits.time,
            interrupt: Arc::clone(&options.interrupt),
            breakpoints: Breakpoints::default(),
            bookmarks: BTreeMap::new(),
            calls: Calls::default(),
        })
    }

    /// The program as it is at this moment.
    pub(crate) fn process(&self) -> &(dyn Process + 'static) {
        self.timeline.process()
    }

    pub(crate) fn console(&mut self) -> &mut C {
        &mut self.timeline.console
    }

    pub(crate) fn now(&self) -> u64 {
        self.timeline.now()
    }

    /// The address of the next instruction.
    pub(crate) fn address(&self) -> u64 {
        self.process().address(self.process().state().pc)
    }

    /// `Paused`, or the halt, fault or limit that ended the run here.
    pub(crate) fn status(&self) -> &Stop {
        &self.status
    }

    /// From the earliest moment that can be reached to the latest that has been.
    pub(crate) fn recorded(&self) -> RangeInclusive<u64> {
        self.timeline.recorded()
    }

    /// The call that cannot be replayed, if one keeps [`recorded`](Self::recorded) from starting at 0.
    pub(crate) fn wall(&self) -> Option<&'static str> {
        self.timeline.wall()
    }

    pub(crate) fn history_size(&self) -> HistorySize {
        self.timeline.history_size()
    }

    pub(crate) fn breakpoints(&self) -> &Breakpoints {
        &self.breakpoints
    }

    /// For deleting and switching breakpoints.
    pub(crate) fn breakpoints_mut(&mut self) -> &mut Breakpoints {
        &mut self.breakpoints
    }

    /// Each bookmark's name and moment.
    pub(crate) fn bookmarks(&self) -> &BTreeMap<String, u64> {
        &self.bookmarks
    }

    /// Names this moment. A name that is in use moves here.
    pub(crate) fn bookmark(&mut self, name: &str) -> Result<(), Refusal> {
        let is_word = name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'));
        if !is_word || !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(Refusal::new(format!("{} cannot name a bookmark", quoted(name)))
                .with_help("a name is one word that starts with a letter"));
        }
        self.bookmarks.insert(name.to_owned(), self.now());
        Ok(())
    }

    /// The value of an expression, or of a name of the program's language.
    pub(crate) fn evaluate(&self, text: &str) -> Result<Value, Refusal> {
        self.scope().value(text)
    }

    /// The names of the variables that [`evaluate`](Self::evaluate) knows here.
    pub(crate) fn variables(&self) -> BTreeSet<&str> {
        self.scope().variables()
    }

    /// The address that an expression stands for, as it would between `[` and `]`.
    pub(crate) fn evaluate_address(&self, text: &str) -> Result<u64, Refusal> {
        self.scope().address(text)
    }

    /// Carries out `PLACE = EXPRESSION`, as [`set`](Self::set) does, and gives the place and its value.
    pub(crate) fn assign(&mut self, text: &str) -> Result<(Place, u64), Refusal> {
        let Target { place, value } = self.scope().assignment(text)?;
        self.set(place.clone(), value)?;
        Ok((place, value))
    }

    /// Does as [`assign`](Self::assign) does, for a place that was picked and not typed.
    pub(crate) fn set_to(&mut self, place: Place, expression: &str) -> Result<(), Refusal> {
        let name = match &place {
            Place::Register(register) => register.name.clone(),
            Place::Word(address) => format!("[{}]", self.process().info().radix.address(*address)),
        };
        let Target { place, value } =
            self.scope().target(place, &name, &self.scope().expression(expression)?)?;
        self.set(place, value)
    }

    /// The changes that were made from outside, in order, each with its moment.
    pub(crate) fn edits(&self) -> impl Iterator<Item = (u64, &Edit)> {
        self.timeline.edits()
    }

    /// Changes the state. The change is part of this moment from now on, and the recorded future
    /// is dropped with its bookmarks.
    pub(crate) fn set(&mut self, place: Place, value: u64) -> Result<(), Refusal> {
        self.timeline.edit(Edit { place, value }).map_err(Refusal::new)?;
        let now = self.now();
        self.bookmarks.retain(|_, moment| *moment <= now);
        self.calls.rewind(now);
        self.status = self.timeline.settle();
        Ok(())
    }

    fn scope(&self) -> Scope<'_> {
        Scope { process: self.process(), address: self.address() }
    }
}
