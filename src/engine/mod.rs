//! Runs the programs of any machine: the interpreter, the compiler, and the choice between them.

mod decoder;
mod driver;
mod interpreter;
mod jit;
mod outcome;
mod process;
mod program;
mod step;
mod survey;
mod vm;

pub use outcome::{Outcome, Status};
pub(crate) use process::{Checkpoint, Process, Stops, Watch, Watched};
pub use process::{Engine, RunOptions};
pub(crate) use program::Shape;
pub use program::{BuildError, Machines, Program};
pub(crate) use step::Step;
pub(crate) use survey::{Constants, Path};
