//! The fliprot machine.
