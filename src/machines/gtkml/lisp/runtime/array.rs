//! Persistent arrays. A short one is a tuple of its items, and a long one a radix tree of tuples.

use std::ops::Range;

use super::super::value::{Tag, Value};
use super::{Heap, Result, View};

/// How many bits of an index each level of the tree takes.
pub(crate) const ARRAY_BITS: usize = 4;
/// The most items of a short array, and of any node.
pub(crate) const FLAT_ITEMS: usize = 1 << ARRAY_BITS;

/// An array of any length, taken apart.
#[derive(Clone, Copy)]
struct Tree {
    length: usize,
    /// How far an index is shifted to give a child of the root.
    shift: usize,
    root: Value,
}

fn child(index: usize, shift: usize) -> usize {
    (index >> shift) % FLAT_ITEMS
}

impl View<'_> {
    fn tree(self, array: Value) -> Tree {
        if array.tag() == Tag::Array {
            return Tree { length: array.size(), shift: 0, root: array };
        }
        let levels = (self.field(array, 1).as_count() / ARRAY_BITS).min(32 / ARRAY_BITS);
        Tree {
            length: self.field(array, 0).as_count(),
            shift: levels * ARRAY_BITS,
            root: self.field(array, 2),
        }
    }

    pub(crate) fn array_length(self, array: Value) -> usize {
        self.tree(array).length
    }

    /// `index` must be in range.
    pub(crate) fn array_item(self, array: Value, index: usize) -> Value {
        let Tree { shift, root, .. } = self.tree(array);
        (0..=shift / ARRAY_BITS)
            .rev()
            .fold(root, |node, level| self.field(node, child(index, level * ARRAY_BITS)))
    }

    /// Adds the items of `array` at `indices` to `items`.
    pub(crate) fn extend_by_array(
        self,
        items: &mut Vec<Value>,
        array: Value,
        indices: Range<usize>,
    ) -> Result<()> {
        self.budget.afford(items.len().saturating_add(indices.len()).saturating_mul(8))?;
        for index in indices {
            self.budget.tick()?;
            items.push(self.array_item(array, index));
        }
        Ok(())
    }
}

impl Heap<'_> {
    pub(crate) fn array(&mut self, items: &[Value]) -> Result<Value> {
        self.require(8 * items.len() as u64)?;
        let (mut shift, mut level) = (0, std::borrow::Cow::from(items));
        while level.len() > FLAT_ITEMS {
            let nodes = level.chunks(FLAT_ITEMS).map(|children| self.tuple(Tag::Array, children));
            level = nodes.collect::<Result<Vec<_>>>()?.into();
            shift += ARRAY_BITS;
        }
        let root = self.tuple(Tag::Array, &level)?;
        self.array_of(Tree { length: items.len(), shift, root })
    }

    /// Replaces the item at `index`, or adds one if that is the length.
    pub(crate) fn array_set(&mut self, array: Value, index: usize, item: Value) -> Result<Value> {
        let Tree { length, mut shift, mut root } = self.view().tree(array);
        if index >> shift >= FLAT_ITEMS {
            (shift, root) = (shift + ARRAY_BITS, self.tuple(Tag::Array, &[root])?);
        }
        let root = self.with_item(root, shift, index, &[item])?;
        self.array_of(Tree { length: length.max(index + 1), shift, root })
    }

    /// Drops the last item, which there must be.
    pub(crate) fn array_pop(&mut self, array: Value) -> Result<Value> {
        let Tree { length, mut shift, root } = self.view().tree(array);
        let mut root = self.with_item(root, shift, length - 1, &[])?;
        if shift > 0 && root.size() == 1 {
            (shift, root) = (shift - ARRAY_BITS, self.view().field(root, 0));
        }
        self.array_of(Tree { length: length - 1, shift, root })
    }

    /// Copies the path to `index`, with one item there or none.
    fn with_item(&mut self, node: Value, shift: usize, index: usize, item: &[Value]) -> Result<Value> {
        let at = child(index, shift);
        if shift == 0 {
            return self.splice(node, at, 1, item);
        }
        let below =
            if at < node.size() { self.view().field(node, at) } else { Value::object(Tag::Array, 0, 0) };
        match self.with_item(below, shift - ARRAY_BITS, index, item)? {
            empty if empty.size() == 0 => self.splice(node, at, 1, &[]),
            below => self.splice(node, at, 1, &[below]),
        }
    }

    fn array_of(&mut self, Tree { length, shift, root }: Tree) -> Result<Value> {
        if shift == 0 {
            return Ok(root);
        }
        self.tuple(Tag::ArrayTree, &[Value::count(length), Value::count(shift), root])
    }
}
