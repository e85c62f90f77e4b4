//! Trytes as text: source, and the listings of the original tools.

use std::io::{self, Write};

use super::address::{self, SHARED, WIDTH};
use super::opcode::{Opcode, Operand};
use crate::isa::Radix;

/// Source for up to three trytes. It means the same whatever stands on the lines around it.
pub(super) fn instruction(trytes: &[u16]) -> String {
    let (Some(opcode), &[_, a, b]) = (Opcode::from_tryte(trytes[0]), trytes) else {
        return trytes.iter().map(u16::to_string).collect::<Vec<_>>().join(" ");
    };
    if opcode.takes_no_operand() && [a, b] == [0, 0] {
        return opcode.mnemonic().to_owned();
    }
    let operand = |index: usize, tryte: u16| match SHARED.get(usize::from(tryte)) {
        Some(&name) if opcode.operands()[index] == Operand::Cell => name.to_owned(),
        _ => tryte.to_string(),
    };
    format!("{} {} {}", opcode.mnemonic(), operand(0, a), operand(1, b))
}

/// Every line ends in a comment with its address, which also keeps a last `kill` from doubling.
pub(super) fn disassemble(program: &[u16], out: &mut dyn Write) -> io::Result<()> {
    for (offset, trytes) in rows(program) {
        let address = address::of_offset(offset);
        write!(out, "{:<24} / {address}", instruction(trytes))?;
        if let (Some(opcode), &[_, _, count]) = (Opcode::from_tryte(trytes[0]), trytes)
            && opcode.is_jump()
            && count != 0
        {
            write!(out, ", goes to {}", opcode.relative_target(address, count.into()))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

pub(super) fn deco(program: &[u16], out: &mut dyn Write) -> io::Result<()> {
    for (offset, trytes) in rows(program) {
        match Opcode::from_tryte(trytes[0]) {
            Some(opcode) => write!(out, "{}\t", opcode.mnemonic())?,
            None => write!(out, "{}\t", trytes[0])?,
        }
        trytes[1..].iter().try_for_each(|tryte| write!(out, "{tryte}\t"))?;
        if trytes.len() == WIDTH {
            writeln!(out, "//{offset}")?;
        }
    }
    Ok(())
}

pub(super) fn tricat(program: &[u16], out: &mut dyn Write) -> io::Result<()> {
    for (offset, trytes) in rows(program) {
        write!(out, "{}{offset}\t|\t", if offset == 0 { "" } else { "\n" })?;
        trytes.iter().try_for_each(|&tryte| write!(out, "{}\t\t", Radix::Ternary.format(tryte.into())))?;
    }
    writeln!(out, "\nSize: {} trytes", program.len())
}

fn rows(program: &[u16]) -> impl Iterator<Item = (usize, &[u16])> {
    (0..).step_by(WIDTH).zip(program.chunks(WIDTH))
}
