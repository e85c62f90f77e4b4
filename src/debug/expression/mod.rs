//! Expressions of places, names, numbers and C's operators.
//!
//! Places hold unsigned values, and arithmetic on them is exact: nothing wraps until it is stored.

mod literal;
mod names;
mod operator;
mod parser;

use super::Refusal;
use crate::engine::Process;
use crate::isa::Register;
use crate::source::SymbolKind;
use crate::source::text::quoted;
use operator::{Infix, Prefix};
use parser::Parser;

/// Something that holds a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Register(Register),
    /// The word of memory at this address.
    Word(u64),
}

impl Place {
    /// Its value, unless there is no such memory at this moment.
    pub(crate) fn read(&self, process: &dyn Process) -> Option<u64> {
        match self {
            Place::Register(register) => Some(process.state().register(register)),
            Place::Word(address) => process.word(*address),
        }
    }
}

/// What `print` shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    Number(i128),
    /// A variable of several words.
    Array {
        address: u64,
        words: u64,
    },
    /// A value of the program's language, as that writes it.
    Text(String),
}

/// The two sides of an assignment.
pub(super) struct Target {
    pub(super) place: Place,
    pub(super) value: u64,
}

#[derive(Clone, Debug)]
pub(super) enum Expression {
    Number(i128),
    Register(Register),
    /// The word of memory at an address.
    Word(Box<Expression>),
    /// The address of a variable, which may depend on the bank that the program is in.
    Variable(u64),
    /// The address of the next instruction.
    Address,
    Steps,
    /// A name that the machine looks up each time.
    Inspected(String),
    Prefix(Prefix, Box<Expression>),
    Infix(Infix, Box<[Expression; 2]>),
    Choice(Box<[Expression; 3]>),
}

impl Expression {
    pub(super) fn evaluate(&self, process: &dyn Process) -> Result<i128, Refusal> {
        Ok(match self {
            Expression::Number(number) => *number,
            Expression::Register(register) => process.state().register(register).into(),
            Expression::Word(address) => {
                let address = address.address(process)?;
                process.word(address).ok_or_else(|| no_memory(address, process))?.into()
            }
            Expression::Variable(address) => process.variable_address(*address, process.state().pc).into(),
            Expression::Address => process.address(process.state().pc).into(),
            Expression::Steps => process.state().steps.into(),
            Expression::Inspected(name) => names::inspected_number(name, process)?,
            Expression::Prefix(operator, operand) => operator.apply(operand.evaluate(process)?)?,
            Expression::Infix(operator, operands) => {
                operator.apply(operands[0].evaluate(process)?, || operands[1].evaluate(process))?
            }
            Expression::Choice(parts) => {
                parts[if parts[0].evaluate(process)? != 0 { 1 } else { 2 }].evaluate(process)?
            }
        })
    }

    fn address(&self, process: &dyn Process) -> Result<u64, Refusal> {
        let value = self.evaluate(process)?;
        value.try_into().map_err(|_| Refusal::new(format!("{value} is not an address")))
    }
}

pub(super) fn no_memory(address: u64, process: &dyn Process) -> Refusal {
    Refusal::new(format!("there is no memory at address {}", process.info().radix.address(address)))
}

/// A program, and the instruction whose surroundings decide what a name means.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) process: &'a dyn Process,
    pub(super) address: u64,
}

impl Scope<'_> {
    pub(super) fn expression(self, text: &str) -> Result<Expression, Refusal> {
        Parser::new(text, self).whole(Parser::expression)
    }

    pub(super) fn value(self, text: &str) -> Result<Value, Refusal> {
        let text = text.trim();
        if let Some(value) = self.process.inspect(text) {
            return Ok(value.parse().map_or(Value::Text(value), Value::Number));
        }
        match self.symbol(text).map(|symbol| (symbol.value, symbol.kind)) {
            Some((address, SymbolKind::Variable { words: words @ 2.. })) => {
                Ok(Value::Array { address: Expression::Variable(address).address(self.process)?, words })
            }
            _ => self.expression(text)?.evaluate(self.process).map(Value::Number),
        }
    }

    /// Reads an address. A variable at its start stands for its own address, as in assembly.
    pub(super) fn address(self, text: &str) -> Result<u64, Refusal> {
        Parser::new(text, self).whole(Parser::address)?.address(self.process)
    }

    pub(super) fn place(self, text: &str) -> Result<Place, Refusal> {
        self.place_of(self.expression(text)?, text)
    }

    /// Reads `PLACE = EXPRESSION`. A negative value wraps around the size of the place.
    pub(super) fn assignment(self, text: &str) -> Result<Target, Refusal> {
        let (left, written, right) = Parser::new(text, self).whole(Parser::assignment)?;
        self.target(self.place_of(left, written)?, written, &right)
    }

    /// The value of `right` as it would be stored in `place`, which the user knows as `written`.
    pub(super) fn target(self, place: Place, written: &str, right: &Expression) -> Result<Target, Refusal> {
        let max = match &place {
            Place::Register(register) => register.max,
            Place::Word(_) => self.process.state().memory.layout.max_word,
        };
        let value = right.evaluate(self.process)?;
        let wrapped = if value < 0 { value + i128::from(max) + 1 } else { value };
        match wrapped.try_into() {
            Ok(value) => Ok(Target { place, value }),
            Err(_) => Err(Refusal::new(format!("{value} does not fit in {}", quoted(written.trim())))),
        }
    }

    fn place_of(self, expression: Expression, text: &str) -> Result<Place, Refusal> {
        let text = text.trim();
        match expression {
            Expression::Register(register) => Ok(Place::Register(register)),
            Expression::Word(address) => {
                let address = address.address(self.process)?;
                Ok(self.process.register_at(address).map_or(Place::Word(address), Place::Register))
            }
            other => {
                let help = match other {
                    Expression::Number(_) | Expression::Variable(_) => {
                        format!("the memory at that address is {}", quoted(&format!("[{text}]")))
                    }
                    Expression::Inspected(_) => {
                        "values of the language move; use a breakpoint with a condition".to_owned()
                    }
                    _ => {
                        "a place is a register, as in `$a`, or a cell of memory, as in `[0x2000]`".to_owned()
                    }
                };
                Err(Refusal::new(format!("{} is not a register or a cell of memory", quoted(text)))
                    .with_help(help))
            }
        }
    }
}
