//! References to objects and widgets.

use std::ffi::{CStr, c_void};
use std::ptr::{NonNull, null, null_mut};
use std::sync::atomic::Ordering;

use super::api::{self, GObject, Pointer};
use super::{Class, Property, Signal, Type, Variant};

/// A counted reference to a `GObject`. GTK's functions check the classes of their arguments.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Object(NonNull<c_void>);

impl Object {
    /// # Safety
    ///
    /// `pointer` must be null or a reference to an object, which the result takes over.
    pub(super) unsafe fn owned(pointer: Pointer) -> Option<Object> {
        NonNull::new(pointer).map(Object)
    }

    /// # Safety
    ///
    /// `pointer` must be null or a live object.
    pub(super) unsafe fn borrowed(pointer: Pointer) -> Option<Object> {
        // SAFETY: as required.
        NonNull::new(pointer).and_then(|_| unsafe { Object::owned(api::g_object_ref(pointer)) })
    }

    pub(super) fn pointer(&self) -> Pointer {
        self.0.as_ptr()
    }

    /// Tells this object from all others that are alive.
    pub(crate) fn address(&self) -> usize {
        self.0.addr().get()
    }

    pub(crate) fn class(&self) -> Class {
        // SAFETY: the object is live, and so is its class.
        Class(Type(unsafe { *(*self.pointer().cast::<GObject>()).class }))
    }

    /// How many references it has, this one among them.
    pub(crate) fn references(&self) -> u32 {
        // SAFETY: the object is live, and GLib changes the count atomically.
        unsafe { (*self.pointer().cast::<GObject>()).references.load(Ordering::Relaxed) }
    }

    /// The widget that holds one reference to this widget or event controller.
    pub(crate) fn owner(&self) -> Option<Object> {
        match self.widget() {
            Some(widget) => widget.parent().map(|parent| parent.0),
            None if self.class().is(c"GtkEventController") => {
                self.get(self.class().property("widget")?).object()
            }
            None => None,
        }
    }

    pub(crate) fn get(&self, property: Property) -> Variant {
        let mut value = Variant::empty(property.kind());
        // SAFETY: the object is live and the value initialised.
        unsafe { api::g_object_get_property(self.pointer(), property.0.name, &mut value.0) };
        value
    }

    pub(crate) fn set(&self, property: Property, value: &Variant) {
        // SAFETY: the object is live and the value initialised.
        unsafe { api::g_object_set_property(self.pointer(), property.0.name, &value.0) };
    }

    pub(crate) fn emit(&self, signal: &Signal, arguments: Vec<Variant>) {
        assert!(arguments.iter().map(Variant::kind).eq(signal.parameters.iter().copied()));
        let values: Vec<_> =
            [Variant::of_object(*self.class(), Some(self))].into_iter().chain(arguments).collect();
        let mut result = signal.result.map(Variant::empty);
        let result = result.as_mut().map_or(null_mut(), |result| &raw mut result.0);
        // SAFETY: there is a value for the object, each parameter and the result, each of its type.
        unsafe { api::g_signal_emitv(values.as_ptr().cast(), signal.id, signal.detail, result) };
    }

    /// Whether the class adds children in no better way than every widget does.
    pub(crate) fn adds_children_plainly(&self) -> bool {
        let address = |class| add_child_of(class).map(|function| function as usize);
        address(self.class()) == Type::named(c"GtkWidget").map(Class).and_then(address)
    }

    /// Adds `child` as GtkBuilder does, and says whether the class has a way to do that.
    pub(crate) fn add_child(&self, child: &Object, kind: Option<&CStr>) -> bool {
        let Some(add_child) = add_child_of(self.class()) else { return false };
        // SAFETY: the method is this object's own. It takes a builder, an object and a string or null.
        unsafe {
            let Some(builder) = Object::owned(api::gtk_builder_new()) else { return false };
            add_child(self.pointer(), builder.pointer(), child.pointer(), kind.map_or(null(), CStr::as_ptr));
        }
        true
    }

    pub(crate) fn widget(&self) -> Option<Widget> {
        self.class().is(c"GtkWidget").then(|| Widget(self.clone()))
    }

    /// Runs the main loop of this application until it ends.
    pub(crate) fn run_application(&self) {
        // SAFETY: the object is live, and there may be no arguments.
        unsafe { api::g_application_run(self.pointer(), 0, null_mut()) };
    }

    pub(crate) fn quit_application(&self) {
        // SAFETY: the object is live.
        unsafe { api::g_application_quit(self.pointer()) };
    }

    pub(crate) fn join_application(&self, application: &Object) {
        // SAFETY: both objects are live.
        unsafe { api::gtk_window_set_application(self.pointer(), application.pointer()) };
    }

    pub(crate) fn present_window(&self) {
        // SAFETY: the object is live.
        unsafe { api::gtk_window_present(self.pointer()) };
    }
}

fn add_child_of(class: Class) -> Option<unsafe extern "C" fn(Pointer, Pointer, Pointer, api::Text)> {
    let buildable = Type::named(c"GtkBuildable")?;
    // SAFETY: the result is null or the class's static table for that interface.
    unsafe { api::g_type_interface_peek(class.structure(), buildable.0).as_ref() }?.add_child
}

impl Clone for Object {
    fn clone(&self) -> Object {
        // SAFETY: the object is live.
        unsafe { api::g_object_ref(self.pointer()) };
        Object(self.0)
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: the reference is ours.
        unsafe { api::g_object_unref(self.pointer()) };
    }
}

/// An object that is a `GtkWidget`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Widget(Object);

impl std::ops::Deref for Widget {
    type Target = Object;

    fn deref(&self) -> &Object {
        &self.0
    }
}

impl Widget {
    pub(crate) fn parent(&self) -> Option<Widget> {
        self.related(api::gtk_widget_get_parent).map(Widget)
    }

    pub(crate) fn children(&self) -> impl Iterator<Item = Widget> + use<> {
        let first = self.related(api::gtk_widget_get_first_child).map(Widget);
        std::iter::successors(first, |child| child.related(api::gtk_widget_get_next_sibling).map(Widget))
    }

    pub(crate) fn layout_manager(&self) -> Option<Object> {
        self.related(api::gtk_widget_get_layout_manager)
    }

    /// The object that holds this widget's layout properties, if its parent has such.
    pub(crate) fn layout_child(&self) -> Option<Object> {
        let manager = self.parent()?.layout_manager()?;
        // SAFETY: both objects are live, and the manager keeps the result. It complains if it has none.
        super::guard::silently(|| unsafe {
            Object::borrowed(api::gtk_layout_manager_get_layout_child(manager.pointer(), self.pointer()))
        })
    }

    /// The way to take a child out of this widget, if it is a `Box`, a `Grid` or a `Stack`.
    pub(crate) fn remover(&self) -> Option<impl Fn(&Widget)> {
        type Remove = unsafe fn(Pointer, Pointer);
        let ways: [(&CStr, Remove); 3] = [
            (c"GtkBox", api::gtk_box_remove),
            (c"GtkGrid", api::gtk_grid_remove),
            (c"GtkStack", api::gtk_stack_remove),
        ];
        let (_, remove) = ways.into_iter().find(|(name, _)| self.class().is(name))?;
        // SAFETY: both objects are live, and GTK checks that the one is the other's child.
        Some(move |child: &Widget| unsafe { remove(self.pointer(), child.pointer()) })
    }

    fn related(&self, getter: unsafe fn(Pointer) -> Pointer) -> Option<Object> {
        // SAFETY: each getter of this file takes a widget, and gives null or an object that GTK keeps.
        unsafe { Object::borrowed(getter(self.pointer())) }
    }
}
