//! A process with its past. Every step that the debugger runs goes through here.

use std::collections::BTreeMap;
use std::ops::{ControlFlow, RangeInclusive};
use std::time::{Duration, Instant};

use super::history::{History, Policy};
use super::{HistorySize, Place};
use crate::engine::{Checkpoint, Process, Step, Stops};
use crate::isa::{Console, Stop};

/// A seek leaves compiled code this often for stops that it ignores, before it compiles without them.
const MOST_IGNORED_STOPS: u32 = 1 << 12;

/// A change from outside, which every replay makes again.
pub(crate) struct Edit {
    pub(super) place: Place,
    pub(super) value: u64,
}

impl Edit {
    pub(crate) fn apply(&self, process: &mut dyn Process) -> Result<(), String> {
        match &self.place {
            Place::Register(register) => process.set_register(register, self.value),
            Place::Word(address) => process.set_word(*address, self.value),
        }
    }
}

pub(super) struct Timeline<C> {
    process: Box<dyn Process>,
    pub(super) console: C,
    history: History,
    edits: BTreeMap<u64, Vec<Edit>>,
    /// The latest moment that the run has reached.
    frontier: u64,
    /// The moment when to think about the next checkpoint.
    due: u64,
    /// The latest step that cannot be replayed and has been run, and what it called.
    wall: Option<(u64, &'static str)>,
    stops: Stops,
    /// Whether the process's last observed step is the one that led to this moment.
    knows_last_step: bool,
}

impl<C: Console> Timeline<C> {
    pub(super) fn new(process: Box<dyn Process>, console: C, policy: Policy) -> Self {
        let history = History::new(&*process, policy);
        Timeline {
            process,
            console,
            due: history.gap(0),
            history,
            edits: BTreeMap::new(),
            frontier: 0,
            wall: None,
            stops: Stops::default(),
            knows_last_step: false,
        }
    }

    pub(super) fn process(&self) -> &(dyn Process + 'static) {
        &*self.process
    }

    pub(super) fn now(&self) -> u64 {
        self.process.state().steps
    }

    pub(super) fn recorded(&self) -> RangeInclusive<u64> {
        self.history.start().unwrap_or(self.now())..=self.frontier
    }

    pub(super) fn wall(&self) -> Option<&'static str> {
        self.wall.map(|(_, what)| what)
    }

    pub(super) fn edits(&self) -> impl Iterator<Item = (u64, &Edit)> {
        self.edits.iter().flat_map(|(&moment, edits)| edits.iter().map(move |edit| (moment, edit)))
    }

    pub(super) fn history_size(&self) -> HistorySize {
        self.history.size()
    }

    /// The latest moment, not after `moment`, that takes no replay to reach.
    pub(super) fn checkpoint_before(&self, moment: u64) -> Option<u64> {
        self.history.before(moment).map(Checkpoint::steps)
    }

    /// The step that led to this moment, if it was observed or hit a watch.
    pub(super) fn last_step(&self) -> Option<&Step> {
        self.knows_last_step.then(|| self.process.last_step())
    }

    pub(super) fn set_time_limit(&mut self, time: Option<Duration>) {
        self.process.set_time_limit(time);
    }

    /// Sets where [`run`](Self::run) stops.
    pub(super) fn arm(&mut self, stops: &Stops) {
        if self.stops != *stops {
            self.stops.clone_from(stops);
            self.process.set_stops(stops);
        }
    }

    /// Ends a move, and says whether the program has halted or has no steps left.
    pub(super) fn settle(&mut self) -> Stop {
        if self.history.start().is_none() {
            self.history.take(&*self.process, self.frontier);
        }
        self.process.run(self.now(), &mut self.console)
    }

    pub(super) fn edit(&mut self, edit: Edit) -> Result<(), String> {
        edit.apply(&mut *self.process)?;
        let now = self.now();
        self.process.diverge();
        self.frontier = now;
        self.edits.retain(|&moment, _| moment <= now);
        self.edits.entry(now).or_default().push(edit);
        self.history.drop_after(now);
        self.history.take(&*self.process, now);
        Ok(())
    }

    /// Runs forwards at full speed, to `until` or to a stop.
    pub(super) fn run(&mut self, until: u64) -> Stop {
        self.in_legs(until, |process, end, console| {
            let stop = process.run(end, console);
            Leg { is_observed: stop == Stop::Watchpoint, is_last: false, stop }
        })
    }

    /// Interprets, without stops, to `until` or to the end of a step that `is_wanted`.
    pub(super) fn observe(&mut self, until: u64, mut is_wanted: impl FnMut(&Step) -> bool) -> Stop {
        self.in_legs(until, |process, end, console| {
            let mut is_last = false;
            let stop = process.observe(end, console, &mut |step, _| {
                is_last = is_wanted(step);
                if is_last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            // An instruction that does not complete spoils the record of the one before.
            Leg {
                is_observed: is_last || process.state().steps == end || stop == Stop::Halted,
                is_last,
                stop,
            }
        })
    }

    /// Goes to `target` by the quickest way, without stops. It must not lie before the history.
    pub(super) fn seek(&mut self, target: u64) -> Stop {
        let now = self.now();
        if let Some(checkpoint) = self.history.before(target)
            && (target < now || checkpoint.steps() > now + self.history.shortest_gap())
        {
            self.process.restore(checkpoint);
            self.due = checkpoint.steps() + self.history.gap(self.frontier);
            self.knows_last_step = false;
        }
        // The next move is likely to go back a little further, so leave checkpoints on the way.
        while let Some(moment) = self.history.approach(self.now(), target) {
            let started = Instant::now();
            match self.run_past_stops(moment) {
                Stop::Paused => {
                    self.history.offer_instead_of(started.elapsed(), &*self.process, self.frontier)
                }
                stop => return stop,
            }
        }
        self.run_past_stops(target)
    }

    fn run_past_stops(&mut self, until: u64) -> Stop {
        let mut ignored = 0;
        // A short run stays away from the compiler, which might take it for a reason to start again.
        while until - self.now() > self.history.shortest_gap() {
            let stop = match self.run(until) {
                Stop::Breakpoint => self.observe(until, |_| true),
                Stop::Watchpoint => Stop::Paused,
                stop => return stop,
            };
            if stop != Stop::Paused {
                return stop;
            }
            ignored += 1;
            if ignored == MOST_IGNORED_STOPS {
                self.arm(&Stops::default());
            }
        }
        self.observe(until, |_| false)
    }

    /// Runs from one checkpoint, edit or wall to the next.
    fn in_legs(&mut self, until: u64, mut run: impl FnMut(&mut dyn Process, u64, &mut C) -> Leg) -> Stop {
        loop {
            let from = self.now();
            let edit = self.edits.range(from + 1..).next().map(|(&moment, _)| moment);
            let wall = self.process.wall().map(|(step, _)| step).filter(|&step| step > from);
            let end = [edit, wall].into_iter().flatten().fold(until.min(self.due), u64::min);

            let Leg { mut stop, is_observed, is_last } = run(&mut *self.process, end, &mut self.console);
            if self.now() > from {
                self.knows_last_step = is_observed;
                self.arrive();
                if edit == Some(self.now()) && stop == Stop::Halted {
                    // The edit may have moved the program counter away from the halt.
                    stop = self.process.run(self.now(), &mut self.console);
                }
            } else if end > from {
                self.knows_last_step = false;
            }
            if stop != Stop::Paused || is_last || self.now() >= until {
                return stop;
            }
        }
    }

    fn arrive(&mut self) {
        let now = self.now();
        self.frontier = self.frontier.max(now);
        for edit in self.edits.get(&now).into_iter().flatten() {
            edit.apply(&mut *self.process).expect("an edit meets the same state on every replay");
        }
        let wall = self.process.wall();
        if wall != self.wall && wall.is_some_and(|(step, _)| step <= now) {
            self.wall = wall;
            self.history.clear();
            self.due = now;
        }
        if now >= self.due {
            let gap = self.history.gap(self.frontier);
            // A replay finds the checkpoints of the first run, which lie up to twice as far apart.
            let earlier = self.checkpoint_before(now - 1).unwrap_or(now);
            let later = self.checkpoint_before(earlier + 2 * gap).filter(|&later| later >= now);
            if later.is_none() {
                self.history.offer(&*self.process, self.frontier);
            }
            self.due = later.unwrap_or(now) + gap;
        }
    }
}

/// How one call of the process ended.
struct Leg {
    stop: Stop,
    /// Whether the process has a record of the last step that completed.
    is_observed: bool,
    /// Whether the caller has seen what it was looking for.
    is_last: bool,
}
