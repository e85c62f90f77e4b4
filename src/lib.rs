//! A workbench for five small, odd machines: R-ASCII, Tera, G.R.T.A., FlipRot and gtk-ml.
//!
//! This is the library behind the `oddcore` command. It does two things for other programs.
//!
//! # Running a program
//!
//! [`Machines`] builds an [`Input`] into a [`Program`], which runs on the streams and within the
//! [`Limits`] that you give it. How the run ended is an [`Outcome`].
//!
//! ```
//! use oddcore::{Input, Machines, RunOptions, Settings, Status};
//!
//! let source = "#include intToHex  0x54 rot printHex";
//! let program = Machines::builtin().load(Input::new("halve.frs", source), &Settings::default())?;
//!
//! let mut options = RunOptions::default();
//! options.limits.steps = Some(1_000_000);
//! let mut output = Vec::new();
//! let outcome = program.run(&options, std::io::empty(), &mut output, std::io::sink())?;
//!
//! assert_eq!(outcome.status, Status::Halted(0));
//! assert_eq!(output, b"000000000000002A");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A program that you do not trust needs [`Settings::confined_to`] and all four limits.
//!
//! # Defining a machine
//!
//! Implement [`machine::Machine`], add the type with [`Machines::with`], and hand the result to
//! [`main`]. The new machine then has the compiler, the debugger, the analyses and the grader.

#![warn(unreachable_pub)]

mod analysis;
mod cli;
mod debug;
mod engine;
mod files;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod grade;
mod isa;
mod machines;
mod registry;
mod source;
#[cfg(test)]
mod testing;
mod units;
mod web;

pub use cli::main;
pub use engine::{BuildError, Engine, Machines, Outcome, Program, RunOptions, Status};
pub use isa::{Limit, Limits, Settings};
pub use source::{Input, ReadError};

/// What it takes to define a machine. Start at [`Machine`](machine::Machine).
///
/// This one runs each byte of its file: `+` counts, `*` doubles, and all else does nothing.
/// `examples/subleq.rs` is a whole machine, with an assembler, jumps, input and output.
///
/// ```
/// use oddcore::machine::*;
/// use oddcore::{Input, Machines, RunOptions, Settings};
///
/// #[derive(Clone)]
/// struct Tally {
///     length: u64,
/// }
///
/// impl Machine for Tally {
///     type Instruction = u8;
///
///     const INFO: &'static Info = &Info::new("tally", "Tally", &["tally"]);
///     const LAYOUT: Layout = Layout::words(1);
///     const REGISTER_BITS: u32 = 32;
///
///     fn load(input: &Input, _: &mut Build<'_, Self>) -> Option<Image<Self>> {
///         let length = input.bytes().len() as u64;
///         let image = Image::new(Tally { length }, 0, [Segment::new(0..length)]);
///         Some(image.with_bytes(0, input.bytes().iter().copied()))
///     }
///
///     fn registers() -> Vec<Register> {
///         vec![Register::slot("count", 0)]
///     }
///
///     fn decode(&self, pc: u64, code: &mut Code<'_>) -> Result<u8, Trap> {
///         Ok(code.word(pc)? as u8)
///     }
///
///     fn execute<C: Cpu<Self>>(byte: &u8, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
///         let count = cpu.get(0);
///         match byte {
///             b'+' => cpu.set(0, count + 1),
///             b'*' => cpu.set(0, count * 2),
///             _ => {}
///         }
///         Ok(Flow::Next(pc + 1))
///     }
///
///     fn describe(&self, pc: u64, memory: &Memory) -> String {
///         (memory.peek(pc).unwrap_or(0) as u8).escape_ascii().to_string()
///     }
///
///     fn ends_at(&self, pc: u64) -> bool {
///         pc >= self.length
///     }
/// }
///
/// let machines = Machines::default().with::<Tally>();
/// let program = machines.load(Input::new("seven.tally", "+++*+"), &Settings::default())?;
/// let outcome = program.run(&RunOptions::default(), std::io::empty(), std::io::sink(), std::io::sink())?;
/// assert_eq!(outcome.register("count"), Some(7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod machine {
    pub use crate::isa::{
        Build, Code, Cpu, Example, Fault, Flag, Flow, Host, Image, Info, Layout, Machine, Memory, Radix,
        Register, Role, Segment, State, Trap, Word,
    };
    pub use crate::source::{Diagnostic, FileId, Report, SourceFile, SourceMap, Span, SymbolKind};
}

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingGuide;
