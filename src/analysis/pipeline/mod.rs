//! The textbook pipeline of five stages: IF, ID, EX, MEM and WB.
//!
//! Nothing is simulated cycle by cycle. The cycle in which an instruction enters EX follows from
//! that of the one before it and from when its sources are ready, and the other stages follow that.

mod diagram;
mod predictor;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::ops::{AddAssign, Range};

use serde::{Deserialize, Serialize};

use super::ledger::Ledger;
use super::registers::Names;
use super::{Analysis, Located, follow, step_with_text};
use crate::engine::{Process, Step};
use crate::isa::{Console, HostAccess, Stop};
pub(crate) use diagram::{Row, Stage};
pub(crate) use predictor::Predictor;
use predictor::{Branches, Verdict};

/// The most steps that a diagram may show.
pub(crate) const MOST_DRAWN: u64 = 100_000;
/// The cycles that the first instruction needs beyond its own.
const FILLING: u64 = 4;
/// The instructions in IF and ID when a branch resolves.
const FLUSHED: u64 = 2;

/// The variant of the pipeline, and the steps to draw.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default)]
pub(crate) struct Options {
    pub(crate) forwarding: bool,
    pub(crate) predictor: Predictor,
    /// The first step of the diagram. The totals always cover the whole run.
    pub(crate) from: u64,
    /// How many steps it shows, up to [`MOST_DRAWN`].
    pub(crate) count: u64,
}

impl Default for Options {
    fn default() -> Options {
        Options { forwarding: true, predictor: Predictor::NotTaken, from: 1, count: 12 }
    }
}

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    #[serde(flatten)]
    pub(crate) total: Cost,
    pub(crate) cycles_per_instruction: Option<f64>,
    pub(crate) forwarding: bool,
    pub(crate) predictor: Predictor,
    /// The lines that lose the most cycles first.
    pub(crate) lines: Vec<Located<Cost>>,
    pub(crate) diagram: Vec<Row>,
}

/// What some steps cost. A stall counts towards the instruction that waits, a flush towards the branch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Cost {
    pub(crate) steps: u64,
    pub(crate) cycles: u64,
    pub(crate) stalls: u64,
    pub(crate) flushed: u64,
    /// Jumps, and branches whether taken or not.
    pub(crate) branches: u64,
    pub(crate) mispredicted: u64,
}

impl AddAssign for Cost {
    #[inline]
    fn add_assign(&mut self, other: Cost) {
        self.steps += other.steps;
        self.cycles += other.cycles;
        self.stalls += other.stalls;
        self.flushed += other.flushed;
        self.branches += other.branches;
        self.mispredicted += other.mispredicted;
    }
}

/// The cycles in which an instruction enters its first three stages.
#[derive(Clone, Copy)]
struct Timing {
    fetch: u64,
    decode: u64,
    execute: u64,
}

impl Timing {
    /// An instruction that finds the pipeline empty.
    fn starting_in(fetch: u64) -> Timing {
        Timing { fetch, decode: fetch + 1, execute: fetch + 2 }
    }

    /// The next instruction, which enters each stage as this one leaves it.
    fn behind(self) -> Timing {
        Timing { fetch: self.decode, decode: self.execute, execute: self.execute + 1 }
    }
}

/// The latest write to a register. The default is one that was ready before the run.
#[derive(Clone, Copy, Default)]
struct Writer {
    step: u64,
    execute: u64,
    /// The first cycle in which a reader can enter EX.
    ready: u64,
}

pub(crate) struct Pipeline {
    options: Options,
    names: Names,
    writers: Box<[Writer; 256]>,
    /// The timing of the next instruction, unless it has to wait for a register.
    next: Timing,
    branches: Branches,
    ledger: Ledger<Cost>,
    diagram: Vec<Row>,
}

impl Pipeline {
    pub(crate) fn new(process: &dyn Process, options: Options) -> Pipeline {
        Pipeline {
            options,
            names: Names::new(process),
            writers: Box::new([Writer::default(); 256]),
            next: Timing::starting_in(1),
            branches: Branches::new(options.predictor),
            ledger: Ledger::new(process),
            diagram: vec![],
        }
    }

    /// Makes the diagram show the `count` steps up to `last`, which must not fall from call to call.
    pub(crate) fn draw_latest(&mut self, count: u64, last: u64) {
        let from = last.saturating_sub(count) + 1;
        (self.options.from, self.options.count) = (from, count);
        let kept = self.diagram.iter().position(|row| row.step >= Some(from));
        self.diagram.drain(..kept.unwrap_or(self.diagram.len()));
    }

    /// Sends a step through the pipeline.
    #[inline(always)]
    fn issue(&mut self, step: &Step) -> (Timing, Option<Verdict>) {
        let mut timing = self.next;
        for_sources(step, |slot| timing.execute = timing.execute.max(self.writers[usize::from(slot)].ready));
        let stalls = timing.execute - self.next.execute;

        let delay = match self.options.forwarding {
            true => 1 + u64::from(reads_memory(step)),
            // ID may share the cycle of the writer's WB, and EX comes after that.
            false => 3,
        };
        let writer = Writer { step: step.number, execute: timing.execute, ready: timing.execute + delay };
        for_destinations(step, |slot| {
            if self.names.get(slot).is_some() {
                self.writers[usize::from(slot)] = writer;
            }
        });

        let cost = self.ledger.account(step);
        cost.steps += 1;
        cost.cycles += 1 + stalls;
        cost.stalls += stalls;
        self.next = timing.behind();

        let verdict = self.branches.resolve(step);
        if let Some(verdict) = verdict {
            cost.branches += 1;
            if verdict.is_wrong() {
                *cost += Cost { cycles: FLUSHED, flushed: FLUSHED, mispredicted: 1, ..Cost::default() };
                self.next = Timing::starting_in(timing.execute + 1);
            }
        }
        (timing, verdict)
    }

    /// The counts of completed steps at which the next step is drawn.
    fn window(&self) -> Range<u64> {
        let start = self.options.from.saturating_sub(1);
        start..start.saturating_add(self.options.count.min(MOST_DRAWN))
    }
}

impl Analysis for Pipeline {
    type Report = Report;

    fn run(&mut self, process: &mut dyn Process, until: u64, console: &mut dyn Console) -> Stop {
        let window = self.window();
        let mut stop = follow(process, until.min(window.start), console, |step| _ = self.issue(step));
        while stop == Stop::Paused && process.state().steps < until.min(window.end) {
            let text;
            (text, stop) = step_with_text(process, console);
            if let Some(text) = text {
                self.issue_and_draw(process, text);
            }
        }
        match stop {
            Stop::Paused => follow(process, until, console, |step| _ = self.issue(step)),
            stop => stop,
        }
    }

    fn report(&self, process: &dyn Process) -> Report {
        let mut lines = self.ledger.lines(process);
        lines.sort_by_key(|line| Reverse(line.counts.stalls + line.counts.flushed));
        let mut total = Cost { cycles: FILLING, ..Cost::default() };
        lines.iter().for_each(|line| total += line.counts);
        Report {
            total,
            cycles_per_instruction: (total.steps > 0).then(|| total.cycles as f64 / total.steps as f64),
            forwarding: self.options.forwarding,
            predictor: self.options.predictor,
            lines,
            diagram: self.diagram.clone(),
        }
    }
}

#[inline(always)]
fn for_sources(step: &Step, mut visit: impl FnMut(u8)) {
    step.reads.iter().for_each(|&(slot, _)| visit(slot));
    for access in &step.host {
        if let HostAccess::ReadSlot(slot) = *access {
            visit(slot);
        }
    }
}

#[inline(always)]
fn for_destinations(step: &Step, mut visit: impl FnMut(u8)) {
    step.writes.iter().for_each(|write| visit(write.place));
    for access in &step.host {
        if let HostAccess::WriteSlot { slot, .. } = *access {
            visit(slot);
        }
    }
}

#[inline]
fn reads_memory(step: &Step) -> bool {
    !step.loads.is_empty() || step.host.iter().any(|access| matches!(access, HostAccess::Read(_)))
}
