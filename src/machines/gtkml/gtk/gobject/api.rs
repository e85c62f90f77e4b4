//! The functions and structures of GLib and GTK 4 that we use, found at run time.
//!
//! All of them are in GTK 4.0 and belong to the stable ABI.

use std::ffi::{c_char, c_int, c_uint, c_ulong, c_void};
use std::sync::OnceLock;
use std::sync::atomic::AtomicU32;

use libloading::Library;

const LIBRARY: &str = "libgtk-4.so.1";

pub(super) type Pointer = *mut c_void;
pub(super) type Text = *const c_char;
pub(super) type GType = usize;
pub(super) type Boolean = c_int;

#[repr(C)]
pub(super) struct GObject {
    /// A class starts with its type.
    pub(super) class: *const GType,
    pub(super) references: AtomicU32,
}

#[repr(C)]
pub(super) struct GValue {
    pub(super) kind: GType,
    pub(super) data: [u64; 2],
}

#[repr(C)]
pub(super) struct GParamSpec {
    class: Pointer,
    pub(super) name: Text,
    pub(super) flags: c_uint,
    pub(super) value_type: GType,
}

/// A `GEnumValue` or a `GFlagsValue`.
#[repr(C)]
pub(super) struct GNamedValue {
    pub(super) value: c_int,
    name: Text,
    pub(super) nick: Text,
}

#[repr(C)]
pub(super) struct GEnumClass {
    kind: GType,
    bounds: [c_int; 2],
    pub(super) count: c_uint,
    pub(super) values: *const GNamedValue,
}

#[repr(C)]
pub(super) struct GFlagsClass {
    kind: GType,
    mask: c_uint,
    pub(super) count: c_uint,
    pub(super) values: *const GNamedValue,
}

#[repr(C)]
pub(super) struct GSignalQuery {
    id: c_uint,
    pub(super) name: Text,
    pub(super) owner: GType,
    flags: c_uint,
    pub(super) result: GType,
    pub(super) count: c_uint,
    pub(super) parameters: *const GType,
}

#[repr(C)]
pub(super) struct GClosure {
    bits: c_uint,
    marshal: Pointer,
    pub(super) data: Pointer,
    notifiers: Pointer,
}

#[repr(C)]
pub(super) struct GLogField {
    pub(super) key: Text,
    pub(super) value: Text,
    /// Negative for text that ends in a NUL.
    pub(super) length: isize,
}

/// The start of the interface.
#[repr(C)]
pub(super) struct GtkBuildableIface {
    types: [GType; 2],
    id_methods: [Pointer; 2],
    pub(super) add_child: Option<unsafe extern "C" fn(Pointer, Pointer, Pointer, Text)>,
}

type Marshal = unsafe extern "C" fn(*mut GClosure, *mut GValue, c_uint, *const GValue, Pointer, Pointer);
type Finalizer = unsafe extern "C" fn(Pointer, *mut GClosure);
type LogWriter = unsafe extern "C" fn(c_int, *const GLogField, usize, Pointer) -> c_int;

static API: OnceLock<Result<Api, String>> = OnceLock::new();

/// Opens GTK for good, or says why that fails. No other function here may be called before.
pub(super) fn load() -> Result<(), String> {
    let api = API.get_or_init(|| {
        // SAFETY: this is the system's GTK, which does nothing on loading that bears on our memory.
        let library = unsafe { Library::new(LIBRARY) };
        library.and_then(Api::new).map_err(|error| crate::machines::gtkml::foreign::cause(&error))
    });
    api.as_ref().map(drop).map_err(String::clone)
}

macro_rules! functions {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {
        struct Api {
            $($name: unsafe extern "C" fn($($kind),*) $(-> $result)?,)*
            _library: Library,
        }

        impl Api {
            fn new(library: Library) -> Result<Api, libloading::Error> {
                // SAFETY: the signatures are those of the C headers, and the library is never closed.
                unsafe { Ok(Api { $($name: *library.get(stringify!($name))?,)* _library: library }) }
            }
        }

        $(pub(super) unsafe fn $name($($argument: $kind),*) $(-> $result)? {
            let api = API.get().and_then(|api| api.as_ref().ok()).expect("GTK is loaded");
            // SAFETY: the caller keeps to the C function's contract.
            unsafe { (api.$name)($($argument),*) }
        })*
    };
}

functions! {
    fn g_application_id_is_valid(id: Text) -> Boolean;
    fn g_application_quit(application: Pointer);
    fn g_application_run(application: Pointer, count: c_int, arguments: Pointer) -> c_int;
    fn g_closure_add_finalize_notifier(closure: *mut GClosure, data: Pointer, notify: Finalizer);
    fn g_closure_new_simple(size: c_uint, data: Pointer) -> *mut GClosure;
    fn g_closure_set_marshal(closure: *mut GClosure, marshal: Marshal);
    fn g_free(memory: Pointer);
    fn g_list_model_get_item(list: Pointer, index: c_uint) -> Pointer;
    fn g_log_set_writer_func(writer: LogWriter, data: Pointer, free: Pointer);
    fn g_log_writer_default(level: c_int, fields: *const GLogField, count: usize, data: Pointer) -> c_int;
    fn g_main_context_iteration(context: Pointer, may_block: Boolean) -> Boolean;
    fn g_object_class_list_properties(class: Pointer, count: *mut c_uint) -> *mut *const GParamSpec;
    fn g_object_class_find_property(class: Pointer, name: Text) -> *const GParamSpec;
    fn g_object_get_property(object: Pointer, name: Text, value: *mut GValue);
    fn g_object_new_with_properties(kind: GType, count: c_uint, names: *const Text, values: *const GValue) -> Pointer;
    fn g_object_ref(object: Pointer) -> Pointer;
    fn g_object_ref_sink(object: Pointer) -> Pointer;
    fn g_object_set_property(object: Pointer, name: Text, value: *const GValue);
    fn g_object_unref(object: Pointer);
    fn g_param_value_validate(property: *const GParamSpec, value: *mut GValue) -> Boolean;
    fn g_set_printerr_handler(writer: unsafe extern "C" fn(Text)) -> Pointer;
    fn g_signal_connect_closure_by_id(object: Pointer, id: c_uint, detail: u32, closure: *mut GClosure, after: Boolean) -> c_ulong;
    fn g_signal_emitv(values: *const GValue, id: c_uint, detail: u32, result: *mut GValue);
    fn g_signal_list_ids(kind: GType, count: *mut c_uint) -> *mut c_uint;
    fn g_signal_name(id: c_uint) -> Text;
    fn g_signal_parse_name(name: Text, kind: GType, id: *mut c_uint, detail: *mut u32, any_detail: Boolean) -> Boolean;
    fn g_signal_query(id: c_uint, query: *mut GSignalQuery);
    fn g_source_attach(source: Pointer, context: Pointer) -> c_uint;
    fn g_source_set_closure(source: Pointer, closure: *mut GClosure);
    fn g_source_unref(source: Pointer);
    fn g_strv_get_type() -> GType;
    fn g_timeout_source_new(milliseconds: c_uint) -> Pointer;
    fn g_type_class_ref(kind: GType) -> Pointer;
    fn g_type_from_name(name: Text) -> GType;
    fn g_type_fundamental(kind: GType) -> GType;
    fn g_type_interface_peek(class: Pointer, interface: GType) -> *const GtkBuildableIface;
    fn g_type_is_a(kind: GType, ancestor: GType) -> Boolean;
    fn g_type_name(kind: GType) -> Text;
    fn g_type_parent(kind: GType) -> GType;
    fn g_type_test_flags(kind: GType, flags: c_uint) -> Boolean;
    fn g_value_get_boolean(value: *const GValue) -> Boolean;
    fn g_value_get_boxed(value: *const GValue) -> *const Text;
    fn g_value_get_double(value: *const GValue) -> f64;
    fn g_value_get_int64(value: *const GValue) -> i64;
    fn g_value_get_object(value: *const GValue) -> Pointer;
    fn g_value_get_string(value: *const GValue) -> Text;
    fn g_value_init(value: *mut GValue, kind: GType) -> *mut GValue;
    fn g_value_set_boolean(value: *mut GValue, truth: Boolean);
    fn g_value_set_boxed(value: *mut GValue, strings: *const Text);
    fn g_value_set_double(value: *mut GValue, number: f64);
    fn g_value_set_int64(value: *mut GValue, number: i64);
    fn g_value_set_object(value: *mut GValue, object: Pointer);
    fn g_value_set_string(value: *mut GValue, text: Text);
    fn g_value_transform(from: *const GValue, to: *mut GValue) -> Boolean;
    fn g_value_unset(value: *mut GValue);
    fn gtk_box_remove(container: Pointer, child: Pointer);
    fn gtk_builder_new() -> Pointer;
    fn gtk_grid_remove(container: Pointer, child: Pointer);
    fn gtk_init_check() -> Boolean;
    fn gtk_layout_manager_get_layout_child(manager: Pointer, child: Pointer) -> Pointer;
    fn gtk_stack_remove(container: Pointer, child: Pointer);
    fn gtk_test_list_all_types(count: *mut c_uint) -> *const GType;
    fn gtk_test_register_all_types();
    fn gtk_widget_get_first_child(widget: Pointer) -> Pointer;
    fn gtk_widget_get_layout_manager(widget: Pointer) -> Pointer;
    fn gtk_widget_get_next_sibling(widget: Pointer) -> Pointer;
    fn gtk_widget_get_parent(widget: Pointer) -> Pointer;
    fn gtk_window_destroy(window: Pointer);
    fn gtk_window_get_toplevels() -> Pointer;
    fn gtk_window_present(window: Pointer);
    fn gtk_window_set_application(window: Pointer, application: Pointer);
}
