//! Moving by source lines and by calls.

use std::sync::Arc;

use super::calls::{self, Call};
use super::motion::Progress;
use super::{Debugger, Reason, Refusal};
use crate::engine::{Step, Stops};
use crate::isa::{Console, Role, Stop};

/// A call that neither returns nor recurs in this many steps is worth compiling with stops of its own.
const LONG_CALL: u64 = 1 << 18;

impl<C: Console> Debugger<C> {
    pub(super) fn next_line(&mut self) -> Progress {
        let stops = self.breakpoints.stops();
        let map = Arc::clone(self.process().map());
        let line = |address| map.span(address).map(|span| (span.file, map.sources.line(span)));
        let first = line(self.address());
        let is_elsewhere = |address| {
            first.is_none()
                || line(address).is_some_and(|line| Some(line) != first) && !map.is_library_code(address)
        };
        // A library's own calls may lead to the user's code, as when it starts the program.
        let passed_call = |step: &Step| Call::made_by(step).filter(|call| !map.is_library_code(call.address));
        loop {
            let is_wanted = |step: &Step| passed_call(step).is_some() || is_elsewhere(step.next_address);
            self.observe_to_hit(u64::MAX, &stops, is_wanted)?;
            if let Some(call) = self.timeline.last_step().and_then(passed_call) {
                self.run_out_of(call, &stops)?;
            }
            if is_elsewhere(self.address()) {
                return Ok(());
            }
        }
    }

    pub(super) fn previous_line(&mut self) -> Progress {
        let map = Arc::clone(self.process().map());
        let line = |address| {
            let span = map.span(address).filter(|_| !map.is_library_code(address));
            span.map(|span| (span.file, map.sources.line(span)))
        };
        self.back_over_call()?;
        while line(self.address()).is_none() && map.instructions().len() > 0 {
            self.back_over_call()?;
        }
        let wanted = line(self.address());
        loop {
            let first = self.now();
            match self.back_over_call() {
                Ok(()) if wanted.is_some() && line(self.address()) == wanted => {}
                Ok(()) | Err(Reason::Start) => return self.seek(first),
                interrupted => return interrupted,
            }
        }
    }

    /// Goes back by one step, or by a whole call if that step returned from one.
    fn back_over_call(&mut self) -> Progress {
        let (now, arrival) = (self.now(), self.address());
        self.seek(now.checked_sub(1).ok_or(Reason::Start)?)?;
        let has_returned = self.process().role(self.process().state().pc) == Some(Role::Branch)
            && calls::is_computed(self.process().state().pc, self.process().pc(arrival), self.process());
        match has_returned.then(|| self.innermost_call()).transpose()?.flatten() {
            Some(open) if open.call.returns_to == arrival => self.seek(open.step - 1),
            _ => Ok(()),
        }
    }

    pub(super) fn finish(&mut self) -> Result<Progress, Refusal> {
        let call = match self.process().callers() {
            Some(callers) => Ok(callers.into_iter().find_map(|address| Call::at(address, self.process()))),
            None => self.innermost_call().map(|open| open.map(|open| open.call)),
        };
        let call = call.transpose().ok_or_else(no_call)?;
        Ok(call.and_then(|call| self.run_out_of(call, &self.breakpoints.stops())))
    }

    pub(super) fn reverse_finish(&mut self) -> Result<Progress, Refusal> {
        let open = self.innermost_call().transpose().ok_or_else(no_call)?;
        Ok(open.and_then(|open| self.seek(open.step - 1)))
    }

    /// Runs until `call`, which is in progress, has returned.
    fn run_out_of(&mut self, call: Call, stops: &Stops) -> Progress {
        let recurs = |step: &Step| Call::made_by(step).is_some_and(|made| made.returns_to == call.returns_to);
        let mut depth = 1u64;
        while depth > 0 {
            let until = self.now() + LONG_CALL;
            self.observe_to_hit(until, stops, |step| recurs(step) || step.next_address == call.returns_to)?;
            match self.timeline.last_step() {
                Some(step) if recurs(step) => depth += 1,
                Some(step) if step.next_address == call.returns_to => {
                    depth -= u64::from(calls::is_return(step, self.process()));
                }
                _ if self.now() == until => self.hurry(call, stops)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Runs compiled code up to the next step that may make `call` again or return from it.
    fn hurry(&mut self, call: Call, stops: &Stops) -> Progress {
        let mut stops = stops.clone();
        stops.breakpoints.extend([call.address, call.returns_to]);
        self.timeline.arm(&stops);
        let from = self.now();
        let stop = self.timeline.run(u64::MAX);
        if self.now() > from {
            self.check_hits(&stop)?;
        }
        match stop {
            // Only the step that led here tells a return from a branch around the call.
            Stop::Breakpoint | Stop::Watchpoint if self.address() == call.returns_to => {
                self.seek(self.now() - 1)
            }
            Stop::Breakpoint | Stop::Watchpoint => Ok(()),
            stop => Err(Reason::Stopped(stop)),
        }
    }

    /// Interprets to `until`, or to the end of a step that `is_wanted` or may hit one of `stops`.
    fn observe_to_hit(&mut self, until: u64, stops: &Stops, is_wanted: impl Fn(&Step) -> bool) -> Progress {
        let word_cells = self.process().state().memory.layout.word_cells;
        let from = self.now();
        let stop = self.timeline.observe(until, |step| {
            is_wanted(step)
                || stops.breakpoints.contains(&step.next_address)
                || stops.watches.iter().any(|watch| watch.is_hit_by(step, word_cells))
        });
        if self.now() > from {
            self.check_hits(&stop)?;
        }
        if stop == Stop::Paused { Ok(()) } else { Err(Reason::Stopped(stop)) }
    }
}

fn no_call() -> Refusal {
    Refusal::new("no call is in progress").with_help("`continue` runs on, and `reverse-continue` runs back")
}
