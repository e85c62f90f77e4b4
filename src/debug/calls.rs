//! The calls in progress. Most machines keep no stack that tells, so a replay follows their jumps.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;

use rustc_hash::FxHashSet;

use super::motion::Progress;
use super::{Debugger, Reason};
use crate::engine::{Process, Step};
use crate::isa::{Console, Flow, Role, Stop};

/// Without being asked to, a replay follows all of a short run, and the recent steps of a longer one.
const SHORT_RUN: u64 = 1 << 20;
const RECENT: u64 = 1 << 16;
/// How many open calls are kept, and how many that have returned.
const MOST_CALLS: usize = 1 << 16;

/// The calls that led to this moment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Frames {
    /// The address of each call, innermost first.
    pub(crate) callers: Vec<u64>,
    /// Whether no call can be missing at the outer end.
    pub(crate) is_complete: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Call {
    pub(super) address: u64,
    pub(super) returns_to: u64,
}

impl Call {
    pub(super) fn made_by(step: &Step) -> Option<Call> {
        match (step.role, step.flow) {
            (Role::Call { returns_to }, Flow::Jump(_)) => Some(Call { address: step.address, returns_to }),
            _ => None,
        }
    }

    pub(super) fn at(address: u64, process: &dyn Process) -> Option<Call> {
        match process.role(process.pc(address))? {
            Role::Call { returns_to } => Some(Call { address, returns_to }),
            _ => None,
        }
    }
}

/// Whether a step that led to a return address was a return. A branch around the call leads there
/// too, but its target is fixed.
pub(super) fn is_return(step: &Step, process: &dyn Process) -> bool {
    matches!(step.flow, Flow::Jump(target) if is_computed(step.pc, target, process))
}

/// Whether the instruction at `pc` can only have gone to `target` by way of a register or memory.
pub(super) fn is_computed(pc: u64, target: u64, process: &dyn Process) -> bool {
    process.survey(pc, &vec![]).iter().all(|path| path.next != Some(target))
}

#[derive(Clone, Copy, Debug)]
pub(super) struct OpenCall {
    pub(super) call: Call,
    /// The number of the step that made it.
    pub(super) step: u64,
}

/// What is known about the calls that were made between the moments `since` and `until`.
#[derive(Default)]
pub(super) struct Calls {
    since: u64,
    until: u64,
    /// Outermost first.
    open: VecDeque<OpenCall>,
    /// The latest calls to end, each with the step that ended it, so that going back needs no replay.
    ended: VecDeque<(u64, OpenCall)>,
    /// `ended` is whole from this moment on.
    rewinds_to: u64,
    /// Every address that a call has been seen to return to.
    returns: FxHashSet<u64>,
}

impl Calls {
    fn starting_at(moment: u64) -> Calls {
        Calls { since: moment, until: moment, rewinds_to: moment, ..Calls::default() }
    }

    /// Forgets what happened after `moment`.
    pub(super) fn rewind(&mut self, moment: u64) {
        if moment < self.rewinds_to.max(self.since) {
            *self = Calls::starting_at(moment);
        }
        while let Some((_, open)) = self.ended.pop_back_if(|(step, _)| *step > moment) {
            while self.open.pop_back_if(|inner| inner.step > open.step).is_some() {}
            self.open.push_back(open);
        }
        while self.open.pop_back_if(|inner| inner.step > moment).is_some() {}
        self.until = self.until.min(moment);
    }

    fn may_change_with(&self, step: &Step) -> bool {
        matches!(step.flow, Flow::Jump(_))
            && (matches!(step.role, Role::Call { .. }) || self.returns.contains(&step.next_address))
    }

    fn see(&mut self, step: &Step, process: &dyn Process) {
        if let Some(call) = Call::made_by(step) {
            self.returns.insert(call.returns_to);
            self.open.push_back(OpenCall { call, step: step.number });
            if self.open.len() > MOST_CALLS {
                self.since = self.open.pop_front().map_or(self.since, |outermost| outermost.step);
            }
        } else if is_return(step, process)
            && let Some(depth) = self.open.iter().rposition(|open| open.call.returns_to == step.next_address)
        {
            self.ended.extend(self.open.drain(depth..).rev().map(|open| (step.number, open)));
            let surplus = self.ended.len().saturating_sub(MOST_CALLS);
            self.rewinds_to =
                self.ended.drain(..surplus).next_back().map_or(self.rewinds_to, |(step, _)| step);
        }
    }
}

impl<C: Console> Debugger<C> {
    /// The calls in progress, as far as a quick look shows them.
    pub(crate) fn frames(&mut self) -> Frames {
        self.frames_within(if self.now() <= SHORT_RUN { u64::MAX } else { RECENT })
    }

    /// All calls in progress, unless it is interrupted. This may interpret the whole run again.
    pub(crate) fn all_frames(&mut self) -> Frames {
        self.frames_within(u64::MAX)
    }

    /// Looks ever further back for the call in progress.
    pub(super) fn innermost_call(&mut self) -> Progress<Option<OpenCall>> {
        let mut steps = RECENT;
        loop {
            self.follow_calls(steps)?;
            if !self.calls.open.is_empty() || steps >= self.now() {
                return Ok(self.calls.open.back().copied());
            }
            steps = steps.saturating_mul(8);
        }
    }

    fn frames_within(&mut self, steps: u64) -> Frames {
        if let Some(callers) = self.process().callers() {
            return Frames { callers, is_complete: true };
        }
        self.timeline.set_time_limit(self.time_limit);
        if self.follow_calls(steps).is_err() {
            self.calls = Calls::starting_at(self.now());
        }
        let callers = self.calls.open.iter().rev().map(|open| open.call.address).collect();
        Frames { callers, is_complete: self.calls.since == 0 }
    }

    /// Brings the calls up to this moment, with at least those of about the last `steps` steps.
    fn follow_calls(&mut self, steps: u64) -> Progress {
        let (now, start) = (self.now(), *self.recorded().start());
        let back = |steps| now.saturating_sub(steps).max(start);
        self.calls.rewind(now);
        if self.calls.since > back(steps / 2) || self.calls.until < back(steps) {
            self.calls = Calls::starting_at(back(steps));
        }
        let progress = self.seek(self.calls.until).and_then(|()| self.replay_calls(now));
        if progress.is_err() {
            self.interrupt.store(false, Ordering::Relaxed);
            self.return_to(now);
        }
        progress
    }

    fn replay_calls(&mut self, until: u64) -> Progress {
        while self.now() < until {
            let stop = self.timeline.observe(until, |step| self.calls.may_change_with(step));
            if let Some(step) = self.timeline.last_step().filter(|step| step.number > self.calls.until) {
                self.calls.see(step, self.timeline.process());
            }
            self.calls.until = self.now();
            if stop != Stop::Paused && self.now() < until {
                return Err(Reason::Stopped(stop));
            }
        }
        Ok(())
    }
}
