//! Running the binary in a scratch folder.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_oddcore");
pub const ENGINES: [&str; 3] = ["interp", "jit", "auto"];

const NOT_COPIED: [&str; 3] = ["target", ".git", "node_modules"];

/// The path of a file of this repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// What one call of the binary did.
#[derive(Debug, PartialEq, Eq)]
pub struct Done {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Done {
    /// The output of a call that must have succeeded.
    #[track_caller]
    pub fn text(&self) -> &str {
        assert_eq!(self.status, 0, "{}", self.stderr);
        std::str::from_utf8(&self.stdout).unwrap()
    }

    /// Checks the status, and that standard error holds each of `texts`.
    #[track_caller]
    pub fn says(&self, status: i32, texts: &[&str]) -> &Done {
        assert_eq!(self.status, status, "{}", self.stderr);
        for text in texts {
            assert!(self.stderr.contains(text), "standard error lacks {text:?}:\n{}", self.stderr);
        }
        self
    }
}

/// A folder that the binary runs in, and that is removed afterwards.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(TempDir::new().unwrap())
    }

    /// A scratch copy of a folder of this repository.
    pub fn copy_of(folder: &str) -> Scratch {
        fn copy(from: &Path, to: &Path) {
            fs::create_dir_all(to).unwrap();
            for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
                match entry.path().is_dir() {
                    true if NOT_COPIED.iter().any(|&name| entry.file_name() == name) => {}
                    true => copy(&entry.path(), &to.join(entry.file_name())),
                    false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
                }
            }
        }
        let scratch = Scratch::new();
        copy(&repository(folder), scratch.0.path());
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Scratch {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The binary, ready to start here with all three streams piped and no display.
    pub fn command(&self, arguments: &[impl AsRef<str>]) -> Command {
        let mut command = self.program(BINARY);
        command.args(arguments.iter().map(AsRef::as_ref));
        command
    }

    /// Any program, ready as [`command`](Self::command) makes the binary.
    pub fn program(&self, path: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(path);
        command.current_dir(self.0.path());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &[impl AsRef<str>], input: impl AsRef<[u8]>) -> Done {
        finish(&mut self.command(arguments), input.as_ref())
    }

    /// Calls `run` with these arguments under every engine, which must all do the same.
    #[track_caller]
    pub fn run_on_every_engine(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Done {
        let [interp, jit, auto] =
            ENGINES.map(|engine| self.run(&[&["run", "--engine", engine], arguments].concat(), &input));
        assert_eq!([&jit, &auto], [&interp; 2], "the engines differ on {arguments:?}");
        interp
    }

    /// Runs a bash script without input, in which `oddcore` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Done {
        let folder = Path::new(BINARY).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        finish(self.program("bash").args(["-c", script]).env("PATH", path), b"")
    }

    /// Runs the binary through a link with the name of an original tool.
    #[cfg(unix)]
    pub fn run_as(&self, tool: &str, arguments: &[&str], input: impl AsRef<[u8]>) -> Done {
        let folder = Scratch::new();
        std::os::unix::fs::symlink(BINARY, folder.path(tool)).unwrap();
        finish(self.program(folder.path(tool)).args(arguments), input.as_ref())
    }
}

/// Runs a command with piped streams to its end.
pub fn finish(command: &mut Command, input: &[u8]) -> Done {
    let mut child = command.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A program may end without reading its input.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    let status =
        output.status.code().unwrap_or_else(|| panic!("{command:?} ended with {}: {stderr}", output.status));
    Done { status, stdout: output.stdout, stderr }
}
