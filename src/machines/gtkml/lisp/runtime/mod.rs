//! The values of a running program, which all live in its own memory.

mod array;
mod call;
mod collector;
mod compare;
mod error;
mod heap;
mod map;
mod print;
mod spill;
mod view;

pub(crate) use array::{ARRAY_BITS, FLAT_ITEMS};
pub(crate) use call::{Call, Reply, call};
pub(crate) use collector::{GC_STRESS, add_statics};
pub(crate) use error::{Error, Kind, Result};
pub(crate) use heap::Heap;
pub(crate) use map::FLAT_ENTRIES;
pub(crate) use print::Style;
pub(crate) use spill::{refill, spill, stack_overflow};
pub(crate) use view::{Budget, View};
