//! Labels, and the names that wait for one.

use std::mem;

use super::lexer::odd_space;
use super::words::{Kind, Meaning, Use};
use super::{Abort, Dialect, Instruction, LabelUse, Mistake, Preprocessor, Token};
use crate::source::{Span, SymbolKind};

impl Preprocessor<'_, '_> {
    pub(super) fn define_label(&mut self, name: Token) {
        if !self.is_free(name, false) {
            return;
        }
        let address = self.address();
        let label = Meaning::Label { address, defined_at: name.span };
        if let Meaning::Waiting(uses) = mem::replace(&mut self.words[name.word].meaning, label) {
            self.bytes -= size_of_val(&uses[..]);
            uses.iter().for_each(|waiting| self.fill_in(waiting.address, name.word, address));
        }
        self.add_symbol(name.word, address.into(), name.span);
    }

    /// Emits the instructions that put a label's value in A, now or once it is known.
    pub(super) fn use_label(&mut self, name: Token, must_be_label: bool) -> Result<(), Abort> {
        let address = self.address();
        for _ in 0..self.label_length() {
            self.emit(Instruction::Nop, name)?;
        }
        let waiting = Use { address, span: name.span, context: self.context(), must_be_label };
        match &mut self.words[name.word].meaning {
            &mut Meaning::Label { address: value, .. } => {
                self.fill_in(address, name.word, value);
                return Ok(());
            }
            Meaning::Waiting(uses) => uses.push(waiting),
            meaning => *meaning = Meaning::Waiting(vec![waiting]),
        }
        self.bytes += size_of::<Use>();
        Ok(())
    }

    /// At the end, a name that still waits is `lrot`, `reset`, `nop` or a mistake.
    pub(super) fn settle_waiting_names(&mut self) {
        let mut undefined = vec![];
        for (number, word) in (0..).zip(&mut self.words.all) {
            let Meaning::Waiting(uses) = &mut word.meaning else { continue };
            let instruction = Instruction::named(&word.text, self.program.dialect);
            for waiting in mem::take(uses) {
                match instruction.filter(|_| !waiting.must_be_label) {
                    Some(instruction) => self.program.instructions[waiting.address as usize] = instruction,
                    None if self.has_lost_text || !self.reported.insert(waiting.span) => {}
                    None => undefined.push((number, waiting)),
                }
            }
        }
        undefined.sort_by_key(|(_, waiting)| waiting.address);
        // Such a space can break a comment or a directive, and the other names only follow from that.
        let has_odd_space = |&(word, _): &(u32, Use)| odd_space(&self.words[word].text).is_some();
        if undefined.iter().any(has_odd_space) {
            undefined.retain(has_odd_space);
        }
        for (word, waiting) in undefined {
            self.report_in(Mistake::Undefined, word, waiting.span, waiting.context);
        }
    }

    /// Lets the debugger and the grader know the macros that stand for one integer, such as `var0`.
    pub(super) fn name_constants(&mut self) {
        for word in 0..self.words.all.len() as u32 {
            if let Meaning::Macro { body, defined_at } = &self.words[word].meaning
                && let [only] = self.tokens[body.clone()]
                && let Kind::Integer { value, .. } = self.words[only.word].kind
            {
                self.add_symbol(word, value, *defined_at);
            }
        }
    }

    fn add_symbol(&mut self, word: u32, value: u64, span: Span) {
        let name = &*self.words[word].text;
        if !name.starts_with("$$") && self.named.insert(span) {
            self.build.map.symbol(name, value, SymbolKind::Label, span);
        }
    }

    /// How many instructions the use of a label takes.
    fn label_length(&self) -> u32 {
        match self.program.dialect {
            Dialect::Manual => 1,
            Dialect::Late => 2 * u32::BITS,
        }
    }

    /// Writes the use of a label over the `nop`s that keep its place from `address` on.
    fn fill_in(&mut self, address: u32, word: u32, value: u32) {
        let end = address + self.label_length();
        self.label_uses.push(LabelUse { seen_at: end, value });
        self.bytes += size_of::<LabelUse>();
        let code = &mut self.program.instructions[address as usize..end as usize];
        if let [only] = code {
            *only = Instruction::Label { address: value, word };
            return;
        }
        for (pair, bit) in code.chunks_mut(2).zip((0..u32::BITS).rev()) {
            pair[0] = Instruction::LeftRot;
            pair[1] = if value >> bit & 1 == 1 { Instruction::Flip } else { Instruction::Nop };
        }
        code[0] = Instruction::Reset;
    }
}
