//! Rust closures that GTK calls.

use std::ffi::c_uint;
use std::ptr::null_mut;
use std::rc::{Rc, Weak};

use super::api::{self, GClosure, GValue, Pointer};
use super::{Kind, Object, Signal, Type, Variant, items};

/// Gets the arguments of a call. Its result is used where GTK wants a boolean.
type Callback = Box<dyn Fn(&[Variant]) -> bool>;

/// A look at a callback that GTK has been given. It keeps nothing alive.
pub(crate) struct Connection {
    callback: Weak<Callback>,
    /// Null for a timer.
    object: Pointer,
}

impl Connection {
    pub(crate) fn is_alive(&self) -> bool {
        self.callback.strong_count() > 0
    }

    /// The object whose signal it is connected to, while it is.
    pub(crate) fn object(&self) -> Option<Object> {
        // SAFETY: an object drops its callbacks before it is freed.
        self.is_alive().then(|| unsafe { Object::borrowed(self.object) })?
    }
}

/// Calls `callback` on each emission, with the object first. It is dropped with the object.
pub(crate) fn connect(
    object: &Object,
    signal: &Signal,
    callback: impl Fn(&[Variant]) -> bool + 'static,
) -> Connection {
    assert!(object.class().is_a(signal.owner));
    let (closure, callback) = closure(Box::new(callback));
    // SAFETY: the object is live, has the signal, and takes over the closure.
    unsafe { api::g_signal_connect_closure_by_id(object.pointer(), signal.id, signal.detail, closure, 0) };
    Connection { callback, object: object.pointer() }
}

/// Calls `callback` after each interval, until it gives false.
pub(crate) fn set_timer(milliseconds: u32, callback: impl Fn() -> bool + 'static) -> Connection {
    let (closure, callback) = closure(Box::new(move |_| callback()));
    // SAFETY: the source takes over the closure, and the default context keeps the source.
    unsafe {
        let source = api::g_timeout_source_new(milliseconds);
        api::g_source_set_closure(source, closure);
        api::g_source_attach(source, null_mut());
        api::g_source_unref(source);
    }
    Connection { callback, object: null_mut() }
}

/// A floating `GClosure` that owns `callback`.
fn closure(callback: Callback) -> (*mut GClosure, Weak<Callback>) {
    let callback = Rc::new(callback);
    let weak = Rc::downgrade(&callback);
    let data = Rc::into_raw(callback).cast_mut().cast();
    // SAFETY: `marshal` and `finalize` take the data for what it is.
    unsafe {
        let closure = api::g_closure_new_simple(size_of::<GClosure>() as c_uint, data);
        api::g_closure_set_marshal(closure, marshal);
        api::g_closure_add_finalize_notifier(closure, data, finalize);
        (closure, weak)
    }
}

unsafe extern "C" fn marshal(
    closure: *mut GClosure,
    result: *mut GValue,
    count: c_uint,
    arguments: *const GValue,
    _: Pointer,
    _: Pointer,
) {
    // SAFETY: GLib keeps the closure and its data alive during a call. It passes `count` initialised
    // values, and null or one for the result. A `Variant` is a `GValue`.
    unsafe {
        let callback = &*(*closure).data.cast::<Callback>();
        let truth = callback(items(arguments.cast(), count));
        if !result.is_null() && (*result).kind != 0 && Type((*result).kind).kind() == Kind::Bool {
            api::g_value_set_boolean(result, truth.into());
        }
    }
}

unsafe extern "C" fn finalize(data: Pointer, _: *mut GClosure) {
    // SAFETY: `closure` made this `Rc`, and GLib finalises a closure once.
    drop(unsafe { Rc::from_raw(data.cast::<Callback>()) });
}
