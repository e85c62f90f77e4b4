//! The reports of the original simulator, to the character.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Rascii;
use super::line::{Line, Opcode};
use super::section::Section;
use crate::isa::Memory;

impl Rascii {
    /// What the mode `mem` prints after a run.
    pub(crate) fn original_memory(&self, memory: &Memory, out: &mut dyn Write) -> io::Result<()> {
        let mut shown = self.sections.iter().filter(|section| section.sizes.len() == 1);
        shown.try_for_each(|section| section.show(memory, out))
    }

    /// What the mode `haz` prints. It takes every line for an instruction, and digits for registers.
    pub(crate) fn original_hazards(&self, out: &mut dyn Write) -> io::Result<()> {
        let pairs = self.sections.iter().flat_map(|section| section.lines().zip(section.lines().skip(1)));
        for ((address, writer), (next, reader)) in pairs {
            if reader.reads().any(|register| Some(register) == writer.writes()) {
                writeln!(out, "{address:x}:{writer}\n{next:x}:{reader}\n---")?;
            }
        }
        Ok(())
    }
}

/// A write to a register or a word, as its place, its old value and its new value.
pub(crate) type Written<P> = Option<(P, u64, u64)>;

/// Writes the lines of the mode `trace`, given each instruction before and after it runs.
pub(crate) struct OriginalTrace {
    /// The original shows the first store to one of these even if it changes nothing.
    loaded_zeros: FxHashSet<u16>,
    address: u16,
    line: Line,
}

impl OriginalTrace {
    pub(crate) fn new(machine: &Rascii) -> OriginalTrace {
        let loaded: FxHashMap<u16, u16> = machine.sections.iter().flat_map(Section::cells).collect();
        let loaded_zeros = loaded.into_iter().filter_map(|(address, word)| (word == 0).then_some(address));
        OriginalTrace { loaded_zeros: loaded_zeros.collect(), address: 0, line: Line::BLANK }
    }

    /// Takes note of the instruction at `pc`. A syscall's line comes before its input or output.
    pub(crate) fn before(&mut self, pc: u64, memory: &Memory, out: &mut dyn Write) -> io::Result<()> {
        self.address = pc as u16;
        self.line = Line::at(self.address, memory);
        match self.line.opcode() {
            Some(Opcode::Syscall) if self.line.short_field().is_some() => self.write_line("", "", out),
            None => writeln!(out, "{:x}: Unknown instruction: {}", self.address, self.line),
            _ => Ok(()),
        }
    }

    /// Shows that the instruction has completed.
    pub(crate) fn after(
        &mut self,
        register: Written<u8>,
        word: Written<u64>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let register = register.filter(|(_, old, new)| old != new);
        let word =
            word.filter(|&(address, old, new)| self.loaded_zeros.remove(&(address as u16)) || old != new);
        let register = register.map(|(name, _, new)| format!("{}: {:<6}", char::from(name), new as i16));
        let word = word.map(|(address, _, new)| format!("{:<16}", format!("{address:x}: {}", new as i16)));
        match self.line.opcode() {
            Some(Opcode::Syscall) => Ok(()),
            Some(Opcode::Halt) => writeln!(out, "Halt"),
            _ => self.write_line(&register.unwrap_or_default(), &word.unwrap_or_default(), out),
        }
    }

    fn write_line(&self, register: &str, word: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{:04x}: {} -- {register}{:11}{word}", self.address, self.line, "")
    }
}
