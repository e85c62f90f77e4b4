//! The ways in which an instruction does not complete, and a run stops.

use std::io;

use super::Limit;

/// A mistake of the running program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong, in lower case and without the place.
    pub message: String,
    /// How to mend it.
    pub help: Option<String>,
    /// The address whose source line to show, if not that of the faulting instruction.
    pub blame: Option<u64>,
    /// A word by which the machine's own tools recognise the fault.
    pub(crate) kind: &'static str,
}

impl Fault {
    /// The [`kind`](Fault::kind) of an access that is unaligned or outside memory.
    pub(crate) const ACCESS: &str = "access";

    /// A fault with this message.
    #[cold]
    pub fn new(message: impl Into<String>) -> Fault {
        Fault { message: message.into(), help: None, blame: None, kind: "" }
    }

    /// Adds advice.
    pub fn with_help(self, help: impl Into<String>) -> Fault {
        Fault { help: Some(help.into()), ..self }
    }

    pub(crate) fn of_kind(self, kind: &'static str) -> Fault {
        Fault { kind, ..self }
    }
}

/// Why a run gave control back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// It reached the step that was asked for, or an observer had seen enough.
    Paused,
    /// It stands before an instruction with a breakpoint.
    Breakpoint,
    /// The last step touched a watched place.
    Watchpoint,
    Interrupted,
    /// The next instruction reads input that the console does not have yet.
    NeedsInput,
    Halted,
    Fault(Fault),
    Limit(Limit),
    /// A stream failed. `BrokenPipe` means that the reader has left.
    StreamFailed(io::ErrorKind, String),
}

impl From<io::Error> for Stop {
    fn from(error: io::Error) -> Stop {
        match error.kind() {
            io::ErrorKind::Interrupted => Stop::Interrupted,
            kind => Stop::StreamFailed(kind, error.to_string()),
        }
    }
}

/// Why an instruction did not complete. It is one pointer wide, to stay out of the hot path's way.
#[derive(Debug, PartialEq, Eq)]
pub struct Trap(pub(crate) Box<Stop>);

impl Trap {
    /// A fault with this message.
    #[cold]
    pub fn fault(message: impl Into<String>) -> Trap {
        Fault::new(message).into()
    }
}

impl From<Stop> for Trap {
    #[cold]
    fn from(stop: Stop) -> Trap {
        Trap(Box::new(stop))
    }
}

impl From<Fault> for Trap {
    #[cold]
    fn from(fault: Fault) -> Trap {
        Stop::Fault(fault).into()
    }
}

impl From<Limit> for Trap {
    #[cold]
    fn from(limit: Limit) -> Trap {
        Stop::Limit(limit).into()
    }
}
