//! Decoding: all that can be known of an instruction without its operands, which programs patch.

use super::address::{self, ORIGIN, SHARED, STATES, TAIL, WIDTH};
use super::opcode::{Opcode, matching_endif};
use super::{Tera, convention};
use crate::isa::{Code, Fault, Role, Trap};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    /// `None` at the addresses 0 to 2, where the opcode is a register's value.
    pub(super) opcode: Option<Opcode>,
    /// Where in memory the operands are.
    pub(super) operands: [u32; 2],
    /// Where in memory the current sector starts.
    pub(super) sector_start: u32,
    /// The pc of the instruction that follows.
    pub(super) next: u32,
    /// The address after the `endif` that a skip from here ends on.
    pub(super) after_skip: Option<u16>,
    kind: Kind,
}

/// A [`Role`] in one byte.
#[derive(Clone, Copy, Debug)]
enum Kind {
    Plain,
    Branch,
    Call,
}

impl Instruction {
    pub(super) fn role(&self) -> Role {
        match self.kind {
            Kind::Plain => Role::Plain,
            Kind::Branch => Role::Branch,
            Kind::Call => Role::Call { returns_to: address::instr_of(self.next.into()) },
        }
    }
}

impl Tera {
    pub(super) fn instruction_at(&self, pc: u64, code: &mut Code<'_>) -> Result<Instruction, Trap> {
        let (sector, here) = (address::sector_of(pc), address::instr_of(pc));
        let [first, a, b] = self.fetched_cells(here);
        let opcode = if first < SHARED.len() as u64 { None } else { Some(opcode(code.word(first)?)?) };
        let may_skip = opcode.is_none_or(Opcode::opens_block);
        Ok(Instruction {
            opcode,
            operands: [a as u32, b as u32],
            sector_start: (sector * STATES) as u32,
            next: address::pc(sector, here + WIDTH as u64) as u32,
            after_skip: if may_skip { self.after_skip(here, code) } else { None },
            kind: self.kind(opcode, here),
        })
    }

    /// Where in memory the trytes of the instruction at `address` are.
    pub(super) fn fetched_cells(&self, address: u64) -> [u64; WIDTH] {
        [0, 1, 2].map(|index| self.fetched_cell(address + index))
    }

    fn fetched_cell(&self, address: u64) -> u64 {
        match address % STATES {
            address if address < ORIGIN && self.is_long() => TAIL.start + address,
            address => address,
        }
    }

    fn after_skip(&self, here: u64, code: &mut Code<'_>) -> Option<u16> {
        let end = match (self.is_long(), here < ORIGIN) {
            (false, _) => STATES,
            (true, true) => ORIGIN,
            (true, false) => STATES + ORIGIN,
        };
        let ahead = (here..end).step_by(WIDTH).skip(1);
        let index = matching_endif(ahead.map_while(|address| code.word(self.fetched_cell(address)).ok()))?;
        Some(((here + (WIDTH * (index + 2)) as u64) % STATES) as u16)
    }

    /// Calls and returns are told by the program as it was loaded, so that decoding reads no operand.
    fn kind(&self, opcode: Option<Opcode>, here: u64) -> Kind {
        let offset = address::offset_of(here);
        match opcode {
            Some(Opcode::Jump) if convention::is_call(&self.program, offset) => Kind::Call,
            Some(Opcode::Cpy) if self.program.get(offset..offset + WIDTH) == Some(&convention::RETURN) => {
                Kind::Branch
            }
            Some(opcode) if opcode.is_jump() || opcode.opens_block() => Kind::Branch,
            _ => Kind::Plain,
        }
    }
}

/// The opcode that a tryte stands for, or the fault of running it.
pub(super) fn opcode(tryte: u64) -> Result<Opcode, Trap> {
    Opcode::from_tryte(tryte).ok_or_else(|| {
        let help = "opcodes go from 0 to 25; the program may have run into data or overwritten its code";
        Fault::new(format!("{tryte} is not an opcode")).with_help(help).into()
    })
}
