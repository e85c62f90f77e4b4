//! What each instruction does.

use super::instruction::{Instruction, Place};
use super::{DP, Grta};
use crate::isa::{Cpu, Fault, Flow, Trap, Word};

/// The kind of the fault of a `GETC` that has nothing to read.
pub(crate) const END_OF_INPUT: &str = "end of input";

#[inline(always)]
pub(super) fn execute<C: Cpu<Grta>>(
    instruction: Instruction,
    place: Place,
    cpu: &mut C,
) -> Result<Flow, Trap> {
    if instruction == Instruction::Halt {
        return Ok(Flow::Halt(place.0));
    }
    let dp = cpu.get(DP);
    match instruction {
        Instruction::Invb => {
            let cell = cpu.load(dp)?;
            cpu.store(dp, !cell)?;
        }
        Instruction::Andb => combine(cpu, dp, |cell, neighbour| cell & neighbour)?,
        Instruction::Addb => combine(cpu, dp, |cell, neighbour| cell + neighbour)?,
        Instruction::Getc => {
            let byte = cpu.host([], |host, []| host.read_byte()?.map(u64::from).ok_or_else(end_of_input))?;
            cpu.store(dp, byte)?;
        }
        Instruction::Putc => {
            let cell = cpu.load(dp)?;
            cpu.write_byte(cell)?;
        }
        Instruction::Frnt => cpu.set(DP, dp - 1),
        Instruction::Back => cpu.set(DP, dp + 1),
        Instruction::Cpuc => {
            let cell = cpu.load(dp)?;
            let steered = place.steered(cpu.resolve(cell & Place::COURSE));
            if steered != place {
                return Ok(Flow::Jump(steered.next().0));
            }
        }
        Instruction::Halt => {}
    }
    Ok(Flow::Next(place.next().0))
}

/// Replaces cell 0 with a function of it and of cell 1.
#[inline(always)]
fn combine<C: Cpu<Grta>>(
    cpu: &mut C,
    dp: Word<C::Value>,
    operation: impl FnOnce(Word<C::Value>, Word<C::Value>) -> Word<C::Value>,
) -> Result<(), Trap> {
    let (cell, neighbour) = (cpu.load(dp)?, cpu.load((dp + 1) & u64::from(u32::MAX))?);
    cpu.store(dp, operation(cell, neighbour))
}

#[cold]
fn end_of_input() -> Trap {
    let fault = Fault::new("`GETC` reads at the end of input").of_kind(END_OF_INPUT);
    fault.with_help("a program cannot test for the end, so its input needs a byte that marks it").into()
}
