//! What compiled code and the built-ins agree on: registers, frames and the start of the data.
//!
//! A call may change every value register. The caller keeps what it needs in *slots*, the words
//! from rsp + 8 on, and brackets the call with `ENTER` and `LEAVE`, which move rsp past them and
//! keep rlr in the word at rsp. So a function that calls nothing has no frame, and every word
//! below rsp is a live value: the collector needs no maps of the stack.

use std::ops::RangeInclusive;

use crate::machines::gtkml::module::{DATA, STACK};

/// The first argument, and the result.
pub(crate) const RESULT: u8 = 1;
/// How many arguments travel in registers, from [`RESULT`] on.
pub(crate) const REGISTER_ARGUMENTS: usize = 8;
/// The list of the further arguments, if there are any.
pub(crate) const MORE: u8 = 9;
/// The function that is called, unless the compiler knows which it is.
pub(crate) const CALLEE: u8 = 10;
/// The registers that hold locals and partial results.
pub(crate) const VALUES: RangeInclusive<u8> = 1..=12;
/// These hold something only from one instruction to the next few.
pub(crate) const SCRATCH: [u8; 2] = [13, 14];
/// The count of arguments.
pub(crate) const COUNT: u8 = 15;
/// The address of the user's latest call, which is blamed for a fault in a built-in.
pub(crate) const SITE: u8 = 16;
/// The first free address of the heap.
pub(crate) const TOP: u8 = 17;
/// Compiled code asks for a collection before it allocates past this address.
pub(crate) const CEILING: u8 = 18;
/// How many calls are pending.
pub(crate) const DEPTH: u8 = 19;

pub(crate) const MAX_DEPTH: u64 = 1_250_000;
/// The most values that one function may keep at once.
pub(crate) const MAX_SLOTS: usize = 10_000;
/// Slots are written before rsp is checked, so the largest frame must fit above this.
pub(crate) const STACK_CEILING: u64 = STACK.end - 16 * MAX_SLOTS as u64;
/// How much of a full stack moves to the heap.
pub(crate) const SPILLED_BYTES: u64 = (STACK.end - STACK.start) / 2;

/// The words at the start of the data. After them come the *statics*, which are globals and
/// constants that never move, and after those the heap.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell {
    /// The address where the statics end.
    StaticsEnd,
    /// The number of the latest `gensym`.
    Serial,
    /// How many calls of `load` are pending.
    Loads,
    /// The functions that GTK may call.
    Handlers,
    /// The list of the parts of the stack that have moved to the heap, the latest first.
    Spilled,
}

impl Cell {
    pub(crate) const END: u64 = Cell::Spilled.address() + 8;

    pub(crate) const fn address(self) -> u64 {
        DATA.start + 8 * self as u64
    }
}
