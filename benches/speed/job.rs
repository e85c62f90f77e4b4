//! Running a process, checking what it did, and measuring it.

use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{Read, Seek};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};
use wait4::Wait4;

/// The exit status of a program that met a limit.
pub const LIMIT: i32 = 3;
const MOST_ROUNDS: usize = 100;
/// A child's peak memory is never reported below that of its parent, so this process keeps little.
const MOST_KEPT: usize = 1 << 16;

/// A command, and what it must do. Anything else ends the benchmark.
#[derive(Clone, Debug)]
pub struct Job {
    words: Vec<OsString>,
    input: Option<PathBuf>,
    state: Option<PathBuf>,
    statuses: Vec<i32>,
    sha256: Option<String>,
}

/// One run of a job. Times are in seconds.
#[derive(Clone, Debug)]
pub struct Measure {
    pub wall: f64,
    /// User and system time together.
    pub cpu: f64,
    pub peak_bytes: u64,
    /// Zero, unless the job is [`counted`](Job::counted).
    pub steps: u64,
    /// The digest of standard output.
    pub sha256: String,
}

impl Measure {
    pub fn steps_a_second(&self) -> f64 {
        self.steps as f64 / self.cpu
    }
}

impl Job {
    pub fn new(program: impl AsRef<OsStr>) -> Job {
        Job { words: vec![], input: None, state: None, statuses: vec![0], sha256: None }.arg(program)
    }

    pub fn arg(self, word: impl AsRef<OsStr>) -> Job {
        self.args([word])
    }

    pub fn args(mut self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Job {
        self.words.extend(words.into_iter().map(|word| word.as_ref().to_owned()));
        self
    }

    /// Standard input is this file, and otherwise empty.
    pub fn reading(self, input: Option<PathBuf>) -> Job {
        Job { input, ..self }
    }

    /// Standard output must have this digest.
    pub fn printing(self, sha256: &str) -> Job {
        Job { sha256: Some(sha256.to_owned()), ..self }
    }

    /// The exit status must be this one, and not 0.
    pub fn exiting(self, status: i32) -> Job {
        Job { statuses: vec![status], ..self }
    }

    /// Stops oddcore after `steps`, unless the program halts first.
    pub fn at_most(self, steps: u64) -> Job {
        Job { statuses: vec![0, LIMIT], ..self.args(["--max-steps", &steps.to_string()]) }
    }

    /// Has oddcore write its final state to `state`, to learn the steps.
    pub fn counted(self, state: PathBuf) -> Job {
        Job { state: Some(state.clone()), ..self.arg("--state").arg(state) }
    }

    pub fn run(&self) -> Measure {
        self.try_run().unwrap_or_else(|error| panic!("{:?}: {error}", self.words.join(OsStr::new(" "))))
    }

    fn try_run(&self) -> Result<Measure, Box<dyn std::error::Error>> {
        let input =
            self.input.as_ref().map_or(Ok(Stdio::null()), |path| File::open(path).map(Stdio::from))?;
        let mut errors = tempfile::tempfile()?;
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).stdin(input).stdout(Stdio::piped()).stderr(errors.try_clone()?);
        // Cargo sets it, and the search through its folders would add to every start.
        command.env_remove("LD_LIBRARY_PATH");

        let start = Instant::now();
        let mut child = command.spawn()?;
        let (output, sha256) = digest(child.stdout.take().expect("a pipe"));
        let end = child.wait4()?;
        let wall = start.elapsed().as_secs_f64();

        if !end.status.code().is_some_and(|status| self.statuses.contains(&status)) {
            errors.rewind()?;
            return Err(format!("{}\n{}", end.status, String::from_utf8_lossy(&digest(errors).0)).into());
        }
        if self.sha256.as_ref().is_some_and(|expected| *expected != sha256) {
            return Err(
                format!("wrong output, which starts {:.200}", String::from_utf8_lossy(&output)).into()
            );
        }
        let mut steps = 0;
        if let Some(path) = &self.state {
            let state: serde_json::Value = serde_json::from_slice(&fs::read(path)?)?;
            steps = state["steps"].as_u64().ok_or("a state without steps")?;
        }
        let cpu = (end.rusage.utime + end.rusage.stime).as_secs_f64();
        Ok(Measure { wall, cpu, peak_bytes: end.rusage.maxrss, steps, sha256 })
    }
}

/// Runs the jobs in turn, round after round until `seconds` are used, and gives the least times of each.
pub fn fastest<const N: usize>(jobs: [Job; N], seconds: f64) -> [Measure; N] {
    let end = Instant::now() + Duration::from_secs_f64(seconds);
    let mut best = jobs.each_ref().map(Job::run);
    for _ in (1..MOST_ROUNDS).take_while(|_| Instant::now() < end) {
        for (best, next) in best.iter_mut().zip(jobs.iter().map(Job::run)) {
            (best.wall, best.cpu) = (best.wall.min(next.wall), best.cpu.min(next.cpu));
            best.peak_bytes = best.peak_bytes.max(next.peak_bytes);
        }
    }
    best
}

/// The first bytes of a stream, and the SHA-256 of it all in hexadecimal.
pub fn digest(mut stream: impl Read) -> (Vec<u8>, String) {
    let (mut start, mut hasher, mut buffer) = (vec![], Sha256::new(), [0; 1 << 16]);
    while let length @ 1.. = stream.read(&mut buffer).expect("a readable stream") {
        hasher.update(&buffer[..length]);
        start.extend(&buffer[..length.min(MOST_KEPT - start.len())]);
    }
    (start, hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
