//! The objects that a program holds, and which of them keep its handlers alive.

use std::cell::RefCell;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::gobject::Object;
use super::protocol::{Keepers, ObjectId, Value};
use crate::isa::Fault;

/// One reference to each object that the program has been given.
#[derive(Default)]
pub(super) struct Objects {
    by_id: RefCell<FxHashMap<ObjectId, Object>>,
    /// By the address of the object.
    ids: RefCell<FxHashMap<usize, ObjectId>>,
}

impl Objects {
    pub(super) fn get(&self, id: ObjectId) -> Result<Object, Fault> {
        let object = self.by_id.borrow().get(&id).cloned();
        object.ok_or_else(|| Fault::new("this object belongs to an application that has ended"))
    }

    /// Hands `object` to the program, under the same id each time.
    pub(super) fn share(&self, object: &Object) -> Value {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        let id = *self.ids.borrow_mut().entry(object.address()).or_insert_with(|| {
            let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
            self.by_id.borrow_mut().insert(id, object.clone());
            id
        });
        Value::Object { id, class: object.class().name() }
    }

    /// Lets go of all but `kept`.
    pub(super) fn keep(&self, kept: &FxHashSet<ObjectId>) {
        self.ids.borrow_mut().retain(|_, id| kept.contains(id));
        let released: Vec<_> = self.by_id.borrow_mut().extract_if(|id, _| !kept.contains(id)).collect();
        // Freeing an object runs GTK's code, so the tables are not borrowed by then.
        drop(released);
    }

    /// Why `object` lives. A count of references tells whether anything holds it, or a widget
    /// above it, other than the parent and the program.
    pub(super) fn keepers(&self, object: Object) -> Keepers {
        let chain: Vec<_> = std::iter::successors(Some(object), Object::owner).collect();
        let mut ids = vec![];
        for (index, link) in chain.iter().enumerate() {
            let id = self.ids.borrow().get(&link.address()).copied();
            let (of_chain, of_owner) = (1, u32::from(index + 1 < chain.len()));
            if link.references() != of_chain + of_owner + u32::from(id.is_some()) {
                return Keepers::Gtk;
            }
            ids.extend(id);
        }
        Keepers::Objects(ids)
    }
}
