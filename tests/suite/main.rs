//! The tests that drive the built binary. They share one executable, which links once.

mod analyses;
mod cases;
mod support;
