//! A suite: what to run, and what to expect.

mod contents;
mod reader;
mod values;

use std::path::PathBuf;
use std::time::Duration;

use super::{Points, Verdict};
use crate::engine::Shape;
use crate::isa::{Limits, Register};

/// They end every run within seconds, and leave room for a classroom exercise.
const DEFAULT_LIMITS: Limits = Limits {
    steps: Some(100_000_000),
    time: Some(Duration::from_secs(5)),
    memory: 64 << 20,
    output: Some(1 << 20),
};

pub(crate) struct Suite {
    pub(super) path: PathBuf,
    pub(super) deliverables: Vec<Deliverable>,
    pub(crate) cases: Vec<Case>,
}

impl Suite {
    /// The score of a submission that passes every case.
    pub(crate) fn points(&self) -> Points {
        self.cases.iter().map(|case| case.points).sum()
    }

    pub(crate) fn has_one_program(&self) -> bool {
        self.deliverables.len() == 1
    }
}

/// A program that each submission holds.
pub(super) struct Deliverable {
    pub(super) path: PathBuf,
    pub(super) shape: Shape,
    /// For building it: the most time and memory that any of its cases has.
    pub(super) limits: Limits,
}

pub(crate) struct Case {
    /// Safe to show, and no other case's.
    pub(crate) name: String,
    pub(crate) points: Points,
    /// An index into the suite's deliverables.
    pub(super) deliverable: usize,
    pub(super) limits: Limits,
    pub(super) stdin: Vec<u8>,
    pub(super) preset: Vec<Contents>,
    pub(super) ending: Ending,
    pub(super) exit_status: Option<u8>,
    pub(super) stdout: Option<Vec<u8>>,
    pub(super) expected: Vec<Contents>,
}

impl Case {
    pub(super) fn score(&self, verdict: &Verdict) -> Points {
        if verdict.is_ok() { self.points } else { Points::default() }
    }
}

/// The `status` of a case.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    Halted,
    Fault,
    Limit,
}

/// What a part of the machine holds.
pub(super) enum Contents {
    Register(Register, u64),
    /// Adjacent words.
    Memory(Start, Vec<u64>),
}

pub(super) enum Start {
    Address(u64),
    /// A label or a variable, whose address each submission decides.
    Symbol(String),
}
