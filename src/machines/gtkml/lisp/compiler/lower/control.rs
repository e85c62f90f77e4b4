//! Choices, loops and tail positions.

use super::super::super::recursion::deeper;
use super::super::code::Label;
use super::super::ir::{Action, Operand, Temp, Test};
use super::super::tree::{Expr, Node};
use super::{Lowered, Lowerer};
use crate::source::Span;

/// Where the branches of a choice leave their value.
#[derive(Clone, Copy)]
pub(super) enum Exit {
    Return,
    Join(Temp, Label),
}

impl Lowerer<'_, '_, '_> {
    /// The value of a `cond`, an `and` or an `or`.
    pub(super) fn choice(&mut self, expr: &Expr) -> Lowered<Operand> {
        let (result, end) = (self.temp(), self.label());
        self.leave_with(expr, Exit::Join(result, end))?;
        self.place(end, expr.span);
        Ok(Operand::Temp(result))
    }

    pub(super) fn leave_with(&mut self, expr: &Expr, exit: Exit) -> Lowered<()> {
        deeper(|| match (&expr.node, exit) {
            (Node::Let(..) | Node::Do(_), _) => {
                let last = self.lead_in(expr)?;
                self.leave_with(last, exit)
            }
            (Node::Cond(clauses, otherwise), _) => {
                for (test, branch) in clauses {
                    let next = self.label();
                    self.jump_if(test, false, next)?;
                    self.leave_with(branch, exit)?;
                    self.place(next, test.span);
                }
                self.leave_with(otherwise, exit)
            }
            (Node::Until(deciding, parts), _) => {
                for part in &parts[..parts.len() - 1] {
                    let (value, next) = (self.value(part)?, self.label());
                    self.add(Action::Branch(Test::IsFalse, *deciding, next), None, &[value], part.span);
                    self.leave(value, exit, part.span);
                    self.place(next, part.span);
                }
                self.leave_with(&parts[parts.len() - 1], exit)
            }
            (Node::Call(function, arguments), Exit::Return) => {
                if let Some(value) = self.call(function, arguments, true, expr.span)? {
                    self.leave(value, exit, expr.span);
                }
                Ok(())
            }
            _ => self.value(expr).map(|value| self.leave(value, exit, expr.span)),
        })
    }

    pub(super) fn leave(&mut self, value: Operand, exit: Exit, span: Span) {
        match exit {
            Exit::Return => self.add(Action::Return, None, &[value], span),
            Exit::Join(result, end) => {
                self.add(Action::Move, Some(result), &[value], span);
                self.add(Action::Jump(end), None, &[], span);
            }
        }
    }

    pub(super) fn repeat(&mut self, test: &Expr, body: &Expr, span: Span) -> Lowered<()> {
        let (start, end) = (self.label(), self.label());
        self.place(start, span);
        self.jump_if(test, false, end)?;
        self.value(body)?;
        self.add(Action::Jump(start), None, &[], span);
        self.place(end, span);
        Ok(())
    }

    /// Goes to `target` if the truth of `expr` is `truth`.
    fn jump_if(&mut self, expr: &Expr, truth: bool, target: Label) -> Lowered<()> {
        let span = expr.span;
        deeper(|| {
            if let Node::Until(deciding, parts) = &expr.node {
                let decided = if *deciding == truth { target } else { self.label() };
                parts[..parts.len() - 1]
                    .iter()
                    .try_for_each(|part| self.jump_if(part, *deciding, decided))?;
                self.jump_if(&parts[parts.len() - 1], truth, target)?;
                if decided != target {
                    self.place(decided, span);
                }
                return Ok(());
            }
            match self.as_test(expr) {
                Some((Test::IsFalse, [negated])) => self.jump_if(negated, !truth, target)?,
                Some((test, operands)) => {
                    let operands = self.values(operands)?;
                    self.add(Action::Branch(test, truth, target), None, &operands, span);
                }
                None => match self.value(expr)? {
                    Operand::Constant(value) if value.is_true() == truth => {
                        self.add(Action::Jump(target), None, &[], span)
                    }
                    Operand::Constant(_) => {}
                    value => self.add(Action::Branch(Test::IsFalse, !truth, target), None, &[value], span),
                },
            }
            Ok(())
        })
    }
}
