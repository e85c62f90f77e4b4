//! Whole functions: a unit's main one, closures, and those of the library.

use rustc_hash::FxHashMap;

use super::super::super::builtins::Builtin;
use super::super::super::convention::{CALLEE, REGISTER_ARGUMENTS, RESULT, SITE, TOP};
use super::super::super::debug::Place;
use super::super::super::syntax::{Name, Shape};
use super::super::super::value::Tag;
use super::super::code::Label;
use super::super::emit;
use super::super::ir::{Action, Callee, Entries, Function, Operand};
use super::super::library::{self, Meaning};
use super::super::link::{Definition, Known, Linker, Purpose};
use super::super::tree::{Expr, Lambda, Local, Node};
use super::control::Exit;
use super::{Lowered, Lowerer, NIL};
use crate::source::Span;

/// Compiles the main function of a unit, and all of the user's that it holds.
pub(in super::super) fn main(
    linker: &mut Linker<'_, '_>,
    purpose: Purpose<'_>,
    entries: Entries,
) -> Lowered<()> {
    match purpose {
        Purpose::Launcher(lambda) => {
            Lowerer::new(linker, entries, false, lambda.span).lambda(lambda).map(drop)
        }
        Purpose::Definition { name, value, .. } => {
            let mut main = Lowerer::new(linker, entries, false, value.span);
            let operand = main.value(value)?;
            main.define(name, operand, value.span);
            main.leave(operand, Exit::Return, value.span);
            main.finish().map(drop)
        }
        Purpose::Forms { forms, then, is_whole } => {
            if is_whole {
                note_definitions(linker, forms);
            }
            let mut main = Lowerer::new(linker, entries, false, forms[0].span);
            let mut result = main.top_level(forms)?;
            let span = forms[forms.len() - 1].span;
            for name in then {
                let callee = match library::meaning(name, main.linker.build) {
                    Some(meaning @ Meaning::Prelude(_)) => Callee::Direct {
                        entry: main.linker.library(name, meaning).clauses[0].1.direct,
                        is_library: true,
                    },
                    _ => Callee::Host(Builtin::internal(name)),
                };
                result = main.transfer(callee, 1, &[result], false, span).unwrap_or(NIL);
            }
            main.leave(result, Exit::Return, span);
            main.finish().map(drop)
        }
    }
}

/// Compiles a function of the library.
pub(in super::super) fn library(
    linker: &mut Linker<'_, '_>,
    name: &str,
    meaning: Meaning,
    known: &Known,
) -> Lowered<()> {
    match meaning {
        Meaning::Host(builtin) => emit::host_function(linker, builtin, known.clauses[0].1.general),
        Meaning::Prelude(clauses) => {
            let mut shortcut: Option<(usize, Label)> = None;
            for (clause, &(count, entries)) in clauses.iter().zip(&known.clauses) {
                let Node::Lambda(lambda) = &clause.node else { continue };
                let mut lowerer = Lowerer::new(linker, entries, true, clause.span);
                lowerer.function.shortcut = std::mem::replace(&mut shortcut, count.zip(Some(entries.direct)));
                lowerer.lambda(lambda)?;
            }
        }
        Meaning::Class => {
            let (span, rest) = (Place::NO_TEXT, Local { id: 0, name: Name::new("arguments") });
            let class = Expr::constant(Shape::String(name.into()), span);
            let arguments =
                Expr::builtin_call("cons", vec![class, Expr { node: Node::Local(rest.clone()), span }], span);
            let body = Expr::builtin_call(
                "%apply",
                vec![Expr { node: Node::Builtin("widget"), span }, arguments],
                span,
            );
            let lambda = Lambda { name: Name::new(name), parameters: vec![], rest: Some(rest), body, span };
            Lowerer::new(linker, known.clauses[0].1, true, span).lambda(&lambda)?;
        }
    }
    Ok(())
}

fn note_definitions(linker: &mut Linker<'_, '_>, forms: &[Expr]) {
    for (form, expr) in forms.iter().enumerate() {
        let Node::Define(name, value) = &expr.node else { continue };
        let shown = if let Node::Lambda(lambda) = &value.node { &lambda.name } else { name };
        let is_only = linker.namespace.defines.get(name) == Some(&1);
        let known = is_only.then(|| linker.definition(shown, std::slice::from_ref(value), false)).flatten();
        linker.definitions.entry(name.clone()).or_insert(Definition { form, known });
    }
}

/// Whether a top-level form cannot call anything.
fn is_inert(form: &Expr) -> bool {
    let value = if let Node::Define(_, value) = &form.node { value } else { form };
    matches!(value.node, Node::Constant(_) | Node::Lambda(_))
}

impl<'l, 'a, 'b> Lowerer<'l, 'a, 'b> {
    fn new(linker: &'l mut Linker<'a, 'b>, entries: Entries, is_library: bool, span: Span) -> Self {
        let function = Function {
            entries,
            count: Some(0),
            shortcut: None,
            inputs: vec![(CALLEE, Function::CLOSURE)],
            ops: vec![],
            names: vec![None],
            captures: vec![],
            is_library,
            span,
        };
        let (locals, capture_indices) = (FxHashMap::default(), FxHashMap::default());
        Lowerer { linker, function, locals, captured: vec![], capture_indices, ready: 0, site: None }
    }

    fn inner(&mut self, entries: Entries, span: Span) -> Lowerer<'_, 'a, 'b> {
        Lowerer { ready: self.ready, ..Lowerer::new(self.linker, entries, self.function.is_library, span) }
    }

    fn top_level(&mut self, forms: &[Expr]) -> Lowered<Operand> {
        let mut result = NIL;
        for (index, form) in forms.iter().enumerate() {
            self.ready = self.ready.max(index);
            self.ready += forms[self.ready..].iter().take_while(|form| is_inert(form)).count();
            result = match &form.node {
                Node::Define(name, value) if let Some(known) = self.known(name).cloned() => {
                    if let Node::Lambda(lambda) = &value.node {
                        self.inner(known.clauses[0].1, lambda.span).lambda(lambda)?;
                    }
                    self.define(name, Operand::Constant(known.closure), form.span)
                }
                _ => self.value(form)?,
            };
        }
        Ok(result)
    }

    pub(super) fn closure(&mut self, lambda: &Lambda) -> Lowered<Operand> {
        let (entries, least) = (self.linker.entries(), lambda.parameters.len());
        let captured = self.inner(entries, lambda.span).lambda(lambda)?;
        let signature = self.linker.signature(&lambda.name, least, lambda.rest.is_none().then_some(least));
        let mut fields =
            vec![Operand::Code(entries.general), Operand::Constant(signature), Operand::Register(TOP)];
        fields.extend(captured.iter().map(|local| self.local(local, lambda.span)));
        Ok(self.compute(Action::Make(Tag::Function), &fields, lambda.span))
    }

    /// Compiles `lambda` as this function, and gives the locals that it captures.
    fn lambda(mut self, lambda: &Lambda) -> Lowered<Vec<Local>> {
        let span = lambda.span;
        self.function.count = lambda.rest.is_none().then_some(lambda.parameters.len());
        let (near, far) = lambda.parameters.split_at(lambda.parameters.len().min(REGISTER_ARGUMENTS));
        for (register, local) in (RESULT..).zip(near) {
            let input = self.input(register);
            self.bind(local, input, span);
        }
        let mut more = self.input(RESULT + near.len() as u8);
        for local in far {
            let item = self.compute(Action::Field(0), &[more], span);
            self.bind(local, item, span);
            more = self.compute(Action::Field(1), &[more], span);
        }
        if let Some(rest) = &lambda.rest {
            self.bind(rest, more, span);
        }
        if self.function.is_library {
            self.site = Some(self.compute(Action::Move, &[Operand::Register(SITE)], span));
        }
        self.leave_with(&lambda.body, Exit::Return)?;
        self.finish()
    }

    fn input(&mut self, register: u8) -> Operand {
        let temp = self.temp();
        self.function.inputs.push((register, temp));
        Operand::Temp(temp)
    }

    fn finish(mut self) -> Lowered<Vec<Local>> {
        self.function.captures = self.captured.iter().map(|local| local.name.clone()).collect();
        emit::function(self.linker, &self.function)?;
        Ok(self.captured)
    }
}
