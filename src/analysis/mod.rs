//! The analyses of a computer architecture course, once for all machines.
//!
//! Each gives plain data, which the terminal and the browser draw in their own ways. They learn
//! what an instruction does from [`Machine::execute`](crate::isa::Machine::execute) alone.

pub(crate) mod cache;
pub(crate) mod hazards;
mod ledger;
mod location;
pub(crate) mod pipeline;
pub(crate) mod profile;
mod registers;
mod table;
pub(crate) mod trace;

use std::ops::ControlFlow;

use serde::Serialize;

use crate::engine::{Process, Step};
use crate::isa::{Console, Stop};
pub(crate) use location::{Located, Location};

/// A model that follows a run from its first step.
pub(crate) trait Analysis {
    type Report: Serialize;

    /// Runs as [`Process::run`] does, and takes in each step. It may be called again to go on.
    fn run(&mut self, process: &mut dyn Process, until: u64, console: &mut dyn Console) -> Stop;

    /// What it has found so far.
    fn report(&self, process: &dyn Process) -> Self::Report;
}

/// Shows each step up to `until` to `see`.
fn follow(
    process: &mut dyn Process,
    until: u64,
    console: &mut dyn Console,
    mut see: impl FnMut(&Step),
) -> Stop {
    process.observe(until, console, &mut |step, _| {
        see(step);
        ControlFlow::Continue(())
    })
}

/// Runs one step. If it completes, this also gives its text from before, as it may overwrite itself.
fn step_with_text(process: &mut dyn Process, console: &mut dyn Console) -> (Option<String>, Stop) {
    let (pc, steps) = (process.state().pc, process.state().steps);
    let text = process.describe(pc);
    let stop = follow(process, steps + 1, console, |_| ());
    ((process.state().steps > steps).then_some(text), stop)
}
