//! Finding submissions, and the programs in them, as students hand them in.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::one_line;
use crate::isa::Settings;
use crate::source::text::quoted;
use crate::source::{Input, ReadError};

/// How many of a folder's files the reason for a missing program names.
const MOST_LISTED: usize = 5;

pub(crate) struct Submission {
    /// Safe to show.
    pub(crate) name: String,
    /// Empty for the current folder.
    pub(super) path: PathBuf,
    kind: Kind,
}

enum Kind {
    Folder,
    /// It stands for the suite's one program, whatever its name.
    File,
    /// A link in place of a student's folder, which could lead to another's.
    Link,
}

/// What a folder of submissions holds, in the order of the names.
pub(crate) struct Class {
    pub(crate) submissions: Vec<Submission>,
    /// The names of the entries that are not folders.
    pub(crate) strays: Vec<String>,
}

impl Class {
    pub(crate) fn read(folder: &Path) -> io::Result<Class> {
        let mut class = Class { submissions: vec![], strays: vec![] };
        for name in visible_entries(folder)? {
            let (path, name) = (folder.join(&name), one_line(&name.to_string_lossy()));
            match (path.is_symlink(), path.is_dir()) {
                (true, _) => class.submissions.push(Submission { name, path, kind: Kind::Link }),
                (_, true) => class.submissions.push(Submission { name, path, kind: Kind::Folder }),
                _ => class.strays.push(name),
            }
        }
        Ok(class)
    }
}

/// A program's file, with the only folder that it may read.
pub(super) struct Found {
    pub(super) file: PathBuf,
    pub(super) folder: PathBuf,
}

impl Found {
    pub(super) fn settings(&self) -> Settings {
        Settings::default().confined_to([self.folder.clone()])
    }

    pub(super) fn read(&self) -> Result<Input, ReadError> {
        self.settings().files.read(&self.file)
    }
}

impl Submission {
    /// The one folder or file at `path`.
    pub(crate) fn at(path: &Path) -> io::Result<Submission> {
        let real = or_current(path).canonicalize()?;
        let name = one_line(&real.file_name().unwrap_or(real.as_os_str()).to_string_lossy());
        Ok(Submission {
            name,
            path: path.to_owned(),
            kind: if real.is_dir() { Kind::Folder } else { Kind::File },
        })
    }

    pub(crate) fn is_file(&self) -> bool {
        matches!(self.kind, Kind::File)
    }

    /// The file for a suite's `program`, or the reason that there is none.
    pub(super) fn find(&self, program: &Path) -> Result<Found, String> {
        let file = match self.kind {
            Kind::Link => {
                return Err("the submission is a link to somewhere outside, and not a folder".to_owned());
            }
            Kind::File => self.path.clone(),
            Kind::Folder if leaves_folder(program) => self.path.join(program),
            Kind::Folder => {
                let folder = or_current(&self.path).to_owned();
                let mut names = program.components().filter(|part| *part != Component::CurDir);
                let file =
                    names.try_fold(self.path.clone(), |inside, name| entry(&inside, name.as_os_str()))?;
                return Ok(Found { file, folder });
            }
        };
        Ok(Found { folder: or_current(file.parent().unwrap_or(&file)).to_owned(), file })
    }
}

pub(super) fn leaves_folder(program: &Path) -> bool {
    program.components().any(|part| !matches!(part, Component::Normal(_) | Component::CurDir))
}

/// The entry of `folder` that is called `name`, or else the only one that is in another letter case.
fn entry(folder: &Path, name: &OsStr) -> Result<PathBuf, String> {
    let exact = folder.join(name);
    if exact.symlink_metadata().is_ok() {
        return Ok(exact);
    }
    let wanted = name.to_string_lossy();
    let missing = format!("{} is missing", quoted(&wanted));
    if folder.is_symlink() {
        // The reason would list a folder that may be someone else's.
        return Err(missing);
    }
    let names = visible_entries(or_current(folder)).map_err(|error| format!("{missing}: {error}"))?;
    let is_alike = |name: &&OsString| name.to_string_lossy().to_lowercase() == wanted.to_lowercase();
    match names.iter().filter(is_alike).collect::<Vec<_>>()[..] {
        [only] => Ok(folder.join(only)),
        [] if names.is_empty() => Err(format!("{missing}: the folder is empty")),
        [] => Err(format!("{missing}: the folder holds {}", listed(&names))),
        ref several => Err(format!("{missing}, and it could be any of {}", listed(several))),
    }
}

fn listed(names: &[impl AsRef<OsStr>]) -> String {
    let shown = names.iter().take(MOST_LISTED).map(|name| quoted(&name.as_ref().to_string_lossy()));
    let rest = (names.len() > MOST_LISTED).then(|| format!("and {} more", names.len() - MOST_LISTED));
    shown.chain(rest).collect::<Vec<_>>().join(", ")
}

/// The sorted names in a folder, without what operating systems, archives and git leave there.
fn visible_entries(folder: &Path) -> io::Result<Vec<OsString>> {
    const CLUTTER: [&str; 3] = ["__MACOSX", "Thumbs.db", "desktop.ini"];
    let mut names =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| {
        !name.as_encoded_bytes().starts_with(b".")
            && !CLUTTER.iter().any(|own| name.eq_ignore_ascii_case(own))
    });
    names.sort();
    Ok(names)
}

fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
