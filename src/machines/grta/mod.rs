//! The grta machine.
