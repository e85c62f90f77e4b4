//! From text to an [`Expression`], by precedence climbing.

use super::names::{identifier, is_delimiter, is_word_character};
use super::operator::{Infix, Prefix};
use super::{Expression, Scope, literal};
use crate::debug::Refusal;
use crate::source::SymbolKind;
use crate::source::text::quoted;

/// How many operands and brackets an expression may have, which bounds the depth of its tree.
const MOST_PARTS: usize = 200;

type Parsed<T = Expression> = Result<T, Refusal>;

pub(super) struct Parser<'a> {
    rest: &'a str,
    scope: Scope<'a>,
    parts: usize,
    /// Whether the next operand starts an address, where a variable stands for its own address.
    starts_address: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str, scope: Scope<'a>) -> Self {
        Parser { rest: text, scope, parts: 0, starts_address: false }
    }

    /// Reads the whole text as one `part`.
    pub(super) fn whole<T>(mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let parsed = part(&mut self)?;
        match self.rest.trim() {
            "" => Ok(parsed),
            rest if rest.starts_with('=') => {
                Err(self.expected("an operator").with_help("`==` compares, and `set` changes a place"))
            }
            _ => Err(self.expected("an operator")),
        }
    }

    /// The left side with its text, and the right side.
    pub(super) fn assignment(&mut self) -> Parsed<(Expression, &'a str, Expression)> {
        let text = self.rest;
        let left = self.operand()?;
        let written = &text[..text.len() - self.rest.len()];
        self.expect("=")?;
        Ok((left, written, self.expression()?))
    }

    pub(super) fn address(&mut self) -> Parsed {
        self.starts_address = true;
        self.expression()
    }

    pub(super) fn expression(&mut self) -> Parsed {
        let first = self.binding_tighter_than(0)?;
        if !self.take("?") {
            return Ok(first);
        }
        let if_true = self.expression()?;
        self.expect(":")?;
        Ok(Expression::Choice(Box::new([first, if_true, self.expression()?])))
    }

    fn binding_tighter_than(&mut self, least: u8) -> Parsed {
        let mut left = self.operand()?;
        while let Some((text, precedence, operator)) =
            Infix::ALL.into_iter().find(|(text, ..)| self.rest.trim_start().starts_with(text))
            && precedence > least
        {
            self.take(text);
            left = infix(left, operator, self.binding_tighter_than(precedence)?);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            return Err(Refusal::new(format!("the expression has more than {MOST_PARTS} parts")));
        }
        let starts_address = std::mem::take(&mut self.starts_address);
        self.rest = self.rest.trim_start();

        if let Some((_, operator)) = Prefix::ALL.into_iter().find(|(text, _)| self.take(text)) {
            Ok(Expression::Prefix(operator, Box::new(self.operand()?)))
        } else if self.take("*") {
            Ok(word(self.operand()?))
        } else if self.take("&") {
            match self.operand()? {
                Expression::Word(address) => Ok(*address),
                // An array or a label is an address already.
                address @ (Expression::Number(_) | Expression::Variable(_)) => Ok(address),
                _ => Err(Refusal::new("only a variable or a cell of memory has an address")),
            }
        } else if self.take("(") {
            let inner = self.expression()?;
            self.expect(")").and(Ok(inner))
        } else if self.take("[") {
            let address = self.address()?;
            self.expect("]").and(Ok(word(address)))
        } else if self.take("$") {
            let register;
            (register, self.rest) = self.scope.register(self.rest)?;
            Ok(register)
        } else if let Some((character, rest)) = literal::character(self.rest) {
            self.rest = rest;
            Ok(Expression::Number(u32::from(character).into()))
        } else if self.rest.starts_with(|c: char| c.is_ascii_digit()) {
            let number;
            (number, self.rest) = literal::number(self.rest)?;
            Ok(Expression::Number(number))
        } else {
            self.name(starts_address)
        }
    }

    /// A name may hold operators, as in `is-even?`, so the longer reading is tried first.
    fn name(&mut self, starts_address: bool) -> Parsed {
        let long = self.rest.split(is_delimiter).next().unwrap_or_default();
        for name in [long, identifier(self.rest)].into_iter().filter(|name| !name.is_empty()) {
            let symbol = self.scope.symbol(name);
            if symbol.is_none() && !self.scope.may_inspect(name) {
                continue;
            }
            self.rest = &self.rest[name.len()..];
            let Some(symbol) = symbol else { return Ok(Expression::Inspected(name.to_owned())) };
            let value = match symbol.kind {
                SymbolKind::Label => Expression::Number(symbol.value.into()),
                SymbolKind::Variable { .. } => Expression::Variable(symbol.value),
            };
            return match symbol.kind {
                _ if self.rest.starts_with('[') => self.element(value),
                SymbolKind::Variable { words: 1 } if !starts_address => Ok(word(value)),
                _ => Ok(value),
            };
        }
        match self.rest.starts_with(is_word_character) {
            true => Err(self.scope.unknown(identifier(self.rest))),
            false => Err(self.expected("a value")),
        }
    }

    fn element(&mut self, array: Expression) -> Parsed {
        self.expect("[")?;
        let index = self.expression()?;
        self.expect("]")?;
        let size = Expression::Number(self.scope.process.state().memory.layout.word_cells.into());
        Ok(word(infix(array, Infix::Add, infix(index, Infix::Multiply, size))))
    }

    fn take(&mut self, token: &str) -> bool {
        self.rest.trim_start().strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, token: &str) -> Parsed<()> {
        if self.take(token) { Ok(()) } else { Err(self.expected(&quoted(token))) }
    }

    fn expected(&self, what: &str) -> Refusal {
        Refusal::new(match self.rest.trim() {
            "" => format!("expected {what} at the end of the expression"),
            rest => format!("expected {what} before {}", quoted(rest)),
        })
    }
}

fn word(address: Expression) -> Expression {
    Expression::Word(Box::new(address))
}

fn infix(left: Expression, operator: Infix, right: Expression) -> Expression {
    Expression::Infix(operator, Box::new([left, right]))
}
