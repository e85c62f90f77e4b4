//! The tera machine.
