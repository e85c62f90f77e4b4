//! The tests that drive the built binary. They share one executable, which links once.

mod adventure;
mod analyses;
mod cases;
mod cli;
mod debugger;
mod docs;
mod fliprot;
mod grading;
mod grta;
mod gtkml;
mod gtkml_language;
mod install;
mod rascii;
mod regressions;
mod saved_files;
mod serve;
mod support;
mod tera;
mod windows;
