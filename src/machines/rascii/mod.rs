//! R-ASCII: a 16-bit RISC whose instructions are their own text.

pub(crate) mod adventure;
mod execute;
mod instruction;
mod line;
mod lints;
mod listing;
mod loader;
mod number;
mod original;
#[cfg(test)]
pub(crate) mod samples;
mod section;
mod syscalls;

use std::io::{self, Write};
use std::sync::Arc;

use crate::isa::{
    Build, Code, Cpu, Example, Flag, FlagScope, Flow, Image, Info, Layout, Machine, Memory, Register, Role,
    Segment, State, Trap,
};
use crate::source::Input;
pub(crate) use instruction::UNKNOWN_OPCODE;
use instruction::{Instruction, register_name};
use line::Line;
pub(crate) use original::OriginalTrace;
use section::Section;

/// How many words memory has.
const WORDS: u64 = 1 << 16;

const SHOW_DATA: &str = "show-data";
/// The setting that makes an unknown syscall print what the original simulator prints.
pub(crate) const AS_ORIGINAL: &str = "as-original";

const EXAMPLES: &[Example] = &[
    Example::new("hello.ram", "A greeting", include_str!("../../../examples/rascii/hello.ram")),
    Example::new("sieve.ram", "The primes below 200", include_str!("../../../examples/rascii/sieve.ram")),
    Example::new("sort.ram", "A recursive quicksort", include_str!("../../../examples/rascii/sort.ram")),
    Example::new(
        "automaton.ram",
        "A cellular automaton; type a rule such as 90",
        include_str!("../../../examples/rascii/automaton.ram"),
    ),
    Example::new("quine.ram", "Prints its own source", include_str!("../../../examples/rascii/quine.ram")),
    Example::new(
        "lighthouse.ram",
        "A small adventure; type the number of an exit",
        include_str!("../../../examples/rascii/lighthouse.ram"),
    ),
    Example::new(
        "sum.ram",
        "A loop that stalls a pipeline",
        include_str!("../../../examples/analysis/sum.ram"),
    ),
    Example::new(
        "sum-reordered.ram",
        "The same loop without stalls",
        include_str!("../../../examples/analysis/sum-reordered.ram"),
    ),
    Example::new(
        "rows.ram",
        "A matrix, walked as a cache likes it",
        include_str!("../../../examples/analysis/rows.ram"),
    ),
    Example::new(
        "columns.ram",
        "The same matrix, walked against the cache",
        include_str!("../../../examples/analysis/columns.ram"),
    ),
];

/// A loaded `.ram` file.
#[derive(Clone, Debug)]
pub(crate) struct Rascii {
    /// In the order of the file. Where they overlap, the later one is in memory.
    sections: Arc<[Section]>,
    shows_data: bool,
    is_as_original: bool,
}

impl Machine for Rascii {
    type Instruction = Instruction;

    const INFO: &'static Info = &Info {
        flags: &[Flag::switch(SHOW_DATA, "After the run, print each data section that has a size")
            .only_when(FlagScope::Running)],
        examples: EXAMPLES,
        reference: include_str!("../../../docs/machines/rascii.md"),
        ..Info::new("rascii", "R-ASCII", &["ram"])
    };
    const LAYOUT: Layout = Layout::words(2).below(WORDS);
    const REGISTER_BITS: u32 = 16;
    const PC_SHIFT: u32 = 1;

    fn load(input: &Input, build: &mut Build<'_, Self>) -> Option<Image<Self>> {
        let file = build.source(input);
        let sections: Arc<[Section]> = loader::load(&file, &mut build.report, &mut build.map).into();
        let is_set = |flag| build.settings().flag(flag).is_some();
        let machine = Rascii {
            sections: Arc::clone(&sections),
            shows_data: is_set(SHOW_DATA),
            is_as_original: is_set(AS_ORIGINAL),
        };
        // Touching the last word makes all of memory live, so that no access needs a range check.
        let empty = Image::new(machine, 0, [Segment::new(0..WORDS)]).with_bytes(WORDS - 1, [0, 0]);
        Some(sections.iter().fold(empty, |image, section| {
            image.with_bytes(section.start.into(), section.words.iter().flat_map(|word| word.to_le_bytes()))
        }))
    }

    fn registers() -> Vec<Register> {
        let register = |byte: u8| match (byte, register_name(byte)) {
            (b'0'..=b'9', name) => Register::constant(name, (byte - b'0').into()),
            (b'P', name) => Register::counter(name, 0, Self::REGISTER_BITS),
            (b' '..=b'~', name) => Register::slot(name, byte),
            (_, name) => Register::slot(name, byte).listed_only_when_set(),
        };
        (0..=u8::MAX).map(register).collect()
    }

    fn decode(&self, pc: u64, code: &mut Code<'_>) -> Result<Instruction, Trap> {
        Instruction::decode(pc as u16, |address| {
            let mut word = |address: u16| code.word(address.into()).map(|word| word as u16);
            Ok(Line::from_words([word(address)?, word(address.wrapping_add(1))?]))
        })
    }

    #[inline(always)]
    fn execute<C: Cpu<Self>>(instruction: &Instruction, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        execute::execute(instruction, pc, cpu)
    }

    fn describe(&self, pc: u64, memory: &Memory) -> String {
        listing::describe(pc as u16, |address| Line::at(address, memory))
    }

    fn role(instruction: &Instruction) -> Role {
        instruction.role()
    }

    fn finish(&self, state: &State, out: &mut dyn Write) -> io::Result<()> {
        let mut shown = self.sections.iter().filter(|_| self.shows_data);
        shown.try_for_each(|section| section.show(state.memory(), out))
    }

    fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::disassemble(&self.sections, out)
    }

    fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::dump(&self.sections, out)
    }
}
