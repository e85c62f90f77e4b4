//! A program with its macros expanded and its locals resolved.

use super::super::recursion::deeper;
use super::super::syntax::{Form, Name, Shape};
use crate::source::Span;

#[derive(Debug)]
pub(super) struct Expr {
    pub(super) node: Node,
    pub(super) span: Span,
}

/// A parameter or a name of `let`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Local {
    pub(super) id: u32,
    pub(super) name: Name,
}

#[derive(Debug)]
pub(super) enum Node {
    Constant(Form),
    Local(Local),
    /// A global if the file defines it anywhere, which is known only once all is expanded.
    Free(Name),
    /// A built-in that the program cannot hide.
    Builtin(&'static str),
    Define(Name, Box<Expr>),
    Lambda(Box<Lambda>),
    Let(Vec<(Local, Expr)>, Box<Expr>),
    /// Never empty.
    Do(Vec<Expr>),
    /// Tests with their branches, and what is left when no test is true.
    Cond(Vec<(Expr, Expr)>, Box<Expr>),
    /// `or` if the first value with this truth decides, else `and`. Never empty.
    Until(bool, Vec<Expr>),
    While(Box<Expr>, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>),
}

#[derive(Debug)]
pub(super) struct Lambda {
    pub(super) name: Name,
    pub(super) parameters: Vec<Local>,
    pub(super) rest: Option<Local>,
    pub(super) body: Expr,
    pub(super) span: Span,
}

impl Expr {
    pub(super) fn constant(shape: Shape, span: Span) -> Expr {
        Expr { node: Node::Constant(Form { shape, span }), span }
    }

    pub(super) fn builtin_call(name: &'static str, arguments: Vec<Expr>, span: Span) -> Expr {
        Expr { node: Node::Call(Box::new(Expr { node: Node::Builtin(name), span }), arguments), span }
    }

    /// `parts` in order, or `#nil` for none.
    pub(super) fn sequence(mut parts: Vec<Expr>, span: Span) -> Expr {
        match parts.len() {
            0 => Expr::constant(Shape::Nil, span),
            1 => parts.swap_remove(0),
            _ => Expr { node: Node::Do(parts), span },
        }
    }

    pub(super) fn as_constant(&self) -> Option<&Form> {
        match &self.node {
            Node::Constant(form) => Some(form),
            _ => None,
        }
    }
}

impl Drop for Expr {
    fn drop(&mut self) {
        deeper(|| self.node = Node::Builtin(""));
    }
}
