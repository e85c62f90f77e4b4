//! The registers that instructions pass values in.

use crate::engine::Process;
use crate::isa::Storage;

/// The name of each register slot. Constants and the program counter have no slot, and a slot
/// without a name is the machine's own bookkeeping, so no analysis sees any of those.
pub(super) struct Names(Box<[Option<String>; 256]>);

impl Names {
    pub(super) fn new(process: &dyn Process) -> Names {
        let mut names = Box::new([const { None }; 256]);
        for register in process.registers() {
            if let Storage::Slot(slot) = register.storage {
                names[usize::from(slot)].get_or_insert(register.name);
            }
        }
        Names(names)
    }

    #[inline]
    pub(super) fn get(&self, slot: u8) -> Option<&str> {
        self.0[usize::from(slot)].as_deref()
    }
}
