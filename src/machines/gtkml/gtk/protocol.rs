//! What a program and the GTK thread say to each other. They take turns, so only one runs at a time.

use std::fmt;

use rustc_hash::FxHashSet;

use crate::isa::Fault;
use crate::source::text::quoted;

/// Names an object that the program holds. No two objects of a process ever share one.
pub(crate) type ObjectId = u64;
/// Names a function of the program.
pub(crate) type HandlerId = u64;

/// A value of the language, as far as GTK can use it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    String(String),
    Keyword(String),
    /// An array of strings.
    Strings(Vec<String>),
    /// A set of keywords.
    Keywords(Vec<String>),
    Object {
        id: ObjectId,
        class: String,
    },
    Handler(HandlerId),
    /// Anything else, in its written form.
    Other(String),
}

/// For messages, in backticks.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&quoted(&match self {
            Value::Nil => "#nil".to_owned(),
            Value::Bool(truth) => if *truth { "#t" } else { "#f" }.to_owned(),
            Value::Int(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::String(text) => format!("{text:?}"),
            Value::Keyword(name) => format!(":{name}"),
            Value::Strings(texts) => format!("[{}]", joined(texts, |text| format!("{text:?}"))),
            Value::Keywords(names) => format!("#{{{}}}", joined(names, |name| format!(":{name}"))),
            Value::Object { class, .. } => format!("(object {class:?})"),
            Value::Handler(_) => "(program …)".to_owned(),
            Value::Other(written) => written.clone(),
        }))
    }
}

fn joined(items: &[String], written: impl Fn(&String) -> String) -> String {
    items.iter().map(written).collect::<Vec<_>>().join(" ")
}

/// The entries of a map of properties and signals, in its order.
pub(crate) type Props = Vec<(String, Value)>;

#[derive(Debug)]
pub(crate) struct Child {
    pub(crate) object: ObjectId,
    /// The `type` of a `<child>` in a GtkBuilder file.
    pub(crate) kind: Option<String>,
    pub(crate) layout: Props,
}

#[derive(Debug)]
pub(crate) struct Application {
    pub(crate) id: String,
    pub(crate) flags: i64,
    pub(crate) props: Props,
}

/// What the program says when it is its turn.
#[derive(Debug)]
pub(crate) enum Message {
    Request(Request),
    /// Asks for [`Answer::Handlers`].
    Survey,
    /// The program holds no objects but these any more. No handler runs.
    Keep(FxHashSet<ObjectId>),
    /// The latest [`Answer::Call`] is over, with a result of this truth.
    Return(bool),
}

/// One use of a built-in function.
#[derive(Debug)]
pub(crate) enum Request {
    Make { class: String, props: Props, children: Vec<Child> },
    Get { object: ObjectId, key: String },
    Set { object: ObjectId, key: String, value: Value },
    Add { object: ObjectId, children: Vec<Child> },
    Remove { object: ObjectId, child: ObjectId },
    Emit { object: ObjectId, signal: String, arguments: Vec<Value> },
    After { milliseconds: i64, handler: HandlerId },
}

/// What the GTK thread says when it is its turn.
#[derive(Debug)]
pub(crate) enum Answer {
    /// The latest open request is over. The first request of all is to run the application.
    Done(Result<Value, Fault>),
    /// A handler must run first. It may make requests of its own.
    Call { handler: HandlerId, arguments: Vec<Value> },
    /// The handlers that GTK still has.
    Handlers(Vec<(HandlerId, Keepers)>),
}

/// What keeps a handler alive.
#[derive(Debug)]
pub(crate) enum Keepers {
    /// GTK has a use for it, whatever the program holds.
    Gtk,
    /// It goes once the program lets go of all of these.
    Objects(Vec<ObjectId>),
}
