//! Putting widgets into each other, and taking them out.

use std::ffi::CString;

use super::gobject::{Object, Property, Widget};
use crate::isa::Fault;
use crate::source::text::quoted;

/// How deep widgets may nest, counting those that GTK's own are made of. GTK recurses over them.
pub(super) const MAX_DEPTH: usize = 1000;

/// Adds `child` as a `<child>` of a GtkBuilder file is added.
pub(super) fn add(parent: &Object, child: &Object, kind: Option<&str>) -> Result<(), Fault> {
    let (parent_name, child_name) = (parent.class().name(), child.class().name());
    let refusal = || Fault::new(format!("a {parent_name} cannot have a {child_name} as its child"));
    if let Some(child) = child.widget() {
        check_adoption(Some(parent), &child)?;
        // GTK would take the child, never show it, and complain when it frees the parent.
        let is_leaf =
            parent.adds_children_plainly() && parent.widget().and_then(|w| w.layout_manager()).is_none();
        if is_leaf && !child.class().is(c"GtkPopover") {
            return Err(refusal().with_help("put the two side by side in a `Box`"));
        }
    }
    let kind = kind.map(|kind| {
        CString::new(kind).map_err(|_| Fault::new(format!("there is no child type {}", quoted(kind))))
    });
    parent.add_child(child, kind.transpose()?.as_deref()).then_some(()).ok_or_else(refusal)
}

pub(super) fn remove(parent: &Object, child: &Object) -> Result<(), Fault> {
    let (parent_name, child_name) = (parent.class().name(), child.class().name());
    let parent = parent.widget();
    let remove = parent.as_ref().and_then(Widget::remover).ok_or_else(|| {
        Fault::new(format!("a child cannot be removed from a {parent_name}")).with_help(
            "`remove-child` works on a `Box`, a `Grid` or a `Stack`; elsewhere, try setting `:child` to #nil",
        )
    })?;
    let child = child.widget().filter(|child| child.parent() == parent);
    remove(
        &child
            .ok_or_else(|| Fault::new(format!("this {child_name} is not a child of this {parent_name}")))?,
    );
    Ok(())
}

/// Whether a widget that is given as `property` becomes a child. GObject does not record that.
pub(super) fn adopts(property: Property) -> bool {
    const NAMES: [&str; 12] = [
        "child",
        "start-child",
        "end-child",
        "start-widget",
        "center-widget",
        "end-widget",
        "label-widget",
        "title-widget",
        "titlebar",
        "popover",
        "tab",
        "menu",
    ];
    NAMES.contains(&&*property.name())
}

/// Checks that `child` is free to go into `parent`, which is `None` if it is yet to be made.
pub(super) fn check_adoption(parent: Option<&Object>, child: &Widget) -> Result<(), Fault> {
    let name = child.class().name();
    if child.class().is(c"GtkRoot") {
        return Err(Fault::new(format!("a {name} is a window, so it cannot be a child")));
    }
    if let Some(owner) = child.parent() {
        return Err(Fault::new(format!("this {name} has a parent already, a {}", owner.class().name()))
            .with_help("a widget is in one place at a time: make another, or use `remove-child` first"));
    }
    let above: Vec<_> = std::iter::successors(parent.and_then(Object::widget), Widget::parent).collect();
    if above.contains(child) {
        return Err(Fault::new(format!("this {name} cannot be put inside itself")));
    }
    if above.len().max(1) + height(child) > MAX_DEPTH {
        return Err(Fault::new(format!("widgets cannot nest more than {MAX_DEPTH} deep")));
    }
    Ok(())
}

fn height(widget: &Widget) -> usize {
    1 + widget.children().map(|child| height(&child)).max().unwrap_or(0)
}
