//! The gtkml machine.
