//! A program as the editor holds it, and how a file becomes one.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Setup;
use crate::engine::{BuildError, Program};
use crate::source::{Input, text};

const MOST_SOURCE_BYTES: usize = 2 << 20;
const LONGEST_NAME: usize = 255;

#[derive(Clone, Debug, Deserialize, Serialize)]
pub(super) struct Source {
    pub(super) name: String,
    pub(super) machine: String,
    pub(super) text: String,
}

impl Source {
    /// The text of a file, however it was saved. A binary is disassembled.
    pub(super) fn decode(input: Input, machine: Option<&str>, setup: &Setup) -> Result<Source, String> {
        let info = setup.machines.pick(machine, &input.name).map_err(first_message)?;
        let name = Path::new(Path::new(&input.name).file_name().unwrap_or_default()).to_owned();
        let source =
            |name: &Path, text| Source { name: name.display().to_string(), machine: info.name.into(), text };
        let extension = name.extension().unwrap_or_default();
        if !info.binary_extension.is_some_and(|binary| extension.eq_ignore_ascii_case(binary)) {
            let source = source(&name, text::decode(&input.bytes));
            return source.check(setup).map(|()| source);
        }

        let options = setup.build_options(Default::default());
        let program = setup.machines.load_as(machine, input, &setup.settings, &options);
        let text = listing(&program.map_err(first_message)?)?;
        Ok(source(&name.with_extension(info.extensions.last().unwrap_or(&"")), text))
    }

    /// Says why the workbench does not take this, if it does not.
    pub(super) fn check(&self, setup: &Setup) -> Result<(), String> {
        setup.machines.pick(Some(&self.machine), "").map_err(first_message)?;
        let is_plain = Path::new(&self.name).file_name().is_some_and(|name| *name == *self.name);
        if !is_plain || self.name.len() > LONGEST_NAME {
            return Err(format!("a program's name has 1 to {LONGEST_NAME} bytes, and no folder"));
        }
        if self.text.len() > MOST_SOURCE_BYTES { Err(too_large()) } else { Ok(()) }
    }
}

fn too_large() -> String {
    format!(
        "the workbench takes at most {} MiB of source; the other commands take more",
        MOST_SOURCE_BYTES >> 20
    )
}

fn listing(program: &Program) -> Result<String, String> {
    let mut room = io::Cursor::new(vec![0; MOST_SOURCE_BYTES].into_boxed_slice());
    match program.disassemble(&mut room) {
        Ok(()) => Ok(text::decode(&room.get_ref()[..room.position() as usize])),
        Err(error) if error.kind() == io::ErrorKind::WriteZero => Err(too_large()),
        Err(error) => Err(format!("cannot disassemble the program: {error}")),
    }
}

fn first_message(error: BuildError) -> String {
    let first = error.diagnostics.into_iter().next();
    first.into_iter().flat_map(|own| [own.message].into_iter().chain(own.help)).collect::<Vec<_>>().join("; ")
}
