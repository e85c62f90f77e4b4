//! Decoded instructions, and the cells of memory that they must stay true to.

use rustc_hash::FxHashMap;

use crate::isa::{Code, Machine, Memory, Trap};

/// Code above this address is never cached or compiled, which bounds the map of code cells.
const CODE_CELLS: u64 = 1 << 24;
const FIRST_LINES: usize = 1 << 8;
const MOST_LINES: usize = 1 << 17;
/// A cell that is rewritten this often is *volatile*: nothing is built on its value any more.
const VOLATILE_AFTER: u8 = 2;
/// After this many decodings of volatile code, all cells get another chance to hold still.
const PARDON_AFTER: u64 = 1 << 20;

/// A line of the cache.
#[derive(Clone, Copy)]
pub(super) struct Line<I> {
    /// The pc that the interpreter's loop may run this for without asking, or one that never
    /// maps to this line.
    pub(super) tag: u64,
    pub(super) instruction: I,
}

/// A direct-mapped cache of decoded instructions, which grows with the code that runs.
pub(super) struct Decoder<M: Machine> {
    /// Empty until the first instruction is cached, and a power of two long after that.
    lines: Vec<Line<M::Instruction>>,
    /// The lines in use, so that clearing costs no more than filling did.
    filled: Vec<u32>,
    evictions: usize,
    rewrites: FxHashMap<u64, u8>,
    volatile_decodings: u64,
    /// The addresses of the words that the latest decoding read.
    read: Vec<u64>,
}

impl<M: Machine> Decoder<M> {
    pub(super) fn new() -> Self {
        Decoder {
            lines: vec![],
            filled: vec![],
            evictions: 0,
            rewrites: FxHashMap::default(),
            volatile_decodings: 0,
            read: vec![],
        }
    }

    pub(super) fn lines(&self) -> &[Line<M::Instruction>] {
        &self.lines
    }

    #[inline(always)]
    pub(super) fn cached(lines: &[Line<M::Instruction>], pc: u64) -> Option<&M::Instruction> {
        let line = lines.get((pc >> M::PC_SHIFT) as usize & lines.len().wrapping_sub(1))?;
        (line.tag == pc).then_some(&line.instruction)
    }

    /// Decodes the instruction at `pc`. If it is made of cells that hold still, they are marked
    /// as code and the result says `true`.
    pub(super) fn decode(
        &mut self,
        machine: &M,
        pc: u64,
        memory: &mut Memory,
    ) -> Result<(M::Instruction, bool), Trap> {
        self.read.clear();
        let instruction = machine.decode(pc, &mut Code { memory, read: &mut self.read })?;
        let holds_still = !self.read.iter().any(|&address| self.is_volatile(address));
        if holds_still {
            self.read.iter().for_each(|&address| mark_as_code(memory, address));
        } else {
            self.volatile_decodings += 1;
        }
        Ok((instruction, holds_still))
    }

    /// Whether the latest decoding read so much that a slice of such steps would outlast a time limit.
    pub(super) fn was_slow(&self) -> bool {
        const MANY_WORDS: usize = 64;
        self.read.len() > MANY_WORDS
    }

    /// Lets the interpreter's loop run `instruction` at `pc` from now on.
    pub(super) fn cache(&mut self, pc: u64, instruction: M::Instruction) {
        let is_crowded = self.evictions > self.lines.len() / 4 && self.lines.len() < MOST_LINES;
        if self.lines.is_empty() || is_crowded {
            let length = (self.lines.len() * 4).clamp(FIRST_LINES, MOST_LINES);
            self.lines = (0..length).map(|index| Line { tag: Self::vacant(index), instruction }).collect();
            self.filled.clear();
            self.evictions = 0;
        }
        let index = (pc >> M::PC_SHIFT) as usize & (self.lines.len() - 1);
        if self.lines[index].tag == Self::vacant(index) {
            self.filled.push(index as u32);
        } else {
            self.evictions += 1;
        }
        self.lines[index] = Line { tag: pc, instruction };
    }

    pub(super) fn clear(&mut self) {
        for index in self.filled.drain(..).map(|index| index as usize) {
            self.lines[index].tag = Self::vacant(index);
        }
    }

    /// Counts a write to a cell of code.
    pub(super) fn count_rewrite(&mut self, address: u64) {
        let count = self.rewrites.entry(address).or_default();
        *count = count.saturating_add(1);
    }

    pub(super) fn is_volatile(&self, address: u64) -> bool {
        let is_restless = |cell| self.rewrites.get(&cell).is_some_and(|&count| count >= VOLATILE_AFTER);
        address >= CODE_CELLS
            || !self.rewrites.is_empty() && (address..address + M::LAYOUT.word_cells).any(is_restless)
    }

    /// Forgets which cells are volatile if that has cost enough, and says whether it did. Without
    /// this, a buffer that holds one routine after another would stay slow for good.
    pub(super) fn pardon(&mut self) -> bool {
        let is_due = self.volatile_decodings >= PARDON_AFTER;
        if is_due {
            self.rewrites.clear();
            self.volatile_decodings = 0;
        }
        is_due
    }

    fn vacant(index: usize) -> u64 {
        (index as u64 ^ 1) << M::PC_SHIFT
    }
}

/// Makes a write to the word at `address`, which is not volatile, known to the engine.
pub(super) fn mark_as_code(memory: &mut Memory, address: u64) {
    let cells = address as usize..(address + memory.layout.word_cells) as usize;
    if memory.is_code.len() < cells.end {
        memory.is_code.resize(cells.end, false);
    }
    for is_code in &mut memory.is_code[cells] {
        memory.epoch += u64::from(!std::mem::replace(is_code, true));
    }
}
