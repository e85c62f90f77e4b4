//! The wording of the machine's faults.

use super::module::{CODE_START, Module, STACK};
use crate::isa::{Fault, Trap};

#[cold]
fn fault(message: impl Into<String>, help: impl Into<String>) -> Trap {
    Fault::new(message).with_help(help).into()
}

#[cold]
pub(super) fn illegal(word: u64) -> Trap {
    let (category, opcode) = (word as u8 >> 4, (word >> 8) as u8);
    fault(
        format!("illegal instruction {word:#x}"),
        format!("no instruction has the category {category:#x} and the opcode {opcode:#04x}"),
    )
}

#[cold]
pub(super) fn no_such_import(index: u64, count: usize) -> Trap {
    fault(
        format!("illegal instruction: there is no import {index}"),
        format!("imports count from 0, and the program has {count}"),
    )
}

#[cold]
pub(super) fn outside_the_code(pc: u64, module: &Module) -> Trap {
    let help = match module.code_end() {
        end if pc == end => "a program does not stop by itself: end it with `HALT`".to_owned(),
        end => format!("instructions are at the multiples of 8 from {CODE_START:#x} to {:#x}", end - 8),
    };
    fault("the next instruction is outside the code", help)
}

#[cold]
pub(super) fn truncated() -> Trap {
    Trap::fault("the second word of this extended instruction is outside the code")
}

#[cold]
pub(super) fn division_by_zero() -> Trap {
    Trap::fault("division by zero")
}

#[cold]
pub(super) fn division_overflow() -> Trap {
    fault("overflow in a signed division", "the least integer divided by -1 does not fit in 64 bits")
}

#[cold]
pub(super) fn unaligned_stack() -> Trap {
    fault("the stack pointer is unaligned", "rsp must be a multiple of 8")
}

#[cold]
pub(super) fn stack_overflow() -> Trap {
    let help =
        format!("the stack is {:#x} to {:#x}; is there a recursion without end?", STACK.start, STACK.end - 1);
    fault("stack overflow", help)
}

#[cold]
pub(super) fn stack_underflow() -> Trap {
    let help = format!("the stack is {:#x} to {:#x}; is a push missing?", STACK.start, STACK.end - 1);
    fault("stack underflow", help)
}
