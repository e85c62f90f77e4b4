//! Real GTK 4, opened at run time and driven through GObject's type system.
//!
//! GTK calls handlers from deep inside its own functions, and the engine cannot be entered twice. So
//! GTK has a thread of its own, and takes turns with the program: the program makes a request and
//! waits, and GTK answers with the result, or with a handler to run first.

mod children;
mod convert;
mod gobject;
mod members;
mod objects;
mod operations;
mod protocol;
mod server;
mod session;
mod thread;

pub(crate) use protocol::{
    Answer, Application, Child, HandlerId, Keepers, Message, ObjectId, Props, Request, Value,
};
pub(crate) use session::Session;
