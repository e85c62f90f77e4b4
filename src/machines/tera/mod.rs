//! Tera: a ternary machine without indirect addressing, whose programs patch their own operands.

mod address;
mod assembler;
mod binary;
mod convention;
mod execute;
mod instruction;
mod listing;
mod opcode;
#[cfg(test)]
pub(crate) mod samples;
mod streams;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::sync::Arc;

use crate::isa::{
    Build, Code, Cpu, Example, Fault, Flow, Image, Info, Layout, Machine, Memory, Radix, Register, Role,
    Segment, State, Trap,
};
use crate::source::Input;
use address::{
    CONT, HEAD_TRYTES, INSTR, ORIGIN, RET, SECTOR_BITS, SECTORS, SHARED, STATES, TAIL, TRYTE_BITS,
};
use assembler::Runtime;
use instruction::Instruction;

const EXAMPLES: &[Example] = &[
    Example::new("hello.tasl", "A greeting", include_str!("../../../examples/tera/hello.tasl")),
    Example::new(
        "arithmetic.tasl",
        "Input and arithmetic",
        include_str!("../../../examples/tera/arithmetic.tasl"),
    ),
    Example::new(
        "fibonacci.tasl",
        "A recursive function",
        include_str!("../../../examples/tera/fibonacci.tasl"),
    ),
    Example::new(
        "sort.tasl",
        "Sorts an array by patching operands",
        include_str!("../../../examples/tera/sort.tasl"),
    ),
    Example::new(
        "sectors.tasl",
        "Sectors and their shared cells",
        include_str!("../../../examples/tera/sectors.tasl"),
    ),
];

/// A loaded `.tasl` or `.tera` file.
#[derive(Clone, Debug)]
pub(crate) struct Tera {
    program: Arc<[u16]>,
    /// What the assembler added for recursive calls.
    runtime: Arc<Runtime>,
    /// Set by the first `inp` that finds no number.
    input_has_ended: bool,
}

impl Tera {
    /// Writes the listing of the original decompiler.
    pub(crate) fn deco(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::deco(&self.program, out)
    }

    fn is_long(&self) -> bool {
        self.program.len() > HEAD_TRYTES
    }

    fn image(self) -> Image<Tera> {
        let program = Arc::clone(&self.program);
        let (head, tail) = program.split_at(program.len().min(HEAD_TRYTES));
        let bytes = |trytes: &[u16]| trytes.iter().flat_map(|tryte| tryte.to_le_bytes()).collect::<Vec<_>>();
        let end = if self.is_long() { TAIL.end } else { TAIL.start };
        // Touching the last cell makes all of sector 0 live from the start.
        Image::new(self, ORIGIN, [Segment::new(0..end)])
            .with_bytes(STATES - 1, bytes(&[0]))
            .with_bytes(ORIGIN, bytes(head))
            .with_bytes(TAIL.start, bytes(tail))
    }
}

impl Machine for Tera {
    type Instruction = Instruction;

    const INFO: &'static Info = &Info {
        binary_extension: Some("tera"),
        radix: Radix::Ternary,
        examples: EXAMPLES,
        reference: include_str!("../../../docs/machines/tera.md"),
        ..Info::new("tera", "Tera", &["tasl"])
    };
    const LAYOUT: Layout = Layout::words(2).at_most(STATES - 1).below(TAIL.end);
    const REGISTER_BITS: u32 = 16;

    fn load(input: &Input, build: &mut Build<'_, Self>) -> Option<Image<Self>> {
        let (program, runtime) = match input.is_binary() {
            true => (binary::decode(input, &mut build.report)?, Runtime::default()),
            false => assembler::assemble(input, build)?,
        };
        Some(Tera { program: program.into(), runtime: Arc::new(runtime), input_has_ended: false }.image())
    }

    fn registers() -> Vec<Register> {
        let in_slot = |cell: u64| Register::slot(SHARED[cell as usize], cell as u8).at_most(STATES - 1);
        vec![
            Register::counter(SHARED[INSTR as usize], 0, TRYTE_BITS).at_most(STATES - 1),
            in_slot(CONT),
            in_slot(RET),
            Register::counter("SECTOR", TRYTE_BITS, SECTOR_BITS).at_most(SECTORS - 1),
        ]
    }

    fn register_at(address: u64) -> Option<Register> {
        let cell = address % STATES;
        (address < TAIL.start && cell <= RET).then(|| Self::registers().swap_remove(cell as usize))
    }

    fn decode(&self, pc: u64, code: &mut Code<'_>) -> Result<Instruction, Trap> {
        self.instruction_at(pc, code)
    }

    #[inline(always)]
    fn execute<C: Cpu<Self>>(instruction: &Instruction, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        execute::Step { instruction, pc, cpu }.execute()
    }

    fn describe(&self, pc: u64, memory: &Memory) -> String {
        let cells = self.fetched_cells(Self::address(pc));
        match SHARED.get(cells[0] as usize) {
            Some(name) => format!("(the opcode in {name})"),
            None => listing::instruction(&cells.map(|cell| memory.peek(cell).unwrap_or(0) as u16)),
        }
    }

    fn role(instruction: &Instruction) -> Role {
        instruction.role()
    }

    fn address(pc: u64) -> u64 {
        address::instr_of(pc)
    }

    fn pc(address: u64) -> u64 {
        address::pc(0, address)
    }

    fn variable_address(address: u64, pc: u64) -> u64 {
        address::sector_of(pc) * address::STATES + address
    }

    fn explain(&self, fault: Fault, state: &State) -> Fault {
        self.runtime.explain(state).unwrap_or(fault)
    }

    fn assemble(&self) -> Option<Vec<u8>> {
        Some(binary::encode(&self.program))
    }

    fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::disassemble(&self.program, out)
    }

    fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::tricat(&self.program, out)
    }
}
