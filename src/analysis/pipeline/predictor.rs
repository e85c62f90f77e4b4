//! Guessing, at the fetch of a branch, what to fetch next.

use serde::{Deserialize, Serialize};

use crate::analysis::table::Table;
use crate::engine::Step;
use crate::isa::{Flow, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Predictor {
    /// Always fetches the next instruction.
    #[serde(rename = "not-taken")]
    NotTaken,
    /// Expects each branch to do what it did last.
    #[serde(rename = "1bit")]
    OneBit,
    /// A saturating counter for each branch, which starts at weakly not taken.
    #[serde(rename = "2bit")]
    TwoBit,
}

impl Predictor {
    pub(crate) const ALL: [Predictor; 3] = [Predictor::NotTaken, Predictor::OneBit, Predictor::TwoBit];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Predictor::NotTaken => "not-taken",
            Predictor::OneBit => "1bit",
            Predictor::TwoBit => "2bit",
        }
    }

    /// The ends of a branch's counter, which starts at 0 and predicts taken above that.
    fn counter_bounds(self) -> (i8, i8) {
        match self {
            Predictor::NotTaken => (0, 0),
            Predictor::OneBit => (0, 1),
            Predictor::TwoBit => (-1, 2),
        }
    }
}

/// The predicted and the real target of a branch. `None` stands for not taken.
#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub(super) predicted: Option<u64>,
    pub(super) actual: Option<u64>,
}

impl Verdict {
    pub(super) fn is_wrong(self) -> bool {
        self.predicted != self.actual
    }
}

#[derive(Default)]
struct History {
    counter: i8,
    last_target: u64,
}

/// The history of each branch. No two share an entry.
pub(super) struct Branches {
    bounds: (i8, i8),
    histories: Table<History>,
}

impl Branches {
    pub(super) fn new(predictor: Predictor) -> Branches {
        Branches { bounds: predictor.counter_bounds(), histories: Table::new() }
    }

    /// Judges the prediction for a step and learns from it, if the step is a jump or a branch.
    #[inline]
    pub(super) fn resolve(&mut self, step: &Step) -> Option<Verdict> {
        let actual = match step.flow {
            Flow::Jump(target) => Some(target),
            Flow::Next(_) if step.role != Role::Plain => None,
            _ => return None,
        };
        let history = self.histories.at(step.pc);
        let predicted = (history.counter > 0).then_some(history.last_target);
        let (least, most) = self.bounds;
        history.counter = (history.counter + if actual.is_some() { 1 } else { -1 }).max(least).min(most);
        history.last_target = actual.unwrap_or(history.last_target);
        Some(Verdict { predicted, actual })
    }
}
