//! A workbench for five small, odd machines: R-ASCII, Tera, G.R.T.A., FlipRot and gtk-ml.

#![allow(dead_code, unused_imports)]

mod analysis;
mod cli;
mod debug;
mod engine;
mod files;
mod isa;
mod machines;
mod registry;
mod source;
#[cfg(test)]
mod testing;
mod units;

pub use cli::main;
pub use engine::{BuildError, Engine, Machines, Outcome, Program, RunOptions, Status};
pub use isa::{Limit, Limits, Settings};
pub use source::{Input, ReadError};

/// What it takes to define a machine. Start at [`Machine`](machine::Machine).
pub mod machine {
    pub use crate::isa::{
        Build, Code, Cpu, Example, Fault, Flag, Flow, Host, Image, Info, Layout, Machine, Memory, Radix,
        Register, Role, Segment, State, Trap, Word,
    };
    pub use crate::source::{Diagnostic, FileId, Report, SourceFile, SourceMap, Span, SymbolKind};
}
