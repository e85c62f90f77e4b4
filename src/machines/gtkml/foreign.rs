//! Calls of real C functions.

use super::Gtkml;
use super::host::Reply;
use crate::isa::{Host, Trap};

pub(super) fn call(_host: &mut Host<'_, Gtkml>, _index: usize, _arguments: &[u64]) -> Result<Reply, Trap> {
    Err(Trap::fault("C functions cannot be called yet"))
}
