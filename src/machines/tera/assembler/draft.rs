//! A program as the parser leaves it, with the addresses that the original would assign.

use std::ops::Range;

use super::variables::{Block, Owner, Variables};
use crate::machines::tera::address::{self, WIDTH};
use crate::source::Span;

#[derive(Default)]
pub(super) struct Draft<'a> {
    pub(super) trytes: Vec<Tryte>,
    /// In the order of their `{`.
    pub(super) functions: Vec<Function<'a>>,
    pub(super) calls: Vec<Call>,
    pub(super) variables: Variables<'a>,
}

/// A number, or an address that moves with the variables of `owner`.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) number: u64,
    pub(super) owner: Owner,
}

impl From<u64> for Value {
    fn from(number: u64) -> Value {
        Value { number, owner: Owner::Base }
    }
}

pub(super) struct Tryte {
    pub(super) value: Value,
    pub(super) span: Span,
    pub(super) starts_instruction: bool,
}

pub(super) struct Function<'a> {
    pub(super) name: &'a str,
    pub(super) span: Span,
    /// The offsets of the trytes between the instructions for `{` and `}`.
    pub(super) body: Range<usize>,
    /// Whether it stands in another function, or in an `ifControl` or `ifNever`.
    pub(super) is_enclosed: bool,
    pub(super) is_called: bool,
}

impl Function<'_> {
    pub(super) fn entry(&self) -> u64 {
        address::of_offset(self.body.start)
    }

    pub(super) fn is_label(&self) -> bool {
        self.body.is_empty() && !self.is_called
    }

    /// The offsets of the body's instructions.
    pub(super) fn instructions(&self) -> impl Iterator<Item = usize> {
        self.body.clone().step_by(WIDTH)
    }
}

pub(super) struct Call {
    /// The offset of its first tryte.
    pub(super) offset: usize,
    pub(super) span: Span,
    pub(super) caller: Owner,
    pub(super) callee: usize,
    /// The cells that the callee must leave alone unless they are its own, in rising order.
    pub(super) live: Vec<Block>,
}
