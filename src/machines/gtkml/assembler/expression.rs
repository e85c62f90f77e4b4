//! Expressions, which are computed as they are read.

use super::tokens::{Mistake, Tokens, unquote};
use crate::machines::gtkml::import::is_name;
use crate::machines::gtkml::registers;
use crate::source::text::quoted;

pub(super) const MAX_NESTING: usize = 128;

/// The operators, from those that bind loosest.
const LEVELS: [[&str; 2]; 2] = [["+", "-"], ["*", "/"]];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Integer(u64),
    Float(f64),
}

impl Number {
    pub(super) fn bits(self) -> u64 {
        match self {
            Number::Integer(bits) => bits,
            Number::Float(float) => float.to_bits(),
        }
    }

    /// The value, where no float may stand. `text` is what it was read from.
    pub(super) fn integer(self, text: &str) -> Result<u64, Mistake<'_>> {
        match self {
            Number::Integer(value) => Ok(value),
            Number::Float(_) => {
                Err(Mistake::new(text, format!("expected an integer, found the float {}", quoted(text)))
                    .with_help(
                        "a float can only be negated, and fits only in `.word` or an `_EXT_IMM` instruction",
                    ))
            }
        }
    }

    fn negated(self) -> Number {
        match self {
            Number::Integer(value) => Number::Integer(value.wrapping_neg()),
            Number::Float(float) => Number::Float(-float),
        }
    }
}

/// Gives the value of a name.
pub(super) type Lookup<'f, 'a> = &'f dyn Fn(&'a str) -> Result<Number, Mistake<'a>>;

/// Takes one expression, and gives its value and its text.
pub(super) fn evaluate<'a>(
    tokens: &mut Tokens<'a>,
    lookup: Lookup<'_, 'a>,
) -> Result<(Number, &'a str), Mistake<'a>> {
    Reader { tokens, lookup, nesting: 0 }.operand(0)
}

struct Reader<'r, 'a> {
    tokens: &'r mut Tokens<'a>,
    lookup: Lookup<'r, 'a>,
    nesting: usize,
}

impl<'a> Reader<'_, 'a> {
    /// Reads what the operators of `level` and above hold together.
    fn operand(&mut self, level: usize) -> Result<(Number, &'a str), Mistake<'a>> {
        let start = *self.tokens;
        let Some(operators) = LEVELS.get(level) else {
            return Ok((self.signed()?, self.tokens.since(start)));
        };
        let (mut value, mut text) = self.operand(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.tokens.eat(operator)) {
            let (other, other_text) = self.operand(level + 1)?;
            let (a, b) = (value.integer(text)?, other.integer(other_text)?);
            text = self.tokens.since(start);
            value = Number::Integer(match operator {
                "+" => a.wrapping_add(b),
                "-" => a.wrapping_sub(b),
                "*" => a.wrapping_mul(b),
                _ if b == 0 => {
                    return Err(Mistake::new(text, format!("division by zero in {}", quoted(text))));
                }
                _ => (a as i64).wrapping_div(b as i64) as u64,
            });
        }
        Ok((value, text))
    }

    fn signed(&mut self) -> Result<Number, Mistake<'a>> {
        let mut is_negated = false;
        while self.tokens.eat("-") {
            is_negated = !is_negated;
        }
        let is_value = |token: &&str| token.starts_with(|c: char| c.is_alphanumeric() || "_('".contains(c));
        let token = self.tokens.read("a value", |token| Some(token).filter(is_value))?;
        let value = match token.as_bytes()[0] {
            b'(' => self.parenthesised(token)?,
            b'\'' => character(token)?,
            b'0'..=b'9' => number(token)?,
            _ if is_name(token) => (self.lookup)(token)?,
            _ if registers::parse(token).is_some() => {
                return Err(Mistake::new(
                    token,
                    format!("expected a value, found the register {}", quoted(token)),
                ));
            }
            _ => return Err(Mistake::new(token, format!("expected a value, found {}", quoted(token)))),
        };
        Ok(if is_negated { value.negated() } else { value })
    }

    fn parenthesised(&mut self, opening: &'a str) -> Result<Number, Mistake<'a>> {
        if self.nesting == MAX_NESTING {
            return Err(Mistake::new(opening, format!("parentheses nest more than {MAX_NESTING} deep")));
        }
        self.nesting += 1;
        let (value, _) = self.operand(0)?;
        self.nesting -= 1;
        self.tokens.expect(")")?;
        Ok(value)
    }
}

fn character(token: &str) -> Result<Number, Mistake<'_>> {
    match unquote(token)?[..] {
        [byte] => Ok(Number::Integer(byte.into())),
        _ => Err(Mistake::new(token, format!("{} is not a character of one byte", quoted(token)))
            .with_help("a longer text goes in the data, with `.string`")),
    }
}

fn number(token: &str) -> Result<Number, Mistake<'_>> {
    let too_large = || Mistake::new(token, format!("{} does not fit in 64 bits", quoted(token)));
    let (digits, radix) = match token.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (digits, 16),
        Some(("0b" | "0B", digits)) => (digits, 2),
        _ => (token, 10),
    };
    if !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix)) {
        return u64::from_str_radix(digits, radix).map(Number::Integer).map_err(|_| too_large());
    }
    match token.parse::<f64>() {
        Ok(float) if float.is_finite() => Ok(Number::Float(float)),
        Ok(_) => Err(too_large()),
        Err(_) => Err(Mistake::new(token, format!("{} is not a number", quoted(token)))
            .with_help("numbers look like 12, 0xFF, 0b101, 2.5 and 1e-3")),
    }
}
