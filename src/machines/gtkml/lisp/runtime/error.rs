//! Why work on values does not finish.

use crate::isa::{Fault, Limit, Stop, Trap};

pub(crate) type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub(crate) enum Error {
    /// The heap lacks this many bytes. The work is started again once there is more room.
    Full(u64),
    Trap(Trap),
}

/// The kinds of fault that the language has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Type,
    Arithmetic,
    Index,
    Arity,
    Binding,
    StackOverflow,
    Load,
    Gtk,
    /// A call of `error`.
    User,
    /// Something that only a run may do.
    Macro,
}

impl Kind {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Kind::Type => "type-error",
            Kind::Arithmetic => "arithmetic-error",
            Kind::Index => "index-out-of-bounds",
            Kind::Arity => "arity-error",
            Kind::Binding => "binding-error",
            Kind::StackOverflow => "stack-overflow",
            Kind::Load => "load-error",
            Kind::Gtk => "gtk-error",
            Kind::User => "user-error",
            Kind::Macro => "macro-error",
        }
    }

    #[cold]
    pub(crate) fn fault(self, message: impl std::fmt::Display) -> Fault {
        Fault::new(format!("{}: {message}", self.word())).of_kind(self.word())
    }
}

impl From<Trap> for Error {
    fn from(trap: Trap) -> Error {
        Error::Trap(trap)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Error {
        Error::Trap(fault.into())
    }
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Error {
        Error::Trap(limit.into())
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Error {
        Error::Trap(stop.into())
    }
}
