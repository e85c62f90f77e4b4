//! Recursion over the user's nesting, on whatever stack the caller has.

use std::cell::Cell;

/// Runs one level of a recursion, on a new piece of stack if this one is nearly full.
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    // Finding the end of the stack reads a file of the kernel's, which a short program should not pay for.
    const UNCHECKED_LEVELS: usize = 16;
    thread_local!(static LEVELS: Cell<usize> = const { Cell::new(0) });

    let outer = LEVELS.replace(LEVELS.get() + 1);
    let result =
        if outer < UNCHECKED_LEVELS { level() } else { stacker::maybe_grow(256 << 10, 4 << 20, level) };
    LEVELS.set(outer);
    result
}
