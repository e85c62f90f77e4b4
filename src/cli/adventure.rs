//! `oddcore adventure`.

use std::path::PathBuf;

use clap::Args;

use super::failure::{BAD_INPUT, SUCCESS};
use super::{Failure, arguments, terminal};
use crate::machines::rascii::adventure;
use crate::source::{Report, Sources, render_all, text};

#[derive(Args)]
pub(super) struct Adventure {
    /// The rooms, each as a name, a description and exits
    file: PathBuf,

    /// The R-ASCII program to write
    #[arg(short, long, value_name = "OUT.ram")]
    output: PathBuf,
}

impl Adventure {
    pub(super) fn run(self) -> Result<u8, Failure> {
        let input = arguments::read(&self.file)?;
        text::check_format(&input.name, &input.bytes).map_err(Failure::usage)?;
        let (mut sources, mut report) = (Sources::default(), Report::default());
        let game = adventure::compile(&sources.add(&input.name, text::decode(&input.bytes)), &mut report);
        terminal::show(&render_all(&report.finish(), &sources, terminal::error_style()));
        let Some(game) = game else { return Ok(BAD_INPUT) };
        terminal::write_result(Some(&self.output), |out| out.write_all(game.as_bytes()))?;
        Ok(SUCCESS)
    }
}
