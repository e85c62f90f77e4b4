//! What is known of a word whatever the program does.

use crate::isa::Binary;

/// A word is at most `max`, and has no bit set outside `bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine::jit) struct Bounds {
    pub(in crate::engine::jit) max: u64,
    pub(super) bits: u64,
}

impl Bounds {
    pub(super) const ANY: Bounds = Bounds { max: u64::MAX, bits: u64::MAX };

    fn new(max: u64, bits: u64) -> Bounds {
        let bits = bits & u64::MAX.unbounded_shr(max.leading_zeros());
        Bounds { max: max.min(bits), bits }
    }

    pub(super) fn exactly(value: u64) -> Bounds {
        Bounds { max: value, bits: value }
    }

    pub(super) fn up_to(max: u64) -> Bounds {
        Bounds::new(max, u64::MAX)
    }

    pub(super) fn either(self, other: Bounds) -> Bounds {
        Bounds::new(self.max.max(other.max), self.bits | other.bits)
    }

    /// The bounds of `operation` on words within `a` and `b`. `constant` is the latter, if known.
    pub(super) fn of(operation: Binary, a: Bounds, b: Bounds, constant: Option<u64>) -> Bounds {
        let multiples = |zeros: u32| u64::MAX.unbounded_shl(zeros);
        let common_multiples = multiples((a.bits | b.bits).trailing_zeros());
        match (operation, constant) {
            (Binary::Add, _) => Bounds::new(a.max.saturating_add(b.max), common_multiples),
            (Binary::Sub, _) => Bounds::new(u64::MAX, common_multiples),
            (Binary::Mul, _) => {
                let zeros = a.bits.trailing_zeros() + b.bits.trailing_zeros();
                Bounds::new(a.max.saturating_mul(b.max), multiples(zeros))
            }
            (Binary::Div, _) => Bounds::up_to(a.max / constant.unwrap_or(1).max(1)),
            (Binary::Rem, _) => Bounds::up_to(a.max.min(b.max.saturating_sub(1))),
            (Binary::And, _) => Bounds::new(a.max.min(b.max), a.bits & b.bits),
            (Binary::Or | Binary::Xor, _) => Bounds::new(u64::MAX, a.bits | b.bits),
            (Binary::ShiftLeft, Some(count @ ..64)) => {
                Bounds::new(a.max.saturating_mul(1 << count), a.bits << count)
            }
            (Binary::ShiftRight, Some(count @ ..64)) => Bounds::new(a.max >> count, a.bits >> count),
            (Binary::ShiftRight, _) => Bounds::up_to(a.max),
            (Binary::RotateRight, Some(count)) => Bounds::new(u64::MAX, a.bits.rotate_right(count as u32)),
            (Binary::Min, _) => Bounds::up_to(a.max.min(b.max)),
            (Binary::Compare(..), _) => Bounds::up_to(1),
            _ => Bounds::ANY,
        }
    }
}
