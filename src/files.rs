//! Writing a file so that it appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Lets `fill` write a new file, which takes the place of `path` only if all went well.
///
/// A symbolic link stays, and its target is replaced. A device or a pipe is written directly.
pub(crate) fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let write_to = |file: &File| {
        let mut out = BufWriter::new(file);
        fill(&mut out)?;
        out.flush()
    };
    let earlier = fs::metadata(path).ok();
    if earlier.as_ref().is_some_and(|earlier| !earlier.is_file())
        || path.starts_with("/dev/fd")
        || path.parent() == Some(Path::new("/dev"))
    {
        return write_to(&File::options().append(true).open(path)?);
    }

    let path = match (path.canonicalize(), path.read_link()) {
        (Ok(real), _) => real,
        (Err(error), _) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        (_, Ok(missing_target)) => std::path::absolute(path.with_file_name(missing_target))?,
        _ => std::path::absolute(path)?,
    };
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::metadata(folder)?;
    let draft = tempfile::Builder::new().prefix(".oddcore").make_in(folder, |path| File::create_new(path))?;
    write_to(draft.as_file())?;
    if let Some(earlier) = earlier {
        draft.as_file().set_permissions(earlier.permissions())?;
    }
    draft.persist(&path).map(drop).map_err(|failure| failure.error)
}

/// Checks that `path` is in a folder, and is not one.
pub(crate) fn check_place(path: &Path) -> io::Result<()> {
    match std::path::absolute(path)?.parent() {
        Some(folder) if !path.is_dir() => fs::metadata(folder).map(drop),
        _ => Err(io::ErrorKind::IsADirectory.into()),
    }
}

/// Whether both paths lead to one regular file.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_earlier_file_alone() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out");
        write_whole(&path, |out| out.write_all(b"first")).unwrap();
        let failed =
            write_whole(&path, |out| out.write_all(&[0; 100_000]).and(Err(io::Error::other("full"))));
        assert!(failed.is_err());
        assert_eq!(fs::read(&path).unwrap(), b"first");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
