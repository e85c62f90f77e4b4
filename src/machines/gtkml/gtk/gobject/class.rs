//! Classes, and the properties and signals that they declare.

use std::ffi::{CString, c_uint};
use std::mem::MaybeUninit;

use super::api::{self, GParamSpec, GSignalQuery};
use super::{Kind, Object, Type, Variant, items, string};

/// The type of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class(pub(super) Type);

impl std::ops::Deref for Class {
    type Target = Type;

    fn deref(&self) -> &Type {
        &self.0
    }
}

impl Class {
    /// Every public class and interface of GTK, by its name without `Gtk`.
    pub(crate) fn all() -> impl Iterator<Item = (String, Class)> {
        let mut count = 0;
        // SAFETY: GTK keeps this list of registered types for good.
        let types = unsafe { items(api::gtk_test_list_all_types(&mut count), count) };
        let classes =
            types.iter().map(|&kind| Class(Type(kind))).filter(|class| class.kind() == Kind::Object);
        classes.filter_map(|class| Some((class.name().strip_prefix("Gtk")?.to_owned(), class)))
    }

    pub(crate) fn is_abstract(self) -> bool {
        const INSTANTIATABLE: c_uint = 1 << 1;
        const ABSTRACT: c_uint = 1 << 4;
        // SAFETY: the type is registered.
        let has = |flag| unsafe { api::g_type_test_flags(self.0.0, flag) != 0 };
        has(ABSTRACT) || !has(INSTANTIATABLE)
    }

    /// Makes an object of a class that is not abstract. The properties must be its own.
    pub(crate) fn instantiate(self, properties: Vec<(Property, Variant)>) -> Option<Object> {
        let (names, values): (Vec<_>, Vec<_>) =
            properties.into_iter().map(|(key, value)| (key.0.name, value)).unzip();
        // SAFETY: the arrays have one length, and a `Variant` is a `GValue`. The new reference is
        // ours, unless it floats or, as a window's, is GTK's.
        unsafe {
            let count = names.len() as c_uint;
            let object =
                api::g_object_new_with_properties(self.0.0, count, names.as_ptr(), values.as_ptr().cast());
            let is_unowned = !object.is_null() && self.is(c"GInitiallyUnowned");
            Object::owned(if is_unowned { api::g_object_ref_sink(object) } else { object })
        }
    }

    pub(crate) fn property(self, name: &str) -> Option<Property> {
        let name = CString::new(name).ok()?;
        // SAFETY: the class is an object's, and keeps its properties for good.
        unsafe { api::g_object_class_find_property(self.structure(), name.as_ptr()).as_ref() }.map(Property)
    }

    pub(crate) fn property_names(self) -> Vec<String> {
        let mut count = 0;
        // SAFETY: the class is an object's. The array is ours to free, and its items are not.
        unsafe {
            let list = api::g_object_class_list_properties(self.structure(), &mut count);
            let names = items(list, count).iter().map(|&property| Property(&*property).name()).collect();
            api::g_free(list.cast());
            names
        }
    }

    /// The signal called `name`, which may have a `::detail`.
    pub(crate) fn signal(self, name: &str) -> Option<Signal> {
        /// A bit that GLib sets in the types of a signal.
        const STATIC_SCOPE: usize = 1;
        let name = CString::new(name).ok()?;
        let (mut id, mut detail, mut query) = (0, 0, MaybeUninit::<GSignalQuery>::zeroed());
        // Signals exist once the structure of their class does.
        self.structure();
        // SAFETY: the query of an existing signal is filled in with static data.
        unsafe {
            if api::g_signal_parse_name(name.as_ptr(), self.0.0, &mut id, &mut detail, 1) == 0 {
                return None;
            }
            api::g_signal_query(id, query.as_mut_ptr());
            let query = query.assume_init();
            Some(Signal {
                id,
                detail,
                name: string(query.name),
                owner: Type(query.owner),
                parameters: items(query.parameters, query.count)
                    .iter()
                    .map(|kind| Type(kind & !STATIC_SCOPE))
                    .collect(),
                result: Some(Type(query.result & !STATIC_SCOPE)).filter(|&result| result != Type::NONE),
            })
        }
    }

    /// The signals of this class and of those above it.
    pub(crate) fn signal_names(self) -> Vec<String> {
        let (mut names, mut kind) = (vec![], self.0.0);
        self.structure();
        while kind != 0 {
            let mut count = 0;
            // SAFETY: the type is a registered class. The array is ours to free.
            unsafe {
                let ids = api::g_signal_list_ids(kind, &mut count);
                names.extend(items(ids, count).iter().map(|&id| string(api::g_signal_name(id))));
                api::g_free(ids.cast());
                kind = api::g_type_parent(kind);
            }
        }
        names
    }

    /// The `GObjectClass`, which is made on first use and then stays.
    pub(super) fn structure(self) -> api::Pointer {
        // SAFETY: the type is registered.
        unsafe { api::g_type_class_ref(self.0.0) }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Property(pub(super) &'static GParamSpec);

impl PartialEq for Property {
    fn eq(&self, other: &Property) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Property {
    pub(crate) fn name(self) -> String {
        // SAFETY: every property has a name.
        unsafe { string(self.0.name) }
    }

    pub(crate) fn kind(self) -> Type {
        Type(self.0.value_type)
    }

    pub(crate) fn is_readable(self) -> bool {
        self.0.flags & 1 != 0
    }

    pub(crate) fn is_writable(self) -> bool {
        self.0.flags & 2 != 0
    }

    pub(crate) fn is_construct_only(self) -> bool {
        self.0.flags & 8 != 0
    }

    /// Changes `value` to the nearest that the property allows, and says whether it had to.
    pub(crate) fn clamp(self, value: &mut Variant) -> bool {
        // SAFETY: the value is initialised, and GLib checks its type.
        unsafe { api::g_param_value_validate(self.0, &mut value.0) != 0 }
    }
}

pub(crate) struct Signal {
    pub(super) id: c_uint,
    pub(super) detail: u32,
    /// Without the detail.
    pub(crate) name: String,
    /// The class or interface that declares it.
    pub(crate) owner: Type,
    /// Those after the object.
    pub(crate) parameters: Vec<Type>,
    pub(super) result: Option<Type>,
}
