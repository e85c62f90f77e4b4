//! The five machines. They build on `source` and `isa` alone.

pub(crate) mod fliprot;

pub(crate) mod grta;

pub(crate) mod gtkml;

pub(crate) mod rascii;

pub(crate) mod tera;
