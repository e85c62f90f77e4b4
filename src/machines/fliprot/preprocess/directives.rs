//! What each directive does.

use std::sync::Arc;

use super::words::{Directive, Kind, Meaning};
use super::{Abort, Dialect, Instruction, Mistake, Preprocessor, Token};
use crate::machines::fliprot::original;
use crate::source::Mark;

/// An `#ifdef` or `#ifndef` whose `#endif` is still to come.
pub(super) struct Conditional {
    pub(super) start: Token,
    holds: bool,
    /// Whether its text is skipped whatever it says, because the text around it is.
    is_overruled: bool,
}

impl Preprocessor<'_, '_> {
    /// Skipped text starts no frame, so the conditionals of outer frames all hold.
    pub(super) fn is_skipping(&self) -> bool {
        self.conditionals.last().is_some_and(|innermost| innermost.is_overruled || !innermost.holds)
    }

    pub(super) fn directive(&mut self, directive: Directive, token: Token) -> Result<(), Abort> {
        match directive {
            Directive::IfDef | Directive::IfNotDef => self.open_conditional(directive, token)?,
            Directive::Else | Directive::EndIf => match self.close_conditional() {
                Some(open) if directive == Directive::Else => {
                    self.conditionals.push(Conditional { holds: !open.holds, ..open });
                }
                Some(_) => {}
                None => self.report(Mistake::Stray, token),
            },
            _ if self.is_skipping() => {}
            Directive::Def => self.define_macro(token)?,
            Directive::EndDef => self.report(Mistake::Stray, token),
            Directive::Include => self.include(token)?,
            Directive::Label | Directive::Undef | Directive::Breakpoint => {
                match self.name(directive, token)? {
                    Some(name) if directive == Directive::Label => self.define_label(name),
                    Some(name) if directive == Directive::Undef => self.forget(name),
                    Some(name) => self.add_breakpoint(name)?,
                    None => {}
                }
            }
        }
        Ok(())
    }

    /// Takes the innermost conditional, if the innermost frame opened it.
    pub(super) fn close_conditional(&mut self) -> Option<Conditional> {
        let is_own = self.conditionals.len() > self.frames.last()?.outer_conditionals;
        self.conditionals.pop_if(|_| is_own)
    }

    /// Whether `name` may become a macro, or else a label. If not, that is reported.
    pub(super) fn is_free(&mut self, name: Token, for_macro: bool) -> bool {
        let mistake = match &self.words[name.word].meaning {
            Meaning::Label { defined_at, .. } => Mistake::IsLabel(*defined_at),
            Meaning::Macro { defined_at, .. } => Mistake::IsMacro(*defined_at),
            Meaning::Waiting(uses) if for_macro => {
                let first = uses[0].span;
                // This one message covers the early uses too.
                self.has_lost_text = true;
                Mistake::IsWaiting(first)
            }
            Meaning::Waiting(_) | Meaning::Undefined => return true,
        };
        self.report(mistake, name);
        false
    }

    fn open_conditional(&mut self, directive: Directive, start: Token) -> Result<(), Abort> {
        let is_overruled = self.is_skipping() && self.program.dialect == Dialect::Manual;
        let name = if is_overruled { None } else { self.name(directive, start)? };
        let is_defined = name.is_some_and(|name| self.words[name.word].is_defined());
        let holds = is_defined == (directive == Directive::IfDef);
        self.conditionals.push(Conditional { start, holds, is_overruled });
        Ok(())
    }

    /// Takes the operand of a directive, and gives it if it is a name that this directive accepts.
    fn name(&mut self, directive: Directive, token: Token) -> Result<Option<Token>, Abort> {
        let Some(name) = self.next()? else {
            self.report(Mistake::MissingOperand, token);
            return Ok(None);
        };
        let mistake = match (self.words[name.word].kind, directive) {
            (Kind::Name, _) => return Ok(Some(name)),
            (Kind::Instruction(_) | Kind::Directive(_), _) => Mistake::KeywordAsName,
            (Kind::Integer { .. }, Directive::Label) => Mistake::IntegerAsName,
            (Kind::Integer { is_signed: true, .. }, _) => return Ok(Some(name)),
            (Kind::Integer { .. }, Directive::Breakpoint) => Mistake::IntegerAsName,
            (Kind::Integer { .. }, _) if self.program.dialect == Dialect::Late => return Ok(Some(name)),
            (Kind::Integer { .. }, _) => Mistake::IntegerAsName,
        };
        self.report(mistake, name);
        Ok(None)
    }

    fn define_macro(&mut self, start: Token) -> Result<(), Abort> {
        let first = self.peek();
        let name = self.name(Directive::Def, start)?.filter(|&name| self.is_free(name, true));
        if first.is_none_or(|first| self.words[first.word].kind == Kind::Directive(Directive::EndDef)) {
            return Ok(());
        }
        let body_start = self.position();
        if let (Some(body_end), Some(name)) = (self.skip_body(start)?, name) {
            let body = body_start..body_end;
            self.words[name.word].meaning = Meaning::Macro { body, defined_at: name.span };
        }
        Ok(())
    }

    /// Moves past the `#enddef` of the `#def` at `start`. Gives its index if the body is sound.
    fn skip_body(&mut self, start: Token) -> Result<Option<usize>, Abort> {
        let (mut depth, mut is_sound) = (1, true);
        while let Some(token) = self.next()? {
            match self.words[token.word].kind {
                Kind::Directive(Directive::Def) => {
                    if depth == 1 && is_sound {
                        self.report(Mistake::NestedDefinition(start.span), token);
                    }
                    (depth, is_sound, self.has_lost_text) = (depth + 1, false, true);
                }
                Kind::Directive(Directive::EndDef) if depth > 1 => depth -= 1,
                Kind::Directive(Directive::EndDef) => return Ok(is_sound.then(|| self.position() - 1)),
                _ => {}
            }
        }
        if is_sound {
            self.report(Mistake::OpenDefinition, start);
        }
        self.has_lost_text = true;
        Ok(None)
    }

    /// The index of the next token.
    fn position(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.tokens.start)
    }

    fn forget(&mut self, name: Token) {
        let meaning = &mut self.words[name.word].meaning;
        if !matches!(meaning, Meaning::Waiting(_)) {
            *meaning = Meaning::Undefined;
        }
    }

    fn add_breakpoint(&mut self, name: Token) -> Result<(), Abort> {
        let text = Arc::clone(&self.words[name.word].text);
        let mark = Mark { address: self.address().into(), is_enabled: !text.starts_with('!'), name: text };
        self.build.map.marks.push(mark.clone());
        self.program.breakpoints.push(mark);
        self.bytes += 2 * size_of::<Mark>();
        match self.build.settings().flag(original::DEBUGGING) {
            Some(_) => self.emit(Instruction::Nop, name),
            None => Ok(()),
        }
    }
}
