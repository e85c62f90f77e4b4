//! The constants and globals of new code, laid out before the program has them.

use super::super::runtime::{Budget, Error, Heap, Result};
use super::super::syntax::Form;
use super::super::value::Value;
use super::expand::Converter;
use crate::isa::Trap;

pub(super) struct Statics<'a> {
    bytes: Vec<u8>,
    start: u64,
    top: u64,
    converter: Converter,
    budget: &'a Budget<'a>,
    /// The first limit that was reached. Values made since then are `#nil`.
    failure: Option<Trap>,
}

impl<'a> Statics<'a> {
    pub(super) fn new(start: u64, budget: &'a Budget<'a>) -> Statics<'a> {
        Statics {
            bytes: vec![0; 512],
            start,
            top: start,
            converter: Converter::default(),
            budget,
            failure: None,
        }
    }

    pub(super) fn constant(&mut self, form: &Form) -> Value {
        self.convert(|heap, converter| converter.value(heap, form))
    }

    pub(super) fn make(&mut self, mut work: impl FnMut(&mut Heap<'_>) -> Result<Value>) -> Value {
        self.convert(|heap, _| work(heap))
    }

    pub(super) fn set_word(&mut self, address: u64, value: Value) {
        Heap::new(&mut self.bytes, self.start, self.top, self.budget).set_word(address, value);
    }

    pub(super) fn finish(self) -> std::result::Result<Vec<u64>, Trap> {
        let words = self.bytes[..(self.top - self.start) as usize].as_chunks().0.iter();
        self.failure.map_or_else(|| Ok(words.map(|&word| u64::from_le_bytes(word)).collect()), Err)
    }

    fn convert(&mut self, mut work: impl FnMut(&mut Heap<'_>, &mut Converter) -> Result<Value>) -> Value {
        while self.failure.is_none() {
            let mut heap = Heap::new(&mut self.bytes, self.start, self.top, self.budget);
            match work(&mut heap, &mut self.converter) {
                Ok(value) => {
                    self.top = heap.top;
                    return value;
                }
                Err(Error::Trap(trap)) => self.failure = Some(trap),
                Err(Error::Full(lacking)) => {
                    let needed = (heap.top - self.start + lacking) as usize;
                    self.converter.names.retain(|_, name| name.address() < self.top);
                    match self.budget.afford(needed) {
                        Err(Error::Trap(trap)) => self.failure = Some(trap),
                        _ => self.bytes.resize(needed + needed / 2, 0),
                    }
                }
            }
        }
        Value::NIL
    }
}
