//! Describing an application. Windows need GTK, which nothing here opens.

use super::super::runtime::{Call, Kind, Reply, Result};
use super::super::value::{Tag, Value};
use super::{Builtin, builtins};

pub(super) static ALL: &[Builtin] = builtins! {
    "Application" (3, 3) Values application;
    "widget" (1, _) Values widget;
    "%start" (1, 1) Values start;
};

fn application(call: &mut Call<'_>) -> Result<Reply> {
    let [id, flags, properties] = call.take();
    call.string(id)?;
    call.int(flags)?;
    let fields = [id, Value(call.heap.top), flags, call.map(properties)?, Value(call.site)];
    call.heap.tuple(Tag::Application, &fields).map(Reply::Value)
}

fn widget(_: &mut Call<'_>) -> Result<Reply> {
    Err(Kind::Gtk.fault("no application is running").into())
}

fn start(_: &mut Call<'_>) -> Result<Reply> {
    Err(Kind::Gtk.fault("this build cannot open GTK 4").into())
}
