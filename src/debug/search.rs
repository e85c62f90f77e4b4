//! Running to the next or the previous breakpoint or watchpoint.

use std::ops::Range;

use super::motion::Progress;
use super::{Debugger, Hit, Reason};
use crate::engine::Stops;
use crate::isa::{Console, Stop};

/// How many steps a search backwards looks at first. Each further look is 16 times as long.
const FIRST_WINDOW: u64 = 1 << 10;
/// Every hit leaves compiled code, so after this many a search backwards tries the later half first.
const MOST_PASSED_HITS: u32 = 1 << 10;

/// The hits that stop a run backwards at `moment`.
struct Found {
    moment: u64,
    hits: Vec<Hit>,
}

impl<C: Console> Debugger<C> {
    pub(super) fn search_forwards(&mut self) -> Progress {
        let stops = self.breakpoints.stops();
        self.timeline.arm(&stops);
        self.run_to_hit(u64::MAX, &stops)
    }

    pub(super) fn search_from_start(&mut self) -> Progress {
        self.seek(0)?;
        self.check_hits(&Stop::Paused)?;
        self.search_forwards()
    }

    /// Replays ever earlier windows of the run, and goes to the last hit of the first that has one.
    pub(super) fn search_backwards(&mut self) -> Progress {
        let stops = self.breakpoints.stops();
        let start = *self.recorded().start();
        let (mut end, mut width) = (self.now(), FIRST_WINDOW);
        while end > start && stops != Stops::default() {
            let checkpoint = self.timeline.checkpoint_before(end - 1).unwrap_or(start);
            let window = checkpoint.max(end.saturating_sub(width))..end;
            match self.last_hit(window.clone(), &stops) {
                Ok(None) => (end, width) = (window.start, width.saturating_mul(16)),
                Ok(Some(Found { moment, hits })) => {
                    self.return_to(moment);
                    return Err(Reason::Hit(hits));
                }
                Err(reason) => {
                    // Only what lies after `end` has been searched, so another search goes on from there.
                    self.return_to(end);
                    return Err(reason);
                }
            }
        }
        self.seek(start).and(Err(Reason::Start))
    }

    /// The hits of the step that has just run, and those of the next instruction.
    pub(super) fn check_hits(&mut self, stop: &Stop) -> Progress {
        let mut hits = match self.timeline.last_step() {
            Some(step) => self.breakpoints.hits_after(step, self.process()),
            None => vec![],
        };
        if *stop != Stop::Halted {
            hits.extend(self.breakpoints.hits_before(self.address(), self.process()));
        }
        if hits.is_empty() { Ok(()) } else { Err(Reason::Hit(hits)) }
    }

    /// Runs to `until`, unless one of `stops`, which are armed, is hit after this moment.
    fn run_to_hit(&mut self, until: u64, stops: &Stops) -> Progress {
        while self.now() < until {
            let from = self.now();
            let stop = match stops.breakpoints.contains(&self.address()) {
                true => self.timeline.observe(until, |_| true),
                false => self.timeline.run(until),
            };
            if self.now() > from {
                self.check_hits(&stop)?;
            }
            if self.now() < until && !matches!(stop, Stop::Paused | Stop::Breakpoint | Stop::Watchpoint) {
                return Err(Reason::Stopped(stop));
            }
        }
        Ok(())
    }

    fn last_hit(&mut self, window: Range<u64>, stops: &Stops) -> Progress<Option<Found>> {
        self.seek(window.start)?;
        self.timeline.arm(stops);
        let mut found = None;
        note(&mut found, window.start, self.breakpoints.hits_before(self.address(), self.process()));

        for passed in 1.. {
            let hits = match self.run_to_hit(window.end, stops) {
                Ok(()) => break,
                Err(Reason::Hit(hits)) => hits,
                Err(reason) => return Err(reason),
            };
            let now = self.now();
            let (watched, reached) = hits.into_iter().partition(|hit| hit.touch.is_some());
            note(&mut found, now - 1, watched);
            if now < window.end {
                note(&mut found, now, reached);
            }
            if passed >= MOST_PASSED_HITS && window.end - now > FIRST_WINDOW {
                let middle = now.midpoint(window.end);
                return Ok(match self.last_hit(middle..window.end, stops)? {
                    None => self.last_hit(now..middle, stops)?.or(found),
                    later => later,
                });
            }
        }
        Ok(found)
    }
}

fn note(found: &mut Option<Found>, moment: u64, hits: Vec<Hit>) {
    match found {
        _ if hits.is_empty() => {}
        Some(found) if found.moment == moment => found.hits.extend(hits),
        _ => *found = Some(Found { moment, hits }),
    }
}
