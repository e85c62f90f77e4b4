//! `oddcore completions` and `oddcore man`, which are made from the definitions of the arguments.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{Args, Command};
use clap_complete::Shell;
use clap_mangen::Man;

use super::failure::SUCCESS;
use super::{Context, Failure, definition, terminal};
use crate::source::text::quoted;

#[derive(Args)]
pub(super) struct Completions {
    /// The shell that will read the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let mut root = described(context);
        let name = root.get_name().to_owned();
        // The generator panics if it cannot write, so it does not get the real output.
        let mut script = vec![];
        clap_complete::generate(self.shell, &mut root, name, &mut script);
        terminal::write_result(None, |out| out.write_all(&script))?;
        Ok(SUCCESS)
    }
}

#[derive(Args)]
pub(super) struct ManPages {
    /// The command whose page to print, in place of the main page
    command: Option<String>,

    /// Write every page into this folder
    #[arg(short = 'o', long = "output", value_name = "DIR", conflicts_with = "command")]
    folder: Option<PathBuf>,
}

impl ManPages {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let mut root = described(context).disable_help_subcommand(true);
        root.build();
        if let Some(folder) = &self.folder {
            std::fs::create_dir_all(folder).map_err(|error| Failure::file("create", folder, error))?;
            return write_pages(&root, folder).map(|()| SUCCESS);
        }
        let command = match &self.command {
            None => &root,
            Some(name) => root.find_subcommand(name).ok_or_else(|| {
                Failure::usage(format!("there is no command {}; `oddcore --help` lists them", quoted(name)))
            })?,
        };
        terminal::write_result(None, |out| write_page(command, out))?;
        Ok(SUCCESS)
    }
}

fn write_pages(command: &Command, folder: &Path) -> Result<(), Failure> {
    let file = folder.join(Man::new(command.clone()).get_filename());
    terminal::write_result(Some(&file), |out| write_page(command, out))?;
    command.get_subcommands().try_for_each(|inner| write_pages(inner, folder))
}

fn write_page(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let mut page = vec![];
    Man::new(command.clone()).source(concat!("oddcore ", env!("CARGO_PKG_VERSION"))).render(&mut page)?;
    // The generator does not know that the text after our help is an example.
    out.write_all(
        String::from_utf8_lossy(&page).replace(".SH EXTRA\nExample:\n", ".SH EXAMPLES\n").as_bytes(),
    )
}

/// The definitions under the name of this executable, with the values of `--machine` spelled out.
fn described(context: &Context<'_>) -> Command {
    let names = PossibleValuesParser::new(context.machines.infos().map(|info| info.name));
    let root = definition(context.machines).mut_subcommands(|command| {
        command
            .mut_args(|flag| if flag.get_id() == "machine" { flag.value_parser(names.clone()) } else { flag })
    });
    match context.called_as.and_then(|name| name.to_str()) {
        Some(name) => root.name(name.to_owned()),
        None => root,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Machines;

    #[test]
    fn the_examples_in_the_help_parse() {
        let root = definition(&Machines::builtin());
        let mut commands = vec![&root];
        while let Some(command) = commands.pop() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let mut examples =
                help.lines().filter_map(|line| line.trim().strip_prefix("oddcore ")).peekable();
            assert!(examples.peek().is_some(), "`{}` has no example", command.get_name());
            for example in examples {
                // Every second part stands between quotes, and is one word.
                let words =
                    example.split(['\'', '"']).enumerate().flat_map(|(index, part)| match index % 2 {
                        0 => part.split_whitespace().collect(),
                        _ => vec![part],
                    });
                let words = words.take_while(|word| !["<", ">", "|"].contains(word));
                let parsed = root.clone().no_binary_name(true).try_get_matches_from(words);
                assert!(parsed.is_ok(), "{example}: {}", parsed.unwrap_err());
            }
            commands.extend(command.get_subcommands());
        }
    }
}
