//! From the tree to lists of operations, one function at a time.

mod calls;
mod control;
mod functions;

use rustc_hash::FxHashMap;

use super::super::recursion::deeper;
use super::super::syntax::Name;
use super::super::value::{Value, function};
use super::code::Label;
use super::ir::{Action, Function, Op, Operand, Temp};
use super::library::{self, Meaning};
use super::link::{Known, Linker};
use super::tree::{Expr, Local, Node};
use crate::isa::Trap;
use crate::source::Span;
pub(super) use functions::{library, main};

type Lowered<T> = Result<T, Trap>;

const NIL: Operand = Operand::Constant(Value::NIL);

/// Builds one function.
struct Lowerer<'l, 'a, 'b> {
    linker: &'l mut Linker<'a, 'b>,
    function: Function,
    locals: FxHashMap<u32, Temp>,
    /// The locals of enclosing functions that it uses, in the order of its closure's fields.
    captured: Vec<Local>,
    capture_indices: FxHashMap<u32, usize>,
    /// The top-level forms before this one have all run by the time that this code can.
    ready: usize,
    /// In the library, the user's call that led here.
    site: Option<Operand>,
}

/// What a name that is not a local stands for.
enum Resolved {
    Global(Name),
    Library(std::sync::Arc<str>, Meaning),
}

impl Lowerer<'_, '_, '_> {
    fn temp(&mut self) -> Temp {
        self.function.names.push(None);
        Temp(self.function.names.len() as u32 - 1)
    }

    fn add(&mut self, action: Action, result: Option<Temp>, operands: &[Operand], span: Span) {
        self.function.ops.push(Op { action, result, operands: operands.into(), span });
    }

    fn compute(&mut self, action: Action, operands: &[Operand], span: Span) -> Operand {
        let result = self.temp();
        self.add(action, Some(result), operands, span);
        Operand::Temp(result)
    }

    fn label(&mut self) -> Label {
        self.linker.code.label()
    }

    fn place(&mut self, label: Label, span: Span) {
        self.add(Action::Label(label), None, &[], span);
    }

    /// Makes `value` the local's. It gets a temporary of its own, so that the debugger can name it.
    fn bind(&mut self, local: &Local, value: Operand, span: Span) {
        let temp = match value {
            Operand::Temp(temp) if self.function.names[temp.0 as usize].is_none() => temp,
            _ => {
                let temp = self.temp();
                self.add(Action::Move, Some(temp), &[value], span);
                temp
            }
        };
        self.function.names[temp.0 as usize] = Some(local.name.clone());
        self.locals.insert(local.id, temp);
    }

    fn value(&mut self, expr: &Expr) -> Lowered<Operand> {
        let span = expr.span;
        deeper(|| match &expr.node {
            Node::Constant(form) => Ok(Operand::Constant(self.linker.statics.constant(form))),
            Node::Local(local) => Ok(self.local(local, span)),
            Node::Free(_) | Node::Builtin(_) => Ok(match self.resolve(expr).expect("it is a name") {
                Resolved::Global(name) => self.global(&name, span),
                Resolved::Library(name, meaning) => {
                    Operand::Constant(self.linker.library(&name, meaning).closure)
                }
            }),
            Node::Define(name, value) => {
                let value = self.value(value)?;
                Ok(self.define(name, value, span))
            }
            Node::Lambda(lambda) => self.closure(lambda),
            Node::Let(..) | Node::Do(_) => {
                let last = self.lead_in(expr)?;
                self.value(last)
            }
            Node::While(test, body) => self.repeat(test, body, span).map(|()| NIL),
            Node::Cond(..) | Node::Until(..) => self.choice(expr),
            Node::Call(function, arguments) => {
                Ok(self.call(function, arguments, false, span)?.unwrap_or(NIL))
            }
        })
    }

    fn values(&mut self, exprs: &[Expr]) -> Lowered<Vec<Operand>> {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// Does all of a `let` or a `do` but its last form, and gives that.
    fn lead_in<'e>(&mut self, expr: &'e Expr) -> Lowered<&'e Expr> {
        match &expr.node {
            Node::Let(bindings, body) => {
                for (local, value) in bindings {
                    let operand = self.value(value)?;
                    self.bind(local, operand, value.span);
                }
                Ok(body)
            }
            Node::Do(parts) => {
                parts[..parts.len() - 1].iter().try_for_each(|part| self.value(part).map(drop))?;
                Ok(&parts[parts.len() - 1])
            }
            _ => Ok(expr),
        }
    }

    fn local(&mut self, local: &Local, span: Span) -> Operand {
        if let Some(&temp) = self.locals.get(&local.id) {
            return Operand::Temp(temp);
        }
        let index = *self.capture_indices.entry(local.id).or_insert_with(|| {
            self.captured.push(local.clone());
            self.captured.len() - 1
        });
        let copy = self.temp();
        self.function.names[copy.0 as usize] = Some(local.name.clone());
        self.add(
            Action::Field(function::CAPTURES + index),
            Some(copy),
            &[Operand::Temp(Function::CLOSURE)],
            span,
        );
        Operand::Temp(copy)
    }

    /// What `expr` stands for, if it is a name and not a local.
    fn resolve(&self, expr: &Expr) -> Option<Resolved> {
        let of_library =
            |name: &str| Some(Resolved::Library(name.into(), library::meaning(name, self.linker.build)?));
        match &expr.node {
            Node::Builtin(name) => of_library(name),
            Node::Free(name) if self.function.is_library => of_library(name.written()),
            Node::Free(name) => {
                let is_own = self.linker.namespace.has(name) || library::is_internal(name.written());
                (!is_own)
                    .then(|| of_library(name.written()))
                    .flatten()
                    .or_else(|| Some(Resolved::Global(name.clone())))
            }
            _ => None,
        }
    }

    /// The value that a global has whenever it is set.
    fn known(&self, name: &Name) -> Option<&Known> {
        self.linker.definitions.get(name)?.known.as_ref()
    }

    fn global(&mut self, name: &Name, span: Span) -> Operand {
        let is_set = self.linker.definitions.get(name).is_some_and(|definition| definition.form < self.ready);
        if let Some(known) = self.known(name).filter(|_| is_set) {
            return Operand::Constant(known.closure);
        }
        let load = Action::Load(self.linker.cell(name));
        let name = (!is_set).then(|| Operand::Constant(self.linker.symbol(name)));
        self.compute(load, name.as_slice(), span)
    }

    fn define(&mut self, name: &Name, value: Operand, span: Span) -> Operand {
        let cell = self.linker.cell(name);
        self.add(Action::Store(cell), None, &[value], span);
        NIL
    }
}
