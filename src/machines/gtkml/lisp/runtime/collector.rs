//! The garbage collector: Cheney's copying, by way of a buffer of the host's.
//!
//! What is reachable goes to the buffer and from there back to the start of the heap. So a program
//! has one space, which checkpoints hold, and its young objects reuse the same cache lines. It
//! runs only inside a built-in, where the roots are the stack, the statics and the arguments.

use super::super::convention::{CEILING, Cell, TOP};
use super::super::value::{Tag, Value};
use crate::isa::{Host, Limit, Memory, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::module::{DATA, DATA_SEGMENT, MAX_DATA_BYTES, STACK};
use crate::machines::gtkml::registers::SP;

/// The flag that makes every allocation collect.
pub(crate) const GC_STRESS: &str = "gc-stress";
/// The least free room after a collection, which fits in a processor's cache.
const LEAST_ROOM: u64 = 512 << 10;

/// Collects, and leaves room for at least `needed` bytes. `roots` are the registers that hold values.
pub(super) fn collect(host: &mut Host<'_, Gtkml>, roots: &[u8], needed: u64) -> Result<(), Trap> {
    rebuild(host, roots, needed, &[])
}

/// Puts more statics after those that there are, and moves the heap out of their way.
pub(crate) fn add_statics(host: &mut Host<'_, Gtkml>, roots: &[u8], statics: &[u64]) -> Result<(), Trap> {
    rebuild(host, roots, 0, statics)
}

fn rebuild(host: &mut Host<'_, Gtkml>, roots: &[u8], needed: u64, new_statics: &[u64]) -> Result<(), Trap> {
    let is_stressed = host.environment.settings.flag(GC_STRESS).is_some();
    let most_heap = host.limits().memory / 2;
    let state = &mut *host.state;
    let memory = &mut state.memory;
    let end = memory.segment(DATA_SEGMENT).end;
    let statics_end = memory.load(Cell::StaticsEnd.address(), memory.layout)?.clamp(DATA.start, end) & !7;
    let top = state.slots[usize::from(TOP)].clamp(statics_end, end);
    let stack_bytes = (state.slots[usize::from(SP)].clamp(STACK.start, STACK.end) - STACK.start) & !7;

    let new_start = statics_end + 8 * new_statics.len() as u64;
    if new_start + (top - statics_end) > DATA.end
        || !new_statics.is_empty() && new_start - DATA.start > most_heap
    {
        return Err(Limit::Memory.into());
    }
    let mut stack = read(memory, STACK.start, stack_bytes)?;
    let (statics, heap) =
        memory.bytes_mut(DATA.start, top - DATA.start)?.split_at_mut((statics_end - DATA.start) as usize);
    let mut copier =
        Copier { from: heap.as_chunks_mut().0, from_start: statics_end, to: vec![], to_start: new_start };
    // Under stress every object moves each time, so that a stale address cannot go unnoticed.
    if is_stressed && copier.from.first().is_some_and(|word| *word != [0; 8]) {
        copier.to.push([0; 8]);
    }
    for &root in roots {
        let slot = &mut state.slots[usize::from(root)];
        *slot = copier.forward(Value(*slot)).0;
    }
    copier.scan(&mut stack);
    copier.scan(statics.as_chunks_mut().0);
    let survivors = copier.finish();

    let live = 8 * survivors.len() as u64;
    let scanned = live + stack_bytes + (new_start - DATA.start);
    let most_room =
        most_heap.min(MAX_DATA_BYTES).saturating_sub(new_start - DATA.start).saturating_sub(live) & !7;
    let room =
        if is_stressed { needed } else { needed.saturating_add(LEAST_ROOM.max(scanned + scanned / 2)) };
    let room = room.min(most_room) & !7;
    let heap_end = new_start + live + room;
    // The survivors go back even when they are too many, so that the state can still be looked at.
    memory.grow(DATA_SEGMENT, heap_end - DATA.start)?;
    // Built-ins allocate only in memory that has been touched.
    memory.load(heap_end - 8, memory.layout)?;
    let new_statics: Vec<_> = new_statics.iter().map(|word| word.to_le_bytes()).collect();
    write(memory, STACK.start, &stack)?;
    write(memory, statics_end, &new_statics)?;
    write(memory, new_start, &survivors)?;
    write(memory, Cell::StaticsEnd.address(), &[new_start.to_le_bytes()])?;
    host.set(TOP, new_start + live);
    host.set(CEILING, heap_end);

    // With hardly any room, the program would only collect.
    if most_room < needed.max(live / 16) { Err(Limit::Memory.into()) } else { Ok(()) }
}

type Word = [u8; 8];

fn read(memory: &mut Memory, address: u64, bytes: u64) -> Result<Vec<Word>, Trap> {
    Ok(if bytes == 0 { vec![] } else { memory.bytes(address, bytes)?.as_chunks().0.to_vec() })
}

fn write(memory: &mut Memory, address: u64, words: &[Word]) -> Result<(), Trap> {
    if !words.is_empty() {
        memory.bytes_mut(address, 8 * words.len() as u64)?.copy_from_slice(words.as_flattened());
    }
    Ok(())
}

struct Copier<'a> {
    from: &'a mut [Word],
    from_start: u64,
    to: Vec<Word>,
    /// The address that the first word of `to` will have.
    to_start: u64,
}

fn value(word: Word) -> Value {
    Value(u64::from_le_bytes(word))
}

/// How many words a raw object with this header has.
fn raw_words(header: Value) -> usize {
    2 + (header.address() as usize).div_ceil(8)
}

impl Copier<'_> {
    /// The value with its object's new address. The object is copied unless it has been.
    #[inline]
    fn forward(&mut self, old: Value) -> Value {
        let index = (old.address().wrapping_sub(self.from_start) / 8) as usize;
        let Some(first) = self.from.get(index).filter(|_| old.tag().is_object()).map(|&word| value(word))
        else {
            return old;
        };
        let mut address = first.address();
        if first.tag() != Tag::Moved {
            let words = if first.tag() == Tag::Header { raw_words(first) } else { old.size() };
            // Only a corrupt heap has objects that run past its end, or that overlap.
            let object =
                self.from.get(index..index + words).filter(|_| self.to.len() + words <= self.from.len() + 1);
            let Some(object) = object else { return Value::NIL };
            address = self.to_start + 8 * self.to.len() as u64;
            self.to.extend_from_slice(object);
            self.from[index] = Value::object(Tag::Moved, 0, address).0.to_le_bytes();
        }
        Value(address << 32 | u64::from(old.0 as u32))
    }

    fn scan(&mut self, words: &mut [Word]) {
        let mut index = 0;
        while let Some(word) = words.get_mut(index) {
            index += self.visit(word);
        }
    }

    /// Copies all that the copied objects reach.
    fn finish(mut self) -> Vec<Word> {
        let mut index = 0;
        while let Some(mut word) = self.to.get(index).copied() {
            let words = self.visit(&mut word);
            self.to[index] = word;
            index += words;
        }
        self.to
    }

    /// Forwards a word, and gives the distance to the next word that is a value.
    #[inline]
    fn visit(&mut self, word: &mut Word) -> usize {
        let old = value(*word);
        if old.tag() == Tag::Header {
            return raw_words(old);
        }
        *word = self.forward(old).0.to_le_bytes();
        1
    }
}
