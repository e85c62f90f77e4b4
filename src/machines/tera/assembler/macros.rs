//! The five macros.

use super::literal::Mistake;
use super::parser::{Kind, Parser};
use super::variables::Block;
use crate::machines::tera::address::FIRST_CHARACTER;
use crate::machines::tera::opcode::Opcode;
use crate::source::Span;

impl<'a> Parser<'a, '_> {
    pub(super) fn expand(&mut self, word: &'a str) {
        match word {
            "#print" => self.print(word, ""),
            "#println" => self.print(word, "\n"),
            "#req" => self.require(word),
            "#cpy" => self.copy(word),
            "#zero" => self.zero(word),
            _ => {
                let help = "the macros are #print, #println, #req, #cpy and #zero; a comment starts with `/`";
                self.complain(word, Mistake::new(word, "is not a macro", help));
                self.lexer.skip_line();
            }
        }
    }

    fn print(&mut self, word: &'a str, ending: &str) {
        let text = self.lexer.text();
        let span = self.span_from(word, text);
        let Some(cells) = self.temporary((text.len() + ending.len()) as u64, word) else { return };
        for (index, byte) in (0..).zip(text.bytes().chain(ending.bytes())) {
            self.emit(Opcode::Put, cells.cell(index), FIRST_CHARACTER + u64::from(byte), span);
        }
        self.emit(Opcode::Out, cells.cell(0), cells.size(), span);
    }

    fn require(&mut self, word: &'a str) {
        while let Some(name) = self.argument().filter(|_| !self.has_given_up && !self.report.is_full()) {
            if let Some(block) = self.argument_cells(name) {
                self.emit(Opcode::Incr, block.cell(0), 0, self.span_from(word, name));
            }
        }
    }

    fn copy(&mut self, word: &'a str) {
        let (Some(first), Some(second)) = (self.argument(), self.argument()) else {
            return self.complain(
                word,
                Mistake::new(word, "needs two variables on its line", "write `#cpy FROM TO`"),
            );
        };
        let (Some(from), Some(to)) = (self.argument_cells(first), self.argument_cells(second)) else {
            return;
        };
        let span = self.span_from(word, second);
        if from.size() != to.size() {
            let error = self.report.error(span, "`#cpy` needs two variables of the same size");
            error.note(format!("the sizes are {} and {}", from.size(), to.size()));
            return;
        }
        (0..from.size()).for_each(|index| self.emit(Opcode::Cpy, from.cell(index), to.cell(index), span));
    }

    fn zero(&mut self, word: &'a str) {
        let Some(name) = self.argument() else {
            return self
                .complain(word, Mistake::new(word, "needs a variable on its line", "write `#zero NAME`"));
        };
        let Some(block) = self.argument_cells(name) else { return };
        let span = self.span_from(word, name);
        (0..block.size()).for_each(|index| self.emit(Opcode::Put, block.cell(index), 0, span));
    }

    /// The next word of this line, unless it is a comment or a macro.
    fn argument(&mut self) -> Option<&'a str> {
        let mut ahead = self.lexer;
        let word =
            ahead.word_on_line().filter(|word| !matches!(self.kind(word), Kind::Comment | Kind::Macro))?;
        self.lexer = ahead;
        Some(word)
    }

    fn argument_cells(&mut self, name: &'a str) -> Option<Block> {
        self.variable(name).map_err(|mistake| self.complain(name, mistake)).ok()
    }

    fn span_from(&self, first: &str, last: &str) -> Span {
        self.file.span_of(first).to(self.file.span_of(last))
    }
}
