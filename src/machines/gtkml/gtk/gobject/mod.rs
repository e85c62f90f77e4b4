//! Safe wrappers for the little of GObject and GTK that the language needs.
//!
//! Only the GTK thread uses them, and only after [`load`] and [`open_display`] have succeeded.

#![allow(unsafe_code)]

mod api;
mod class;
mod closure;
pub(super) mod guard;
mod object;
mod value;

use std::ffi::{CStr, CString, c_uint};
use std::ptr::null_mut;
use std::sync::Once;

pub(super) use class::{Class, Property, Signal};
pub(super) use closure::{Connection, connect, set_timer};
pub(super) use object::{Object, Widget};
pub(super) use value::{Kind, Type, Variant};

/// Opens the library, or gives the loader's words on why it cannot.
pub(super) fn load() -> Result<(), String> {
    static GUARDS: Once = Once::new();
    api::load().map(|()| GUARDS.call_once(guard::install))
}

pub(super) fn is_application_id(id: &str) -> bool {
    // SAFETY: the argument is a C string.
    CString::new(id).is_ok_and(|id| unsafe { api::g_application_id_is_valid(id.as_ptr()) } != 0)
}

/// Starts GTK on the default display, and says whether there is one.
pub(super) fn open_display() -> bool {
    // SAFETY: both take nothing, and this is the GTK thread.
    guard::silently(|| unsafe {
        let has_display = api::gtk_init_check() != 0;
        if has_display {
            // GTK registers a class only on first use, and we look classes up by name.
            api::gtk_test_register_all_types();
        }
        has_display
    })
}

/// Closes every window, and lets GTK tell the display.
pub(super) fn close_windows() {
    const MOST_EVENTS: usize = 100;
    // SAFETY: GTK owns the list, which hands out a new reference to a window or null past its end.
    let window_at =
        |index| unsafe { Object::owned(api::g_list_model_get_item(api::gtk_window_get_toplevels(), index)) };
    for window in (0..).map_while(window_at).collect::<Vec<_>>() {
        // SAFETY: it is a live window.
        unsafe { api::gtk_window_destroy(window.pointer()) };
    }
    // SAFETY: null is the default context, which belongs to this thread.
    (0..MOST_EVENTS)
        .take_while(|_| unsafe { api::g_main_context_iteration(null_mut(), 0) } != 0)
        .for_each(drop);
}

/// # Safety
///
/// `text` must be a C string.
unsafe fn string(text: api::Text) -> String {
    // SAFETY: as required.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

/// # Safety
///
/// Unless `count` is 0, `first` must point to that many items that outlive `'a`.
unsafe fn items<'a, T>(first: *const T, count: c_uint) -> &'a [T] {
    // SAFETY: as required.
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(first, count as usize) } }
}
