//! Code that builds data: quasi-quotes, templates, and the forms of arrays, maps and sets.

use super::super::super::syntax::{Form, Name, Shape};
use super::super::tree::{Expr, Node};
use super::special::malformed;
use super::{Expanded, Expander};
use crate::source::Span;

/// Which parts of a quoted form are filled in.
#[derive(Clone, Copy)]
pub(super) enum Holes<'a> {
    /// `,x` and `,...x`.
    Unquoted,
    /// The parameters of a template, which are the only locals there, and `...rest`.
    Parameters { rest: Option<&'a Name> },
}

/// Some items of a list that is being built.
pub(super) enum Part {
    One(Expr),
    Spread(Expr),
}

impl Expander<'_, '_> {
    pub(super) fn quoted(&mut self, form: &Form, holes: Holes<'_>) -> Expanded<Expr> {
        match self.part(form, holes)? {
            Part::One(expr) => Ok(expr),
            Part::Spread(_) => {
                Err(malformed("vararg", form.span, "`,...` can spread only into a list or an array"))
            }
        }
    }

    fn part(&mut self, form: &Form, holes: Holes<'_>) -> Expanded<Part> {
        let whole = || Ok(Part::One(Expr { node: Node::Constant(form.clone()), span: form.span }));
        match holes {
            Holes::Unquoted if form.marked("quasiquote").is_some() => return whole(),
            Holes::Unquoted => {
                if let Some(hole) = form.marked("unquote") {
                    return match hole.marked("vararg") {
                        Some(spread) => self.expand(spread).map(Part::Spread),
                        None => self.expand(hole).map(Part::One),
                    };
                }
            }
            Holes::Parameters { rest } => {
                if let Some(spread) =
                    form.marked("vararg").filter(|name| rest.is_some() && name.name() == rest)
                {
                    return self.expand(spread).map(Part::Spread);
                } else if form.name().is_some_and(|name| self.local(name).is_some()) {
                    return self.expand(form).map(Part::One);
                }
            }
        }
        let Some(items) = form.items() else { return whole() };
        self.nested(form.span, |this| this.filled(form, items, holes)).map(Part::One)
    }

    fn filled(&mut self, form: &Form, items: &[Form], holes: Holes<'_>) -> Expanded<Expr> {
        if matches!((&form.shape, holes), (Shape::Map(_) | Shape::Set(_), Holes::Unquoted)) {
            let items = items.iter().map(|item| self.quoted(item, holes));
            return Ok(container(form, items.collect::<Expanded<_>>()?));
        }
        let parts = items.iter().map(|item| self.part(item, holes)).collect::<Expanded<Vec<_>>>()?;
        if parts.iter().all(|part| matches!(part, Part::One(_))) {
            return Ok(container(
                form,
                parts.into_iter().map(|(Part::One(item) | Part::Spread(item))| item).collect(),
            ));
        }
        let (list, span) = (joined(parts, form.span), form.span);
        Ok(match maker(form) {
            "list" => list,
            maker => {
                Expr::builtin_call("%apply", vec![Expr { node: Node::Builtin(maker), span }, list], span)
            }
        })
    }
}

/// The built-in that makes a container like `model` from its items.
fn maker(model: &Form) -> &'static str {
    match model.shape {
        Shape::Array(_) => "array",
        Shape::Map(_) => "%map",
        Shape::Set(_) => "%set",
        _ => "list",
    }
}

/// A container like `model` with the values of `items`.
pub(super) fn container(model: &Form, items: Vec<Expr>) -> Expr {
    let Some(constants) = items.iter().map(|item| item.as_constant().cloned()).collect() else {
        return Expr::builtin_call(maker(model), items, model.span);
    };
    let shape = match model.shape {
        Shape::Array(_) => Shape::Array(constants),
        Shape::Map(_) => Shape::Map(constants),
        Shape::Set(_) => Shape::Set(constants),
        _ => Shape::List(constants),
    };
    Expr::constant(shape, model.span)
}

/// The list of all `parts`.
pub(super) fn joined(parts: Vec<Part>, span: Span) -> Expr {
    let (mut lists, mut run) = (vec![], vec![]);
    let end_run = |run: &mut Vec<Expr>| {
        (!run.is_empty()).then(|| Expr::builtin_call("list", std::mem::take(run), span))
    };
    for part in parts {
        match part {
            Part::One(item) => run.push(item),
            Part::Spread(items) => {
                lists.extend(end_run(&mut run));
                lists.push(Expr::builtin_call("%spread", vec![items], span));
            }
        }
    }
    lists.extend(end_run(&mut run));
    if lists.len() == 1 { lists.swap_remove(0) } else { Expr::builtin_call("concat", lists, span) }
}
