//! From a planned region to native code, through Cranelift.

mod division;
mod fork;
mod function;
mod native;
mod values;

pub(super) use function::Cause;
pub(super) use native::Native;

/// Where things are in the frame, the words that compiled code shares with its caller.
pub(super) mod frame {
    pub(crate) const FUEL: usize = 0;
    pub(crate) const OUTBOX: usize = 1;
    /// The room of each window, from here on.
    pub(crate) const ROOMS: usize = 2;
}
