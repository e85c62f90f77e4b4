//! The `.tera` file: no header, and three bytes of 0 to 26 for each tryte, the highest first.

use super::address::STATES;
use crate::source::{Input, Report, text};

const TRYTE_BYTES: usize = 3;
/// How many values a byte of the file may have.
const BASE: u16 = 27;

pub(super) fn encode(program: &[u16]) -> Vec<u8> {
    program
        .iter()
        .flat_map(|tryte| [tryte / BASE / BASE, tryte / BASE % BASE, tryte % BASE])
        .map(|byte| byte as u8)
        .collect()
}

pub(super) fn decode(input: &Input, report: &mut Report) -> Option<Vec<u16>> {
    let name = text::quoted(&input.name);
    let (trytes, leftover) = input.bytes().as_chunks::<TRYTE_BYTES>();
    if let Some((offset, byte)) = input.bytes().iter().enumerate().find(|(_, byte)| !is_digit(**byte)) {
        let message = format!("{name} is damaged: the byte at offset {offset} is {byte}");
        report.error(None, message).help("each byte of a binary is from 0 to 26; source ends in .tasl");
    } else if !matches!(leftover, b"" | b"\n" | b"\r\n") {
        let offset = trytes.len() * TRYTE_BYTES;
        let message = format!("{name} is damaged: the tryte at offset {offset} is cut short");
        report.error(None, message).help("each tryte of a binary takes three bytes");
    } else if trytes.len() as u64 > STATES {
        report.error(None, format!("{name} has {} trytes, and a program may have {STATES}", trytes.len()));
    } else {
        let join =
            |digits: &[u8; TRYTE_BYTES]| digits.iter().fold(0, |high, &low| high * BASE + u16::from(low));
        return Some(trytes.iter().map(join).collect());
    }
    None
}

/// Whether `bytes` could be a binary and could not be source.
pub(super) fn is_recognised(bytes: &[u8]) -> bool {
    bytes.iter().copied().all(is_digit) && bytes.contains(&0)
}

fn is_digit(byte: u8) -> bool {
    u16::from(byte) < BASE
}
