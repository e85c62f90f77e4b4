//! The words that stand for a value, and those that declare and free variables.

use super::draft::Value;
use super::literal::{self, Mistake};
use super::parser::{Kind, Parser};
use super::variables::{Block, Variable};
use crate::machines::tera::address::{ORIGIN, STATES};
use crate::machines::tera::opcode::Opcode;
use crate::source::text::quoted;

/// Variables that are freed or have no cells never run out of room, and each takes memory here.
const MOST_DECLARATIONS: usize = 1 << 16;

impl<'a> Parser<'a, '_> {
    /// The address of the function or the variable that `word` names.
    pub(super) fn named_value(&self, word: &'a str) -> Option<Value> {
        match self.function_names.get(word) {
            Some(&index) => Some(self.draft.functions[index].entry().into()),
            None => self.draft.variables.find(self.depth(), word).map(|variable| variable.block.cell(0)),
        }
    }

    pub(super) fn value(&mut self, word: &'a str) {
        let span = self.file.span_of(word);
        let emitted = match self.named_value(word) {
            Some(value) => return self.emit_value(value, span),
            None if word.starts_with('_') => literal::base_27(word)
                .map(|trytes| trytes.for_each(|tryte| self.emit_value(tryte.into(), span))),
            None => self.computed_value(word).map(|value| self.emit_value(value, span)),
        };
        if let Err(mistake) = emitted {
            self.complain(word, mistake);
            self.emit_value(0.into(), span);
        }
    }

    pub(super) fn variable(&self, word: &'a str) -> Result<Block, Mistake> {
        let variable = self.draft.variables.find(self.depth(), word).ok_or_else(|| self.unknown(word))?;
        Ok(variable.block.clone())
    }

    /// `.NAME SIZE`.
    pub(super) fn declare(&mut self, word: &'a str) {
        let (name, span) = (&word[1..], self.file.span_of(word));
        if name.is_empty() {
            self.lexer.skip_line();
            return self.complain(
                word,
                Mistake::new(word, "needs a name", "write `.NAME SIZE`, with no blank after the dot"),
            );
        }
        if self.draft.variables.declaration_count() == MOST_DECLARATIONS {
            self.report.error(span, format!("the program declares more than {MOST_DECLARATIONS} variables"));
            self.has_given_up = true;
            return;
        }
        if Opcode::named(name).is_some() || self.function_names.contains_key(name) {
            let message = format!("{} alone will not mean this variable", quoted(name));
            self.report.lint(span, message).note("an instruction or a function of the same name comes first");
        }
        // A variable with a mistake is declared all the same, so that its uses add no messages.
        let size = self.size(word).unwrap_or(1);
        let block = self.room(size, word).unwrap_or(self.draft.variables.next_block(self.owner(), 0));
        self.draft.variables.declare(Variable { name, block, depth: self.depth(), span: Some(span) });
    }

    /// `~NAME`.
    pub(super) fn free(&mut self, word: &'a str) {
        let (name, depth, variables) = (&word[1..], self.depth(), &self.draft.variables);
        let help = match (variables.at_depth(depth, name), variables.newest()) {
            (_, Some(newest)) if (newest.name, newest.depth) == (name, depth) => {
                return self.draft.variables.free_newest();
            }
            (None, _) => "it names no live variable of this scope".to_owned(),
            (Some(Variable { span: None, .. }), _) | (_, None) => "it is predefined".to_owned(),
            (_, Some(newest)) if newest.depth == depth => {
                format!("free the newer {} first", quoted(newest.name))
            }
            (_, Some(newest)) => format!("free the newer {} first, in its own scope", quoted(newest.name)),
        };
        self.complain(word, Mistake::new(name, "cannot be freed", help));
    }

    /// The cells of a variable that is freed at once.
    pub(super) fn temporary(&mut self, size: u64, word: &str) -> Option<Block> {
        self.room(size, word).inspect(|block| self.draft.variables.use_briefly(block.clone()))
    }

    fn depth(&self) -> usize {
        self.open_functions.len()
    }

    fn room(&mut self, size: u64, word: &str) -> Option<Block> {
        let block = self.draft.variables.next_block(self.owner(), size);
        let (first, last) = (block.cells.start, block.cells.end - 1);
        if last >= STATES {
            let help = format!("it needs the cells {first} to {last}, and a sector ends at 19682");
            self.complain(word, Mistake::new(word, "does not fit in memory", help));
            return None;
        }
        if block.cells.contains(&ORIGIN) {
            let message = format!("{} reaches the code, which starts at {ORIGIN}", quoted(word));
            let warning = self.report.warning(self.file.span_of(word), message);
            warning.note(format!("it has the cells {first} to {last}"));
        }
        Some(block)
    }

    /// Reads the size that follows `declaration`.
    fn size(&mut self, declaration: &'a str) -> Option<u64> {
        const HELP: &str = "a size is a number, as in `.X 1` or `.X _10`, or another's size, as in `.X $Y`";
        let mut ahead = self.lexer;
        let word = loop {
            match ahead.word().map(|word| (word, self.kind(word))) {
                Some((_, Kind::Comment)) => ahead.skip_line(),
                Some((word, Kind::Value)) => break word,
                _ => {
                    self.complain(declaration, Mistake::new(declaration, "needs a size", HELP));
                    return None;
                }
            }
        };
        self.lexer = ahead;
        let size = match word.as_bytes()[0] {
            b'_' if !literal::is_wide(word) => literal::base_27(word).map(Iterator::sum),
            b'$' => self.variable(&word[1..]).map(|block| block.size()),
            _ if literal::split_decimal(word).is_some() => literal::decimal(word),
            _ => Err(Mistake::new(word, "is not a size", HELP)),
        };
        size.map_err(|mistake| self.complain(word, mistake)).ok()
    }

    fn computed_value(&self, word: &'a str) -> Result<Value, Mistake> {
        match word.as_bytes()[0] {
            b'-' => literal::character(word).map(Value::from),
            b'$' => self.variable(&word[1..]).map(|block| block.size().into()),
            b'^' => self.element(word),
            _ if literal::split_decimal(word).is_some() => literal::decimal(word).map(Value::from),
            _ => Err(self.unknown(word)),
        }
    }

    /// `^NAME.N`.
    fn element(&self, word: &'a str) -> Result<Value, Mistake> {
        let is_decimal = |text: &str| {
            let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
            !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
        };
        let Some((name, offset)) = word[1..].rsplit_once('.').filter(|(_, offset)| is_decimal(offset)) else {
            return Err(Mistake::new(
                word,
                "has no offset",
                "write a dot and a decimal number, as in `^X.2`",
            ));
        };
        let first = self.variable(name)?.cell(0);
        let number = offset.parse().ok().and_then(|offset| first.number.checked_add_signed(offset));
        number.filter(|&number| number < STATES).map(|number| Value { number, ..first }).ok_or_else(|| {
            let help = format!("{} is at {}, and addresses go from 0 to 19682", quoted(name), first.number);
            Mistake::new(word, "is out of range", help)
        })
    }

    fn unknown(&self, word: &'a str) -> Mistake {
        let (name, depth, variables) =
            (word.trim_start_matches(['*', '+']), self.depth(), &self.draft.variables);
        let outwards = variables.depths_of(name).filter_map(|own| depth.checked_sub(own)).min();
        let mnemonic = Opcode::ALL.iter().map(|opcode| opcode.mnemonic()).find(|mnemonic| {
            mnemonic.eq_ignore_ascii_case(word) || mnemonic.trim_end_matches('V').eq_ignore_ascii_case(word)
        });
        let help = match (outwards, mnemonic) {
            (Some(0), _) => format!("it is in this scope: write {}", quoted(name)),
            (Some(count), _) if count == depth => {
                format!("it is in the base scope: write {}", quoted(&format!("*{name}")))
            }
            (Some(count), _) => {
                format!("it is in an outer scope: write {}", quoted(&("+".repeat(count) + name)))
            }
            (_, Some(mnemonic)) => format!("did you mean `{mnemonic}`?"),
            _ if self.function_names.contains_key(name) => {
                "this is a function, and a variable is needed".to_owned()
            }
            _ => "declare a variable with `.NAME SIZE`, or a function with `{NAME`, above its first use"
                .to_owned(),
        };
        Mistake { message: format!("unknown name {}", quoted(word)), help }
    }
}
