//! Reading values.
//!
//! A debugger or a program in assembly can put any word anywhere, so nothing here trusts an
//! address or a length: what is out of range reads as `#nil`, and every loop spends a budget.

use std::cell::Cell;

use super::super::value::{Number, Tag, Value, function};
use super::{Kind, Result};
use crate::isa::{Limit, Watchdog};

/// How deep values may be nested for comparing and printing.
const MAX_NESTING: usize = 10_000;

/// Keeps long work within the time and memory of a run.
pub(crate) struct Budget<'a> {
    watchdog: &'a Watchdog,
    memory: u64,
    ticks: Cell<u16>,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(watchdog: &'a Watchdog, memory: u64) -> Budget<'a> {
        Budget { watchdog, memory, ticks: Cell::new(0) }
    }

    /// Counts a small piece of work.
    #[inline]
    pub(crate) fn tick(&self) -> Result<()> {
        self.ticks.set(self.ticks.get().wrapping_add(1));
        if self.ticks.get() == 0 { Ok(self.watchdog.check()?) } else { Ok(()) }
    }

    /// Refuses a buffer of the host's that the heap could never hold.
    pub(crate) fn afford(&self, bytes: usize) -> Result<()> {
        let most = self.memory.min(crate::machines::gtkml::module::MAX_DATA_BYTES);
        if bytes as u64 > most { Err(Limit::Memory.into()) } else { Ok(()) }
    }
}

/// Memory, for reading the values in it.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub(super) bytes: &'a [u8],
    /// The address of the first of `bytes`.
    pub(super) base: u64,
    pub(crate) budget: &'a Budget<'a>,
}

impl<'a> View<'a> {
    pub(crate) fn new(bytes: &'a [u8], base: u64, budget: &'a Budget<'a>) -> View<'a> {
        View { bytes, base, budget }
    }

    #[inline]
    pub(crate) fn word(self, address: u64) -> Value {
        let word = self.bytes.get(address.wrapping_sub(self.base) as usize..).and_then(<[u8]>::first_chunk);
        word.map_or(Value::NIL, |&word| Value(u64::from_le_bytes(word)))
    }

    #[inline]
    pub(crate) fn field(self, tuple: Value, index: usize) -> Value {
        self.word(tuple.address().wrapping_add((index as u64).wrapping_mul(8)))
    }

    pub(crate) fn fields(self, tuple: Value) -> impl DoubleEndedIterator<Item = Value> + use<'a> {
        (0..tuple.size()).map(move |index| self.field(tuple, index))
    }

    /// The word that a raw object has before its text.
    pub(crate) fn payload(self, raw: Value) -> u64 {
        self.field(raw, 1).0
    }

    /// The UTF-8 of a string, a symbol or a keyword.
    pub(crate) fn utf8(self, raw: Value) -> &'a [u8] {
        let rest = self.bytes.get((raw.address() + 16).wrapping_sub(self.base) as usize..);
        rest.and_then(|rest| rest.get(..self.field(raw, 0).address() as usize)).unwrap_or_default()
    }

    pub(crate) fn text(self, raw: Value) -> &'a str {
        std::str::from_utf8(self.utf8(raw)).unwrap_or_default()
    }

    pub(crate) fn string(self, value: Value) -> Option<&'a str> {
        (value.tag() == Tag::String).then(|| self.text(value))
    }

    #[inline]
    pub(crate) fn number(self, value: Value) -> Option<Number> {
        match value.tag() {
            Tag::WideInt => Some(Number::Int(self.payload(value) as i64)),
            Tag::WideFloat => Some(Number::Float(f64::from_bits(self.payload(value)))),
            _ => value.as_small_int().map(Number::Int).or_else(|| value.as_small_float().map(Number::Float)),
        }
    }

    pub(crate) fn int(self, value: Value) -> Option<i64> {
        match self.number(value)? {
            Number::Int(number) => Some(number),
            Number::Float(_) => None,
        }
    }

    /// A function's name, its least count of arguments, and its greatest if it has one.
    pub(crate) fn signature(self, function: Value) -> (&'a str, usize, Option<usize>) {
        let [name, least, most] =
            [0, 1, 2].map(|index| self.field(self.field(function, function::SIGNATURE), index));
        (self.text(name), least.as_count(), most.is_true().then(|| most.as_count()))
    }

    /// Adds the items of `list` to `items`.
    pub(crate) fn extend_by_list(self, items: &mut Vec<Value>, mut list: Value) -> Result<()> {
        while list.tag() == Tag::Pair {
            self.budget.tick()?;
            self.budget.afford(8 * items.len())?;
            items.push(self.field(list, 0));
            list = self.field(list, 1);
        }
        Ok(())
    }

    /// The items of a list, an array, a string or a set, or the keys of a map.
    pub(crate) fn items(self, value: Value) -> Result<Option<Vec<Value>>> {
        let mut items = vec![];
        match value.tag() {
            Tag::Nil | Tag::Pair => self.extend_by_list(&mut items, value)?,
            Tag::Array | Tag::ArrayTree => {
                self.extend_by_array(&mut items, value, 0..self.array_length(value))?
            }
            Tag::String => {
                self.budget.afford((self.payload(value) as usize).saturating_mul(8))?;
                items.extend(self.text(value).chars().map(Value::char));
            }
            Tag::Map | Tag::MapTree | Tag::Meta | Tag::Set => {
                items.extend(self.entries(value)?.into_iter().map(|(key, _)| key));
            }
            _ => return Ok(None),
        }
        Ok(Some(items))
    }

    /// How many items a value has, if it has items.
    pub(crate) fn length(self, mut value: Value) -> Result<Option<usize>> {
        Ok(Some(match value.tag() {
            Tag::Array | Tag::ArrayTree => self.array_length(value),
            Tag::String => self.payload(value) as usize,
            Tag::Map | Tag::MapTree | Tag::Meta | Tag::Set => self.map_length(value),
            Tag::Nil | Tag::Pair => {
                let mut length = 0;
                while value.tag() == Tag::Pair {
                    self.budget.tick()?;
                    (length, value) = (length + 1, self.field(value, 1));
                }
                length
            }
            _ => return Ok(None),
        }))
    }

    /// Goes into a container that is `depth` deep.
    pub(super) fn nested<T>(self, depth: usize, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if depth >= MAX_NESTING {
            return Err(Kind::StackOverflow
                .fault(format!("a value is nested more than {MAX_NESTING} deep"))
                .into());
        }
        super::super::recursion::deeper(work)
    }
}
