//! One pass over the words of a source: instructions and functions. See also `values` and `macros`.

use std::collections::HashMap;

use super::draft::{Call, Draft, Function, Tryte, Value};
use super::lexer::Lexer;
use super::literal::{self, Mistake};
use super::variables::Owner;
use crate::isa::Watchdog;
use crate::machines::tera::address::{STATES, WIDTH};
use crate::machines::tera::convention;
use crate::machines::tera::opcode::Opcode;
use crate::source::text::quoted;
use crate::source::{Report, SourceFile, Span};

const WORDS_BETWEEN_LOOKS_AT_THE_CLOCK: usize = 1 << 12;

/// What a word is, by the order in which it is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Mnemonic(Opcode),
    /// Also any word that means nothing.
    Value,
    Comment,
    Declare,
    Free,
    Open,
    Close,
    Call,
    Macro,
}

/// An instruction that lacks operands so far.
#[derive(Clone, Copy)]
struct Unfinished {
    opcode: Opcode,
    offset: usize,
    line: usize,
}

pub(super) struct Parser<'a, 'r> {
    pub(super) file: &'a SourceFile,
    pub(super) report: &'r mut Report,
    pub(super) lexer: Lexer<'a>,
    pub(super) draft: Draft<'a>,
    /// The latest function of each name.
    pub(super) function_names: HashMap<&'a str, usize>,
    /// The functions whose `}` is still to come, outermost first.
    pub(super) open_functions: Vec<usize>,
    /// Set after a mistake that makes reading on pointless.
    pub(super) has_given_up: bool,
    /// How many `ifControl` and `ifNever` have no `endif` so far.
    open_blocks: usize,
    unfinished: Option<Unfinished>,
    /// The first of the values outside any instruction that were emitted last.
    loose: Option<Span>,
}

/// The program, unless it has an error.
pub(super) fn parse<'a>(file: &'a SourceFile, report: &mut Report, watchdog: &Watchdog) -> Option<Draft<'a>> {
    let mut parser = Parser {
        file,
        report,
        lexer: Lexer::new(file.text()),
        draft: Draft::default(),
        function_names: HashMap::new(),
        open_functions: vec![],
        has_given_up: false,
        open_blocks: 0,
        unfinished: None,
        loose: None,
    };
    for count in 1usize.. {
        let Some(word) = parser.lexer.word() else { break };
        parser.word(word);
        if count.is_multiple_of(WORDS_BETWEEN_LOOKS_AT_THE_CLOCK) && watchdog.check().is_err() {
            parser.report.error(file.span_of(word), "assembling was interrupted or reached the time limit");
            return None;
        }
        if parser.has_given_up || parser.report.is_full() {
            return None;
        }
    }
    parser.finish_instruction();
    for &index in &parser.open_functions {
        let span = parser.draft.functions[index].span;
        parser.report.error(span, format!("{} is never closed", quoted(file.slice(span)))).help("add a `}`");
    }
    (!parser.report.has_errors()).then_some(parser.draft)
}

impl<'a> Parser<'a, '_> {
    pub(super) fn kind(&self, word: &'a str) -> Kind {
        match (Opcode::named(word), word.as_bytes()[0]) {
            (Some(opcode), _) => Kind::Mnemonic(opcode),
            (_, b'#') => Kind::Macro,
            _ if self.named_value(word).is_some() => Kind::Value,
            (_, b'/') => Kind::Comment,
            (_, b'.') => Kind::Declare,
            (_, b'~') => Kind::Free,
            (_, b'{') => Kind::Open,
            (_, b'}') => Kind::Close,
            (_, b'!') => Kind::Call,
            _ => Kind::Value,
        }
    }

    pub(super) fn owner(&self) -> Owner {
        self.open_functions.last().map_or(Owner::Base, |&index| Owner::Function(index))
    }

    pub(super) fn complain(&mut self, word: &str, mistake: Mistake) {
        self.report.error(self.file.span_of(word), mistake.message).help(mistake.help);
    }

    /// Emits a whole instruction.
    pub(super) fn emit(&mut self, opcode: Opcode, a: impl Into<Value>, b: impl Into<Value>, span: Span) {
        self.start_instruction(opcode, span);
        self.push(a.into(), span, false);
        self.push(b.into(), span, false);
    }

    /// Emits a value: as an operand if one is due, and otherwise as it is.
    pub(super) fn emit_value(&mut self, value: Value, span: Span) {
        let Some(Unfinished { offset, line, .. }) = self.unfinished else {
            let is_aligned = self.draft.trytes.len().is_multiple_of(WIDTH);
            if let Some(opcode) = Opcode::from_tryte(value.number).filter(|_| is_aligned) {
                self.count_blocks(opcode);
            }
            self.loose.get_or_insert(span);
            return self.push(value, span, is_aligned);
        };
        self.push(value, span, false);
        if let Some(first) = self.draft.trytes.get_mut(offset).filter(|_| line == self.lexer.line) {
            first.span = first.span.to(span);
        }
        self.unfinished.take_if(|_| self.draft.trytes.len() == offset + WIDTH);
    }

    fn word(&mut self, word: &'a str) {
        let (kind, span) = (self.kind(word), self.file.span_of(word));
        if matches!(kind, Kind::Open | Kind::Close | Kind::Call | Kind::Macro) {
            self.finish_instruction();
        }
        match kind {
            Kind::Mnemonic(opcode) => self.mnemonic(opcode, span),
            Kind::Value => self.value(word),
            Kind::Comment => self.lexer.skip_line(),
            Kind::Declare => self.declare(word),
            Kind::Free => self.free(word),
            Kind::Open => self.open_function(word),
            Kind::Close => self.close_function(span),
            Kind::Call if word == "!return" => self.emit_all(&[convention::RETURN], span),
            Kind::Call => self.call(word),
            Kind::Macro => self.expand(word),
        }
    }

    fn mnemonic(&mut self, opcode: Opcode, span: Span) {
        if self.unfinished.is_some_and(|last| last.line == self.lexer.line && !self.may_end(last)) {
            return self.emit_value((opcode as u64).into(), span);
        }
        self.finish_instruction();
        if opcode == Opcode::IfNever && self.open_blocks > 0 {
            let warning = self.report.warning(span, "this `ifNever` is inside another block");
            warning.note("a skip does not count `ifNever`, so its `endif` ends the outer skip too");
        }
        self.count_blocks(opcode);
        if !opcode.takes_no_operand() || self.has_spelt_out_operands() {
            self.unfinished =
                Some(Unfinished { opcode, offset: self.draft.trytes.len(), line: self.lexer.line });
            return self.start_instruction(opcode, span);
        }
        self.emit(opcode, 0, 0, span);
        // The original reads the last word twice, and its binaries show it.
        if matches!(opcode, Opcode::Kill | Opcode::Endif) && self.lexer.is_at_end() {
            self.emit(opcode, 0, 0, span);
        }
    }

    /// Whether exactly two values of one tryte each follow on this line.
    fn has_spelt_out_operands(&self) -> bool {
        let mut ahead = self.lexer;
        let mut value = || ahead.word_on_line().filter(|word| self.kind(word) == Kind::Value);
        let is_narrow = |word| self.named_value(word).is_some() || !literal::is_wide(word);
        value().is_some_and(is_narrow) && value().is_some_and(is_narrow) && value().is_none()
    }

    /// Whether all that is missing is the unused operand of `sector`.
    fn may_end(&self, unfinished: Unfinished) -> bool {
        unfinished.opcode == Opcode::Sector && self.draft.trytes.len() == unfinished.offset + 2
    }

    fn finish_instruction(&mut self) {
        let Some(unfinished @ Unfinished { opcode, offset, .. }) = self.unfinished.take() else { return };
        let (span, missing) = (self.draft.trytes[offset].span, offset + WIDTH - self.draft.trytes.len());
        if !self.may_end(unfinished) {
            let takes = if opcode == Opcode::Sector { "one operand" } else { "two operands" };
            let has = if missing == 1 { "only one" } else { "none" };
            let error = self.report.error(span, format!("`{}` is missing an operand", opcode.mnemonic()));
            error.help(format!("it takes {takes} and has {has}"));
        }
        (0..missing).for_each(|_| self.push(0.into(), span, false));
    }

    fn count_blocks(&mut self, opcode: Opcode) {
        self.open_blocks += usize::from(opcode.opens_block());
        self.open_blocks = self.open_blocks.saturating_sub((opcode == Opcode::Endif).into());
    }

    fn open_function(&mut self, word: &'a str) {
        let (name, span, index) = (&word[1..], self.file.span_of(word), self.draft.functions.len());
        self.emit(Opcode::IfNever, 0, 0, span);
        let start = self.draft.trytes.len();
        let is_enclosed = self.open_blocks > 0 || !self.open_functions.is_empty();
        self.draft.functions.push(Function { name, span, body: start..start, is_enclosed, is_called: false });
        self.open_functions.push(index);
        if !name.is_empty() {
            self.function_names.insert(name, index);
        }
    }

    fn close_function(&mut self, span: Span) {
        let Some(index) = self.open_functions.pop() else {
            self.report.error(span, "this `}` closes no function").help("a function starts with `{NAME`");
            return;
        };
        self.draft.functions[index].body.end = self.draft.trytes.len();
        self.emit(Opcode::Endif, 0, 0, span);
    }

    fn call(&mut self, word: &'a str) {
        let (name, span, caller) = (&word[1..], self.file.span_of(word), self.owner());
        let Some(&callee) = self.function_names.get(name) else {
            let help = "write `!NAME` without a blank, below the function's `{NAME`";
            return self.complain(word, Mistake::new(word, "calls an unknown function", help));
        };
        let Some(slot) = self.temporary(1, word) else { return };
        let offset = self.draft.trytes.len();
        self.draft.functions[callee].is_called = true;
        self.emit_all(&convention::call(self.draft.functions[callee].entry(), slot.cells.start), span);
        for index in convention::SLOTS_IN_CALL {
            if let Some(tryte) = self.draft.trytes.get_mut(offset + index) {
                tryte.value = slot.cell(0);
            }
        }
        let mut live = self.draft.variables.live_blocks().to_vec();
        live.extend((caller != Owner::Base).then_some(slot));
        self.draft.calls.push(Call { offset, span, caller, callee, live });
    }

    fn emit_all(&mut self, instructions: &[[u16; WIDTH]], span: Span) {
        for &[opcode, a, b] in instructions {
            self.emit(Opcode::ALL[usize::from(opcode)], u64::from(a), u64::from(b), span);
        }
    }

    fn start_instruction(&mut self, opcode: Opcode, span: Span) {
        let is_misaligned = !self.draft.trytes.len().is_multiple_of(WIDTH);
        // A misspelt mnemonic is a loose value too, and has its message already.
        if let Some(loose) = self.loose.take().filter(|_| is_misaligned && !self.report.has_errors()) {
            let warning = self.report.warning(span, "this instruction is not at a multiple of three trytes");
            warning.related(loose, "the values from here on belong to no instruction");
        }
        self.push((opcode as u64).into(), span, true);
    }

    fn push(&mut self, value: Value, span: Span, starts_instruction: bool) {
        if (self.draft.trytes.len() as u64) < STATES {
            self.draft.trytes.push(Tryte { value, span, starts_instruction });
        } else if !std::mem::replace(&mut self.has_given_up, true) {
            let error = self.report.error(span, format!("the program is longer than {STATES} trytes"));
            error.help("each character of a text, and each cell of `#zero` and `#cpy`, takes three");
        }
    }
}
