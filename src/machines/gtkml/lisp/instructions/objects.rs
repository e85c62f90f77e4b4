//! The common cases of making and reading objects.

use super::super::convention::{CEILING, TOP};
use super::super::runtime::{ARRAY_BITS, FLAT_ENTRIES, FLAT_ITEMS};
use super::super::value::{Tag, Value};
use super::Of;
use crate::isa::{self, Cpu, Trap, Word};
use crate::machines::gtkml::Gtkml;

#[inline(always)]
pub(super) fn has<V: isa::Value>(value: Word<V>, tag: Tag) -> Word<V> {
    (value & 0xff).eq(tag as u64)
}

#[inline(always)]
pub(super) fn size<V: isa::Value>(value: Word<V>) -> Word<V> {
    (value >> 8) & 0xff_ffff
}

/// Whether a word that is not an int equals no other word, or at least none with other low bits.
#[inline(always)]
pub(super) fn is_atom<V: isa::Value>(value: Word<V>) -> Word<V> {
    (value & 3).eq(3) & (value & 0xff).le(Tag::Symbol as u64)
}

#[inline(always)]
pub(super) fn field<C: Cpu<Gtkml>>(
    cpu: &mut C,
    tuple: Of<C>,
    tag: Tag,
    index: u64,
) -> Result<Option<Of<C>>, Trap> {
    if cpu.test(has(tuple, tag)) { cpu.load((tuple >> 32) + 8 * index).map(Some) } else { Ok(None) }
}

/// An object of two words, if there is room. `model` is such a value with the address 0.
#[inline(always)]
pub(super) fn allocate<C: Cpu<Gtkml>>(
    cpu: &mut C,
    model: Value,
    words: [Of<C>; 2],
) -> Result<Option<Of<C>>, Trap> {
    let (top, ceiling) = (cpu.get(TOP), cpu.get(CEILING));
    if cpu.test((top + 16).gt(ceiling)) {
        return Ok(None);
    }
    cpu.store(top + 8, words[1])?;
    cpu.store(top, words[0])?;
    cpu.set(TOP, top + 16);
    Ok(Some(top << 32 | model.0))
}

/// An item of an array, or of a string that is all ASCII.
#[inline(always)]
pub(super) fn index<C: Cpu<Gtkml>>(
    cpu: &mut C,
    sequence: Of<C>,
    index: Of<C>,
) -> Result<Option<Of<C>>, Trap> {
    const MOST_LEVELS: u64 = 7;
    // The rotation makes whatever is no int, or is negative, too large.
    let (address, index) = (sequence >> 32, index.rotate_right(1));
    if cpu.test(has(sequence, Tag::Array)) {
        return if cpu.test(index.lt(size(sequence))) {
            cpu.load(address + (index << 3)).map(Some)
        } else {
            Ok(None)
        };
    }
    if cpu.test(has(sequence, Tag::String)) {
        let (bytes, chars) = (cpu.load(address)? >> 32, cpu.load(address + 8)?);
        if !cpu.test(bytes.eq(chars) & index.lt(chars)) {
            return Ok(None);
        }
        let word = cpu.load(address + 16 + (index & !7))?;
        return Ok(Some(((word >> (index << 3)) & 0xff) << 8 | Tag::Char as u64));
    }
    let length = field(cpu, sequence, Tag::ArrayTree, 0)?;
    if !length.is_some_and(|length| cpu.test(index.lt(length >> 1))) {
        return Ok(None);
    }
    let (shift, mut node) = (cpu.load(address + 8)? >> 1, cpu.load(address + 16)?);
    for level in 0..MOST_LEVELS {
        let shift = shift - level * ARRAY_BITS as u64;
        node = cpu.load((node >> 32) + (((index >> shift) & (FLAT_ITEMS as u64 - 1)) << 3))?;
        if !cpu.test(shift) {
            return Ok(Some(node));
        }
    }
    Ok(None)
}

/// The value of a small map under a key that is the very same word.
#[inline(always)]
pub(super) fn lookup<C: Cpu<Gtkml>>(cpu: &mut C, map: Of<C>, key: Of<C>) -> Result<Option<Of<C>>, Trap> {
    if !cpu.test(has(map, Tag::Map)) || !cpu.test(is_atom(key) | (key & 1).eq(0)) {
        return Ok(None);
    }
    for entry in 0..FLAT_ENTRIES as u64 {
        if !cpu.test(size(map).gt(2 * entry)) {
            break;
        }
        let found = cpu.load((map >> 32) + 16 * entry)?.eq(key);
        if cpu.test(found) {
            return cpu.load((map >> 32) + 16 * entry + 8).map(Some);
        }
    }
    Ok(None)
}
