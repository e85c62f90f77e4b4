//! `oddcore generate`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::failure::SUCCESS;
use super::{Failure, arguments, terminal};
use crate::machines::grta;

#[derive(Args)]
pub(super) struct Generate {
    /// The machine to write for
    #[arg(value_name = "MACHINE", ignore_case = true)]
    target: Target,

    /// The bytes to print. Any 1,000 fit, and about 2,000 of prose
    file: PathBuf,

    /// The program to write, in place of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Grta,
}

impl Generate {
    pub(super) fn run(self) -> Result<u8, Failure> {
        let input = arguments::read(&self.file)?;
        let generated = match self.target {
            Target::Grta => grta::generate(&input.bytes),
        };
        let program = generated.map_err(|fitting| {
            let (name, size) = (&input.name, input.bytes.len());
            Failure::usage(format!(
                "`{name}` is too long for the code area: the first {fitting} of its {size} bytes would fit"
            ))
        })?;
        terminal::write_result(self.output.as_deref(), |out| out.write_all(&program))?;
        Ok(SUCCESS)
    }
}
