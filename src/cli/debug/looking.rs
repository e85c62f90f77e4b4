//! The commands that show and change values.

use super::breaking::number_of;
use super::format::{Format, character};
use super::{Answer, Session, first_word};
use crate::debug::{Place, Refusal, Value};
use crate::isa::low_bits;
use crate::source::text::printable;

const MOST_EXAMINED: u64 = 1 << 16;
/// How many words of an array `print` shows, and how many characters `x/s` does.
const MOST_PRINTED: u64 = 200;
const WORDS_IN_A_ROW: usize = 4;

impl Session {
    pub(super) fn print(&self, text: &str) -> Answer {
        let (_, format, expression) = Format::parse(text)?;
        Ok(format!(
            "{} = {}\n",
            printable(expression),
            self.show(self.debugger.evaluate(expression)?, format)
        ))
    }

    pub(super) fn display(&mut self, text: &str) -> Answer {
        if text.is_empty() {
            return Ok(self.displayed());
        }
        let number = self.displays.last().map_or(1, |(last, _)| last + 1);
        let printed = self.print(text)?;
        self.displays.push((number, text.to_owned()));
        Ok(format!("{number}: {printed}"))
    }

    pub(super) fn undisplay(&mut self, text: &str) -> Answer {
        let numbers = text.split_whitespace().map(number_of).collect::<Result<Vec<_>, _>>()?;
        if let Some(number) =
            numbers.iter().find(|&number| self.displays.iter().all(|(own, _)| own != number))
        {
            return Err(Refusal::new(format!("there is no display {number}")));
        }
        self.displays.retain(|(number, _)| !numbers.is_empty() && !numbers.contains(number));
        Ok(String::new())
    }

    pub(super) fn displayed(&self) -> String {
        let line = |(number, text): &(u32, String)| {
            format!("{number}: {}", self.print(text).unwrap_or_else(|refusal| refusal.message + "\n"))
        };
        self.displays.iter().map(line).collect()
    }

    pub(super) fn examine(&mut self, text: &str) -> Answer {
        let (count, format, rest) = Format::parse(text)?;
        let (address, count) =
            match (self.debugger.evaluate_address(rest), rest.rsplit_once(char::is_whitespace)) {
                (Ok(address), _) => (address, count),
                (Err(refusal), Some((address, count))) => {
                    (self.debugger.evaluate_address(address).or(Err(refusal))?, count)
                }
                (Err(refusal), None) => return Err(refusal),
            };
        let address = self.next_address.take().filter(|_| self.is_repeating).unwrap_or(address);
        let count = match count {
            "" if format == Format::Text => MOST_PRINTED,
            "" => 1,
            count => self.count(count)?,
        };
        if !(1..=MOST_EXAMINED).contains(&count) {
            return Err(Refusal::new(format!("`x` shows from 1 to {MOST_EXAMINED} words")));
        }
        self.debugger.evaluate(&format!("[{address}]"))?;
        let (text, cells) = match format {
            Format::Text => self.text_at(address, count),
            _ => self.rows_at(address, count, format),
        };
        self.next_address = address.checked_add(cells);
        Ok(text)
    }

    pub(super) fn set(&mut self, text: &str) -> Answer {
        let text = match first_word(text) {
            ("var" | "variable", rest) if !rest.starts_with('=') => rest,
            _ => text,
        };
        let end = *self.debugger.recorded().end();
        let (place, value) = self.debugger.assign(text)?;
        let process = self.debugger.process();
        let place = match place {
            Place::Register(register) => format!("${}", register.name),
            Place::Word(address) => format!("[{}]", process.info().radix.address(address)),
        };
        let note = if end > self.debugger.now() { "The recorded future is dropped.\n" } else { "" };
        Ok(format!("{place} = {}\n{note}", Format::Both.show(value.into(), process)))
    }

    pub(super) fn state(&self) -> Answer {
        Ok(format!("{}\n", self.debugger.process().state_json(self.debugger.status())))
    }

    pub(super) fn show(&self, value: Value, format: Format) -> String {
        match value {
            Value::Number(number) => format.show(number, self.debugger.process()),
            Value::Text(text) => printable(&text).into_owned(),
            Value::Array { address, words } => {
                let mut shown = self.words_at(address, words.min(MOST_PRINTED), format);
                shown.extend((words > MOST_PRINTED).then(|| format!("… {words} words in all")));
                format!("{{{}}}", shown.join(", "))
            }
        }
    }

    /// Up to `count` words, as far as there is memory.
    fn words_at(&self, address: u64, count: u64, format: Format) -> Vec<String> {
        let process = self.debugger.process();
        let memory = &process.state().memory;
        let word = |index: u64| process.word(address.checked_add(index * memory.layout.word_cells)?);
        let show = |word: u64| format.show_within(word.into(), memory.layout.max_word, process);
        (0..count).map_while(word).map(show).collect()
    }

    /// Aligned rows of words, and how many cells they cover.
    fn rows_at(&self, address: u64, count: u64, format: Format) -> (String, u64) {
        let process = self.debugger.process();
        let word_cells = process.state().memory.layout.word_cells;
        let words = self.words_at(address, count, format);
        let width = words.iter().map(String::len).max().unwrap_or_default();
        let mut text = String::new();
        for (index, row) in (0..).step_by(WORDS_IN_A_ROW).zip(words.chunks(WORDS_IN_A_ROW)) {
            text += &(process.info().radix.address(address + index * word_cells) + ":");
            text.extend(row.iter().map(|word| format!("  {word:>width$}")));
            text.push('\n');
        }
        if words.len() < count as usize {
            text += "Memory ends here.\n";
        }
        (text, words.len() as u64 * word_cells)
    }

    /// The characters up to a zero, one in each cell, and how many cells they cover.
    fn text_at(&self, address: u64, most: u64) -> (String, u64) {
        let process = self.debugger.process();
        let memory = &process.state().memory;
        // The last bytes of a segment can only be read as the upper part of a word.
        let cell = |address: u64| {
            (0..memory.layout.word_cells).find_map(|back| {
                let word = memory.peek(address.checked_sub(back)?)?;
                Some(word >> (8 * back) & low_bits(8 * memory.layout.cell_bytes as u32))
            })
        };
        let cells = (0..most).map_while(|index| cell(address.checked_add(index)?));
        let codes: Vec<_> = cells.take_while(|&code| code != 0).collect();
        let text = match memory.layout.cell_bytes {
            1 => String::from_utf8_lossy(&Vec::from_iter(codes.iter().map(|&code| code as u8))).into_owned(),
            _ => codes.iter().copied().map(character).collect(),
        };
        (format!("{}: {text:?}\n", process.info().radix.address(address)), most.min(codes.len() as u64 + 1))
    }
}
