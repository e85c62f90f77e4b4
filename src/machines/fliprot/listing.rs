//! An expanded program as text.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::{Dialect, Expansion, Instruction};
use crate::source::text::printable;

/// Writes one instruction a line, because `jumpif` and a label on one line mean something else.
pub(super) fn disassemble(program: &Expansion, out: &mut dyn Write) -> io::Result<()> {
    if program.dialect == Dialect::Late {
        writeln!(out, "#_ This program needs --dialect {} _#", Dialect::LATE_NAME)?;
    }
    let label_value = |instruction: &Instruction| match *instruction {
        Instruction::Label { address, .. } => Some(address as usize),
        _ => None,
    };
    let labelled: BTreeSet<_> = program.instructions.iter().filter_map(label_value).collect();
    let mut breakpoints = program.breakpoints.iter().peekable();
    for address in 0..=program.instructions.len() {
        if labelled.contains(&address) {
            writeln!(out, "#label at_{address:x}")?;
        }
        while let Some(breakpoint) = breakpoints.next_if(|next| next.address == address as u64) {
            writeln!(out, "#breakpoint {}", printable(&breakpoint.name))?;
        }
        match program.instructions.get(address) {
            Some(Instruction::Label { address, .. }) => writeln!(out, "  at_{address:x}")?,
            Some(instruction) => writeln!(out, "  {instruction}")?,
            None => {}
        }
    }
    Ok(())
}

/// Code has no encoding, so its cells are the instructions themselves.
pub(super) fn dump(program: &Expansion, out: &mut dyn Write) -> io::Result<()> {
    let mut cells = program.instructions.iter().enumerate();
    cells.try_for_each(|(address, instruction)| writeln!(out, "{address:06x}: {instruction}"))
}
