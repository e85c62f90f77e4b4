//! A program as text again: one instruction, a whole source file, or raw words.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::instruction::{Instruction, Target, register_name};
use super::line::{Line, Opcode};
use super::section::Section;
use super::syscalls;
use crate::source::text::printable;

const WORDS_IN_A_ROW: usize = 8;

/// The instruction at `address` and what it means, as in `+abc  c = a + b`.
pub(super) fn describe(address: u16, fetch: impl Fn(u16) -> Line) -> String {
    let text = printable(&fetch(address).to_string()).replace('\t', "␉");
    format!("{text}  {}", meaning(address, fetch))
}

/// Writes the sections as source. A comment gives each instruction's address and meaning.
pub(super) fn disassemble(sections: &[Section], out: &mut dyn Write) -> io::Result<()> {
    for (index, section) in sections.iter().enumerate() {
        if index > 0 {
            writeln!(out)?;
        }
        if section.is_data { write_data(section, out)? } else { write_code(section, out)? }
    }
    Ok(())
}

/// Writes the loaded words in the order of their addresses.
pub(super) fn dump(sections: &[Section], out: &mut dyn Write) -> io::Result<()> {
    let mut memory = BTreeMap::new();
    memory.extend(sections.iter().flat_map(Section::cells));
    let cells: Vec<(u16, u16)> = memory.into_iter().collect();
    for row in cells.chunk_by(|a, b| a.0 + 1 == b.0).flat_map(|run| run.chunks(WORDS_IN_A_ROW)) {
        write!(out, "{:04x}:", row[0].0)?;
        row.iter().try_for_each(|(_, word)| write!(out, " {word:04x}"))?;
        writeln!(out)?;
    }
    Ok(())
}

fn write_data(section: &Section, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "data: {:#06x}", section.start)?;
    section.sizes.iter().try_for_each(|size| write!(out, " {size}"))?;
    writeln!(out)?;
    for row in section.words.chunks(WORDS_IN_A_ROW) {
        let words: Vec<_> = row.iter().map(u16::to_string).collect();
        writeln!(out, "{}", words.join(" "))?;
    }
    Ok(())
}

fn write_code(section: &Section, out: &mut dyn Write) -> io::Result<()> {
    let lines: Vec<_> = section.lines().collect();
    let fetch = |address: u16| {
        let index = usize::from(address.wrapping_sub(section.start) / 2);
        lines.get(index).map_or(Line::BLANK, |&(_, line)| line)
    };
    let (mut needs_header, mut is_second_line) = (true, false);
    for &(address, line) in &lines {
        // A control character would reach the user's terminal, so such a line becomes numbers.
        if line.0.iter().any(u8::is_ascii_control) {
            let words = line.words().to_vec();
            write_data(&Section { is_data: true, start: address, words, sizes: vec![] }, out)?;
            needs_header = true;
        } else {
            if std::mem::take(&mut needs_header) {
                writeln!(out, "code: {address:#06x}")?;
            }
            match is_second_line {
                true => writeln!(out, "{}", line.to_string().trim_end())?,
                false => writeln!(out, "{line}  # {address:04x}  {}", meaning(address, fetch))?,
            }
        }
        is_second_line = !is_second_line && line.opcode().is_some_and(Opcode::has_second_line);
    }
    Ok(())
}

fn meaning(address: u16, fetch: impl Fn(u16) -> Line) -> String {
    let Ok(instruction) = Instruction::decode(address, |address| Ok(fetch(address))) else {
        return "unknown opcode".to_owned();
    };
    let [operator, a, b, c] = instruction.line.0.map(|byte| match byte {
        b' ' => "' '".to_owned(),
        _ => register_name(byte),
    });
    let value = instruction.value.map_or("?".to_owned(), |value| format!("{value:#06x}"));
    let branch = |relation| format!("if {a} {relation} 0 goto {value}");
    match instruction.opcode {
        Opcode::Add | Opcode::Subtract | Opcode::Multiply | Opcode::Divide | Opcode::Remainder => {
            format!("{c} = {a} {operator} {b}")
        }
        Opcode::Load => format!("{b} = [{a}]"),
        Opcode::Store => format!("[{b}] = {a}"),
        Opcode::Immediate => format!("{a} = {value}"),
        Opcode::Jump => match instruction.target {
            Target::Slot(_) => format!("call {value}, link in {a}"),
            Target::Counter => "nothing".to_owned(),
            Target::Nowhere => format!("goto {value}"),
        },
        Opcode::Return => format!("goto {a}"),
        Opcode::IfNotZero => branch("!="),
        Opcode::IfZero => branch("=="),
        Opcode::IfNegative => branch("<"),
        Opcode::IfPositive => branch(">"),
        Opcode::Syscall => match instruction.value {
            Some(syscalls::PRINT) => format!("print the string at {a}"),
            Some(syscalls::READ) => format!("{a} = read a number"),
            _ => "unknown syscall".to_owned(),
        },
        Opcode::Nothing => "nothing".to_owned(),
        Opcode::Halt => "halt".to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use crate::testing;

    fn dump_and_source(source: Vec<u8>) -> (Vec<u8>, Vec<u8>) {
        let (program, mut dump, mut source) = (testing::build("p.ram", source), vec![], vec![]);
        program.dump(&mut dump).and(program.disassemble(&mut source)).unwrap();
        (dump, source)
    }

    #[test]
    fn any_lines_in_any_sections_survive_disassembly() {
        let characters = prop_oneof![0..0x80u8, proptest::sample::select(&b"IJ+b!019 "[..])];
        let line = vec(characters, 0..6).prop_map(|bytes| String::from_utf8(bytes).unwrap());
        let section = prop_oneof![
            (0..40u16, vec(line, 0..12))
                .prop_map(|(at, lines)| format!("code: {at}\n{}\n", lines.join("\n"))),
            (0..40u16, 0..9, any::<i16>())
                .prop_map(|(at, size, word)| format!("data: {at} {size}\n{word} 0\n")),
        ];
        testing::check(300, vec(section, 0..5), |sections| {
            let (dump, source) = dump_and_source(sections.concat().into_bytes());
            prop_assert_eq!(dump_and_source(source).0, dump);
            Ok(())
        });
    }
}
