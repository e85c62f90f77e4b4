//! The built-ins that drive GTK.
//!
//! Each sends one request and returns. The prelude's `%await` then takes GTK's answers, and runs
//! the handlers that they ask for, until the request is done.

mod census;
mod conversation;
mod values;

pub(crate) use conversation::Conversation;

use super::super::runtime::{Call, Reply, Result};
use super::super::value::{Tag, Value};
use super::{Builtin, builtins};
use crate::isa::{Host, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::gtk::{self, Request};
use conversation::{ask, handle, next_answer, resume};

type Outcome = std::result::Result<Reply, Trap>;

pub(super) static ALL: &[Builtin] = builtins! {
    "Application" (3, 3) Values application;
    "%start" (1, 1) Host start;
    "%widget" (2, 2) Host widget;
    "%new-window" (5, 5) Host new_window;
    "%get-property" (2, 2) Host get_property;
    "%set-property" (3, 3) Host set_property;
    "%add-child" (2, 2) Host add_child;
    "%remove-child" (2, 2) Host remove_child;
    "%emit" (3, 3) Host emit;
    "%after" (2, 2) Host after;
    "%next-answer" (0, 0) Host next_answer;
    "%handle" (2, 2) Host handle;
    "%resume" (1, 1) Host resume;
};

fn application(call: &mut Call<'_>) -> Result<Reply> {
    let [id, flags, properties] = call.take();
    call.string(id)?;
    call.int(flags)?;
    let fields = [id, Value(call.heap.top), flags, call.map(properties)?, Value(call.site)];
    call.heap.tuple(Tag::Application, &fields).map(Reply::Value)
}

fn start(host: &mut Host<'_, Gtkml>) -> Outcome {
    conversation::start(host, |reader| {
        let application = reader.call.expect(reader.call.arguments[0], Tag::Application, "an application")?;
        let [id, _, flags, props, site] =
            std::array::from_fn(|index| reader.call.view().field(application, index));
        // No call of the user's is in progress, so messages point at the one that described it.
        reader.call.site = site.0;
        let (id, flags) = (reader.call.string(id)?.to_owned(), reader.call.int(flags)?);
        Ok(gtk::Application { id, flags, props: reader.props(props)? })
    })
}

/// `(%widget class arguments)`
fn widget(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "widget", |reader| {
        let [class, arguments] = reader.call.take();
        let class = reader.call.string(class)?.to_owned();
        let [first, rest] = [0, 1].map(|index| reader.call.view().field(arguments, index));
        let (props, children) =
            if first.is_map() { (reader.props(first)?, rest) } else { (vec![], arguments) };
        Ok(Request::Make { class, props, children: reader.children(children)? })
    })
}

/// `(%new-window app title width height children)`
fn new_window(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "new-window", |reader| {
        let [application, title, width, height, children] = reader.call.take();
        reader.call.expect(application, Tag::Object, "the application that a handler gets")?;
        let props = [
            ("application", reader.value(application)?),
            ("title", gtk::Value::String(reader.call.string(title)?.to_owned())),
            ("default-width", gtk::Value::Int(reader.call.int(width)?)),
            ("default-height", gtk::Value::Int(reader.call.int(height)?)),
        ];
        let props = props.map(|(key, value)| (key.to_owned(), value)).into();
        Ok(Request::Make {
            class: "ApplicationWindow".to_owned(),
            props,
            children: reader.children(children)?,
        })
    })
}

fn get_property(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "get-property", |reader| {
        let [object, key] = reader.call.take();
        Ok(Request::Get { object: reader.object(object)?, key: reader.key(key)? })
    })
}

fn set_property(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "set-property", |reader| {
        let [object, key, value] = reader.call.take();
        Ok(Request::Set {
            object: reader.object(object)?,
            key: reader.key(key)?,
            value: reader.value(value)?,
        })
    })
}

fn add_child(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "add-child", |reader| {
        let [object, child] = reader.call.take();
        Ok(Request::Add { object: reader.object(object)?, children: reader.children(child)? })
    })
}

fn remove_child(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "remove-child", |reader| {
        let [object, child] = reader.call.take();
        Ok(Request::Remove { object: reader.object(object)?, child: reader.object(child)? })
    })
}

/// `(%emit object signal arguments)`
fn emit(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "emit", |reader| {
        let [object, signal, arguments] = reader.call.take();
        let (object, signal) = (reader.object(object)?, reader.key(signal)?);
        let arguments = reader.call.view().items(arguments)?.unwrap_or_default();
        let arguments =
            arguments.into_iter().map(|argument| reader.value(argument)).collect::<Result<_>>()?;
        Ok(Request::Emit { object, signal, arguments })
    })
}

fn after(host: &mut Host<'_, Gtkml>) -> Outcome {
    ask(host, "after", |reader| {
        let [milliseconds, function] = reader.call.take();
        let milliseconds = reader.call.int(milliseconds)?;
        let function = reader.call.expect(function, Tag::Function, "a function")?;
        Ok(Request::After { milliseconds, handler: reader.handler(function) })
    })
}
