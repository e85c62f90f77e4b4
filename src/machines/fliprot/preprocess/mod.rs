//! The macro language: one pass that turns words into instructions.
//!
//! Each file is split into tokens once. A macro body and an included file are both a range of those
//! tokens, and expanding one pushes a [`Frame`], so nesting never uses the host's stack.

mod directives;
mod include;
mod labels;
mod lexer;
mod mistakes;
#[cfg(test)]
mod tests;
mod words;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::calls::{self, LabelUse};
use super::{Dialect, Expansion, FlipRot, Instruction};
use crate::isa::{Build, Stop};
use crate::source::{Context, Input, Span};
use directives::Conditional;
use include::Files;
use mistakes::Mistake;
pub(crate) use words::integer;
use words::{Directive, Kind, Meaning, Words};

const MOST_NESTED: usize = 256;
const MOST_INSTRUCTIONS: usize = 1 << 24;
const MOST_WORDS: u64 = 1 << 26;
/// Building may take this much even under a lower memory limit, which is meant for the run.
const LEAST_MEMORY: u64 = 64 << 20;
/// How many words go by between two looks at the clock and the memory.
const WORDS_BETWEEN_CHECKS: u64 = 1 << 12;
/// About what the source map takes for an instruction, and for one link of a chain.
const MAP_ENTRY_BYTES: usize = 24;
const MAP_LINK_BYTES: usize = 20;

/// One word of a file.
#[derive(Clone, Copy)]
struct Token {
    word: u32,
    span: Span,
    ends_line: bool,
}

/// A file or a macro body that is being processed.
struct Frame {
    /// The indices of the tokens that are left.
    tokens: Range<usize>,
    /// How many conditionals were open outside it.
    outer_conditionals: usize,
    entrance: Entrance,
}

/// How a frame was reached. It goes into the source map only once something there needs a place,
/// so that macros which emit nothing cost no memory.
enum Entrance {
    Macro(Span),
    Include(Span),
    Recorded(Context),
}

/// The build cannot go on, and the report says why.
struct Abort;

struct Preprocessor<'a, 'b> {
    build: &'a mut Build<'b, FlipRot>,
    program: Expansion,
    files: Files,
    tokens: Vec<Token>,
    words: Words,
    frames: Vec<Frame>,
    conditionals: Vec<Conditional>,
    label_uses: Vec<LabelUse>,
    words_processed: u64,
    /// About how much memory the build takes, besides `words`.
    bytes: usize,
    /// The places that have a message or a symbol. A macro's words get one, not one for each use.
    reported: FxHashSet<Span>,
    named: FxHashSet<Span>,
    /// Set when a mistake has hidden some text. The names that it would define are not missed.
    has_lost_text: bool,
}

pub(super) fn expand(input: &Input, build: &mut Build<'_, FlipRot>) -> Option<Expansion> {
    let dialect = Dialect::of(build.settings()).map_err(|why| _ = build.report.error(None, why)).ok()?;
    let preprocessor = Preprocessor {
        files: Files::new(build.settings()),
        build,
        program: Expansion { dialect, ..Expansion::default() },
        tokens: vec![],
        words: Words::default(),
        frames: vec![],
        conditionals: vec![],
        label_uses: vec![],
        words_processed: 0,
        bytes: 0,
        reported: FxHashSet::default(),
        named: FxHashSet::default(),
        has_lost_text: false,
    };
    preprocessor.run(input).ok()
}

impl Preprocessor<'_, '_> {
    fn run(mut self, input: &Input) -> Result<Expansion, Abort> {
        self.open_main(input)?;
        while !self.frames.is_empty() {
            match self.next()? {
                Some(token) => self.process(token)?,
                None => self.leave(),
            }
        }
        self.settle_waiting_names();
        self.name_constants();
        calls::mark(&mut self.program.instructions, &self.label_uses);
        self.program.words = self.words.all.into_iter().map(|word| word.text).collect();
        Ok(self.program)
    }

    fn process(&mut self, token: Token) -> Result<(), Abort> {
        let word = &self.words[token.word];
        match (word.kind, &word.meaning) {
            (Kind::Directive(directive), _) => self.directive(directive, token),
            _ if self.is_skipping() => Ok(()),
            (_, Meaning::Macro { body, .. }) => self.enter(body.clone(), Entrance::Macro(token.span), token),
            (Kind::Instruction(Instruction::JumpIf { .. }), _) => self.jump(token),
            (Kind::Instruction(instruction), _) => self.emit(instruction, token),
            (Kind::Integer { value, .. }, _) => self.emit(Instruction::Integer(value), token),
            (Kind::Name, _) if self.is_bare_include(token) => self.directive(Directive::Include, token),
            (Kind::Name, _) => self.use_label(token, false),
        }
    }

    /// `jumpif N` at the end of a line is short for `swap N swap jumpif`.
    fn jump(&mut self, jump: Token) -> Result<(), Abort> {
        let is_target = |next: &Token| {
            let word = &self.words[next.word];
            next.ends_line && word.kind == Kind::Name && !matches!(word.meaning, Meaning::Macro { .. })
        };
        if let Some(target) = self.peek().filter(|next| !jump.ends_line && is_target(next)) {
            self.next()?;
            self.emit(Instruction::Swap, jump)?;
            self.use_label(target, true)?;
            self.emit(Instruction::Swap, jump)?;
        }
        self.emit(Instruction::JUMP_IF, jump)
    }

    fn is_bare_include(&self, token: Token) -> bool {
        let word = &self.words[token.word];
        word.text.eq_ignore_ascii_case("include")
            && !word.is_defined()
            && self.peek().is_some_and(|next| self.words[next.word].kind == Kind::Name)
    }

    /// The next token of the innermost frame.
    fn peek(&self) -> Option<Token> {
        self.frames.last()?.tokens.clone().next().map(|index| self.tokens[index])
    }

    #[inline]
    fn next(&mut self) -> Result<Option<Token>, Abort> {
        let Some(index) = self.frames.last_mut().and_then(|frame| frame.tokens.next()) else {
            return Ok(None);
        };
        let token = self.tokens[index];
        if self.words_processed.is_multiple_of(WORDS_BETWEEN_CHECKS) {
            if self.words_processed == MOST_WORDS {
                return Err(self.abort(Mistake::TooManyWords, token));
            }
            self.check_resources(token)?;
        }
        self.words_processed += 1;
        Ok(Some(token))
    }

    #[cold]
    fn check_resources(&mut self, token: Token) -> Result<(), Abort> {
        let mistake = match self.build.watchdog.check() {
            Err(Stop::Interrupted) => Mistake::Interrupted,
            Err(_) => Mistake::OutOfTime,
            Ok(()) if self.build.report.is_full() => return Err(Abort),
            Ok(()) if !self.has_room() => Mistake::OutOfMemory,
            Ok(()) => return Ok(()),
        };
        Err(self.abort(mistake, token))
    }

    /// The tables grow by doubling, and Rust aborts if the host refuses that. So ask it beforehand.
    fn has_room(&self) -> bool {
        let bytes = self.bytes + self.words.bytes;
        if bytes as u64 > self.build.limits.memory.max(LEAST_MEMORY) {
            return false;
        }
        // A small table moves when it grows, and is there twice for a moment.
        let mut spare = Vec::<u8>::new();
        let is_granted = spare.try_reserve_exact(bytes + bytes.min(128 << 20)).is_ok();
        // An allocation that nothing uses would be optimised away.
        std::hint::black_box(spare);
        is_granted
    }

    fn enter(&mut self, tokens: Range<usize>, entrance: Entrance, at: Token) -> Result<(), Abort> {
        if self.frames.len() > MOST_NESTED {
            return Err(self.abort(Mistake::TooDeep, at));
        }
        self.frames.push(Frame { tokens, outer_conditionals: self.conditionals.len(), entrance });
        Ok(())
    }

    fn leave(&mut self) {
        while let Some(conditional) = self.close_conditional() {
            self.report(Mistake::OpenConditional, conditional.start);
        }
        self.frames.pop();
    }

    /// The chain of macro uses and includes that leads to the innermost frame.
    #[inline]
    fn context(&mut self) -> Context {
        let recorded = self.frames.iter().rposition(|frame| matches!(frame.entrance, Entrance::Recorded(_)));
        let mut context = Context::default();
        for frame in &mut self.frames[recorded.unwrap_or(0)..] {
            context = match frame.entrance {
                Entrance::Macro(name) => self.build.map.enter_macro(context, name),
                Entrance::Include(path) => self.build.map.enter_include(context, path),
                Entrance::Recorded(known) => {
                    context = known;
                    continue;
                }
            };
            frame.entrance = Entrance::Recorded(context);
            self.bytes += MAP_LINK_BYTES;
        }
        context
    }

    /// The address of the next instruction.
    fn address(&self) -> u32 {
        self.program.instructions.len() as u32
    }

    fn emit(&mut self, instruction: Instruction, token: Token) -> Result<(), Abort> {
        if self.program.instructions.len() == MOST_INSTRUCTIONS {
            return Err(self.abort(Mistake::TooManyInstructions, token));
        }
        let (address, context) = (self.address(), self.context());
        self.build.map.instruction_in(address.into(), token.span, context);
        self.program.instructions.push(instruction);
        self.bytes += size_of::<Instruction>() + MAP_ENTRY_BYTES;
        Ok(())
    }
}
