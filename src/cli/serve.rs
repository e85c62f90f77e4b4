//! `oddcore serve`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::arguments::{engine_parser, read};
use super::failure::SUCCESS;
use super::{Context, Failure, terminal};
use crate::engine::{Engine, RunOptions};
use crate::isa::Limits;
use crate::units;
use crate::web::{Server, Setup};

#[derive(Args)]
pub(super) struct Serve {
    /// The program that the page opens with. Programs may read the files in its folder
    file: Option<PathBuf>,

    /// The machine of FILE, whatever the extension says
    #[arg(long, value_name = "NAME", requires = "file")]
    machine: Option<String>,

    /// The port on 127.0.0.1, or 0 for any [default: 7243, or the next that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,

    #[command(flatten)]
    run: EachRun,
}

#[derive(Args)]
#[command(next_help_heading = "Each run")]
struct EachRun {
    /// `auto` compiles hot code, `jit` all it can, and `interp` none. Results are the same
    #[arg(long, default_value = "auto", value_parser = engine_parser())]
    engine: Engine,

    /// Stop after exactly N instructions
    #[arg(long, value_name = "N", default_value = "1000000000000", value_parser = units::count)]
    max_steps: u64,

    /// Pause a program that has run this long without a break
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = units::seconds)]
    timeout: Duration,

    /// Stop when the program asks for more memory
    #[arg(long, value_name = "SIZE", default_value = "1G", value_parser = units::size)]
    max_memory: u64,

    /// Stop when the program writes more, such as 10K
    #[arg(long, value_name = "SIZE", value_parser = units::size)]
    max_output: Option<u64>,
}

impl Serve {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let EachRun { engine, max_steps, timeout, max_memory: memory, max_output: output } = self.run;
        let limits = Limits { steps: Some(max_steps), time: Some(timeout), memory, output };
        let options = RunOptions { engine, limits, ..RunOptions::default() };
        let mut setup = Setup::new(context.machines.clone(), context.settings(), options);
        if let Some(path) = &self.file {
            setup = setup.serving(path, read(path)?, self.machine).map_err(Failure::usage)?;
        }

        let server = Server::bind(self.port, setup).map_err(|error| {
            let port = self.port.map_or("any port".to_owned(), |port| format!("port {port}"));
            Failure::usage(format!("cannot listen on {port}: {error}"))
        })?;
        terminal::write_result(None, |out| writeln!(out, "{}", server.url()))?;
        if io::stderr().is_terminal() {
            terminal::show("Open this URL in a browser. Ctrl-C ends the server.\n");
        }
        server.run().map_err(|error| Failure::usage(format!("the server failed: {error}")))?;
        Ok(SUCCESS)
    }
}
