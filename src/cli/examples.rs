//! `oddcore examples`, which lists and prints the programs that are built into the binary.

use std::io::{self, Write};

use clap::Args;

use super::failure::SUCCESS;
use super::{Context, Failure, terminal};
use crate::isa::Example;
use crate::source::text::quoted;

#[derive(Args)]
pub(super) struct Examples {
    /// An example to print, such as `sieve` or `rascii/hello.ram`, or a machine to list
    name: Option<String>,
}

struct Entry {
    machine: &'static str,
    example: &'static Example,
}

impl Entry {
    fn path(&self) -> String {
        format!("{}/{}", self.machine, self.example.file_name)
    }

    /// The machine and the extension may each be left out.
    fn is_called(&self, name: &str) -> bool {
        let (machine, name) = name.split_once(['/', '\\']).unwrap_or((self.machine, name));
        let file_name = self.example.file_name;
        let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
        machine.eq_ignore_ascii_case(self.machine)
            && [file_name, stem].iter().any(|own| own.eq_ignore_ascii_case(name))
    }
}

impl Examples {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let infos = context.machines.infos();
        let all =
            infos.flat_map(|info| info.examples.iter().map(|example| Entry { machine: info.name, example }));
        let mut entries: Vec<_> = all.collect();
        match self.name {
            Some(name) if !context.machines.infos().any(|info| info.name.eq_ignore_ascii_case(&name)) => {
                let text = find(&entries, &name)?.text;
                terminal::write_result(None, |out| out.write_all(text.as_bytes()))?;
            }
            machine => {
                entries.retain(|entry| {
                    machine.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(entry.machine))
                });
                terminal::write_result(None, |out| list(&entries, out))?;
            }
        }
        Ok(SUCCESS)
    }
}

fn find(entries: &[Entry], name: &str) -> Result<&'static Example, Failure> {
    let found: Vec<_> = entries.iter().filter(|entry| entry.is_called(name)).collect();
    let name = quoted(name);
    match found[..] {
        [only] => Ok(only.example),
        [] => Err(Failure::usage(format!("there is no example {name}; `oddcore examples` lists them"))),
        _ => {
            let paths: Vec<_> = found.iter().map(|entry| entry.path()).collect();
            Err(Failure::usage(format!("several examples are called {name}: {}", paths.join(", "))))
        }
    }
}

fn list(entries: &[Entry], out: &mut dyn Write) -> io::Result<()> {
    let width = entries.iter().map(|entry| entry.path().len()).max().unwrap_or(0);
    entries.iter().try_for_each(|entry| writeln!(out, "{:width$}  {}", entry.path(), entry.example.summary))
}
