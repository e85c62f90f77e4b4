//! What stops a run that does not stop by itself.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::Stop;

/// The limits of a run. By default only memory has one, of 4 GiB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The run stops after exactly this many instructions.
    pub steps: Option<u64>,
    /// Time by the clock.
    pub time: Option<Duration>,
    /// Bytes of memory that the program asks for.
    pub memory: u64,
    /// Bytes that the program writes, to both of its streams together.
    pub output: Option<u64>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: None, time: None, memory: 4 << 30, output: None }
    }
}

/// One of the [`Limits`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::steps`].
    Steps,
    /// [`Limits::time`].
    Time,
    /// [`Limits::memory`], or all the memory that the host would give.
    Memory,
    /// [`Limits::output`].
    Output,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Limit::Steps => "step limit",
            Limit::Time => "time limit",
            Limit::Memory => "memory limit",
            Limit::Output => "output limit",
        })
    }
}

/// The two reasons to stop that come from outside: the clock and the user.
#[derive(Clone, Debug, Default)]
pub(crate) struct Watchdog {
    pub(crate) deadline: Option<Instant>,
    /// Set by a signal handler or another thread. Whoever resumes the run clears it.
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Watchdog {
    /// A watchdog whose `time` starts now.
    pub(crate) fn new(time: Option<Duration>, interrupt: Arc<AtomicBool>) -> Watchdog {
        Watchdog { deadline: time.and_then(|time| Instant::now().checked_add(time)), interrupt }
    }

    pub(crate) fn check(&self) -> Result<(), Stop> {
        if self.interrupt.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => Err(Stop::Limit(Limit::Time)),
            _ => Ok(()),
        }
    }
}
