//! The 64-bit values that an instruction's meaning is written in.

use std::ops;

use super::operation::{Binary, Domain, Relation, Unary};

/// What a [`Word`] is made of: a plain integer while interpreting, an expression while compiling.
///
/// Other crates cannot name this trait, so it can grow.
pub trait Value: Copy {
    fn constant(value: u64) -> Self;
    fn unary(self, operation: Unary) -> Self;
    fn binary(self, operation: Binary, other: Self) -> Self;
    fn select(self, if_not_zero: Self, if_zero: Self) -> Self;
}

impl Value for u64 {
    #[inline(always)]
    fn constant(value: u64) -> u64 {
        value
    }

    #[inline(always)]
    fn unary(self, operation: Unary) -> u64 {
        operation.apply(self)
    }

    #[inline(always)]
    fn binary(self, operation: Binary, other: u64) -> u64 {
        operation.apply(self, other)
    }

    #[inline(always)]
    fn select(self, if_not_zero: u64, if_zero: u64) -> u64 {
        if self != 0 { if_not_zero } else { if_zero }
    }
}

/// 64 bits with Rust's operators, whose right side may also be a `u64`.
///
/// Arithmetic is unsigned and wraps, shifts count modulo 64, and a comparison gives 1 or 0.
/// Dividing by zero gives 0, so a machine that faults there tests the divisor first.
#[derive(Clone, Copy, Debug)]
pub struct Word<V>(pub(crate) V);

impl<V: Value> From<u64> for Word<V> {
    #[inline(always)]
    fn from(value: u64) -> Self {
        Word(V::constant(value))
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $operation:ident,)*) => {$(
        impl<V: Value, R: Into<Word<V>>> ops::$name<R> for Word<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: R) -> Self {
                Word(self.0.binary(Binary::$operation, other.into().0))
            }
        }
    )*};
}

operators! {
    Add add Add,
    Sub sub Sub,
    Mul mul Mul,
    Div div Div,
    Rem rem Rem,
    BitAnd bitand And,
    BitOr bitor Or,
    BitXor bitxor Xor,
    Shl shl ShiftLeft,
    Shr shr ShiftRight,
}

impl<V: Value> ops::Not for Word<V> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ u64::MAX
    }
}

macro_rules! binary_methods {
    ($($(#[$doc:meta])* $method:ident = $operation:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $method(self, other: impl Into<Self>) -> Self {
            Word(self.0.binary($operation, other.into().0))
        }
    )*};
}

macro_rules! unary_methods {
    ($($(#[$doc:meta])* $method:ident = $operation:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $method(self) -> Self {
            Word(self.0.unary($operation))
        }
    )*};
}

impl<V: Value> Word<V> {
    /// One of two words, by whether this one is zero. It compiles without a branch.
    #[inline(always)]
    pub fn select(self, if_not_zero: impl Into<Self>, if_zero: impl Into<Self>) -> Self {
        Word(self.0.select(if_not_zero.into().0, if_zero.into().0))
    }

    binary_methods! {
        /// Whether the words are equal.
        eq = Binary::Compare(Domain::Unsigned, Relation::EQUAL);
        /// Whether the words differ.
        ne = Binary::Compare(Domain::Unsigned, Relation::DIFFERENT);
        /// Unsigned `<`.
        lt = Binary::Compare(Domain::Unsigned, Relation::LESS);
        /// Unsigned `<=`.
        le = Binary::Compare(Domain::Unsigned, Relation::AT_MOST);
        /// Unsigned `>`.
        gt = Binary::Compare(Domain::Unsigned, Relation::GREATER);
        /// Unsigned `>=`.
        ge = Binary::Compare(Domain::Unsigned, Relation::AT_LEAST);
        /// `<` in two's complement.
        signed_lt = Binary::Compare(Domain::Signed, Relation::LESS);
        /// `<=` in two's complement.
        signed_le = Binary::Compare(Domain::Signed, Relation::AT_MOST);
        /// Division in two's complement, rounding towards zero and wrapping.
        signed_div = Binary::SignedDiv;
        /// The remainder of [`signed_div`](Self::signed_div).
        signed_rem = Binary::SignedRem;
        /// A right shift that copies the sign bit.
        signed_shr = Binary::SignedShiftRight;
        /// A rotation of all 64 bits.
        rotate_right = Binary::RotateRight;
        /// The smaller word, unsigned.
        min = Binary::Min;
        /// `+` on the bits of two doubles.
        float_add = Binary::FloatAdd;
        /// `-` on the bits of two doubles.
        float_sub = Binary::FloatSub;
        /// `*` on the bits of two doubles.
        float_mul = Binary::FloatMul;
        /// `/` on the bits of two doubles.
        float_div = Binary::FloatDiv;
        /// C's `fmod` on the bits of two doubles.
        float_rem = Binary::FloatRem;
        /// `==` on the bits of two doubles.
        float_eq = Binary::Compare(Domain::Float, Relation::EQUAL);
        /// `<` on the bits of two doubles.
        float_lt = Binary::Compare(Domain::Float, Relation::LESS);
        /// `<=` on the bits of two doubles.
        float_le = Binary::Compare(Domain::Float, Relation::AT_MOST);
        /// `>` on the bits of two doubles.
        float_gt = Binary::Compare(Domain::Float, Relation::GREATER);
    }

    unary_methods! {
        /// How many bits are set.
        count_ones = Unary::CountOnes;
        /// The double nearest to a signed word.
        signed_to_float = Unary::SignedToFloat;
        /// A double cut towards zero. It saturates, and a NaN gives 0.
        float_to_signed = Unary::FloatToSigned;
        /// The square root of a double.
        float_sqrt = Unary::FloatSqrt;
    }
}
