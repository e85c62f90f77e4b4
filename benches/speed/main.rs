//! The project's benchmark. It drives the built binary and prints the tables of docs/performance.md.
//!
//! To add a section, write a module with a `measure` function and list it in [`SECTIONS`].

mod analyses;
mod debugger;
mod grading;
mod guests;
mod job;
mod limits;
mod loaders;
mod native;
mod output;
mod programs;
mod rewriting;
mod startup;
mod table;
mod tiering;
mod workbench;

use std::cell::Cell;
use std::ffi::OsStr;
use std::fs;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use tempfile::TempDir;

use job::Job;

type Section = (&'static str, fn(&Bench));

const SECTIONS: &[Section] = &[
    ("native", native::measure),
    ("lisp", native::measure_lisp),
    ("startup", startup::measure),
    ("tiering", tiering::measure),
    ("limits", limits::measure),
    ("output", output::measure),
    ("rewriting", rewriting::measure),
    ("analyses", analyses::measure),
    ("debugger", debugger::measure),
    ("grading", grading::measure),
    ("loaders", loaders::measure),
    ("workbench", workbench::measure),
];

#[derive(Parser)]
#[command(after_help = "Example:\n  cargo bench --bench speed -- native/tera startup")]
struct Arguments {
    /// Measure only the rows whose SECTION/ROW holds one of these
    filters: Vec<String>,

    /// Measure another build of oddcore
    #[arg(long, value_name = "FILE", default_value = env!("CARGO_BIN_EXE_oddcore"))]
    binary: PathBuf,

    /// Let the programs that rewrite themselves run for a minute each
    #[arg(long)]
    long: bool,

    /// `cargo bench` passes this, and `cargo test --all-targets` does not
    #[arg(long, hide = true)]
    bench: bool,
}

/// What every section is given.
struct Bench {
    arguments: Arguments,
    scratch: TempDir,
    section: &'static str,
    has_matched: Cell<bool>,
}

impl Bench {
    /// Whether the filters ask for this row of the current section.
    fn wants(&self, row: &str) -> bool {
        let (name, filters) = (format!("{}/{row}", self.section), &self.arguments.filters);
        let is_wanted = filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
        self.has_matched.set(self.has_matched.get() || is_wanted);
        is_wanted
    }

    /// `oddcore COMMAND FILE`.
    fn oddcore(&self, command: &str, file: impl AsRef<OsStr>) -> Job {
        Job::new(&self.arguments.binary).arg(command).arg(file)
    }

    /// A path in a folder that is removed afterwards.
    fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        fs::write(self.path(name), contents).expect("a writable scratch folder");
        self.path(name)
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    if !arguments.bench {
        eprintln!("The benchmark measures an optimised build: run it with `cargo bench`.");
        return ExitCode::SUCCESS;
    }
    let scratch = TempDir::new().expect("a scratch folder");
    let mut bench = Bench { arguments, scratch, section: "", has_matched: Cell::new(false) };
    for (name, measure) in SECTIONS {
        bench.section = name;
        measure(&bench);
    }
    if bench.has_matched.get() {
        return ExitCode::SUCCESS;
    }
    let names: Vec<_> = SECTIONS.iter().map(|&(name, _)| name).collect();
    eprintln!("error: no row matches; the sections are {}", names.join(", "));
    ExitCode::FAILURE
}
