//! Writing a program that prints given bytes.
//!
//! Each byte is made from the two cells that the byte before it left, by the shortest run of
//! instructions. The code winds down lane 0, up lane 1, down lane 2 and up lane 3.

use super::instruction::{Instruction, Place};
use super::{FRESH, LANES, LINE_BYTES, Line, MOST_LINES, text};

/// The courses that follow the first, as `CPUC` reads them.
const TURNS: [u8; LANES - 1] = [3, 4, 7];
/// Enough lines for any turn: two fresh cells, six additions and the `CPUC`.
const TURN_LINES: usize = 9;

/// A program that prints `bytes` and halts, or else how many of them would fit.
pub(crate) fn generate(bytes: &[u8]) -> Result<Vec<u8>, usize> {
    let start = Place::forward_at(LINE_BYTES);
    let mut writer = Writer { lines: vec![], place: start, cells: [FRESH; 2], search: Search::new() };
    if !bytes.is_empty() {
        // The top cell has no neighbour but the header.
        writer.write(&[Instruction::Frnt]);
    }
    match bytes.iter().position(|&byte| !writer.print(byte)) {
        Some(fitting) => Err(fitting),
        None => Ok(text(&writer.lines)),
    }
}

/// Cell 0 and cell 1.
type Cells = [u8; 2];

/// The cells after an instruction, for a program that never goes back to a cell.
fn after(instruction: Instruction, [cell, neighbour]: Cells) -> Cells {
    match instruction {
        Instruction::Invb => [!cell, neighbour],
        Instruction::Andb => [cell & neighbour, neighbour],
        Instruction::Addb => [cell.wrapping_add(neighbour), neighbour],
        Instruction::Frnt => [FRESH, cell],
        _ => [cell, neighbour],
    }
}

/// Lays out instructions in the order that they will run.
struct Writer {
    lines: Vec<Line>,
    place: Place,
    cells: Cells,
    search: Search,
}

impl Writer {
    /// Adds code that prints `byte`, and says whether there was room.
    fn print(&mut self, byte: u8) -> bool {
        let mut route = self.search.route(self.cells, |cell| cell == byte);
        route.push(Instruction::Putc);
        match TURNS.get(self.place.lane()) {
            Some(&course) if route.len() + TURN_LINES > self.room() => {
                self.turn(course.into());
                return self.print(byte);
            }
            _ if route.len() > self.room() => return false,
            _ => self.write(&route),
        }
        true
    }

    fn turn(&mut self, course: u64) {
        let route = self.search.route(self.cells, |cell| u64::from(cell) & Place::COURSE == course);
        self.write(&route);
        self.put(Instruction::Cpuc);
        self.place = self.place.steered(course).next();
    }

    fn write(&mut self, instructions: &[Instruction]) {
        for &instruction in instructions {
            self.put(instruction);
            self.cells = after(instruction, self.cells);
            self.place = self.place.next();
        }
    }

    fn put(&mut self, instruction: Instruction) {
        let number = self.line_number();
        self.lines.resize(self.lines.len().max(number), [Instruction::Halt.byte(); LANES]);
        self.lines[number - 1][self.place.lane()] = instruction.byte();
    }

    /// How many more instructions this lane takes.
    fn room(&self) -> usize {
        if self.place.goes_back() { self.line_number() } else { MOST_LINES + 1 - self.line_number() }
    }

    fn line_number(&self) -> usize {
        (self.place.ip() / LINE_BYTES) as usize
    }
}

/// A breadth-first search over all pairs of cells. Its tables are kept from one byte to the next.
struct Search {
    queue: Vec<Visit>,
    is_queued: Vec<bool>,
}

#[derive(Clone, Copy)]
struct Visit {
    cells: Cells,
    /// The index of the visit before this one, and the instruction that led from there.
    from: Option<(u16, Instruction)>,
}

impl Search {
    const MOVES: [Instruction; 4] =
        [Instruction::Invb, Instruction::Andb, Instruction::Addb, Instruction::Frnt];

    fn new() -> Search {
        Search { queue: vec![], is_queued: vec![false; 1 << 16] }
    }

    /// The fewest instructions that lead from `start` to a wanted cell 0. Two fresh cells can
    /// count to any value, so there is always a route.
    fn route(&mut self, start: Cells, is_wanted: impl Fn(u8) -> bool) -> Vec<Instruction> {
        self.queue.clear();
        self.is_queued.fill(false);
        self.add(Visit { cells: start, from: None });
        let mut index = 0;
        while !is_wanted(self.queue[index].cells[0]) {
            let cells = self.queue[index].cells;
            for instruction in Search::MOVES {
                self.add(Visit { cells: after(instruction, cells), from: Some((index as u16, instruction)) });
            }
            index += 1;
        }
        let steps =
            std::iter::successors(self.queue[index].from, |&(from, _)| self.queue[usize::from(from)].from);
        let mut route: Vec<_> = steps.map(|(_, instruction)| instruction).collect();
        route.reverse();
        route
    }

    fn add(&mut self, visit: Visit) {
        if !std::mem::replace(&mut self.is_queued[usize::from(u16::from_le_bytes(visit.cells))], true) {
            self.queue.push(visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::engine::Engine;
    use crate::isa::Stop;
    use crate::testing;

    fn assert_prints(bytes: &[u8]) {
        let program = testing::build("generated.grta", generate(bytes).unwrap());
        assert_eq!(program.warnings, []);
        let seen = testing::run(&program, Engine::Interp, 20_000, b"");
        assert_eq!((seen.stop, &seen.output[..]), (Stop::Halted, bytes));
    }

    #[test]
    fn what_it_writes_prints_the_bytes() {
        let texts = prop_oneof![vec(any::<u8>(), 0..20), vec(any::<u8>(), 0..1500), vec(0..3u8, 0..4000)];
        testing::check(20, texts, |bytes| {
            assert_prints(&bytes);
            Ok(())
        });
    }

    #[test]
    fn the_size_that_fits_is_exact() {
        let bytes: Vec<u8> = (0..6000u32).map(|index| (index * index / 7) as u8).collect();
        let fitting = generate(&bytes).unwrap_err();
        assert_prints(&bytes[..fitting]);
        assert_eq!(generate(&bytes[..=fitting]), Err(fitting));
    }

    /// No other takes more instructions, by a search over all pairs of cells: 12,503, and three turns.
    #[test]
    fn the_dearest_thousand_bytes_fit() {
        let bytes = [128, 56, 129, 172, 193, 220, 86].into_iter().chain([47, 85].into_iter().cycle());
        assert_prints(&bytes.take(1000).collect::<Vec<u8>>());
    }
}
