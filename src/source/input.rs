//! Reading files, within a size limit and within what a program may reach.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const MAX_SOURCE_BYTES: u64 = 64 << 20;
/// Building takes many times the size of a source, and a grader builds several at once.
const MAX_UNTRUSTED_BYTES: u64 = 4 << 20;

/// A file's name and its bytes as they were saved.
#[derive(Clone, Debug)]
pub struct Input {
    pub(crate) name: String,
    /// Where it was read from. Text from an editor or an argument has no path.
    pub(crate) path: Option<PathBuf>,
    pub(crate) bytes: Vec<u8>,
    /// Whether the extension named the machine's binary format.
    pub(crate) is_binary: bool,
}

/// Why a file could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The file is above the size limit, which is this many bytes.
    #[error("it is larger than the limit of {} MiB", .0 >> 20)]
    TooLarge(u64),
    /// The file is not one that this program may read.
    #[error("it is outside the folder that this program may read")]
    Forbidden,
    /// The path names a folder, a pipe or a device.
    #[error("it is not a regular file")]
    NotRegular,
}

impl Input {
    /// A file that is already in memory. The extension of `name` picks the machine.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Input {
        Input { name: name.into(), path: None, bytes: bytes.into(), is_binary: false }
    }

    /// Reads a file that the user named, which may be a pipe.
    pub fn read(path: impl AsRef<Path>) -> Result<Input, ReadError> {
        Input::read_at_most(path.as_ref(), MAX_SOURCE_BYTES)
    }

    fn read_at_most(path: &Path, limit: u64) -> Result<Input, ReadError> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        if size > limit {
            return Err(ReadError::TooLarge(limit));
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(size as usize).map_err(io::Error::from)?;
        if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
            return Err(ReadError::TooLarge(limit));
        }
        Ok(Input { path: Some(path.to_owned()), ..Input::new(path.display().to_string(), bytes) })
    }

    /// The bytes as they were saved.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether the name ends in the extension of the machine's binary format.
    pub fn is_binary(&self) -> bool {
        self.is_binary
    }
}

/// Which files a program may pull in, while it builds or runs.
#[derive(Clone, Debug, Default)]
pub(crate) enum FileAccess {
    /// Any regular file.
    #[default]
    Anywhere,
    /// Regular files in these folders and below, after following symbolic links.
    Within(Vec<PathBuf>),
}

impl FileAccess {
    /// Reads a file that a program named. Pipes and devices are refused, since they could block.
    pub(crate) fn read(&self, path: &Path) -> Result<Input, ReadError> {
        if let FileAccess::Within(folders) = self {
            // A missing file is judged by its folder, so that no program learns what exists outside.
            let real = std::path::absolute(path)?.ancestors().find_map(|part| part.canonicalize().ok());
            let real = real.unwrap_or_default();
            let holds = |folder: &PathBuf| folder.canonicalize().is_ok_and(|f| real.starts_with(f));
            if !folders.iter().any(holds) {
                return Err(ReadError::Forbidden);
            }
        }
        if !fs::metadata(path)?.is_file() {
            return Err(ReadError::NotRegular);
        }
        match self {
            FileAccess::Anywhere => Input::read(path),
            FileAccess::Within(_) => Input::read_at_most(path, MAX_UNTRUSTED_BYTES),
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_confined_program_reads_only_regular_files_in_its_folders() {
        let root = tempfile::tempdir().unwrap();
        let [folder, outside] = ["own", "own-not"].map(|name| root.path().join(name));
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("part"), "in").unwrap();
        fs::write(&outside, "out").unwrap();
        std::os::unix::fs::symlink(&outside, folder.join("link")).unwrap();

        let read = |name| FileAccess::Within(vec![folder.clone()]).read(&folder.join(name));
        assert_eq!(read("../own/part").unwrap().bytes, b"in");
        assert!(matches!(
            ["../own-not", "link"].map(read),
            [Err(ReadError::Forbidden), Err(ReadError::Forbidden)]
        ));
        assert!(matches!(
            ["../none", "none/a"].map(read),
            [Err(ReadError::Forbidden), Err(ReadError::Io(_))]
        ));
        assert!(matches!(read("."), Err(ReadError::NotRegular)));
    }
}
