//! Calls: of built-ins that have instructions, of known functions, and of any value.

use super::super::super::builtins::Builtin;
use super::super::super::convention::{REGISTER_ARGUMENTS, SITE, TOP};
use super::super::super::instructions::Primitive;
use super::super::super::runtime::{FLAT_ENTRIES, FLAT_ITEMS};
use super::super::super::syntax::{Form, Shape};
use super::super::super::value::{Number, Tag, Value};
use super::super::ir::{Action, Callee, Operand, Test};
use super::super::library::Meaning;
use super::super::link::Known;
use super::super::tree::{Expr, Node};
use super::{Lowered, Lowerer, NIL, Resolved};
use crate::machines::gtkml::registers::Condition;
use crate::source::Span;

/// In the order that `cmp` numbers them.
const RELATIONS: [(&str, Primitive, Condition); 6] = [
    ("=", Primitive::Equal, Condition::EQ),
    ("/=", Primitive::Equal, Condition::NE),
    ("<", Primitive::Order, Condition::LT),
    (">", Primitive::Order, Condition::GT),
    ("<=", Primitive::Order, Condition::LE),
    (">=", Primitive::Order, Condition::GE),
];

/// The instruction that does the common case of a built-in with this many arguments.
fn primitive(name: &str, count: usize) -> Option<Primitive> {
    Some(match (name, count) {
        ("+", 2..) => Primitive::Add,
        ("-", 1..) => Primitive::Subtract,
        ("*", 2..) => Primitive::Multiply,
        ("/", 2..) => Primitive::Divide,
        ("%", 2) => Primitive::Remainder,
        ("bit-and", 2) => Primitive::And,
        ("bit-or", 2) => Primitive::Or,
        ("bit-xor", 2) => Primitive::Xor,
        ("sqrt", 1) => Primitive::Sqrt,
        ("->float", 1) => Primitive::ToFloat,
        ("->int", 1) => Primitive::ToInt,
        ("cons", 2) => Primitive::Cons,
        ("car", 1) => Primitive::First,
        ("cdr", 1) => Primitive::Rest,
        ("get", 1) => Primitive::Get,
        ("assign", 2) => Primitive::Assign,
        ("len", 1) => Primitive::Length,
        ("index", 2) => Primitive::Index,
        ("map-get" | "map-rawget", 2 | 3) => Primitive::Lookup,
        _ => return None,
    })
}

impl Lowerer<'_, '_, '_> {
    /// Gives the result, unless it has made a tail call.
    pub(super) fn call(
        &mut self,
        function: &Expr,
        arguments: &[Expr],
        is_tail: bool,
        span: Span,
    ) -> Lowered<Option<Operand>> {
        let count = arguments.len();
        let direct = |known: &Known, is_library| {
            let (_, entries) = known.clauses.iter().find(|&&(own, _)| own == Some(count))?;
            Some(Callee::Direct { entry: entries.direct, is_library })
        };
        let (callee, value) = match self.resolve(function) {
            Some(Resolved::Library(name, meaning)) => match (self.inline(&name, arguments, span)?, meaning) {
                (Some(result), _) => return Ok(Some(result)),
                (None, Meaning::Host(builtin)) => (Some(Callee::Host(builtin)), NIL),
                (None, _) => {
                    let known = self.linker.library(&name, meaning);
                    (direct(&known, true), Operand::Constant(known.closure))
                }
            },
            Some(Resolved::Global(name)) => {
                (self.known(&name).and_then(|known| direct(known, false)), self.global(&name, function.span))
            }
            None => (None, self.value(function)?),
        };

        let (near, far) = arguments.split_at(count.min(REGISTER_ARGUMENTS));
        let mut operands = self.values(near)?;
        if !far.is_empty() {
            operands.push(self.long_list(far, span)?);
        }
        operands.extend(callee.is_none().then_some(value));
        Ok(self.transfer(callee.unwrap_or(Callee::Value), count, &operands, is_tail, span))
    }

    pub(super) fn transfer(
        &mut self,
        callee: Callee,
        count: usize,
        operands: &[Operand],
        is_tail: bool,
        span: Span,
    ) -> Option<Operand> {
        if is_tail {
            self.add(Action::Call(callee, count), None, operands, span);
            return None;
        }
        let result = self.compute(Action::Call(callee, count), operands, span);
        if let Some(site) = self.site {
            self.add(Action::Set(SITE), None, &[site], span);
        }
        Some(result)
    }

    /// The test that `expr` is, with the expressions for its operands.
    pub(super) fn as_test<'e>(&self, expr: &'e Expr) -> Option<(Test, &'e [Expr])> {
        let Node::Call(function, arguments) = &expr.node else { return None };
        let Resolved::Library(name, _) = self.resolve(function)? else { return None };
        test(&name, arguments)
    }

    /// The result of a built-in that needs no call in the common case.
    fn inline(&mut self, name: &str, arguments: &[Expr], span: Span) -> Lowered<Option<Operand>> {
        if let Some((test, arguments)) = test(name, arguments) {
            let operands = self.values(arguments)?;
            return Ok(Some(self.compute(Action::Truth(test), &operands, span)));
        }
        let primitive = primitive(name, arguments.len());
        let is_made = matches!((name, arguments.len()), ("var", 1) | ("array" | "list", 1..))
            || name == "%map" && has_plain_keys(arguments);
        if arguments.len() > FLAT_ITEMS || primitive.is_none() && !is_made {
            return Ok(None);
        }
        let mut operands = self.values(arguments)?;
        if name == "-" && operands.len() == 1 {
            operands.insert(0, Operand::Constant(Value::count(0)));
        }
        let guarded = |primitive| Action::Guarded(primitive, Builtin::internal(name));
        Ok(Some(match (primitive, name) {
            (Some(primitive), "+" | "-" | "*" | "/") => {
                let step = |sum, &next| self.compute(guarded(primitive), &[sum, next], span);
                operands[1..].iter().fold(operands[0], step)
            }
            (Some(primitive), _) => self.compute(guarded(primitive), &operands, span),
            (None, "var") => {
                self.compute(Action::Make(Tag::Var), &[operands[0], Operand::Register(TOP)], span)
            }
            (None, "array") => self.compute(Action::Make(Tag::Array), &operands, span),
            (None, "%map") => self.compute(Action::Make(Tag::Map), &operands, span),
            (None, _) => operands.iter().rfold(NIL, |rest, &item| self.cons(item, rest, span)),
        }))
    }

    fn cons(&mut self, item: Operand, rest: Operand, span: Span) -> Operand {
        self.compute(Action::Make(Tag::Pair), &[item, rest], span)
    }

    /// A list of any length, with few values held at a time.
    fn long_list(&mut self, items: &[Expr], span: Span) -> Lowered<Operand> {
        let mut backwards = NIL;
        for run in items.chunk_by(|a, b| a.as_constant().is_some() && b.as_constant().is_some()) {
            backwards = if let [item] = run {
                let item = self.value(item)?;
                self.cons(item, backwards, span)
            } else {
                let constants: Vec<_> = run.iter().rev().filter_map(Expr::as_constant).cloned().collect();
                let constants = Operand::Constant(self.linker.statics.constant(&Form::list(constants, span)));
                self.call_host("concat", &[constants, backwards], span)
            };
        }
        Ok(self.call_host("reverse", &[backwards], span))
    }

    fn call_host(&mut self, name: &str, operands: &[Operand], span: Span) -> Operand {
        self.transfer(Callee::Host(Builtin::internal(name)), operands.len(), operands, false, span)
            .unwrap_or(NIL)
    }
}

fn test<'e>(name: &str, arguments: &'e [Expr]) -> Option<(Test, &'e [Expr])> {
    let (relation, arguments) = match (name, arguments) {
        ("not", [_]) => return Some((Test::IsFalse, arguments)),
        ("nil?", [_]) => return Some((Test::IsNil, arguments)),
        ("cmp", [number, _, _]) => match number.as_constant()?.shape {
            Shape::Number(Number::Int(number @ 0..=5)) => (&RELATIONS[number as usize], &arguments[1..]),
            _ => return None,
        },
        (_, [_, _]) => (RELATIONS.iter().find(|(own, ..)| *own == name)?, arguments),
        _ => return None,
    };
    Some((Test::Relation(relation.1, relation.2, Builtin::internal(relation.0)), arguments))
}

/// Whether a map form is small, and its keys are keywords and symbols that all differ.
fn has_plain_keys(items: &[Expr]) -> bool {
    let text = |key: &Expr| match &key.as_constant()?.shape {
        Shape::Keyword(text) => Some(text.clone()),
        Shape::Symbol(name) => Some(name.text.clone()),
        _ => None,
    };
    let keys = (items.len() <= 2 * FLAT_ENTRIES)
        .then(|| items.iter().step_by(2).map(text).collect::<Option<Vec<_>>>());
    keys.flatten().is_some_and(|keys| (1..keys.len()).all(|index| !keys[..index].contains(&keys[index])))
}
