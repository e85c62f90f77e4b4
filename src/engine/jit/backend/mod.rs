//! From a planned region to native code, through Cranelift.

mod division;
mod fork;
mod function;
mod native;
mod values;

pub(super) use function::{Cause, Exit};
pub(super) use native::Native;
