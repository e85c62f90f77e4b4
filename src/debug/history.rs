//! Checkpoints: when to take one, and which to keep.
//!
//! They lie evenly over the whole run, so that any moment is a short replay away, and closer together
//! towards the present, so that going back a little is quicker still. The first kind is a fixed
//! number, and the second grows with the logarithm of the steps.

use std::time::{Duration, Instant};

use super::HistorySize;
use crate::engine::{Checkpoint, Process};

/// A run is cut into between this many parts and twice as many.
const PARTS: u64 = 32;

/// How much history may cost. It never changes a result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Policy {
    /// A replay of this many steps is not worth a checkpoint.
    pub(super) shortest_gap: u64,
    /// The most memory that checkpoints keep, though the earliest stays whatever it takes.
    pub(super) bytes: usize,
    /// The time from one checkpoint to the next, at least, in multiples of the time that it took.
    pub(super) thrift: u32,
}

impl Default for Policy {
    fn default() -> Policy {
        Policy { shortest_gap: 1 << 14, bytes: 192 << 20, thrift: 5 }
    }
}

pub(super) struct History {
    /// In the order of their moments. It is empty only during a move that has passed a wall.
    checkpoints: Vec<Checkpoint>,
    policy: Policy,
    /// When the program will have run long enough to make up for the checkpoints so far.
    paid_at: Instant,
    /// How long the latest checkpoint took.
    cost: Duration,
}

impl History {
    pub(super) fn new(process: &dyn Process, policy: Policy) -> History {
        History {
            checkpoints: vec![process.checkpoint(None)],
            policy,
            paid_at: Instant::now(),
            cost: Duration::ZERO,
        }
    }

    pub(super) fn start(&self) -> Option<u64> {
        self.checkpoints.first().map(Checkpoint::steps)
    }

    /// The latest checkpoint that is not after `moment`.
    pub(super) fn before(&self, moment: u64) -> Option<&Checkpoint> {
        self.checkpoints[..self.count_until(moment)].last()
    }

    pub(super) fn size(&self) -> HistorySize {
        let bytes = self.checkpoints.iter().map(Checkpoint::bytes).sum();
        HistorySize { checkpoints: self.checkpoints.len(), bytes }
    }

    pub(super) fn shortest_gap(&self) -> u64 {
        self.policy.shortest_gap
    }

    /// How many steps to run between checkpoints when the run has reached `frontier`.
    pub(super) fn gap(&self, frontier: u64) -> u64 {
        self.policy.shortest_gap.max(frontier / (2 * PARTS))
    }

    /// Where to take a checkpoint on the way from `now` to `target`, if anywhere.
    pub(super) fn approach(&self, now: u64, target: u64) -> Option<u64> {
        let distance = target - now;
        (distance > self.policy.shortest_gap).then(|| target - distance.div_ceil(8))
    }

    /// Takes a checkpoint, unless that would slow the run too much.
    pub(super) fn offer(&mut self, process: &dyn Process, frontier: u64) {
        // Without a checkpoint there is no way back at all, which is worth running into debt.
        const CREDIT: Duration = Duration::from_secs(3);
        let credit = if self.checkpoints.is_empty() { CREDIT } else { Duration::ZERO };
        if self.policy.thrift == 0 || Instant::now() + credit >= self.paid_at {
            self.take(process, frontier);
        }
    }

    /// Takes a checkpoint if that is quicker than the `replay` that it saves next time.
    pub(super) fn offer_instead_of(&mut self, replay: Duration, process: &dyn Process, frontier: u64) {
        if self.policy.thrift == 0 || replay >= self.cost {
            self.take(process, frontier);
        }
    }

    /// Takes a checkpoint, in place of any other of this moment.
    pub(super) fn take(&mut self, process: &dyn Process, frontier: u64) {
        let started = Instant::now();
        let now = process.state().steps;
        let checkpoint = process.checkpoint(self.before(now));
        self.checkpoints.retain(|other| other.steps() != now);
        self.checkpoints.insert(self.count_until(now), checkpoint);
        self.thin(now, frontier);
        self.cost = started.elapsed();
        self.paid_at = self.paid_at.max(started) + self.cost * self.policy.thrift;
    }

    pub(super) fn drop_after(&mut self, moment: u64) {
        self.checkpoints.truncate(self.count_until(moment));
    }

    pub(super) fn clear(&mut self) {
        self.checkpoints.clear();
    }

    fn count_until(&self, moment: u64) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.steps() <= moment)
    }

    fn thin(&mut self, now: u64, frontier: u64) {
        while let Some((index, worth)) = self.least_useful(now, frontier)
            && (worth <= 1.0 || self.size().bytes > self.policy.bytes)
        {
            self.checkpoints.remove(index);
        }
    }

    /// The checkpoint that would be missed least, and its worth: the gap that it would leave, over
    /// the gap that is good enough there.
    fn least_useful(&self, now: u64, frontier: u64) -> Option<(usize, f64)> {
        let worth = |index: usize| {
            let from = self.checkpoints[index - 1].steps();
            let to = self.checkpoints.get(index + 1).map_or(frontier, Checkpoint::steps);
            let distance = now.abs_diff(now.clamp(from, to));
            (to - from) as f64 / distance.min(frontier / PARTS).max(1) as f64
        };
        (1..self.checkpoints.len()).map(|index| (index, worth(index))).min_by(|a, b| a.1.total_cmp(&b.1))
    }
}
