//! The special forms.

use super::super::super::syntax::{Form, Name, Shape};
use super::super::tree::{Expr, Lambda, Local, Node};
use super::quote::Holes;
use super::{Expanded, Expander, mistake};
use crate::source::{Diagnostic, Span};

/// Each special form, and how it is written.
pub(crate) const SPECIAL_FORMS: [(&str, &str); 16] = [
    ("lambda", "(lambda (PARAMETER…) BODY…)"),
    ("define", "(define NAME VALUE) or (define (NAME PARAMETER…) BODY…)"),
    ("define-macro", "(define-macro (NAME PARAMETER…) BODY…)"),
    ("let", "(let [NAME VALUE…] BODY…)"),
    ("let*", "(let* [NAME VALUE…] BODY…)"),
    ("do", "(do BODY…)"),
    ("cond", "(cond TEST VALUE TEST VALUE…)"),
    ("while", "(while TEST BODY…)"),
    ("quote", "'FORM or (quote FORM)"),
    ("quasiquote", "`FORM or (quasiquote FORM)"),
    ("unquote", ",FORM inside a ` form"),
    (
        "vararg",
        "...FORM as an argument of a call or a last parameter, or ,...FORM in a list or an array of a ` form",
    ),
    ("if", "(if TEST THEN ELSE), where ELSE is optional"),
    ("when", "(when TEST BODY…)"),
    ("and", "(and VALUE…)"),
    ("or", "(or VALUE…)"),
];

fn is_reserved(name: &str) -> bool {
    let is_special = SPECIAL_FORMS.iter().any(|&(own, _)| own == name);
    is_special && !matches!(name, "if" | "when" | "and" | "or") || matches!(name, "get" | "map-get")
}

/// A mistake in the special form `keyword`, with its right shape as help.
pub(super) fn malformed(keyword: &str, span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    let usage = SPECIAL_FORMS.iter().find(|&&(own, _)| own == keyword).map_or("", |&(_, usage)| usage);
    mistake(span, message, format!("write {usage}"))
}

/// The name that `form` binds in the special form `keyword`.
fn bindable<'a>(keyword: &str, form: &'a Form) -> Expanded<&'a Name> {
    match form.name() {
        Some(name) if is_reserved(name.written()) => {
            Err(mistake(form.span, format!("{} is a reserved name", name.quoted()), "choose another name"))
        }
        Some(name) => Ok(name),
        None => Err(malformed(keyword, form.span, format!("`{keyword}` needs a name here"))),
    }
}

impl Expander<'_, '_> {
    /// Gives `None` unless `keyword` starts a special form. `is_taken` is for a name that the file has defined.
    pub(super) fn special_form(
        &mut self,
        keyword: &str,
        is_taken: bool,
        rest: &[Form],
        span: Span,
    ) -> Expanded<Option<Expr>> {
        if is_taken && !is_reserved(keyword) {
            return Ok(None);
        }
        let nil = || Expr::constant(Shape::Nil, span);
        let wrong = |what: &str| Err(malformed(keyword, span, format!("this `{keyword}` {what}")));
        let node = match (keyword, rest) {
            ("lambda", [parameters, body @ ..]) => {
                let not_a_list =
                    || malformed(keyword, parameters.span, "the parameters of a `lambda` are a list");
                let parameters = parameters.as_list().ok_or_else(not_a_list)?;
                self.lambda(keyword, Name::new("lambda"), parameters, span, |this| {
                    this.function_body(keyword, body, span)
                })?
                .into()
            }
            ("define", [target, body @ ..]) => self.define(target, body, span)?,
            ("let" | "let*", [bindings, body @ ..]) => self.let_form(keyword, bindings, body, span)?,
            ("do", _) => return self.body(rest, span).map(Some),
            ("cond", _) if rest.len() % 2 == 1 => return wrong("has a test without a value"),
            ("cond" | "if", [_, _] | [_, _, _]) | ("cond", _) => {
                let (clauses, otherwise) = rest.as_chunks();
                let clause = |[test, value]: &[Form; 2]| Ok((self.expand(test)?, self.expand(value)?));
                let clauses = clauses.iter().map(clause).collect::<Expanded<_>>()?;
                Node::Cond(clauses, Box::new(self.body(otherwise, span)?))
            }
            ("when", [test, body @ ..]) => {
                Node::Cond(vec![(self.expand(test)?, self.body(body, span)?)], Box::new(nil()))
            }
            ("while", [test, body @ ..]) => {
                Node::While(Box::new(self.expand(test)?), Box::new(self.body(body, span)?))
            }
            ("and" | "or", []) => return Ok(Some(Expr::constant(Shape::Bool(keyword == "and"), span))),
            ("and" | "or", _) => Node::Until(keyword == "or", self.all(rest)?),
            ("quote", [form]) => Node::Constant(form.clone()),
            ("quasiquote", [form]) => return self.quoted(form, Holes::Unquoted).map(Some),
            ("unquote", _) => return Err(malformed(keyword, span, "this `,` is outside a quasi-quote")),
            ("vararg", _) => return Err(malformed(keyword, span, "nothing can be spread here with `...`")),
            ("define-macro", _) => {
                return Err(mistake(
                    span,
                    "`define-macro` must be written at top level",
                    "move it out of the forms around it",
                ));
            }
            ("define-intrinsic", _) => {
                return Err(mistake(
                    span,
                    "`define-intrinsic` is not supported",
                    "write a function, or a macro with `define-macro`",
                ));
            }
            ("if", [_, _, _, _, ..]) | ("quote" | "quasiquote", [_, ..]) => {
                return wrong("has too many parts");
            }
            _ if SPECIAL_FORMS.iter().any(|&(own, _)| own == keyword) => return wrong("has too few parts"),
            _ => return Ok(None),
        };
        Ok(Some(Expr { node, span }))
    }

    /// A macro's name, and the function that it is while macros run.
    pub(super) fn define_macro(&mut self, form: &Form) -> Expanded<(Name, Expr)> {
        const KEYWORD: &str = "define-macro";
        let (rest, span) = (form.after(KEYWORD).unwrap_or_default(), form.span);
        let Some([name, parameters @ ..]) = rest.first().and_then(Form::as_list) else {
            return Err(malformed(KEYWORD, span, "a macro needs a list of its name and parameters"));
        };
        let name = bindable(KEYWORD, name)?.clone();
        let function = self.lambda(KEYWORD, name.clone(), parameters, span, |this| match &rest[1..] {
            [template] if template.after("lambda").is_some() => {
                let rest = parameters.last().and_then(|last| last.marked("vararg")?.name());
                this.quoted(template, Holes::Parameters { rest })
            }
            body => this.function_body(KEYWORD, body, span),
        })?;
        Ok((name, Expr { node: function.into(), span }))
    }

    fn define(&mut self, target: &Form, body: &[Form], span: Span) -> Expanded<Node> {
        const KEYWORD: &str = "define";
        let (name, parameters) = match target.as_list() {
            Some([name, parameters @ ..]) => (name, Some(parameters)),
            _ => (target, None),
        };
        let name = bindable(KEYWORD, name)?;
        *self.namespace.defines.entry(name.clone()).or_default() += usize::from(!self.scope.is_for_macros);
        let value = match (parameters, body) {
            (Some(parameters), _) => {
                let function = self.lambda(KEYWORD, name.clone(), parameters, span, |this| {
                    this.function_body(KEYWORD, body, span)
                });
                Expr { node: function?.into(), span }
            }
            (None, [value]) => self.expand(value)?,
            (None, _) => {
                return Err(malformed(KEYWORD, span, format!("{} needs exactly one value", name.quoted())));
            }
        };
        Ok(Node::Define(name.clone(), Box::new(value)))
    }

    fn function_body(&mut self, keyword: &str, body: &[Form], span: Span) -> Expanded<Expr> {
        if body.is_empty() {
            return Err(malformed(keyword, span, format!("this `{keyword}` has no body")));
        }
        self.body(body, span)
    }

    fn lambda(
        &mut self,
        keyword: &str,
        name: Name,
        written: &[Form],
        span: Span,
        body: impl FnOnce(&mut Self) -> Expanded<Expr>,
    ) -> Expanded<Lambda> {
        let outer = self.scope.bound.len();
        let (mut parameters, mut rest) = (vec![], None);
        for parameter in written {
            if rest.is_some() {
                return Err(malformed(keyword, parameter.span, "no parameter can follow the one with `...`"));
            }
            match parameter.marked("vararg") {
                Some(name) => rest = Some(self.bind(bindable(keyword, name)?)),
                None => parameters.push(self.bind(bindable(keyword, parameter)?)),
            }
        }
        let body = body(self)?;
        self.unbind(outer);
        Ok(Lambda { name, parameters, rest, body, span })
    }

    fn let_form(&mut self, keyword: &str, bindings: &Form, body: &[Form], span: Span) -> Expanded<Node> {
        let Shape::Array(items) = &bindings.shape else {
            return Err(malformed(
                keyword,
                bindings.span,
                format!("the bindings of a `{keyword}` are an array"),
            ));
        };
        let (pairs, odd) = items.as_chunks();
        if let [name] = odd {
            return Err(malformed(keyword, name.span, "this binding has no value"));
        }
        let outer = self.scope.bound.len();
        let mut bindings = vec![];
        for [name, value] in pairs {
            let (name, value) = (bindable(keyword, name)?, self.expand(value)?);
            bindings.push((self.bind(name), value));
        }
        let body = self.body(body, span)?;
        self.unbind(outer);
        Ok(Node::Let(bindings, Box::new(body)))
    }

    fn bind(&mut self, name: &Name) -> Local {
        self.locals_made += 1;
        self.scope.locals.entry(name.clone()).or_default().push(self.locals_made);
        self.scope.bound.push(name.clone());
        Local { id: self.locals_made, name: name.clone() }
    }

    /// Ends the scope of all but the first `count` locals.
    fn unbind(&mut self, count: usize) {
        for name in self.scope.bound.drain(count..) {
            self.scope.locals.get_mut(&name).and_then(Vec::pop);
        }
    }
}

impl From<Lambda> for Node {
    fn from(lambda: Lambda) -> Node {
        Node::Lambda(Box::new(lambda))
    }
}
