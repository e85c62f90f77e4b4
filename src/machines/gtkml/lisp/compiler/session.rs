//! A program that grows by one form at a time, for the prompt.

use super::super::convention::{Cell, DEPTH};
use super::super::syntax::{self, Form, Name};
use super::expand::{Expander, Namespace, SPECIAL_FORMS};
use super::link::{Cells, Origin, Purpose};
use super::{library, link};
use crate::isa::{Host, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::module::STACK;
use crate::machines::gtkml::registers::{FLAGS, SP};
use crate::source::{Diagnostic, Input};

/// What the forms so far have defined.
#[derive(Default)]
pub(crate) struct Session {
    namespace: Namespace,
    cells: Cells,
}

/// Code that runs a form, prints its value and halts.
#[derive(Clone, Copy)]
pub(crate) struct Evaluation {
    pub(crate) start: u64,
    /// The pc after it halts, unless the form has called `quit`.
    pub(crate) end: u64,
}

type Messages = Vec<Diagnostic>;

impl Session {
    /// The forms of `entry`, which joins the program's files.
    pub(crate) fn read(host: &mut Host<'_, Gtkml>, entry: &Input) -> Result<Vec<Form>, Messages> {
        host.build(|_, build| {
            let forms = syntax::read(&build.source(entry), &mut build.report);
            if build.report.has_errors() {
                Err(std::mem::take(&mut build.report).finish())
            } else {
                Ok(forms)
            }
        })
    }

    /// Adds `form` to a program that is not running.
    pub(crate) fn add(
        &mut self,
        host: &mut Host<'_, Gtkml>,
        form: &Form,
    ) -> Result<Result<Evaluation, Messages>, Trap> {
        // A fault leaves its calls behind.
        for (register, value) in [(SP, STACK.start), (DEPTH, 0), (FLAGS, 0)] {
            host.set(register, value);
        }
        host.store(Cell::Loads.address(), 0)?;
        host.store(Cell::Spilled.address(), 0)?;

        let origin = Origin::of(host)?;
        let mut namespace = self.namespace.clone().for_code_at(origin.code);
        let mut cells = self.cells.clone();
        let unit = host.build(|_, build| {
            let forms = Expander::new(build, &mut namespace).file(std::slice::from_ref(form));
            let purpose = Purpose::Forms { forms: &forms, then: &["%show"], is_whole: false };
            let unit = (!forms.is_empty() && !build.report.has_errors())
                .then(|| link(purpose, &namespace, &mut cells, origin, build));
            unit.flatten().ok_or_else(|| std::mem::take(&mut build.report).finish())
        });
        if let Ok(unit) = &unit {
            unit.append_to(host)?;
            *self = Session { namespace, cells };
        }
        Ok(unit.map(|unit| Evaluation { start: unit.launch.start, end: unit.launch.end }))
    }

    /// Every name that a form can use now.
    pub(crate) fn names(&self) -> Vec<String> {
        let given = library::names().chain(SPECIAL_FORMS.map(|(keyword, _)| keyword)).map(str::to_owned);
        given.chain(self.namespace.names().map(Name::written).map(str::to_owned)).collect()
    }
}
