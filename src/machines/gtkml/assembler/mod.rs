//! The assembler for `.gtkasm`.
//!
//! The first pass gives every statement its address and defines the names. The second fills in
//! instructions and `.word`s, which may use names from below.

mod expression;
mod imports;
mod names;
mod operands;
#[cfg(test)]
mod tests;
mod tokens;

use super::instruction::Instruction;
use super::module::{CODE_START, DATA, MAX_CODE_BYTES, MAX_DATA_BYTES, Module};
use crate::source::text::{closest, quoted};
use crate::source::{Report, SourceFile, SourceMap, SymbolKind};
use expression::Number;
use names::{Names, new_name};
use tokens::{Mistake, Tokens};

const DIRECTIVES: [&str; 7] = [".code", ".data", ".equ", ".word", ".zero", ".string", ".import"];

/// Assembles `file`. The result is of use only if `report` gets no error.
pub(super) fn assemble(file: &SourceFile, report: &mut Report, map: &mut SourceMap) -> Module {
    let mut assembler = Assembler {
        file,
        report,
        map,
        section: Section::Code,
        sizes: [0; 2],
        names: Names::new(file),
        import_indices: Names::new(file),
        data_labels: vec![],
        statements: vec![],
        module: Module::default(),
    };
    for line in file.text().lines() {
        let placed = assembler.place(Tokens::new(line));
        assembler.note(placed);
    }
    assembler.finish()
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Code,
    Data,
}

impl Section {
    fn start(self) -> u64 {
        if self == Section::Code { CODE_START } else { DATA.start }
    }
}

/// Words that have their address, and that the second pass fills in.
struct Statement<'a> {
    section: Section,
    address: u64,
    content: Content<'a>,
}

enum Content<'a> {
    Instruction(Instruction, Tokens<'a>),
    Words(Tokens<'a>),
    String(Vec<u8>),
}

struct Assembler<'a> {
    file: &'a SourceFile,
    report: &'a mut Report,
    map: &'a mut SourceMap,
    section: Section,
    /// Of each section so far, in bytes.
    sizes: [u64; 2],
    names: Names<'a, Number>,
    import_indices: Names<'a, u64>,
    /// In the order of their addresses.
    data_labels: Vec<(&'a str, u64)>,
    statements: Vec<Statement<'a>>,
    module: Module,
}

impl<'a> Assembler<'a> {
    /// The first pass over one line.
    fn place(&mut self, mut tokens: Tokens<'a>) -> Result<(), Mistake<'a>> {
        while let Some(mut label) = tokens.take_label() {
            let defined = new_name(&mut label).and_then(|name| self.define_label(name));
            self.note(defined);
        }
        let text = tokens.remainder();
        match tokens.next() {
            None => Ok(()),
            Some(word) if word.starts_with('.') => self.directive(word, tokens, text),
            Some(word) => {
                let instruction = operands::mnemonic(word)?;
                if self.section == Section::Data {
                    return Err(Mistake::new(
                        word,
                        format!("the instruction {} is in `.data`", quoted(word)),
                    )
                    .with_help("switch back with `.code` first"));
                }
                self.add(instruction.form.size(), Content::Instruction(instruction, tokens), text)
            }
        }
    }

    fn define_label(&mut self, name: &'a str) -> Result<(), Mistake<'a>> {
        let address = self.address();
        self.names.define(name, Ok(Number::Integer(address)))?;
        match self.section {
            Section::Code => self.map.symbol(name, address, SymbolKind::Label, self.file.span_of(name)),
            Section::Data => self.data_labels.push((name, address)),
        }
        Ok(())
    }

    fn directive(&mut self, word: &'a str, mut tokens: Tokens<'a>, text: &'a str) -> Result<(), Mistake<'a>> {
        match &*word.to_ascii_lowercase() {
            ".code" => self.section = Section::Code,
            ".data" => self.section = Section::Data,
            ".equ" => {
                let name = new_name(&mut tokens)?;
                let value = tokens.expect(",").and_then(|()| self.value_from_above(&mut tokens));
                let value = self.names.define(name, value.map(|(value, _)| value))?;
                self.map.symbol(name, value.bits(), SymbolKind::Label, self.file.span_of(name));
            }
            ".import" => {
                let name = new_name(&mut tokens)?;
                let index = imports::read(name, &mut tokens).map(|import| {
                    self.module.imports.push(import);
                    self.module.imports.len() as u64 - 1
                });
                self.import_indices.define(name, index)?;
            }
            ".word" => {
                let count = 1 + tokens.filter(|&token| token == ",").count() as u64;
                return self.add(8 * count, Content::Words(tokens), text);
            }
            ".zero" | ".string" if self.section == Section::Code => {
                return Err(Mistake::new(word, format!("{} is in `.code`", quoted(word)))
                    .with_help("switch with `.data` first"));
            }
            ".zero" => {
                let (size, size_text) = self.value_from_above(&mut tokens)?;
                let size = size.integer(size_text)?;
                if (size as i64) < 0 {
                    return Err(Mistake::new(
                        size_text,
                        format!("the size {} is negative", quoted(size_text)),
                    ));
                }
                self.reserve(size, text)?;
            }
            ".string" => {
                let (_, bytes) = tokens.string()?;
                self.add(bytes.len() as u64 + 1, Content::String(bytes), text)?;
            }
            _ => {
                return Err(Mistake::new(word, format!("there is no directive {}", quoted(word)))
                    .with_help(format!("the directives are {}", DIRECTIVES.join(", "))));
            }
        }
        tokens.expect_end()
    }

    fn value_from_above(&self, tokens: &mut Tokens<'a>) -> Result<(Number, &'a str), Mistake<'a>> {
        expression::evaluate(tokens, &|name| {
            self.names.get(name, || {
                Mistake::new(name, format!("{} is not defined above", quoted(name)))
                    .with_help("`.equ` and `.zero` can only use names from earlier lines")
            })
        })
    }

    fn value_of(&self, name: &'a str) -> Result<Number, Mistake<'a>> {
        /// Beyond this many names, comparing each undefined one with all of them takes too long.
        const MOST_COMPARED: usize = 2000;
        self.names.get(name, || {
            let similar = closest(name, self.names.all().take(MOST_COMPARED));
            Mistake::new(name, format!("{} is not defined", quoted(name))).with_help(match similar {
                Some(similar) => format!("did you mean {}?", quoted(similar)),
                None => "define it as a label, or with `.equ`".to_owned(),
            })
        })
    }

    fn address(&self) -> u64 {
        self.section.start() + self.sizes[self.section as usize]
    }

    /// Makes room for the `size` bytes of the statement `text`, rounded up to words.
    fn reserve(&mut self, size: u64, text: &'a str) -> Result<(), Mistake<'a>> {
        let (what, most) = match self.section {
            Section::Code => ("code", MAX_CODE_BYTES),
            Section::Data => ("data", MAX_DATA_BYTES),
        };
        let total = &mut self.sizes[self.section as usize];
        if *total > most {
            return Err(Mistake::Reported);
        }
        *total += size.min(most + 1).next_multiple_of(8);
        if *total > most {
            let message = format!("{} makes the {what} larger than {} MiB", quoted(text), most >> 20);
            return Err(Mistake::new(text, message));
        }
        Ok(())
    }

    fn add(&mut self, size: u64, content: Content<'a>, text: &'a str) -> Result<(), Mistake<'a>> {
        let (section, address, span) = (self.section, self.address(), self.file.span_of(text));
        self.reserve(size, text)?;
        // A jump may land on any word of the code.
        for word in (address..address + size).step_by(8).filter(|_| section == Section::Code) {
            match content {
                Content::Instruction(..) if word == address => self.map.instruction(word, span),
                _ => self.map.data(word, span),
            }
        }
        self.statements.push(Statement { section, address, content });
        Ok(())
    }

    fn finish(mut self) -> Module {
        let mut data = vec![];
        for statement in std::mem::take(&mut self.statements) {
            if self.report.is_full() {
                break;
            }
            let filled = self.words_of(statement.content).map(|words| match statement.section {
                Section::Code => self.module.code.extend(words),
                Section::Data => {
                    let indices = (statement.address - DATA.start) as usize / 8..;
                    data.extend(indices.zip(words).filter(|&(_, word)| word != 0));
                }
            });
            self.note(filled);
        }

        // Zeroed memory is free until it is written, so a large `.zero` costs nothing here.
        self.module.data = vec![0; data.last().map_or(0, |&(index, _)| index + 1)];
        data.into_iter().for_each(|(index, word)| self.module.data[index] = word);
        self.module.data_size = self.sizes[Section::Data as usize];
        self.name_variables();
        self.module
    }

    /// The second pass over one statement.
    fn words_of(&self, content: Content<'a>) -> Result<Vec<u64>, Mistake<'a>> {
        let lookup = &|name| self.value_of(name);
        match content {
            Content::Instruction(instruction, tokens) => {
                Ok(operands::complete(instruction, tokens, lookup, &self.import_indices)?.encode().collect())
            }
            Content::Words(mut tokens) => {
                let mut words = vec![];
                while words.is_empty() || tokens.eat(",") {
                    words.push(expression::evaluate(&mut tokens, lookup)?.0.bits());
                }
                tokens.expect_end().map(|()| words)
            }
            Content::String(bytes) => {
                let word = |bytes: &[u8]| bytes.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte));
                Ok(bytes.chunks(8).map(word).collect())
            }
        }
    }

    /// Tells the debugger that each label of the data reaches up to the next.
    fn name_variables(&mut self) {
        let mut end = DATA.start + self.module.data_size;
        for labels in self.data_labels.chunk_by(|a, b| a.1 == b.1).rev() {
            for &(name, address) in labels {
                let kind = match (end - address) / 8 {
                    0 => SymbolKind::Label,
                    words => SymbolKind::Variable { words },
                };
                self.map.symbol(name, address, kind, self.file.span_of(name));
            }
            end = labels[0].1;
        }
    }

    fn note(&mut self, result: Result<(), Mistake<'a>>) {
        if let Err(Mistake::New { at, message, help }) = result {
            self.report.error(self.file.span_of(at), message).help = help;
        }
    }
}
