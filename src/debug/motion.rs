//! The ways to move, and why a move ends.

use std::sync::atomic::Ordering;

use super::{Debugger, Hit, Refusal};
use crate::engine::Step;
use crate::isa::{Console, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Motion {
    /// By this many instructions. This and the next two pass all breakpoints.
    Step(u64),
    ReverseStep(u64),
    /// To this moment.
    Goto(u64),
    /// To another source line, over calls and macro expansions.
    Next,
    /// Back to the start of the line before, over calls. It passes all breakpoints.
    ReverseNext,
    /// Out of the call in progress.
    Finish,
    /// Back to the instruction that made the call in progress.
    ReverseFinish,
    Continue,
    ReverseContinue,
    /// To the start and then on, so that a breakpoint on the first instruction stops it too.
    Rerun,
}

/// Why a move ended. Whatever the reason, [`Debugger::status`] says whether the program has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// It went as far as it was asked to.
    Arrived,
    Hit(Vec<Hit>),
    /// It went back to where the history starts, which is moment 0 unless there is a wall.
    Start,
    /// A halt, a fault, a limit, an interrupt, a failed stream, or input that has yet to be typed.
    Stopped(Stop),
}

/// `Ok` if a part of a move went as far as it was asked to, and else why the whole move ends.
pub(super) type Progress<T = ()> = Result<T, Reason>;

impl<C: Console> Debugger<C> {
    /// Moves. Only the two kinds of finish can be refused, when no call is in progress.
    pub(crate) fn go(&mut self, motion: Motion) -> Result<Reason, Refusal> {
        let now = self.now();
        self.timeline.set_time_limit(self.time_limit);
        let progress = match motion {
            Motion::Step(count) => self.seek(now.saturating_add(count)),
            Motion::ReverseStep(count) if count > now => self.seek(0).and(Err(Reason::Start)),
            Motion::ReverseStep(count) => self.seek(now - count),
            Motion::Goto(moment) => self.seek(moment),
            Motion::Next => self.next_line(),
            Motion::ReverseNext => self.previous_line(),
            Motion::Finish => self.finish()?,
            Motion::ReverseFinish => self.reverse_finish()?,
            Motion::Continue => self.search_forwards(),
            Motion::Rerun => self.search_from_start(),
            Motion::ReverseContinue => self.search_backwards(),
        };
        self.interrupt.store(false, Ordering::Relaxed);

        let reason = progress.err().unwrap_or(Reason::Arrived);
        self.status = match (self.timeline.settle(), &reason) {
            (_, Reason::Stopped(stop @ (Stop::Fault(_) | Stop::Limit(_)))) => stop.clone(),
            (status, _) => status,
        };
        if let Reason::Hit(hits) = &reason {
            self.breakpoints.count(hits);
        }
        Ok(reason)
    }

    /// The step that led to this moment, with all that it read and changed, if history reaches it.
    pub(crate) fn last_step(&mut self) -> Option<&Step> {
        let now = self.now();
        if self.timeline.last_step().is_none() && now > *self.recorded().start() {
            self.return_to(now - 1);
            self.return_to(now);
        }
        self.timeline.last_step()
    }

    pub(super) fn seek(&mut self, moment: u64) -> Progress {
        let start = *self.recorded().start();
        let stop = self.timeline.seek(moment.max(start));
        match self.now() {
            now if now == moment => Ok(()),
            now if now == start && moment < start => Err(Reason::Start),
            _ => Err(Reason::Stopped(stop)),
        }
    }

    /// Goes to a recorded moment whatever the user or the clock say, since the move has no other end.
    pub(super) fn return_to(&mut self, moment: u64) {
        self.timeline.set_time_limit(None);
        while self.timeline.seek(moment) == Stop::Interrupted {
            self.interrupt.store(false, Ordering::Relaxed);
        }
    }
}
