//! A program that grows by one entry at a time, for the prompt.

use super::super::convention::{Cell, DEPTH};
use super::expand::Namespace;
use super::link::{Cells, Origin, Purpose};
use super::{expand, link};
use crate::isa::{Host, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::module::STACK;
use crate::machines::gtkml::registers::{FLAGS, SP};
use crate::source::{Diagnostic, Input};

/// What the entries so far have defined.
#[derive(Default)]
pub(crate) struct Session {
    namespace: Namespace,
    cells: Cells,
}

impl Session {
    /// Adds `entry` to a program that is not running. It gives the pc of code that runs the entry,
    /// prints its value and halts, or else the messages of the build.
    pub(crate) fn add(
        &mut self,
        host: &mut Host<'_, Gtkml>,
        entry: &Input,
    ) -> Result<Result<u64, Vec<Diagnostic>>, Trap> {
        // A fault leaves its calls behind.
        [(SP, STACK.start), (DEPTH, 0), (FLAGS, 0)]
            .into_iter()
            .for_each(|(register, value)| host.set(register, value));
        host.store(Cell::Loads.address(), 0)?;

        let origin = Origin::of(host)?;
        let mut namespace = self.namespace.clone().for_code_at(origin.code);
        let mut cells = self.cells.clone();
        let unit = host.build(|_, build| {
            let file = build.source(entry);
            let unit = expand(&[file], &mut namespace, build).and_then(|(forms, _)| {
                let purpose = Purpose::Forms { forms: &forms, then: &["%show"], is_whole: false };
                link(purpose, &namespace, &mut cells, origin, build)
            });
            unit.ok_or_else(|| std::mem::take(&mut build.report).finish())
        });
        if let Ok(unit) = &unit {
            unit.append_to(host)?;
            *self = Session { namespace, cells };
        }
        Ok(unit.map(|unit| unit.start))
    }
}
