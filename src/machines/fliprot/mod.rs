//! FlipRot: two registers, two operations on data, and a macro language that builds the rest.

mod calls;
mod dialect;
mod instruction;
mod library;
mod listing;
pub(crate) mod original;
mod preprocess;
#[cfg(test)]
pub(crate) mod samples;
mod system;

use std::io::{self, Write};
use std::sync::Arc;

use crate::isa::{
    Build, Code, Cpu, Example, Fault, Flag, Flow, Image, Info, Layout, Machine, Memory, Register, Role,
    State, Trap,
};
use crate::source::{Input, Mark};
use dialect::Dialect;
use instruction::Instruction;
pub(crate) use library::default_folder;
pub(crate) use system::{SYS_REGISTERS, holds_output};

/// The slot of the main register. Slots 1 to 7 are the sys registers of the same numbers.
pub(crate) const A: u8 = 8;
/// The slot of the secondary register.
pub(crate) const B: u8 = 9;

/// A FlipRot program. Its code lives here, apart from memory.
#[derive(Clone)]
pub(crate) struct FlipRot(Arc<Expansion>);

/// What the preprocessor makes of a program.
#[derive(Default)]
struct Expansion {
    dialect: Dialect,
    instructions: Vec<Instruction>,
    /// The spelling of each word, by the number that [`Instruction::Label`] holds.
    words: Vec<Arc<str>>,
    /// For each file, its path as the user or the first `#include` wrote it.
    paths: Vec<Arc<str>>,
    /// The `#breakpoint` directives, in the order of their addresses.
    breakpoints: Vec<Mark>,
}

impl FlipRot {
    pub(crate) fn instruction_count(&self) -> usize {
        self.0.instructions.len()
    }

    fn instruction(&self, pc: u64) -> Option<Instruction> {
        self.0.instructions.get(usize::try_from(pc).ok()?).copied()
    }
}

macro_rules! example {
    ($file:literal, $summary:literal) => {
        Example::new($file, $summary, include_str!(concat!("../../../examples/fliprot/", $file)))
    };
}

impl Machine for FlipRot {
    type Instruction = Instruction;

    const INFO: &'static Info = &Info {
        flags: &[
            Flag::option("lib", "DIR", "Search DIR for included files before the built-in library"),
            Flag::option("dialect", "2021-11", "Follow the author's later versions of the language"),
        ],
        examples: &[
            example!("hello.frs", "A greeting, with nothing but the bare machine"),
            example!("cat.frs", "Copies its input to its output"),
            example!("subroutine.frs", "A routine that is called three times and returns through B"),
            example!("arithmetic.frs", "Fibonacci numbers with the library's `add` and `lt`"),
            example!("heap.frs", "Reverses its input in a linked list on the heap"),
        ],
        reference: include_str!("../../../docs/machines/fliprot.md"),
        ..Info::new("fliprot", "FlipRot", &["frs"])
    };
    const LAYOUT: Layout = Layout::bytes(8).below(system::STACK_END);
    const REGISTER_BITS: u32 = 64;

    fn load(input: &Input, build: &mut Build<'_, Self>) -> Option<Image<Self>> {
        let expansion = preprocess::expand(input, build)?;
        Some(Image::new(FlipRot(Arc::new(expansion)), 0, system::segments()))
    }

    fn registers() -> Vec<Register> {
        let own = [Register::slot("a", A), Register::slot("b", B), Register::counter("ip", 0, 64)];
        own.into_iter().chain(SYS_REGISTERS.map(|slot| Register::slot(format!("sys{slot}"), slot))).collect()
    }

    fn decode(&self, pc: u64, _: &mut Code<'_>) -> Result<Instruction, Trap> {
        self.instruction(pc).ok_or_else(|| Trap::fault(format!("there is no instruction at {pc:#x}")))
    }

    #[inline(always)]
    fn execute<C: Cpu<Self>>(instruction: &Instruction, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        instruction.execute(pc, cpu)
    }

    fn describe(&self, pc: u64, _: &Memory) -> String {
        match self.instruction(pc) {
            Some(Instruction::Label { word, .. }) => self.0.words[word as usize].to_string(),
            Some(instruction) => instruction.to_string(),
            None => "(end of the program)".to_owned(),
        }
    }

    fn role(instruction: &Instruction) -> Role {
        match *instruction {
            Instruction::JumpIf { returns_to: Some(address) } => Role::Call { returns_to: address.into() },
            Instruction::JumpIf { returns_to: None } => Role::Branch,
            _ => Role::Plain,
        }
    }

    fn ends_at(&self, pc: u64) -> bool {
        pc >= self.instruction_count() as u64
    }

    fn explain(&self, fault: Fault, state: &State) -> Fault {
        system::explain(fault, state.memory())
    }

    fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::disassemble(&self.0, out)
    }

    fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::dump(&self.0, out)
    }
}
