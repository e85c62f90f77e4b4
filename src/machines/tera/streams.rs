//! The text that `out` writes and `inp` reads.

use std::ops::Range;

use smallvec::SmallVec;

use super::Tera;
use super::address::{SHARED, STATES};
use crate::isa::{Fault, Host, Trap};

/// The values of `INSTR`, `CONT` and `RET`.
type Shared = [u64; SHARED.len()];

/// The weight of a tryte's highest trit, which says how it prints.
const TOP_TRIT: u64 = STATES / 3;
/// The length of `-6560\n`.
const LONGEST_TEXT: usize = 6;
/// An `inp` of more cells than this is slow enough to look at the clock.
const MANY_CELLS: u64 = 16;

pub(super) fn write_cells(
    host: &mut Host<'_, Tera>,
    sector_start: u64,
    cells: Range<u64>,
    shared: Shared,
) -> Result<(), Trap> {
    for cell in within_sector("out", cells)? {
        let tryte = match shared.get(cell as usize) {
            Some(&tryte) => tryte,
            None => host.load(sector_start + cell)?,
        };
        host.write(text(tryte, &mut [0; LONGEST_TEXT]))?;
    }
    Ok(())
}

/// Reads a number for each cell. Those for the shared cells are the result, and are not stored.
pub(super) fn read_cells(
    host: &mut Host<'_, Tera>,
    sector_start: u64,
    cells: Range<u64>,
) -> Result<Shared, Trap> {
    let cells = within_sector("inp", cells)?;
    if cells.end - cells.start > MANY_CELLS {
        host.check_watchdog()?;
    }
    let mut numbers = SmallVec::<[u64; MANY_CELLS as usize]>::new();
    let mut has_ended = host.machine().input_has_ended;
    for _ in cells.clone() {
        let number = if has_ended { None } else { read_number(host)? };
        has_ended = number.is_none();
        numbers.push(number.unwrap_or(0));
    }

    host.machine().input_has_ended = has_ended;
    let mut shared = Shared::default();
    for (cell, number) in cells.zip(numbers) {
        match shared.get_mut(cell as usize) {
            Some(tryte) => *tryte = number,
            None => host.store(sector_start + cell, number)?,
        }
    }
    Ok(shared)
}

fn within_sector(mnemonic: &str, cells: Range<u64>) -> Result<Range<u64>, Trap> {
    if cells.end <= STATES {
        return Ok(cells);
    }
    let (first, last) = (cells.start, cells.end - 1);
    let fault = Fault::new(format!("`{mnemonic}` of the cells {first} to {last} is out of range"));
    Err(fault.with_help("a sector ends at 19682; the second operand is a count, not an address").into())
}

fn text(tryte: u64, buffer: &mut [u8; LONGEST_TEXT]) -> &[u8] {
    let mut start = buffer.len();
    let mut prepend = |byte| {
        start -= 1;
        buffer[start] = byte;
    };
    match (tryte / TOP_TRIT, tryte % TOP_TRIT) {
        (2, byte @ ..255) => prepend(byte as u8),
        (top, number) => {
            prepend(b'\n');
            let rests = std::iter::successors(Some(number), |&rest| (rest >= 10).then_some(rest / 10));
            rests.for_each(|rest| prepend(b'0' + (rest % 10) as u8));
            if top == 1 {
                prepend(b'-');
            }
        }
    }
    &buffer[start..]
}

/// The next number, or `None` at the end of input and at any other text.
fn read_number(host: &mut Host<'_, Tera>) -> Result<Option<u64>, Trap> {
    while take_if(host, is_space)?.is_some() {}
    let is_negative = take_if(host, |byte| matches!(byte, b'+' | b'-'))? == Some(b'-');
    let mut number = None;
    while let Some(digit) = take_if(host, |byte| byte.is_ascii_digit())? {
        number = Some((number.unwrap_or(0) * 10 + u64::from(digit - b'0')) % STATES);
    }
    Ok(number.map(|number| if is_negative { (STATES - number) % STATES } else { number }))
}

fn take_if(host: &mut Host<'_, Tera>, is_wanted: impl FnOnce(u8) -> bool) -> Result<Option<u8>, Trap> {
    if host.peek_byte()?.is_some_and(is_wanted) { host.read_byte() } else { Ok(None) }
}

/// White space as C has it, which unlike Rust's includes the vertical tab.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}
