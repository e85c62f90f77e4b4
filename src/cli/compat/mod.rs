//! Drop-in replacements for the original tools.

mod fliprot;
mod grta;
mod rascii;
mod tera;

use std::ffi::{OsStr, OsString};

use clap::Args;

use super::{Context, Failure};
use crate::engine::Machines;
use crate::source::text;

/// A tool's `main`, given the arguments after its name.
type Tool = fn(&Machines, &[OsString]) -> Result<u8, Failure>;

const TOOLS: &[(&str, Tool)] = &[
    ("R-ASCII", rascii::simulator),
    ("adventure-compiler", rascii::adventure_compiler),
    ("tera", tera::simulator),
    ("terace", tera::assembler),
    ("deco", tera::decompiler),
    ("tricat", tera::tricat),
    ("grta", grta::interpreter),
    ("FlipRot", fliprot::main),
];

pub(super) fn tool(name: &OsStr) -> Option<Tool> {
    TOOLS.iter().find(|(own, _)| name.eq_ignore_ascii_case(own)).map(|&(_, tool)| tool)
}

#[derive(Args)]
pub(super) struct Compat {
    /// The tool's name and then its arguments. A link to oddcore with that name does the same
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true, value_name = "TOOL ARGS")]
    words: Vec<OsString>,
}

impl Compat {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let Some(tool) = tool(&self.words[0]) else {
            let names: Vec<_> = TOOLS.iter().map(|&(name, _)| name).collect();
            let name = text::quoted(&self.words[0].to_string_lossy());
            return Err(Failure::usage(format!(
                "there is no tool {name}; the tools are {}",
                names.join(", ")
            )));
        };
        tool(context.machines, &self.words[1..])
    }
}
