//! The operations on words, and what each gives for plain integers.
//!
//! The interpreter and the compiler's constant folding both use these definitions.

use std::cmp::Ordering;

/// How two words are read when they are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Unsigned,
    Signed,
    Float,
}

impl Domain {
    pub(crate) fn outcomes(self) -> Relation {
        Relation(if self == Domain::Float { 1 | 2 | 4 | 8 } else { 1 | 2 | 4 })
    }
}

/// A set of the outcomes of a comparison. As sets, relations combine with `and`, `or` and `not`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relation(pub(crate) u8);

impl Relation {
    pub(crate) const LESS: Relation = Relation(1);
    pub(crate) const EQUAL: Relation = Relation(2);
    pub(crate) const GREATER: Relation = Relation(4);
    pub(crate) const UNORDERED: Relation = Relation(8);
    pub(crate) const AT_MOST: Relation = Relation(1 | 2);
    pub(crate) const AT_LEAST: Relation = Relation(2 | 4);
    pub(crate) const DIFFERENT: Relation = Relation(1 | 4);

    pub(crate) fn negated(self, domain: Domain) -> Relation {
        Relation(domain.outcomes().0 & !self.0)
    }

    /// The same relation with its two sides swapped.
    pub(crate) fn mirrored(self) -> Relation {
        Relation(self.0 & (2 | 8) | (self.0 & 1) << 2 | (self.0 & 4) >> 2)
    }

    #[inline(always)]
    fn holds<T: PartialOrd>(self, a: T, b: T) -> bool {
        match self {
            Relation::LESS => a < b,
            Relation::EQUAL => a == b,
            Relation::GREATER => a > b,
            Relation::AT_MOST => a <= b,
            Relation::AT_LEAST => a >= b,
            _ => {
                let outcome = match a.partial_cmp(&b) {
                    Some(Ordering::Less) => Relation::LESS,
                    Some(Ordering::Equal) => Relation::EQUAL,
                    Some(Ordering::Greater) => Relation::GREATER,
                    None => Relation::UNORDERED,
                };
                self.0 & outcome.0 != 0
            }
        }
    }
}

/// An operation on two words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    SignedDiv,
    SignedRem,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    SignedShiftRight,
    RotateRight,
    Min,
    FloatAdd,
    FloatSub,
    FloatMul,
    FloatDiv,
    FloatRem,
    Compare(Domain, Relation),
}

impl Binary {
    #[inline(always)]
    pub(crate) fn apply(self, a: u64, b: u64) -> u64 {
        let (signed_a, signed_b) = (a as i64, b as i64);
        let (float_a, float_b) = (f64::from_bits(a), f64::from_bits(b));
        match self {
            Binary::Add => a.wrapping_add(b),
            Binary::Sub => a.wrapping_sub(b),
            Binary::Mul => a.wrapping_mul(b),
            Binary::Div | Binary::Rem | Binary::SignedDiv | Binary::SignedRem if b == 0 => 0,
            Binary::Div => a / b,
            Binary::Rem => a % b,
            Binary::SignedDiv => signed_a.wrapping_div(signed_b) as u64,
            Binary::SignedRem => signed_a.wrapping_rem(signed_b) as u64,
            Binary::And => a & b,
            Binary::Or => a | b,
            Binary::Xor => a ^ b,
            Binary::ShiftLeft => a.wrapping_shl(b as u32),
            Binary::ShiftRight => a.wrapping_shr(b as u32),
            Binary::SignedShiftRight => signed_a.wrapping_shr(b as u32) as u64,
            Binary::RotateRight => a.rotate_right(b as u32),
            Binary::Min => a.min(b),
            Binary::FloatAdd => (float_a + float_b).to_bits(),
            Binary::FloatSub => (float_a - float_b).to_bits(),
            Binary::FloatMul => (float_a * float_b).to_bits(),
            Binary::FloatDiv => (float_a / float_b).to_bits(),
            Binary::FloatRem => (float_a % float_b).to_bits(),
            Binary::Compare(Domain::Unsigned, relation) => relation.holds(a, b).into(),
            Binary::Compare(Domain::Signed, relation) => relation.holds(signed_a, signed_b).into(),
            Binary::Compare(Domain::Float, relation) => relation.holds(float_a, float_b).into(),
        }
    }
}

/// An operation on one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    CountOnes,
    SignedToFloat,
    FloatToSigned,
    FloatSqrt,
}

impl Unary {
    #[inline(always)]
    pub(crate) fn apply(self, a: u64) -> u64 {
        match self {
            Unary::CountOnes => a.count_ones().into(),
            Unary::SignedToFloat => (a as i64 as f64).to_bits(),
            Unary::FloatToSigned => f64::from_bits(a) as i64 as u64,
            Unary::FloatSqrt => f64::from_bits(a).sqrt().to_bits(),
        }
    }
}
