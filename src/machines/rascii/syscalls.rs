//! The two syscalls, and what the others do.

use super::number::Parser;
use super::{Rascii, WORDS};
use crate::isa::{Fault, Host, Trap};

pub(super) const PRINT: u16 = 1;
pub(super) const READ: u16 = 2;

/// Writes the UTF-16 string at `address` as UTF-8.
pub(super) fn print(host: &mut Host<'_, Rascii>, address: u64) -> Result<(), Trap> {
    let rest = host.state.memory.bytes(address, WORDS - address)?.as_chunks::<2>().0;
    let length = rest.iter().position(|&word| word == [0, 0]).unwrap_or(rest.len());
    // Watchpoints see the string and its zero as read, and not the rest of memory.
    let words = (length + 1).min(rest.len()) as u64;
    let units =
        host.bytes(address, words)?.as_chunks().0[..length].iter().map(|&word| u16::from_le_bytes(word));

    // Most strings are short and ASCII, and those need no allocation.
    let mut short = [0; 128];
    if length <= short.len() && units.clone().fold(0, |bits, unit| bits | unit) < 0x80 {
        short.iter_mut().zip(units).for_each(|(byte, unit)| *byte = unit as u8);
        return host.write(&short[..length]);
    }
    let text: String =
        char::decode_utf16(units).map(|unit| unit.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    host.write(text.as_bytes())
}

/// Reads lines until one holds a number.
pub(super) fn read(host: &mut Host<'_, Rascii>) -> Result<u16, Trap> {
    while host.peek_byte()?.is_some() {
        match read_line(host)?.finish() {
            Some(number) => return Ok(number.word),
            None => host.write_error(b"Invalid number\n")?,
        }
    }
    let fault = Fault::new("the program reads a number at the end of input");
    Err(fault.with_help("give it one number on a line for each read").into())
}

/// Passes one line through a parser, so that a line of any length takes no memory.
fn read_line(host: &mut Host<'_, Rascii>) -> Result<Parser, Trap> {
    let mut parser = Parser::default();
    let mut is_first = host.environment.streams.positions.read == 0;
    while let Some(character) = read_character(host)?.filter(|&character| character != '\n') {
        if !(std::mem::take(&mut is_first) && character == '\u{feff}') {
            parser.push(character);
        }
    }
    Ok(parser)
}

/// Decodes one character of UTF-8 input.
fn read_character(host: &mut Host<'_, Rascii>) -> Result<Option<char>, Trap> {
    let Some(first) = host.read_byte()? else { return Ok(None) };
    let mut bytes = [first, 0, 0, 0];
    let mut length = 1;
    while length < first.leading_ones().min(4) as usize
        && let Some(byte @ 0x80..0xc0) = host.peek_byte()?
    {
        host.consume_input(1);
        bytes[length] = byte;
        length += 1;
    }
    let decoded = str::from_utf8(&bytes[..length]).ok().and_then(|text| text.chars().next());
    Ok(Some(decoded.unwrap_or(char::REPLACEMENT_CHARACTER)))
}

pub(super) fn unknown(host: &mut Host<'_, Rascii>, pc: u64, number: u16, register: u8) -> Result<(), Trap> {
    if host.machine().is_as_original {
        return host.write(format!("Unknown syscall {number:#x} {}\n", char::from(register)).as_bytes());
    }
    host.warn_once(pc, || unknown_message(number))
}

pub(super) fn unknown_message(number: u16) -> String {
    format!("unknown syscall {number:02x} does nothing; 01 prints and 02 reads")
}
