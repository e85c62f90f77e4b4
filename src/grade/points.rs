//! Scores that add up exactly.

use std::fmt;
use std::iter::Sum;

/// A score in millionths, so that 0.1 and 0.2 make 0.3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Points(u64);

const SCALE: u64 = 1_000_000;

impl Points {
    pub(super) const ONE: Points = Points(SCALE);
    /// The most for one case. No suite that can be read has enough cases to overflow the sum.
    pub(super) const MOST: f64 = 1e6;

    pub(super) fn new(points: f64) -> Option<Points> {
        (0.0..=Points::MOST).contains(&points).then(|| Points((points * SCALE as f64).round() as u64))
    }

    pub(super) fn to_json(self) -> serde_json::Value {
        if self.0.is_multiple_of(SCALE) { (self.0 / SCALE).into() } else { self.to_f64().into() }
    }

    fn to_f64(self) -> f64 {
        self.0 as f64 / SCALE as f64
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Points>>(all: I) -> Points {
        Points(all.map(|points| points.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_f64().fmt(f)
    }
}
