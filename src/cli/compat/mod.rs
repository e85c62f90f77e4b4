//! Drop-in replacements for the original tools.

mod fliprot;
mod grta;
mod gtkml;
mod rascii;
mod tera;

use std::ffi::{OsStr, OsString};

use clap::{Args, Parser};

use super::{Context, Failure, arguments};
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
    ("gtkmli", gtkml::interpreter),
];

pub(super) fn tool(name: &OsStr) -> Option<Tool> {
    TOOLS.iter().find(|(own, _)| name.eq_ignore_ascii_case(own)).map(|&(_, tool)| tool)
}

fn names() -> String {
    TOOLS.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ")
}

/// Parses a tool's arguments, with the checks that oddcore's own commands make.
fn parse<T: Parser>(words: &[OsString]) -> Result<T, Failure> {
    let matches = T::command().try_get_matches_from(words)?;
    arguments::check_outputs(&matches)?;
    Ok(T::from_arg_matches(&matches)?)
}

#[derive(Args)]
pub(super) struct Compat {
    #[arg(help = format!("One of {}, and its arguments. A link to oddcore with that name does the same", names()))]
    #[arg(required = true, trailing_var_arg = true, allow_hyphen_values = true, value_name = "TOOL ARGS")]
    words: Vec<OsString>,
}

impl Compat {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let Some(tool) = tool(&self.words[0]) else {
            let name = text::quoted(&self.words[0].to_string_lossy());
            return Err(Failure::usage(format!("there is no tool {name}; the tools are {}", names())));
        };
        tool(context.machines, &self.words[1..])
    }
}
