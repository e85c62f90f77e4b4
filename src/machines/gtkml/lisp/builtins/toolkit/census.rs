//! Frees the objects and handlers that neither the program nor GTK has a use for.
//!
//! A handler often holds its own widget, so the two heaps have cycles that neither could break
//! alone. GTK says which objects each handler lives by, and we follow those edges with our own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversation::gtk_error;
use super::values::{handlers, object_id};
use crate::isa::{Host, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::gtk::{self, HandlerId, Keepers, ObjectId, Session};
use crate::machines::gtkml::lisp::convention::{Cell, SITE};
use crate::machines::gtkml::lisp::runtime::{Call, GC_STRESS, Result, View};
use crate::machines::gtkml::lisp::value::{Tag, Value};
use crate::machines::gtkml::module::{DATA, STACK};
use crate::machines::gtkml::registers::SP;

/// The fewest new objects and handlers that are worth a census.
const LEAST_GROWTH: u64 = 256;

#[derive(Debug, Default)]
pub(super) struct Census {
    /// Ids are given out in order, so the highest counts the objects.
    highest_object: ObjectId,
    /// The count of objects and handlers at which the next census is taken.
    due: u64,
}

impl Census {
    pub(super) fn count<'a>(&mut self, values: impl IntoIterator<Item = &'a gtk::Value>) {
        for value in values {
            if let &gtk::Value::Object { id, .. } = value {
                self.highest_object = self.highest_object.max(id);
            }
        }
    }

    /// It must be the program's turn, with the arguments of a built-in in the registers.
    pub(super) fn take_if_due(
        &mut self,
        host: &mut Host<'_, Gtkml>,
        session: &Session,
        handlers_made: HandlerId,
    ) -> std::result::Result<(), Trap> {
        let made = self.highest_object + handlers_made;
        let is_stressed = host.environment.settings.flag(GC_STRESS).is_some();
        if made < self.due.max(LEAST_GROWTH) && !is_stressed {
            return Ok(());
        }
        let site = host.get(SITE);
        let keepers = session.survey().map_err(|fault| gtk_error(fault, site))?;
        let top = host.get(SP).clamp(STACK.start, STACK.end);
        let stack = (STACK.start..top).step_by(8).map(|address| host.load(address).map(Value));
        let stack = stack.collect::<std::result::Result<Vec<_>, _>>()?;

        // This makes no value, so no collection moves what `stack` points at.
        let Reached { objects, handlers: kept, tuples } = Call::with(host, "", |call| {
            let roots = [&stack, call.arguments, &statics(call.view())].concat();
            Reached::starting_at(roots, &keepers, call.view())
        })?;
        Call::with(host, "", |call| {
            let mut entries = call.view().entries(handlers(call.view()))?;
            entries.retain(|(key, _)| kept.contains(key));
            let table = call.heap.map_extend(Value::EMPTY_MAP, entries)?;
            call.heap.set_word(Cell::Handlers.address(), table);
            Ok(())
        })?;
        let work = tuples.len() + stack.len();
        // The wait grows with the work, so that a large program does not spend its time here.
        self.due = made + LEAST_GROWTH.max((objects.len() + work / 16) as u64);
        session.keep(objects).map_err(|fault| gtk_error(fault, site))
    }
}

/// The globals, and the fields of the constants.
fn statics(view: View<'_>) -> Vec<Value> {
    let end = view.word(Cell::StaticsEnd.address()).0.min(DATA.end);
    let (mut address, mut values) = (Cell::END, vec![]);
    while address < end {
        let word = view.word(address);
        address += if word.tag() == Tag::Header { 16 + word.address().next_multiple_of(8) } else { 8 };
        values.extend(word.tag().is_object().then_some(word));
    }
    values
}

#[derive(Default)]
struct Reached {
    objects: FxHashSet<ObjectId>,
    /// Keys of the table of handlers.
    handlers: FxHashSet<Value>,
    tuples: FxHashSet<Value>,
}

impl Reached {
    fn starting_at(
        mut pending: Vec<Value>,
        keepers: &[(HandlerId, Keepers)],
        view: View<'_>,
    ) -> Result<Reached> {
        let mut kept_by: FxHashMap<ObjectId, Vec<HandlerId>> = FxHashMap::default();
        let mut pending_handlers = vec![];
        for (handler, keepers) in keepers {
            match keepers {
                Keepers::Gtk => pending_handlers.push(*handler),
                Keepers::Objects(ids) => {
                    ids.iter().for_each(|&id| kept_by.entry(id).or_default().push(*handler))
                }
            }
        }

        let mut reached = Reached::default();
        loop {
            for key in pending_handlers.drain(..).map(|handler| Value::count(handler as usize)) {
                if let Some(entry) = view.map_get(handlers(view), key)? {
                    reached.handlers.insert(key);
                    pending.push(entry);
                }
            }
            let Some(value) = pending.pop() else { return Ok(reached) };
            view.budget.tick()?;
            if value.tag() == Tag::Object {
                let id = object_id(view, value);
                reached.objects.insert(id);
                pending_handlers.extend(kept_by.remove(&id).into_iter().flatten());
            } else if value.tag().is_object() && !value.tag().is_raw() && reached.tuples.insert(value) {
                pending.extend(view.fields(value));
            }
        }
    }
}
