//! C's operators, on whole numbers that do not wrap.

use crate::debug::Refusal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::debug) enum Prefix {
    Plus,
    Minus,
    Not,
    Complement,
}

impl Prefix {
    pub(super) const ALL: [(&str, Prefix); 4] =
        [("+", Prefix::Plus), ("-", Prefix::Minus), ("!", Prefix::Not), ("~", Prefix::Complement)];

    pub(super) fn apply(self, value: i128) -> Result<i128, Refusal> {
        match self {
            Prefix::Plus => Ok(value),
            Prefix::Minus => value.checked_neg().ok_or_else(too_large),
            Prefix::Not => Ok((value == 0).into()),
            Prefix::Complement => Ok(!value),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::debug) enum Infix {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Infix {
    /// Each operator's text and precedence. One that starts another comes after it.
    pub(super) const ALL: [(&str, u8, Infix); 18] = [
        ("||", 1, Infix::Or),
        ("&&", 2, Infix::And),
        ("|", 3, Infix::BitOr),
        ("^", 4, Infix::BitXor),
        ("&", 5, Infix::BitAnd),
        ("==", 6, Infix::Equal),
        ("!=", 6, Infix::Unequal),
        ("<<", 8, Infix::ShiftLeft),
        (">>", 8, Infix::ShiftRight),
        ("<=", 7, Infix::AtMost),
        (">=", 7, Infix::AtLeast),
        ("<", 7, Infix::Less),
        (">", 7, Infix::Greater),
        ("+", 9, Infix::Add),
        ("-", 9, Infix::Subtract),
        ("*", 10, Infix::Multiply),
        ("/", 10, Infix::Divide),
        ("%", 10, Infix::Remainder),
    ];

    pub(super) fn apply(
        self,
        left: i128,
        right: impl FnOnce() -> Result<i128, Refusal>,
    ) -> Result<i128, Refusal> {
        let right = match (self, left != 0) {
            (Infix::Or, true) => return Ok(1),
            (Infix::And, false) => return Ok(0),
            _ => right()?,
        };
        let shift = || u32::try_from(right).map_err(|_| Refusal::new(format!("cannot shift by {right}")));
        let result = match self {
            Infix::Divide | Infix::Remainder if right == 0 => return Err(Refusal::new("division by zero")),
            Infix::Or | Infix::And => Some((right != 0).into()),
            Infix::BitOr => Some(left | right),
            Infix::BitXor => Some(left ^ right),
            Infix::BitAnd => Some(left & right),
            Infix::Equal => Some((left == right).into()),
            Infix::Unequal => Some((left != right).into()),
            Infix::Less => Some((left < right).into()),
            Infix::AtMost => Some((left <= right).into()),
            Infix::Greater => Some((left > right).into()),
            Infix::AtLeast => Some((left >= right).into()),
            Infix::ShiftLeft => 2i128.checked_pow(shift()?).and_then(|factor| left.checked_mul(factor)),
            Infix::ShiftRight => Some(left >> shift()?.min(i128::BITS - 1)),
            Infix::Add => left.checked_add(right),
            Infix::Subtract => left.checked_sub(right),
            Infix::Multiply => left.checked_mul(right),
            Infix::Divide => left.checked_div(right),
            Infix::Remainder => left.checked_rem(right),
        };
        result.ok_or_else(too_large)
    }
}

fn too_large() -> Refusal {
    Refusal::new("the result does not fit in 128 bits")
}
