//! `GType` and `GValue`.

use std::ffi::{CStr, CString};
use std::ptr::{null, null_mut};

use super::api::{self, GEnumClass, GFlagsClass, GType, GValue};
use super::{Object, items, string};

/// A registered type. Types are never unregistered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Type(pub(super) GType);

/// What a [`Type`] is to the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bool,
    Signed,
    Unsigned,
    Float,
    String,
    Strings,
    Enum,
    Flags,
    Object,
    Other,
}

impl Type {
    pub(super) const NONE: Type = Type::fundamental(1);
    const INT64: Type = Type::fundamental(10);
    const DOUBLE: Type = Type::fundamental(15);
    const OBJECT: Type = Type::fundamental(20);

    const fn fundamental(number: GType) -> Type {
        Type(number << 2)
    }

    pub(crate) fn name(self) -> String {
        // SAFETY: a registered type has a name.
        unsafe { string(api::g_type_name(self.0)) }
    }

    /// Whether this is the type called `ancestor`, derives from it or implements it.
    pub(crate) fn is(self, ancestor: &CStr) -> bool {
        Type::named(ancestor).is_some_and(|ancestor| self.is_a(ancestor))
    }

    pub(crate) fn is_a(self, ancestor: Type) -> bool {
        // SAFETY: both are registered.
        unsafe { api::g_type_is_a(self.0, ancestor.0) != 0 }
    }

    pub(super) fn named(name: &CStr) -> Option<Type> {
        // SAFETY: the argument is a C string.
        Some(Type(unsafe { api::g_type_from_name(name.as_ptr()) })).filter(|found| found.0 != 0)
    }

    pub(crate) fn kind(self) -> Kind {
        // SAFETY: the type is registered.
        let (fundamental, strings) = unsafe { (api::g_type_fundamental(self.0), api::g_strv_get_type()) };
        // The numbers of `G_TYPE_CHAR` to `G_TYPE_STRING`.
        match fundamental >> 2 {
            5 => Kind::Bool,
            3 | 6 | 8 | 10 => Kind::Signed,
            4 | 7 | 9 | 11 => Kind::Unsigned,
            12 => Kind::Enum,
            13 => Kind::Flags,
            14 | 15 => Kind::Float,
            16 => Kind::String,
            _ if self.0 == strings => Kind::Strings,
            _ if self.is_a(Type::OBJECT) => Kind::Object,
            _ => Kind::Other,
        }
    }

    /// The nicks of an enum or of flags, with their numbers.
    pub(crate) fn nicks(self) -> Vec<(String, i64)> {
        // SAFETY: the kind tells the structure of the class, which is static, as its nicks are.
        unsafe {
            let named = match self.kind() {
                Kind::Enum => {
                    let class = &*api::g_type_class_ref(self.0).cast::<GEnumClass>();
                    items(class.values, class.count)
                }
                Kind::Flags => {
                    let class = &*api::g_type_class_ref(self.0).cast::<GFlagsClass>();
                    items(class.values, class.count)
                }
                _ => &[],
            };
            named.iter().map(|named| (string(named.nick), named.value.into())).collect()
        }
    }
}

/// An initialised `GValue`. GLib checks its type on each access, so a wrong one does no harm.
#[repr(transparent)]
pub(crate) struct Variant(pub(super) GValue);

impl Variant {
    /// Zero, false or null of a type that values can have.
    pub(crate) fn empty(kind: Type) -> Variant {
        // SAFETY: the value is zeroed, as `g_value_init` wants it.
        Variant(GValue { kind: 0, data: [0; 2] })
            .with(|value| unsafe { _ = api::g_value_init(value, kind.0) })
    }

    pub(crate) fn of_bool(kind: Type, truth: bool) -> Variant {
        // SAFETY: the value is initialised.
        Variant::empty(kind).with(|value| unsafe { api::g_value_set_boolean(value, truth.into()) })
    }

    /// An integer, an enum or flags, from as many low bits of `number` as the type has.
    pub(crate) fn of_integer(kind: Type, number: i64) -> Variant {
        // SAFETY: the value is initialised.
        Variant::empty(Type::INT64).with(|value| unsafe { api::g_value_set_int64(value, number) }).cast(kind)
    }

    pub(crate) fn of_float(kind: Type, number: f64) -> Variant {
        // SAFETY: the value is initialised.
        Variant::empty(Type::DOUBLE)
            .with(|value| unsafe { api::g_value_set_double(value, number) })
            .cast(kind)
    }

    pub(crate) fn of_string(kind: Type, text: &CStr) -> Variant {
        // SAFETY: the value is initialised, and copies the C string.
        Variant::empty(kind).with(|value| unsafe { api::g_value_set_string(value, text.as_ptr()) })
    }

    pub(crate) fn of_strings(texts: &[CString]) -> Variant {
        let vector: Vec<_> = texts.iter().map(|text| text.as_ptr()).chain([null()]).collect();
        // SAFETY: the value is a string vector, and copies this one, which ends in null.
        unsafe {
            Variant::empty(Type(api::g_strv_get_type()))
                .with(|value| api::g_value_set_boxed(value, vector.as_ptr()))
        }
    }

    pub(crate) fn of_object(kind: Type, object: Option<&Object>) -> Variant {
        let pointer = object.map_or(null_mut(), Object::pointer);
        // SAFETY: the value is initialised, and takes a reference of its own.
        Variant::empty(kind).with(|value| unsafe { api::g_value_set_object(value, pointer) })
    }

    pub(crate) fn kind(&self) -> Type {
        Type(self.0.kind)
    }

    pub(crate) fn bool(&self) -> bool {
        // SAFETY: the value is initialised.
        unsafe { api::g_value_get_boolean(&self.0) != 0 }
    }

    pub(crate) fn integer(&self) -> i64 {
        // SAFETY: the value is initialised.
        unsafe { api::g_value_get_int64(&self.cast(Type::INT64).0) }
    }

    pub(crate) fn float(&self) -> f64 {
        // SAFETY: the value is initialised.
        unsafe { api::g_value_get_double(&self.cast(Type::DOUBLE).0) }
    }

    pub(crate) fn string(&self) -> Option<String> {
        // SAFETY: the value is initialised, and holds null or a C string.
        unsafe {
            Some(api::g_value_get_string(&self.0)).filter(|text| !text.is_null()).map(|text| string(text))
        }
    }

    pub(crate) fn strings(&self) -> Option<Vec<String>> {
        // SAFETY: a string vector is null, or C strings up to a null.
        unsafe {
            let vector = (self.kind().kind() == Kind::Strings).then(|| api::g_value_get_boxed(&self.0));
            let vector = vector.filter(|vector| !vector.is_null())?;
            let texts = (0..).map(|index| *vector.add(index)).take_while(|text| !text.is_null());
            Some(texts.map(|text| string(text)).collect())
        }
    }

    pub(crate) fn object(&self) -> Option<Object> {
        // SAFETY: the value is initialised, and holds null or a live object.
        unsafe { Object::borrowed(api::g_value_get_object(&self.0)) }
    }

    /// Converts between types of numbers, as C does.
    fn cast(&self, kind: Type) -> Variant {
        // SAFETY: both values are initialised.
        Variant::empty(kind).with(|value| unsafe { _ = api::g_value_transform(&self.0, value) })
    }

    fn with(mut self, change: impl FnOnce(*mut GValue)) -> Variant {
        change(&mut self.0);
        self
    }
}

impl Drop for Variant {
    fn drop(&mut self) {
        // SAFETY: the value is ours, and is not used again.
        unsafe { api::g_value_unset(&mut self.0) };
    }
}
