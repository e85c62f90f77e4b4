//! From forms to a tree: special forms are checked, macros run, and locals are resolved.

mod convert;
mod quote;
mod special;
mod world;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::super::recursion::deeper;
use super::super::syntax::{Form, Name, Shape};
use super::tree::{Expr, Local, Node};
use crate::isa::Build;
use crate::machines::gtkml::Gtkml;
use crate::source::{Diagnostic, Severity, Span};
pub(super) use convert::Converter;
pub(super) use special::SPECIAL_FORMS;
use world::World;

const MAX_EXPANSION_DEPTH: usize = 1000;
/// How deep forms may be nested once macros have built them.
const MAX_DEPTH: usize = 20_000;

/// The first mistake of a top-level form.
type Expanded<T> = Result<T, Box<Diagnostic>>;

fn mistake(span: Span, message: impl Into<String>, help: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic {
        span: Some(span),
        help: Some(help.into()),
        ..Diagnostic::new(Severity::Error, message)
    })
}

/// What one file, or one session at the prompt, has defined.
#[derive(Clone, Default)]
pub(super) struct Namespace {
    /// Each macro as the function that it is while macros run. `None` if it has a mistake.
    macros: FxHashMap<Name, Option<Arc<Expr>>>,
    /// The last `define` of each name that is written at top level.
    written: FxHashMap<Name, Form>,
    /// How many `define`s of each name a run can reach.
    pub(super) defines: FxHashMap<Name, usize>,
    /// Where `gensym` counts from while macros run.
    first_serial: u64,
}

impl Namespace {
    /// The address keeps the symbols that macros make apart from those of the run and of other code.
    pub(super) fn for_code_at(self, address: u64) -> Namespace {
        Namespace { first_serial: address << 32, ..self }
    }

    pub(super) fn is_macro(&self, name: &Name) -> bool {
        self.macros.contains_key(name)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &Name> {
        self.defines.keys().chain(self.macros.keys())
    }

    /// Whether `name` hides any built-in of that name.
    pub(super) fn has(&self, name: &Name) -> bool {
        self.defines.contains_key(name) || self.is_macro(name)
    }
}

/// Where in a top-level form the expander is.
#[derive(Default)]
struct Scope {
    /// For each name, the locals that have it, the nearest last.
    locals: FxHashMap<Name, Vec<u32>>,
    /// The names in the order that they were bound.
    bound: Vec<Name>,
    is_macro_body: bool,
    /// Whether the code is for the world of macros, and not for the run.
    is_for_macros: bool,
}

pub(super) struct Expander<'a, 'b> {
    build: &'a mut Build<'b, Gtkml>,
    namespace: &'a mut Namespace,
    /// Starts at the first use of a macro.
    world: Option<World>,
    scope: Scope,
    locals_made: u32,
    depth: usize,
    expansions: usize,
    reported: Vec<Diagnostic>,
    /// Set once a limit of the whole build is reached.
    is_exhausted: bool,
    /// Each use of a name that is not a local.
    pub(super) uses: Vec<(Name, Span)>,
}

impl<'a, 'b> Expander<'a, 'b> {
    pub(super) fn new(build: &'a mut Build<'b, Gtkml>, namespace: &'a mut Namespace) -> Self {
        Expander {
            build,
            namespace,
            world: None,
            scope: Scope::default(),
            locals_made: 0,
            depth: 0,
            expansions: 0,
            reported: vec![],
            is_exhausted: false,
            uses: vec![],
        }
    }

    /// Expands top-level forms, and reports the first mistake of each.
    pub(super) fn file(&mut self, forms: &[Form]) -> Vec<Expr> {
        for form in forms {
            if let Some(name) = defined_name(form, "define") {
                self.namespace.macros.remove(name);
                self.namespace.written.insert(name.clone(), form.clone());
                self.namespace.defines.entry(name.clone()).or_default();
            }
        }
        let macros = || forms.iter().filter(|form| form.after("define-macro").is_some());
        for name in macros().filter_map(|form| defined_name(form, "define-macro")) {
            self.namespace.macros.insert(name.clone(), None);
        }
        for form in macros() {
            let scope = Scope { is_macro_body: true, is_for_macros: true, ..Scope::default() };
            if let Some((name, function)) = self.top_level(scope, |this| this.define_macro(form)) {
                self.namespace.macros.insert(name, Some(Arc::new(function)));
            }
        }
        let expand = |form: &Form| match form.after("define-macro") {
            Some(_) => Some(Expr::constant(Shape::Nil, form.span)),
            None => self.top_level(Scope::default(), |this| this.expand(form)),
        };
        forms.iter().filter_map(expand).collect()
    }

    fn top_level<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Option<T> {
        if self.is_exhausted || self.build.report.is_full() {
            return None;
        }
        let error = match self.within(scope, work) {
            Ok(done) => return Some(done),
            Err(error) => *error,
        };
        // A definition that macros need is expanded twice, and one mistake earns one message.
        if error.span.is_some() && !self.reported.contains(&error) {
            self.reported.push(error.clone());
            self.build.report.add(error);
        }
        None
    }

    fn within<T>(&mut self, scope: Scope, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = work(self);
        self.scope = outer;
        result
    }

    /// Goes one level into the form at `span`.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Expanded<T>) -> Expanded<T> {
        if self.depth == MAX_DEPTH {
            let message = format!("macros have nested forms more than {MAX_DEPTH} deep");
            return Err(mistake(span, message, "make the macro build a flatter form"));
        }
        self.depth += 1;
        let result = deeper(|| work(self));
        self.depth -= 1;
        result
    }

    fn expand(&mut self, form: &Form) -> Expanded<Expr> {
        let span = form.span;
        match &form.shape {
            Shape::Symbol(name) => Ok(Expr { node: self.name(name, span), span }),
            Shape::List(items) => self.nested(span, |this| this.list(&items[0], &items[1..], span)),
            Shape::Array(items) | Shape::Map(items) | Shape::Set(items) => {
                self.nested(span, |this| Ok(quote::container(form, this.all(items)?)))
            }
            _ => Ok(Expr { node: Node::Constant(form.clone()), span }),
        }
    }

    fn all(&mut self, forms: &[Form]) -> Expanded<Vec<Expr>> {
        forms.iter().map(|form| self.expand(form)).collect()
    }

    fn body(&mut self, forms: &[Form], span: Span) -> Expanded<Expr> {
        Ok(Expr::sequence(self.all(forms)?, span))
    }

    fn local(&self, name: &Name) -> Option<Local> {
        self.scope.locals.get(name)?.last().map(|&id| Local { id, name: name.clone() })
    }

    fn name(&mut self, name: &Name, span: Span) -> Node {
        if let Some(local) = self.local(name) {
            return Node::Local(local);
        } else if self.scope.is_macro_body && self.namespace.is_macro(name) {
            return Node::Free(world::function_of(name));
        } else if self.scope.is_macro_body || !self.scope.is_for_macros {
            self.uses.push((name.clone(), span));
        }
        Node::Free(name.clone())
    }

    fn list(&mut self, head: &Form, rest: &[Form], span: Span) -> Expanded<Expr> {
        if let Some(name) = head.name().filter(|name| self.local(name).is_none()) {
            let is_macro = self.namespace.is_macro(name);
            let is_taken = is_macro || self.namespace.written.contains_key(name);
            if let Some(expr) = self.special_form(name.written(), is_taken, rest, span)? {
                return Ok(expr);
            } else if is_macro && !self.scope.is_macro_body {
                return self.macro_call(name, rest, span);
            }
        }
        let function = self.expand(head)?;
        if rest.iter().all(|argument| argument.marked("vararg").is_none()) {
            return Ok(Expr { node: Node::Call(Box::new(function), self.all(rest)?), span });
        }
        let part = |argument: &Form| match argument.marked("vararg") {
            Some(spread) => self.expand(spread).map(quote::Part::Spread),
            None => self.expand(argument).map(quote::Part::One),
        };
        let arguments = quote::joined(rest.iter().map(part).collect::<Expanded<_>>()?, span);
        Ok(Expr::builtin_call("%apply", vec![function, arguments], span))
    }

    fn macro_call(&mut self, name: &Name, arguments: &[Form], span: Span) -> Expanded<Expr> {
        if self.expansions == MAX_EXPANSION_DEPTH {
            let message = format!(
                "expansions are nested more than {MAX_EXPANSION_DEPTH} deep, in the macro {}",
                name.quoted()
            );
            return Err(mistake(span, message, "does the macro expand to a use of itself without end?"));
        }
        let form = self.run_macro(name, arguments, span)?;
        self.expansions += 1;
        let expanded = self.expand(&form);
        self.expansions -= 1;
        expanded
    }
}

/// The name in `(keyword NAME …)` or `(keyword (NAME …) …)`.
fn defined_name<'a>(form: &'a Form, keyword: &str) -> Option<&'a Name> {
    let target = form.after(keyword)?.first()?;
    target.name().or_else(|| target.as_list()?.first()?.name())
}
