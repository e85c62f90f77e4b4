//! Programs as text: `disasm`, `dump`, and single instructions for the tools.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::import::{CImport, Import};
use super::instruction::Instruction;
use super::lisp::DebugInfo;
use super::module::{CODE_START, DATA, Module};
use super::registers;
use super::table::{Operand, Operation};

/// The instruction at `pc` as it would run, with plain numbers for addresses.
pub(super) fn describe(module: &Module, pc: u64) -> String {
    let Some(word) = module.code_at(pc) else { return "(outside the code)".to_owned() };
    match Instruction::decode(word, module.code_at(pc + 8)) {
        Ok(instruction) => text(&instruction, module, &FxHashSet::default()),
        Err(_) => format!(".word {word:#x}"),
    }
}

pub(super) fn dump(module: &Module, out: &mut dyn Write) -> io::Result<()> {
    let mut words = addressed(CODE_START, &module.code).chain(addressed(DATA.start, &module.data));
    words.try_for_each(|(address, word)| writeln!(out, "{address:08x}: {word:016x}"))
}

pub(super) fn disassemble(module: &Module, debug: Option<&DebugInfo>, out: &mut dyn Write) -> io::Result<()> {
    for import in &module.imports {
        match import {
            Import::Host(_) | Import::Lisp(_) => writeln!(out, ".import {}", import.name())?,
            Import::C(CImport { name, library, signature, symbol }) => {
                let (library, symbol) = (literal(library), literal(symbol));
                writeln!(out, ".import {name}, {library}, \"{signature}\", {symbol}")?;
            }
        }
    }
    if !module.imports.is_empty() {
        writeln!(out)?;
    }
    write_code(module, debug, out)?;
    if module.data_size > 0 {
        writeln!(out, "\n.data")?;
        write_data(module, out)?;
    }
    Ok(())
}

fn write_code(module: &Module, debug: Option<&DebugInfo>, out: &mut dyn Write) -> io::Result<()> {
    let branches = lines(module).filter_map(|(_, line)| line.ok());
    let branches = branches.filter(|instruction| instruction.form.has_target());
    let targets: FxHashSet<_> = branches.map(|branch| branch.immediate).collect();
    let labels =
        lines(module).map(|(address, _)| address).filter(|address| targets.contains(address)).collect();
    writeln!(out, ".code")?;
    let mut shown = None;
    for (address, line) in lines(module) {
        if let Some((debug, heading)) = debug.and_then(|debug| Some((debug, debug.heading(address)?)))
            && shown.replace(heading) != Some(heading)
        {
            writeln!(out, "; {}", debug.heading_text(heading))?;
        }
        if FxHashSet::contains(&labels, &address) {
            writeln!(out, "{}:", label(address))?;
        }
        match line {
            Ok(instruction) => write_line(out, &text(&instruction, module, &labels), address)?,
            Err(word) => write_line(out, &format!(".word {word:#018x}"), address)?,
        }
    }
    Ok(())
}

/// The code in order: each instruction that would be built back as it is, or else one word.
fn lines(module: &Module) -> impl Iterator<Item = (u64, Result<Instruction, u64>)> {
    let mut next = CODE_START;
    std::iter::from_fn(move || {
        let (address, word) = (next, module.code_at(next)?);
        let instruction = Instruction::decode(word, module.code_at(address + 8)).ok().filter(|instruction| {
            let is_named = instruction.form.operation != Operation::CallFfi
                || module.import(instruction.immediate).is_some();
            let is_in_code = |(at, word)| module.code_at(at) == Some(word);
            is_named && (address..).step_by(8).zip(instruction.encode()).all(is_in_code)
        });
        next += instruction.map_or(8, |instruction| instruction.form.size());
        Some((address, instruction.ok_or(word)))
    })
}

fn write_data(module: &Module, out: &mut dyn Write) -> io::Result<()> {
    let mut index = 0;
    while index < module.data.len() {
        let rest = &module.data[index..];
        let zeros = rest.iter().take_while(|&&word| word == 0).count();
        let (line, words) = match string_at(rest) {
            _ if zeros > 1 => (format!(".zero {}", 8 * zeros), zeros),
            Some(string) => (format!(".string {}", literal(&string)), string.len() / 8 + 1),
            None => (format!(".word {}", number(rest[0])), 1),
        };
        write_line(out, &line, DATA.start + 8 * index as u64)?;
        index += words;
    }
    let stored = 8 * index as u64;
    if stored < module.data_size {
        write_line(out, &format!(".zero {}", module.data_size - stored), DATA.start + stored)?;
    }
    Ok(())
}

/// The text that `words` start with, if they look as `.string` leaves them.
fn string_at(words: &[u64]) -> Option<String> {
    const LENGTHS: std::ops::RangeInclusive<usize> = 4..=256;
    let mut bytes = words.iter().flat_map(|word| word.to_le_bytes());
    let text: Vec<u8> = bytes.by_ref().take(LENGTHS.end() + 1).take_while(|&byte| byte != 0).collect();
    let is_padded = text.len() < 8 * words.len() && bytes.take(7 - text.len() % 8).all(|byte| byte == 0);
    let text = String::from_utf8(text).ok().filter(|text| is_padded && LENGTHS.contains(&text.len()))?;
    text.chars().all(|c| !c.is_control() || c.is_ascii_whitespace()).then_some(text)
}

fn write_line(out: &mut dyn Write, line: &str, address: u64) -> io::Result<()> {
    writeln!(out, "        {line:<47} ; {address:#x}")
}

fn text(instruction: &Instruction, module: &Module, labels: &FxHashSet<u64>) -> String {
    let &Instruction { form, condition, immediate, .. } = instruction;
    let operand = |operand: &Operand| match operand {
        Operand::Rd => registers::name(instruction.rd),
        Operand::Rs => registers::name(instruction.rs),
        Operand::Ra => registers::name(instruction.ra),
        Operand::Imm if form.has_target() && labels.contains(&immediate) => label(immediate),
        Operand::Imm => match module.import(immediate) {
            Some(import) if form.operation == Operation::CallFfi => import.name().to_owned(),
            _ => number(immediate),
        },
    };
    let operands: Vec<_> = form.operands.iter().map(operand).collect();
    format!("{}{condition} {}", form.mnemonic, operands.join(", ")).trim_end().to_owned()
}

fn label(address: u64) -> String {
    format!("at_{address:x}")
}

/// Small numbers in decimal, and what may be an address or bits in hexadecimal.
fn number(value: u64) -> String {
    match value as i64 {
        small @ -0x8000_0000..0x1_0000 => small.to_string(),
        _ => format!("{value:#x}"),
    }
}

/// `text` in quotes, with an escape for whatever a terminal might not show as it is.
fn literal(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' | '\n' | '\r' | '\t' => c.escape_default().to_string(),
        _ if c == ' ' || c.is_ascii_graphic() || c.is_alphanumeric() => c.to_string(),
        _ => c.to_string().bytes().map(|byte| format!("\\x{byte:02x}")).collect(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

fn addressed(start: u64, words: &[u64]) -> impl Iterator<Item = (u64, u64)> {
    (start..).step_by(8).zip(words.iter().copied())
}
