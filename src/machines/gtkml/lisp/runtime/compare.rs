//! Equality, order and hashes.

use std::cmp::Ordering;

use super::super::recursion::deeper;
use super::super::value::{Number, Tag, Value, function};
use super::heap::text_hash;
use super::{Result, View};

/// Items that are nested deeper than this do not count towards a hash.
const HASHED_DEPTH: usize = 32;

impl View<'_> {
    /// Whether two values are equal, whatever their metamaps say.
    pub(crate) fn equal(self, a: Value, b: Value) -> Result<bool> {
        self.equal_at(a, b, 0)
    }

    #[inline]
    pub(super) fn equal_at(self, a: Value, b: Value, depth: usize) -> Result<bool> {
        // A word tells all about a small int, and its hash tells a name from most others.
        if a.0 & 1 == 0 || (Tag::Nil..=Tag::Symbol).contains(&a.tag()) && (a == b || a.0 as u32 != b.0 as u32)
        {
            return Ok(a == b);
        }
        self.equal_objects(a, b, depth)
    }

    fn equal_objects(self, a: Value, b: Value, depth: usize) -> Result<bool> {
        self.budget.tick()?;
        Ok(match (a.tag(), b.tag()) {
            (Tag::Number | Tag::WideInt | Tag::WideFloat, _) => self.number(a) == self.number(b),
            (Tag::Pair, Tag::Pair) => self.nested(depth, || self.equal_lists(a, b, depth + 1))?,
            (Tag::Set, Tag::Set) => self.nested(depth, || self.equal_maps(a, b, depth + 1))?,
            _ if a.is_map() && b.is_map() => self.nested(depth, || self.equal_maps(a, b, depth + 1))?,
            _ if a.is_array() && b.is_array() => self.nested(depth, || self.equal_arrays(a, b, depth + 1))?,
            (left, right) if left != right => false,
            (tag, _) if tag.is_raw() => self.payload(a) == self.payload(b) && self.utf8(a) == self.utf8(b),
            // Each loaded file has its own copy of a built-in.
            (Tag::Function, _) if [a, b].iter().all(|&f| self.field(f, function::BIRTH).0 == 0) => {
                self.signature(a) == self.signature(b)
            }
            (Tag::Object, _) => self.field(a, 1) == self.field(b, 1),
            _ => a == b,
        })
    }

    fn equal_lists(self, mut a: Value, mut b: Value, depth: usize) -> Result<bool> {
        while a.tag() == Tag::Pair && b.tag() == Tag::Pair {
            self.budget.tick()?;
            if !self.equal_at(self.field(a, 0), self.field(b, 0), depth)? {
                return Ok(false);
            }
            (a, b) = (self.field(a, 1), self.field(b, 1));
        }
        Ok(a == b)
    }

    fn equal_arrays(self, a: Value, b: Value, depth: usize) -> Result<bool> {
        if self.array_length(a) != self.array_length(b) {
            return Ok(false);
        }
        for index in 0..self.array_length(a) {
            self.budget.tick()?;
            if !self.equal_at(self.array_item(a, index), self.array_item(b, index), depth)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn equal_maps(self, a: Value, b: Value, depth: usize) -> Result<bool> {
        if self.map_length(a) != self.map_length(b) {
            return Ok(false);
        }
        for (key, value) in self.entries(a)? {
            match self.find(b, key, depth)? {
                Some(other) if self.equal_at(value, other, depth)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// How two numbers, chars or strings compare. The inner `None` is for a NaN.
    pub(crate) fn order(self, a: Value, b: Value) -> Option<Option<Ordering>> {
        match (a.tag(), b.tag()) {
            (Tag::Char, Tag::Char) => Some(Some(a.0.cmp(&b.0))),
            (Tag::String, Tag::String) => Some(Some(self.utf8(a).cmp(self.utf8(b)))),
            _ => Some(match (self.number(a)?, self.number(b)?) {
                (Number::Int(a), Number::Int(b)) => Some(a.cmp(&b)),
                (Number::Float(a), Number::Float(b)) => a.partial_cmp(&b),
                (Number::Int(a), Number::Float(b)) => mixed_order(a, b),
                (Number::Float(a), Number::Int(b)) => mixed_order(b, a).map(Ordering::reverse),
            }),
        }
    }

    /// Equal values have the same hash, before and after a collection.
    #[inline]
    pub(super) fn hash(self, value: Value) -> Result<u64> {
        // Ints that follow each other fill the nodes of a trie best as they are.
        if value.0 & 1 == 0 { Ok(value.0 >> 1) } else { self.hash_at(value, 0) }
    }

    fn hash_at(self, value: Value, depth: usize) -> Result<u64> {
        self.budget.tick()?;
        let inner = |item| deeper(|| self.hash_at(item, depth + 1));
        Ok(mix(match value.tag() {
            Tag::Number | Tag::WideInt | Tag::WideFloat => match self.number(value) {
                // Adding zero makes the two zeros one.
                Some(Number::Float(number)) => (number + 0.0).to_bits(),
                Some(Number::Int(number)) => number as u64,
                None => 0,
            },
            Tag::Keyword | Tag::Symbol => u64::from(value.0 as u32),
            Tag::String => text_hash(self.utf8(value)),
            Tag::Var | Tag::Application | Tag::Object => self.field(value, 1).0,
            Tag::Function => self.field(value, function::BIRTH).0,
            tag if !tag.is_object() => value.0,
            _ if depth == HASHED_DEPTH => 0,
            Tag::Map | Tag::MapTree | Tag::Meta | Tag::Set => {
                let add = |sum: u64, (key, value)| Ok(sum.wrapping_add(mix(inner(key)?) ^ inner(value)?));
                let sum: Result<u64> = self.entries(value)?.into_iter().try_fold(1, add);
                sum?
            }
            _ => {
                let chain = |hash: u64, item| inner(item).map(|item| mix(hash) ^ item);
                self.items(value)?.unwrap_or_default().into_iter().try_fold(2, chain)?
            }
        }))
    }
}

/// Compares exactly, though not every int is a float.
fn mixed_order(int: i64, float: f64) -> Option<Ordering> {
    (int as f64).partial_cmp(&float).map(|rough| rough.then(i128::from(int).cmp(&(float as i128))))
}

fn mix(word: u64) -> u64 {
    let word = (word ^ word >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    word ^ word >> 29
}
