//! The standard library, which is written in FlipRot and built into the binary.

#[cfg(test)]
mod tests;

use std::path::PathBuf;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!($name, ".frs")))),*] };
}

const FILES: [(&str, &str); 11] =
    files!["core", "stack", "io", "add", "inc", "cmp", "logic", "intToHex", "heap", "ascii", "asciiOut"];

/// The folder that is searched first when `--lib` is not given: `lib` beside the executable.
pub(crate) fn default_folder() -> Option<PathBuf> {
    Some(std::env::current_exe().ok()?.with_file_name("lib"))
}

/// The text of the file with this name, such as `stack.frs`.
pub(super) fn text(file_name: &str) -> Option<&'static str> {
    let wanted = file_name.strip_suffix(".frs")?;
    FILES.iter().find(|(name, _)| *name == wanted).map(|&(_, text)| text)
}

/// The file that a program includes to get `name`.
pub(super) fn home_of(name: &str) -> Option<&'static str> {
    FILES.iter().find(|(_, text)| public_names(text).any(|own| own == name)).map(|&(file, _)| file)
}

fn public_names(text: &str) -> impl Iterator<Item = &str> {
    let pairs = text.split_whitespace().zip(text.split_whitespace().skip(1));
    pairs.filter_map(|(word, name)| {
        (matches!(word, "#def" | "#label") && !name.starts_with("$$")).then_some(name)
    })
}
