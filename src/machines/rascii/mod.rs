//! The rascii machine.
