//! The instructions, their names and their meanings.

use std::fmt;

use super::{A, B, Dialect, FlipRot, system};
use crate::isa::{Cpu, Flow, Trap, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    Integer(u64),
    /// An integer that was written as the label `word`.
    Label {
        address: u32,
        word: u32,
    },
    Swap,
    Flip,
    Rot,
    Load,
    Store,
    /// It has `returns_to` if it looks like a call. Only tools care.
    JumpIf {
        returns_to: Option<u32>,
    },
    Sys(Dialect),
    LeftRot,
    Reset,
    Nop,
}

impl Instruction {
    pub(super) const JUMP_IF: Instruction = Instruction::JumpIf { returns_to: None };

    /// The instruction that `word` names, in any letter case.
    pub(super) fn named(word: &str, dialect: Dialect) -> Option<Instruction> {
        use Instruction::*;
        let all = [Swap, Flip, Rot, Load, Store, Self::JUMP_IF, Sys(dialect), LeftRot, Reset, Nop];
        all.into_iter().find(|own| own.mnemonic().is_some_and(|name| name.eq_ignore_ascii_case(word)))
    }

    /// Whether it came with the later language. Without the dialect, programs may take its name.
    pub(super) fn is_late(self) -> bool {
        matches!(self, Instruction::LeftRot | Instruction::Reset | Instruction::Nop)
    }

    fn mnemonic(self) -> Option<&'static str> {
        Some(match self {
            Instruction::Integer(_) | Instruction::Label { .. } => return None,
            Instruction::Swap => "swap",
            Instruction::Flip => "flip",
            Instruction::Rot => "rot",
            Instruction::Load => "load",
            Instruction::Store => "store",
            Instruction::JumpIf { .. } => "jumpif",
            Instruction::Sys(_) => "sys",
            Instruction::LeftRot => "lrot",
            Instruction::Reset => "reset",
            Instruction::Nop => "nop",
        })
    }

    #[inline(always)]
    pub(super) fn execute<C: Cpu<FlipRot>>(&self, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        match *self {
            Instruction::Integer(value) => cpu.set(A, value),
            Instruction::Label { address, .. } => cpu.set(A, u64::from(address)),
            Instruction::Swap => {
                let (a, b) = (cpu.get(A), cpu.get(B));
                cpu.set(A, b);
                cpu.set(B, a);
            }
            Instruction::Flip => change_a(cpu, |a| a ^ 1),
            Instruction::Rot => change_a(cpu, |a| a.rotate_right(1)),
            Instruction::Load => {
                let address = cpu.get(A);
                let word = cpu.load(address)?;
                cpu.set(A, word);
            }
            Instruction::Store => {
                let (a, b) = (cpu.get(A), cpu.get(B));
                cpu.store(b, a)?;
            }
            Instruction::JumpIf { .. } => {
                let (a, b) = (cpu.get(A), cpu.get(B));
                if cpu.test(a & 1) {
                    let target = cpu.resolve(b);
                    cpu.set(B, pc + 1);
                    return Ok(Flow::Jump(target));
                }
            }
            Instruction::Sys(dialect) => system::sys(dialect, cpu)?,
            Instruction::LeftRot => change_a(cpu, |a| a.rotate_right(63)),
            Instruction::Reset => cpu.set(A, 0),
            Instruction::Nop => {}
        }
        Ok(Flow::Next(pc + 1))
    }
}

#[inline(always)]
fn change_a<C: Cpu<FlipRot>>(cpu: &mut C, change: impl FnOnce(Word<C::Value>) -> Word<C::Value>) {
    let a = cpu.get(A);
    cpu.set(A, change(a));
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Instruction::Integer(value) => write!(f, "{value:#x}"),
            Instruction::Label { address, .. } => write!(f, "{address:#x}"),
            _ => f.write_str(self.mnemonic().unwrap_or_default()),
        }
    }
}
