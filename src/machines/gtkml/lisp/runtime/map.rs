//! Persistent maps and sets that keep the order of insertion.
//!
//! A small map is a tuple of its keys and values. A large one is a hash array mapped trie whose
//! entries each have a rank, so that a change touches one path, and listing sorts. A set, and a
//! map with a metamap, are wrappers around a plain map.

use super::super::value::{Tag, Value};
use super::{Heap, Result, View};

/// The most entries of a small map.
pub(crate) const FLAT_ENTRIES: usize = 8;
/// How many bits of a hash each level takes. Below the last level, a node is a plain list.
const BITS: u32 = 4;
const EMPTY_NODE: [Value; 1] = [Value::count(0)];

/// Where a key is in a node, or where it would go.
struct Slot {
    index: usize,
    is_taken: bool,
    /// Its bit in the node's bitmap, as that is stored.
    bit: u64,
}

/// One change of a trie.
struct Insertion {
    hash: u64,
    key: Value,
    value: Value,
    rank: Value,
    /// Nodes from this address on belong to a map that is still being built, and change in place.
    own: u64,
    is_new: bool,
}

impl View<'_> {
    /// The plain map inside a set or a map with a metamap.
    #[inline]
    pub(crate) fn plain(self, map: Value) -> Value {
        if matches!(map.tag(), Tag::Meta | Tag::Set) { self.field(map, 0) } else { map }
    }

    pub(crate) fn map_length(self, map: Value) -> usize {
        let map = self.plain(map);
        if map.tag() == Tag::Map { map.size() / 2 } else { self.field(map, 0).as_count() }
    }

    pub(crate) fn map_get(self, map: Value, key: Value) -> Result<Option<Value>> {
        self.find(map, key, 0)
    }

    /// Looks `key` up while comparing values that are `depth` deep.
    pub(super) fn find(self, map: Value, key: Value, depth: usize) -> Result<Option<Value>> {
        let map = self.plain(map);
        if map.tag() == Tag::Map {
            return Ok(self.flat_index(map, key, depth)?.map(|index| self.field(map, index + 1)));
        }
        let (hash, mut node) = (self.hash(key)?, self.field(map, 2));
        for level in 0..=64 / BITS {
            let slot = self.slot(node, level * BITS, hash, key, depth)?;
            if !slot.is_taken {
                break;
            }
            node = self.field(node, slot.index);
            if node.tag() == Tag::Entry {
                return Ok(self.equal_at(self.field(node, 0), key, depth)?.then(|| self.field(node, 1)));
            }
        }
        Ok(None)
    }

    /// The function that the metamap of `value` has under the keyword `name`.
    pub(crate) fn method(self, value: Value, name: &str) -> Result<Option<Value>> {
        if value.tag() != Tag::Meta {
            return Ok(None);
        }
        let is_named = |key: Value| key.tag() == Tag::Keyword && self.utf8(key) == name.as_bytes();
        let found = self.entries(self.field(value, 1))?.into_iter().find(|&(key, _)| is_named(key));
        Ok(found.map(|(_, method)| method).filter(|method| method.tag() == Tag::Function))
    }

    /// The keys and values, in the order of insertion.
    pub(crate) fn entries(self, map: Value) -> Result<Vec<(Value, Value)>> {
        let map = self.plain(map);
        if map.tag() == Tag::Map {
            return Ok((0..map.size() / 2)
                .map(|n| (self.field(map, 2 * n), self.field(map, 2 * n + 1)))
                .collect());
        }
        let (mut ranked, mut pending) = (vec![], vec![self.field(map, 2)]);
        while let Some(node) = pending.pop() {
            self.budget.tick()?;
            self.budget.afford(8 * (ranked.len() + pending.len()))?;
            match node.tag() {
                Tag::Entry => ranked.push((self.field(node, 2).0, node)),
                Tag::Node => pending.extend(self.fields(node).skip(1)),
                _ => {}
            }
        }
        ranked.sort_unstable_by_key(|&(rank, _)| rank);
        Ok(ranked.into_iter().map(|(_, entry)| (self.field(entry, 0), self.field(entry, 1))).collect())
    }

    #[inline]
    fn flat_index(self, map: Value, key: Value, depth: usize) -> Result<Option<usize>> {
        for entry in 0..map.size() / 2 {
            if self.equal_at(self.field(map, 2 * entry), key, depth)? {
                return Ok(Some(2 * entry));
            }
        }
        Ok(None)
    }

    #[inline]
    fn slot(self, node: Value, shift: u32, hash: u64, key: Value, depth: usize) -> Result<Slot> {
        if shift < 64 {
            let (bitmap, bit) = (self.field(node, 0).0, 2 << ((hash >> shift) % (1 << BITS)));
            return Ok(Slot {
                index: 1 + (bitmap & (bit - 1)).count_ones() as usize,
                is_taken: bitmap & bit != 0,
                bit,
            });
        }
        for index in 1..node.size() {
            let entry = self.field(node, index);
            if entry.tag() == Tag::Entry && self.equal_at(self.field(entry, 0), key, depth)? {
                return Ok(Slot { index, is_taken: true, bit: 0 });
            }
        }
        Ok(Slot { index: node.size(), is_taken: false, bit: 0 })
    }
}

impl Heap<'_> {
    pub(crate) fn empty_set(&mut self) -> Result<Value> {
        self.tuple(Tag::Set, &[Value::EMPTY_MAP])
    }

    /// Inserts into a map or a set.
    pub(crate) fn map_insert(&mut self, map: Value, key: Value, value: Value) -> Result<Value> {
        self.map_extend(map, [(key, value)])
    }

    pub(crate) fn map_extend(
        &mut self,
        map: Value,
        entries: impl IntoIterator<Item = (Value, Value)>,
    ) -> Result<Value> {
        let (own, mut plain) = (self.top, self.view().plain(map));
        for (key, value) in entries {
            self.budget.tick()?;
            plain = self.insert(plain, key, value, own)?;
        }
        self.wrap_like(map, plain)
    }

    pub(crate) fn map_delete(&mut self, map: Value, key: Value) -> Result<Value> {
        let view = self.view();
        let plain = view.plain(map);
        let smaller = if plain.tag() == Tag::Map {
            let Some(index) = view.flat_index(plain, key, 0)? else { return Ok(map) };
            self.splice(plain, index, 2, &[])?
        } else {
            if view.map_get(plain, key)?.is_none() {
                return Ok(map);
            }
            let [count, rank, root] = [0, 1, 2].map(|index| view.field(plain, index));
            let root = self.without(root, 0, view.hash(key)?, key)?;
            self.tuple(Tag::MapTree, &[Value(count.0.wrapping_sub(2)), rank, root])?
        };
        self.wrap_like(map, smaller)
    }

    fn wrap_like(&mut self, model: Value, plain: Value) -> Result<Value> {
        if matches!(model.tag(), Tag::Meta | Tag::Set) {
            self.splice(model, 0, 1, &[plain])
        } else {
            Ok(plain)
        }
    }

    fn insert(&mut self, mut map: Value, key: Value, value: Value, own: u64) -> Result<Value> {
        if map.tag() == Tag::Map {
            match self.view().flat_index(map, key, 0)? {
                Some(index) => return self.replace(map, index + 1, value, own),
                None if map.size() < 2 * FLAT_ENTRIES => {
                    return self.splice(map, map.size(), 0, &[key, value]);
                }
                None => {}
            }
            let entries = self.view().entries(map)?;
            let root = self.tuple(Tag::Node, &EMPTY_NODE)?;
            map = self.tuple(Tag::MapTree, &[Value::count(0), Value::count(0), root])?;
            for (key, value) in entries {
                map = self.insert(map, key, value, own)?;
            }
        }
        let [count, rank, root] = [0, 1, 2].map(|index| self.view().field(map, index));
        let mut insertion = Insertion { hash: self.view().hash(key)?, key, value, rank, own, is_new: false };
        let root = self.with(root, 0, &mut insertion)?;
        let map = self.replace(map, 2, root, own)?;
        if insertion.is_new {
            self.set_field(map, 0, Value(count.0.wrapping_add(2)));
            self.set_field(map, 1, Value(rank.0.wrapping_add(2)));
        }
        Ok(map)
    }

    fn with(&mut self, node: Value, shift: u32, insertion: &mut Insertion) -> Result<Value> {
        let &mut Insertion { hash, key, value, rank, own, .. } = insertion;
        let slot = self.view().slot(node, shift, hash, key, 0)?;
        if !slot.is_taken {
            insertion.is_new = true;
            let entry = self.tuple(Tag::Entry, &[key, value, rank])?;
            return self.resized(node, &slot, &[entry]);
        }
        let child = self.view().field(node, slot.index);
        let first = self.view().field(child, 0);
        let child = if child.tag() != Tag::Entry {
            self.with(child, shift + BITS, insertion)?
        } else if self.view().equal(first, key)? {
            self.replace(child, 1, value, own)?
        } else {
            let empty = self.tuple(Tag::Node, &EMPTY_NODE)?;
            let below = self.view().slot(empty, shift + BITS, self.view().hash(first)?, first, 0)?;
            let branch = self.resized(empty, &below, &[child])?;
            self.with(branch, shift + BITS, insertion)?
        };
        self.replace(node, slot.index, child, own)
    }

    /// `key` must be there.
    fn without(&mut self, node: Value, shift: u32, hash: u64, key: Value) -> Result<Value> {
        let slot = self.view().slot(node, shift, hash, key, 0)?;
        let child = self.view().field(node, slot.index);
        if child.tag() == Tag::Node && shift < 64 {
            let child = self.without(child, shift + BITS, hash, key)?;
            if child.size() > 1 {
                return self.splice(node, slot.index, 1, &[child]);
            }
        }
        self.resized(node, &slot, &[])
    }

    /// Fills a slot that is free, or empties one that is taken.
    fn resized(&mut self, node: Value, slot: &Slot, child: &[Value]) -> Result<Value> {
        let bitmap = Value(self.view().field(node, 0).0 ^ slot.bit);
        let node = self.splice(node, slot.index, slot.is_taken.into(), child)?;
        self.set_field(node, 0, bitmap);
        Ok(node)
    }

    #[inline]
    fn replace(&mut self, tuple: Value, index: usize, field: Value, own: u64) -> Result<Value> {
        if tuple.address() < own {
            return self.splice(tuple, index, 1, &[field]);
        }
        self.set_field(tuple, index, field);
        Ok(tuple)
    }
}
