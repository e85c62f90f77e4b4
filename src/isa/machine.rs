//! The one trait that a machine implements.

use std::io::{self, Write};

use super::{Build, Cpu, Fault, Flow, Host, Image, Info, Layout, Memory, Register, State, Trap};
use crate::source::Input;

/// A machine: how its programs load, and what its instructions mean.
///
/// A value of the type is one loaded program's part outside registers and memory, such as code that
/// lives apart from data. Every run and every checkpoint clones it, so keep large parts in an `Arc`.
///
/// A *pc* is the program counter together with any mode that decides what runs next, such as a bank
/// or a direction. An *address* is what users see and the source map holds. For most machines the
/// two are the same.
pub trait Machine: Clone + Send + Sync + 'static {
    /// A decoded instruction. It holds all that [`execute`](Machine::execute) needs.
    type Instruction: Copy;

    /// The machine's names, flags and documentation.
    const INFO: &'static Info;
    /// The shape of memory.
    const LAYOUT: Layout;
    /// How many bits a register keeps.
    const REGISTER_BITS: u32;
    /// How many low bits of a pc are the same for most instructions. It only tunes a cache.
    const PC_SHIFT: u32 = 0;

    /// Builds a program. Errors go to the report of `build`; with any there, the result is not used.
    fn load(input: &Input, build: &mut Build<'_, Self>) -> Option<Image<Self>>;

    /// The registers that users see, in the order to show them.
    fn registers() -> Vec<Register>;

    /// The register that programs reach through `address`, so that users' tools reach it there too.
    fn register_at(_address: u64) -> Option<Register> {
        None
    }

    /// Decodes the instruction at `pc`. The result is kept until a word that it read changes.
    fn decode(&self, pc: u64, code: &mut Code<'_>) -> Result<Self::Instruction, Trap>;

    /// What an instruction does. Mark it `#[inline(always)]`: it is the body of the interpreter.
    fn execute<C: Cpu<Self>>(instruction: &Self::Instruction, pc: u64, cpu: &mut C) -> Result<Flow, Trap>;

    /// The instruction at `pc` as one line of text, whatever is there.
    fn describe(&self, pc: u64, memory: &Memory) -> String;

    /// Whether the instruction may go elsewhere than to the next one, and why.
    fn role(_instruction: &Self::Instruction) -> Role {
        Role::Plain
    }

    /// The address of the instruction at `pc`.
    fn address(pc: u64) -> u64 {
        pc
    }

    /// The usual pc of the instruction at `address`.
    fn pc(address: u64) -> u64 {
        address
    }

    /// Where the variable that the source map has at `address` is in memory, for the code at `pc`.
    fn variable_address(address: u64, _pc: u64) -> u64 {
        address
    }

    /// Whether reaching `pc` halts the program, without a step.
    fn ends_at(&self, _pc: u64) -> bool {
        false
    }

    /// Prepares a run before its first step. An error refuses the run, as a build error would.
    fn start(_host: &mut Host<'_, Self>) -> Result<(), String> {
        Ok(())
    }

    /// Writes what the machine's flags ask for after a run, however that ended.
    fn finish(&self, _state: &State, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// Improves a fault before it is shown, as by moving it from helper code to the call.
    fn explain(&self, fault: Fault, _state: &State) -> Fault {
        fault
    }

    /// The addresses of the calls in progress, innermost first, if the machine can tell.
    fn callers(&self, _state: &State) -> Option<Vec<u64>> {
        None
    }

    /// The value of a name of the source language that is not in the source map, as text.
    fn inspect(&self, _name: &str, _state: &State) -> Option<String> {
        None
    }

    /// The program in the machine's binary format, if it has one.
    fn assemble(&self) -> Option<Vec<u8>> {
        None
    }

    /// Writes source that builds to the same program.
    fn disassemble(&self, _out: &mut dyn Write) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// Writes the loaded cells in the machine's own radix.
    fn dump(&self, _out: &mut dyn Write) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// How an instruction bears on the order of execution, for the debugger and the pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// None of the others.
    Plain,
    /// A jump, or a branch that may be taken.
    Branch,
    /// When it jumps, the program is expected to come back.
    Call {
        /// The address where the caller goes on.
        returns_to: u64,
    },
}

/// Memory as a decoder sees it. The engine notes each word that is read here.
pub struct Code<'a> {
    pub(crate) memory: &'a Memory,
    pub(crate) read: &'a mut Vec<u64>,
}

impl Code<'_> {
    /// The word at `address`.
    pub fn word(&mut self, address: u64) -> Result<u64, Trap> {
        let word = self.memory.peek(address).ok_or_else(|| self.memory.refusal(address))?;
        self.read.push(address);
        Ok(word)
    }
}
