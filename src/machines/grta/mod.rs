//! G.R.T.A.: eight opcodes in four lanes, two directions, and no jumps.

mod execute;
mod generator;
mod instruction;
mod lints;
mod loader;
#[cfg(test)]
pub(crate) mod samples;

use std::io::{self, Write};
use std::sync::Arc;

use crate::isa::{
    Build, Code, Cpu, Example, Flag, FlagScope, Flow, Image, Info, Layout, Machine, Memory, Register, Role,
    Segment, Trap,
};
use crate::source::Input;
pub(crate) use execute::END_OF_INPUT;
pub(crate) use generator::generate;
use instruction::{Instruction, Place};

const LANES: usize = 4;
/// The characters of one line, without its `\n`.
type Line = [u8; LANES];
/// What a line takes in memory, where it keeps its `\n`.
const LINE_BYTES: u32 = LANES as u32 + 1;
const HEADER: Line = *b"GRTA";
/// How many lines follow the header in the code area, which ends at 0x3fff.
const MOST_LINES: usize = (0x3fff / LINE_BYTES - 1) as usize;
/// The value of every byte that the file does not load.
const FRESH: u8 = 1;
/// The slot of `dp`. The other three registers make up the pc.
const DP: u8 = 0;

const LISTING: &str = "listing";

const EXAMPLES: &[Example] = &[
    Example::new("hello.grta", "A greeting", include_str!("../../../examples/grta/hello.grta")),
    Example::new("cat.grta", "Copies its input", include_str!("../../../examples/grta/cat.grta")),
    Example::new(
        "count.grta",
        "A loop that runs eight times",
        include_str!("../../../examples/grta/count.grta"),
    ),
    Example::new(
        "branch.grta",
        "A branch on input; type y or n",
        include_str!("../../../examples/grta/branch.grta"),
    ),
];

/// A loaded `.grta` file.
#[derive(Clone, Debug)]
pub(crate) struct Grta {
    /// The code, without the header.
    lines: Arc<[Line]>,
    is_listing: bool,
}

impl Machine for Grta {
    type Instruction = Instruction;

    const INFO: &'static Info = &Info {
        flags: &[Flag::switch(LISTING, "Print addresses and names in place of source")
            .only_when(FlagScope::Disassembling)],
        examples: EXAMPLES,
        reference: include_str!("../../../docs/machines/grta.md"),
        ..Info::new("grta", "G.R.T.A.", &["grta"])
    };
    const LAYOUT: Layout = Layout::words(1).below(1 << 32);
    const REGISTER_BITS: u32 = 32;

    fn load(input: &Input, build: &mut Build<'_, Self>) -> Option<Image<Self>> {
        let lines = loader::load(input, &mut build.report, &mut build.map)?;
        let bytes = text(&lines);
        let machine = Grta { lines: lines.into(), is_listing: build.settings().flag(LISTING).is_some() };
        // `dp` moves one cell at a time, so all that a run touches lies around the wrap.
        let halves = [Segment::new(1 << 31..1 << 32).growing_down(), Segment::new(0..1 << 31)];
        let image =
            Image::new(machine, Self::pc(LINE_BYTES.into()), halves.map(|h| h.filled_with(FRESH).metered()));
        Some(image.with_register(DP, u32::MAX.into()).with_bytes(0, bytes))
    }

    fn registers() -> Vec<Register> {
        let [ip, ln, dr] = Place::registers();
        vec![ip, Register::slot("dp", DP), ln, dr]
    }

    fn decode(&self, pc: u64, code: &mut Code<'_>) -> Result<Instruction, Trap> {
        let byte = Place(pc).fetch_address().map(|address| code.word(address)).transpose()?;
        Ok(byte.map_or(Instruction::Halt, |byte| Instruction::from_byte(byte as u8)))
    }

    #[inline(always)]
    fn execute<C: Cpu<Self>>(instruction: &Instruction, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        execute::execute(*instruction, Place(pc), cpu)
    }

    fn describe(&self, pc: u64, memory: &Memory) -> String {
        let byte = Place(pc).fetch_address().and_then(|address| memory.peek(address));
        let instruction = byte.map_or(Instruction::Halt, |byte| Instruction::from_byte(byte as u8));
        format!("{}  {}", instruction.name(), instruction.meaning())
    }

    fn role(instruction: &Instruction) -> Role {
        if *instruction == Instruction::Cpuc { Role::Branch } else { Role::Plain }
    }

    fn address(pc: u64) -> u64 {
        Place(pc).address()
    }

    fn pc(address: u64) -> u64 {
        Place::forward_at(address as u32).0
    }

    fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.is_listing {
            return out.write_all(&text(&self.lines));
        }
        for (line, address) in self.lines.iter().zip(line_addresses().skip(1)) {
            let names = line.map(|byte| Instruction::from_byte(byte).name());
            writeln!(out, "{address:04x}: {}", names.join(" "))?;
        }
        Ok(())
    }

    fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        for (row, address) in text(&self.lines).chunks(LINE_BYTES as usize).zip(line_addresses()) {
            write!(out, "{address:04x}:")?;
            row.iter().try_for_each(|byte| write!(out, " {byte:02x}"))?;
            writeln!(out)?;
        }
        Ok(())
    }
}

/// A program as both a file and memory hold it.
fn text(lines: &[Line]) -> Vec<u8> {
    std::iter::once(&HEADER).chain(lines).flat_map(|line| line.iter().copied().chain([b'\n'])).collect()
}

/// The address of the header, and then of each line of code.
fn line_addresses() -> impl Iterator<Item = u64> {
    (0..).step_by(LINE_BYTES as usize)
}
