//! Reading a `.ram` file into sections.

use std::collections::BTreeMap;

use super::line::{Line, Opcode};
use super::number::Number;
use super::section::Section;
use super::{WORDS, lints};
use crate::source::text::quoted;
use crate::source::{Report, SourceFile, SourceMap, Span, SymbolKind};

const NUMBER_HELP: &str = "write a number as 42, -1, 0x2a or 0o52";

/// The sections of a file that load or show something, in the order of the file.
pub(super) fn load(file: &SourceFile, report: &mut Report, map: &mut SourceMap) -> Vec<Section> {
    let mut loader =
        Loader { file, report, map, sections: vec![], open: Open::default(), origins: BTreeMap::new() };
    for line in file.text().lines() {
        loader.line(line);
        if loader.report.is_full() {
            break;
        }
    }
    loader.close_section();
    for (address, origin) in loader.origins {
        match origin.starts_instruction {
            true => loader.map.instruction(address.into(), origin.span),
            false => loader.map.data(address.into(), origin.span),
        }
    }
    loader.sections
}

/// The text that last filled a word.
struct Origin {
    span: Span,
    starts_instruction: bool,
}

/// The section that is being read.
#[derive(Default)]
struct Open {
    section: Section,
    /// Set after an error that leaves its lines without an address. They are still checked.
    is_lost: bool,
    overlaps: bool,
    /// How many words its sizes cover.
    shown_words: Option<u64>,
    /// The `I` or `J` whose second line is due.
    unfinished: Option<(Line, Span)>,
}

struct Loader<'a> {
    file: &'a SourceFile,
    report: &'a mut Report,
    map: &'a mut SourceMap,
    sections: Vec<Section>,
    open: Open,
    origins: BTreeMap<u16, Origin>,
}

impl Loader<'_> {
    fn line(&mut self, line: &str) {
        let (text, comment) = line.split_once('#').unwrap_or((line, ""));
        let text = text.trim();
        let is_header = text.starts_with("code:") || text.starts_with("data:");
        if is_header {
            self.header(text);
        }
        self.label(comment, text.is_empty());
        if is_header || text.is_empty() {
            return;
        }
        match self.open.section.is_data {
            true => text.split_whitespace().for_each(|word| self.data(word)),
            false => self.code(text),
        }
    }

    fn header(&mut self, text: &str) {
        self.close_section();
        let (keyword, rest) = text.split_at("code:".len());
        let mut words = rest.split_whitespace();
        let start = match words.next() {
            Some(word) => self.number(word, "address"),
            None => {
                let error = self.report.error(self.file.span_of(text), "the header has no address");
                error.help(format!("say where the section starts, as in `{keyword} 0x100`"));
                None
            }
        };
        let is_data = keyword == "data:";
        let sizes = if is_data { words.map(|word| self.size(word)).collect() } else { None };
        self.open.section =
            Section { is_data, start: start.unwrap_or(0), words: vec![], sizes: sizes.unwrap_or_default() };
        self.open.is_lost = start.is_none();
        self.open.shown_words = self.open.section.sizes.iter().copied().reduce(u64::saturating_mul);
    }

    fn close_section(&mut self) {
        let Open { section, unfinished, .. } = std::mem::take(&mut self.open);
        if let Some((line, span)) = unfinished {
            lints::missing_second_line(line, span, self.report);
        }
        if !section.words.is_empty() || !section.sizes.is_empty() {
            if section.is_data {
                self.map.table(section.table());
            }
            self.sections.push(section);
        }
    }

    /// The format has no labels, but programs mark places with comments such as `# loop:`. Those
    /// become symbols. On a line of its own, prose that starts in this way does not.
    fn label(&mut self, comment: &str, is_alone: bool) {
        let Some((name, rest)) = comment.trim().split_once(':') else { return };
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let section = &self.open.section;
        if is_name && (rest.is_empty() || !is_alone) && section.end() < WORDS {
            let kind = match self.open.shown_words {
                Some(words @ 1..) if section.words.is_empty() => {
                    SymbolKind::Variable { words: words.min(WORDS - section.end()) }
                }
                _ => SymbolKind::Label,
            };
            self.map.symbol(name, section.end(), kind, self.file.span_of(name));
        }
    }

    fn code(&mut self, text: &str) {
        let mut characters = text.char_indices().filter(|(_, character)| !character.is_whitespace());
        let (mut line, mut end) = (Line::BLANK, 0);
        for (byte, (at, character)) in line.0.iter_mut().zip(&mut characters) {
            (*byte, end) = (character as u8, at + character.len_utf8());
        }
        let span = self.file.span_of(&text[..end]);
        let unfinished = self.open.unfinished.take();
        if unfinished.is_none() && line.opcode().is_some_and(Opcode::has_second_line) {
            self.open.unfinished = Some((line, span));
        }
        self.place(&line.words(), span, unfinished.is_none());

        let is_foreign = |c: char| !c.is_ascii() && !c.is_whitespace();
        if let Some(foreign) = text[..end].matches(is_foreign).next() {
            let code = foreign.chars().next().map_or(0, u32::from);
            let message = format!("the character {} (U+{code:04X}) is not ASCII", quoted(foreign));
            self.report
                .error(self.file.span_of(foreign), message)
                .help("code is ASCII; a comment starts with `#`");
            return;
        }
        match unfinished {
            Some((first, _)) => lints::second_line(first, line, span, self.report),
            None => lints::instruction(line, span, self.report),
        }
        if let Some((at, _)) = characters.next() {
            lints::ignored_text(text, self.file.span_of(&text[at..]), self.report);
        }
    }

    fn data(&mut self, text: &str) {
        let word = self.number(text, "data word").unwrap_or(0);
        self.place(&[word], self.file.span_of(text), false);
    }

    /// Adds words to the open section, of which the first may start an instruction.
    fn place(&mut self, words: &[u16], span: Span, mut starts_instruction: bool) {
        let open = &mut self.open;
        if !open.is_lost && open.section.end() + words.len() as u64 > WORDS {
            let error = self.report.error(span, "the section passes the end of memory at 0xffff");
            error.help("start it at a lower address, or make it shorter");
            open.is_lost = true;
        }
        if open.is_lost {
            return;
        }
        for &word in words {
            let address = open.section.end() as u16;
            open.section.words.push(word);
            let origin = Origin { span, starts_instruction: std::mem::take(&mut starts_instruction) };
            if let Some(earlier) = self.origins.insert(address, origin)
                && !std::mem::replace(&mut open.overlaps, true)
            {
                let message =
                    format!("this section overlaps an earlier one at {address:#x}, and replaces its words");
                self.report.lint(span, message).related(earlier.span, "the earlier word is here");
            }
        }
    }

    fn number(&mut self, text: &str, what: &str) -> Option<u16> {
        let span = self.file.span_of(text);
        let Some(number) = Number::parse(text) else {
            self.report.error(span, format!("the {what} {} is not a number", quoted(text))).help(NUMBER_HELP);
            return None;
        };
        if !number.fits() {
            let message = format!("{} does not fit in 16 bits, and wraps to {}", quoted(text), number.word);
            self.report.lint(span, message).help("a word holds -32768 to 65535");
        }
        Some(number.word)
    }

    fn size(&mut self, text: &str) -> Option<u64> {
        let span = self.file.span_of(text);
        let size = Number::parse(text).and_then(|number| u64::try_from(number.exact).ok());
        match size {
            None => {
                let message =
                    format!("{} is not a size, so `--show-data` leaves this section out", quoted(text));
                self.report
                    .lint(span, message)
                    .help("a size is a number from 0 up; a comment starts with `#`");
            }
            Some(WORDS..) => {
                self.report
                    .lint(span, format!("the size {} is above 65535", quoted(text)))
                    .note("a view stops at 0xffff");
            }
            Some(_) => {}
        }
        size
    }
}
