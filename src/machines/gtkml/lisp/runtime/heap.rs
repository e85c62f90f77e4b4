//! Making values.
//!
//! Nothing here collects garbage, so a [`Value`] stays good for as long as a [`Heap`] lives. When
//! there is no room the work fails with [`Error::Full`], and its owner makes room and starts again.

use super::super::value::{Number, Tag, Value};
use super::{Budget, Error, Result, View};

pub(crate) struct Heap<'a> {
    /// Objects, and then the free room.
    bytes: &'a mut [u8],
    /// The address of the first of `bytes`.
    base: u64,
    /// The first free address.
    pub(crate) top: u64,
    pub(crate) budget: &'a Budget<'a>,
}

/// The hash of a text. Binaries hold these, so it can never change.
pub(super) fn text_hash(text: &[u8]) -> u64 {
    let hash = text
        .iter()
        .fold(0xcbf2_9ce4_8422_2325u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    hash ^ hash >> 32
}

impl<'a> Heap<'a> {
    pub(crate) fn new(bytes: &'a mut [u8], base: u64, top: u64, budget: &'a Budget<'a>) -> Heap<'a> {
        Heap { bytes, base, top, budget }
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        View::new(self.bytes, self.base, self.budget)
    }

    /// Changes a word, as only a var, a global or an object that nothing has seen yet may be.
    #[inline]
    pub(crate) fn set_word(&mut self, address: u64, value: Value) {
        let rest = self.bytes.get_mut(address.wrapping_sub(self.base) as usize..);
        if let Some(word) = rest.and_then(<[u8]>::first_chunk_mut) {
            *word = value.0.to_le_bytes();
        }
    }

    #[inline]
    pub(crate) fn set_field(&mut self, tuple: Value, index: usize, value: Value) {
        self.set_word(tuple.address() + 8 * index as u64, value);
    }

    /// Fails unless `bytes` more bytes fit.
    #[inline]
    pub(crate) fn require(&self, bytes: u64) -> Result<()> {
        let fits = self
            .top
            .checked_sub(self.base)
            .is_some_and(|used| used.saturating_add(bytes) <= self.bytes.len() as u64);
        if fits { Ok(()) } else { Err(Error::Full(bytes)) }
    }

    #[inline]
    fn allocate(&mut self, bytes: usize) -> Result<(u64, &mut [u8])> {
        self.require(bytes as u64)?;
        let address = self.top;
        self.top += bytes as u64;
        Ok((address, &mut self.bytes[(address - self.base) as usize..][..bytes]))
    }

    #[inline]
    pub(crate) fn tuple(&mut self, tag: Tag, fields: &[Value]) -> Result<Value> {
        if fields.is_empty() {
            return Ok(Value::object(tag, 0, 0));
        }
        let (address, bytes) = self.allocate(8 * fields.len())?;
        for (word, field) in bytes.as_chunks_mut().0.iter_mut().zip(fields) {
            *word = field.0.to_le_bytes();
        }
        Ok(Value::object(tag, fields.len(), address))
    }

    /// A copy of `tuple` with `added` in place of `removed` fields from `index` on.
    #[inline]
    pub(super) fn splice(
        &mut self,
        tuple: Value,
        index: usize,
        removed: usize,
        added: &[Value],
    ) -> Result<Value> {
        let index = index.min(tuple.size());
        let after = (index + removed).min(tuple.size());
        let size = tuple.size() - (after - index) + added.len();
        let start = tuple.address().wrapping_sub(self.base) as usize;
        let is_whole = start.checked_add(8 * tuple.size()).is_some_and(|end| end <= self.bytes.len());
        if size == 0 || !is_whole {
            return self.tuple(tuple.tag(), added);
        }
        let copy = Value::object(tuple.tag(), size, self.allocate(8 * size)?.0);
        let to = (copy.address() - self.base) as usize;
        if size == tuple.size() {
            self.bytes.copy_within(start..start + 8 * size, to);
        } else {
            self.bytes.copy_within(start..start + 8 * index, to);
            self.bytes
                .copy_within(start + 8 * after..start + 8 * tuple.size(), to + 8 * (index + added.len()));
        }
        for (index, &field) in (index..).zip(added) {
            self.set_field(copy, index, field);
        }
        Ok(copy)
    }

    fn raw(&mut self, tag: Tag, hash: u64, payload: u64, text: &[u8]) -> Result<Value> {
        let (address, bytes) = self.allocate(16 + text.len().next_multiple_of(8))?;
        bytes[..8].copy_from_slice(&Value::object(Tag::Header, 0, text.len() as u64).0.to_le_bytes());
        bytes[8..16].copy_from_slice(&payload.to_le_bytes());
        let (body, padding) = bytes[16..].split_at_mut(text.len());
        body.copy_from_slice(text);
        padding.fill(0);
        Ok(Value::object(tag, hash as usize, address))
    }

    #[inline]
    pub(crate) fn int(&mut self, number: i64) -> Result<Value> {
        Value::small_int(number).map_or_else(|| self.raw(Tag::WideInt, 0, number as u64, &[]), Ok)
    }

    #[inline]
    pub(crate) fn float(&mut self, number: f64) -> Result<Value> {
        Value::small_float(number).map_or_else(|| self.raw(Tag::WideFloat, 0, number.to_bits(), &[]), Ok)
    }

    pub(crate) fn number(&mut self, number: Number) -> Result<Value> {
        match number {
            Number::Int(number) => self.int(number),
            Number::Float(number) => self.float(number),
        }
    }

    pub(crate) fn string(&mut self, text: &str) -> Result<Value> {
        self.raw(Tag::String, 0, text.chars().count() as u64, text.as_bytes())
    }

    /// `name` has no colon in front.
    pub(crate) fn keyword(&mut self, name: &str) -> Result<Value> {
        self.raw(Tag::Keyword, text_hash(name.as_bytes()), 0, name.as_bytes())
    }

    /// `serial` is 0, except for a symbol of `gensym`.
    pub(crate) fn symbol(&mut self, name: &str, serial: u64) -> Result<Value> {
        self.raw(Tag::Symbol, text_hash(name.as_bytes()), serial, name.as_bytes())
    }

    /// A list of `items` and then those of the list `rest`.
    pub(crate) fn list(&mut self, items: &[Value], rest: Value) -> Result<Value> {
        self.require(16 * items.len() as u64)?;
        items.iter().rev().try_fold(rest, |rest, &item| self.tuple(Tag::Pair, &[item, rest]))
    }
}
