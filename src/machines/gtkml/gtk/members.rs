//! Finding classes, properties and signals by the names that a program gives.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::gobject::{Class, Property, Signal};
use crate::isa::Fault;
use crate::source::text::{closest, quoted};

/// The class called `name`, with or without `Gtk`, if objects can be made of it.
pub(super) fn class(name: &str) -> Result<Class, Fault> {
    static CLASSES: LazyLock<FxHashMap<String, Class>> = LazyLock::new(|| Class::all().collect());
    let short = name.strip_prefix("Gtk").unwrap_or(name);
    match CLASSES.get(short) {
        Some(class) if class.is_abstract() => {
            Err(Fault::new(format!("the class {} is abstract", class.name()))
                .with_help("make an object of a class that derives from it"))
        }
        Some(&class) => Ok(class),
        None => {
            let fault = Fault::new(format!("GTK has no class {}", quoted(name)));
            Err(match closest(short, CLASSES.keys().map(String::as_str)) {
                Some(similar) => fault.with_help(format!("did you mean `{similar}`?")),
                None => fault
                    .with_help("a name with a capital first that nothing defines is taken for a GTK 4 class"),
            })
        }
    }
}

pub(super) fn property(class: Class, key: &str) -> Result<Property, Fault> {
    class.property(key).ok_or_else(|| match class.signal(key) {
        Some(_) => unknown(class, "property", key, &[]).with_help("that is a signal, and takes a function"),
        None => unknown(class, "property", key, &class.property_names()),
    })
}

pub(super) fn signal(class: Class, key: &str) -> Result<Signal, Fault> {
    // GLib takes any detail, and a handler for a misspelt property would never run.
    let key = match key.strip_prefix("notify::") {
        Some(detail) => &format!("notify::{}", property(class, detail)?.name()),
        None => key,
    };
    class.signal(key).ok_or_else(|| match class.property(key) {
        Some(_) => unknown(class, "signal", key, &[])
            .with_help(format!("that is a property; the signal of its changes is `:notify::{key}`")),
        None => unknown(class, "signal", key, &class.signal_names()),
    })
}

/// Whether GTK's own handler of `signal` moves the object to another stage of its life. Emitted at
/// any other time, it leaves the object in a state that GTK does not expect.
pub(super) fn marks_life_cycle(signal: &Signal) -> bool {
    matches!(
        (&*signal.owner.name(), &*signal.name),
        ("GtkWidget", "show" | "hide" | "map" | "unmap" | "realize" | "unrealize" | "destroy")
            | ("GApplication", "startup" | "shutdown")
    )
}

/// Names a property or a signal in a message.
pub(super) fn describe(class: Class, key: &str) -> String {
    format!("{} of {}", quoted(&format!(":{key}")), class.name())
}

fn unknown(class: Class, what: &str, key: &str, known: &[String]) -> Fault {
    let fault = Fault::new(format!("{} has no {what} {}", class.name(), quoted(&format!(":{key}"))));
    match closest(key, known.iter().map(String::as_str)) {
        Some(similar) => fault.with_help(format!("did you mean `:{similar}`?")),
        None => fault,
    }
}
