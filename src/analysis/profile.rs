//! How many steps each line takes, and what kinds of instruction they are.

use std::cmp::Reverse;
use std::ops::AddAssign;

use serde::Serialize;

use super::ledger::Ledger;
use super::{Analysis, Located, follow};
use crate::engine::{Process, Step};
use crate::isa::{Console, Flow, Role, Stop};

pub(crate) struct Profile {
    ledger: Ledger<Work>,
    mix: [u64; Kind::ALL.len()],
}

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    pub(crate) steps: u64,
    /// The hottest first.
    pub(crate) lines: Vec<Located<Work>>,
    /// The kinds that occurred, the commonest first.
    pub(crate) mix: Vec<Share>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Work {
    pub(crate) steps: u64,
}

impl AddAssign for Work {
    fn add_assign(&mut self, other: Work) {
        self.steps += other.steps;
    }
}

#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Share {
    pub(crate) kind: &'static str,
    pub(crate) steps: u64,
}

/// What a step did. It is the first of these that fits.
#[derive(Clone, Copy)]
enum Kind {
    Halt,
    Call,
    Taken,
    NotTaken,
    Host,
    LoadAndStore,
    Load,
    Store,
    Compute,
}

impl Kind {
    const ALL: [(Kind, &str); 9] = [
        (Kind::Compute, "compute"),
        (Kind::Load, "load"),
        (Kind::Store, "store"),
        (Kind::LoadAndStore, "load and store"),
        (Kind::Taken, "jump or taken branch"),
        (Kind::NotTaken, "branch not taken"),
        (Kind::Call, "call"),
        (Kind::Host, "host call"),
        (Kind::Halt, "halt"),
    ];

    #[inline]
    fn of(step: &Step) -> Kind {
        match (step.flow, step.role) {
            (Flow::Halt(_), _) => Kind::Halt,
            (Flow::Jump(_), Role::Call { .. }) => Kind::Call,
            (Flow::Jump(_), _) => Kind::Taken,
            (_, Role::Branch | Role::Call { .. }) => Kind::NotTaken,
            _ if step.called_host => Kind::Host,
            _ => match (step.loads.is_empty(), step.stores.is_empty()) {
                (false, false) => Kind::LoadAndStore,
                (false, true) => Kind::Load,
                (true, false) => Kind::Store,
                (true, true) => Kind::Compute,
            },
        }
    }
}

impl Profile {
    pub(crate) fn new(process: &dyn Process) -> Profile {
        Profile { ledger: Ledger::new(process), mix: Default::default() }
    }
}

impl Analysis for Profile {
    type Report = Report;

    fn run(&mut self, process: &mut dyn Process, until: u64, console: &mut dyn Console) -> Stop {
        follow(process, until, console, |step| {
            self.ledger.account(step).steps += 1;
            self.mix[Kind::of(step) as usize] += 1;
        })
    }

    fn report(&self, process: &dyn Process) -> Report {
        let mut lines = self.ledger.lines(process);
        lines.sort_by_key(|line| Reverse(line.counts.steps));
        let shares = Kind::ALL.map(|(kind, name)| Share { kind: name, steps: self.mix[kind as usize] });
        let mut mix: Vec<_> = shares.into_iter().filter(|share| share.steps > 0).collect();
        mix.sort_by_key(|share| Reverse(share.steps));
        Report { steps: self.mix.iter().sum(), lines, mix }
    }
}
