//! The programs in benches/programs/MACHINE, each with its twins and its output beside it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use crate::Bench;
use crate::job::{Job, digest};

const EXTENSIONS: [&str; 6] = ["ram", "tasl", "grta", "frs", "gtkasm", "gtkml"];

pub struct Program {
    /// Such as `tera/sieve.tasl`.
    pub name: String,
    pub path: PathBuf,
}

impl Program {
    /// The programs that the filters ask for, in the order of their names.
    pub fn wanted(bench: &Bench, is_suited: impl Fn(&Program) -> bool) -> Vec<Program> {
        Program::all().filter(|program| is_suited(program) && bench.wants(&program.name)).collect()
    }

    /// The first of the wanted programs in each source format.
    pub fn one_of_each_format(bench: &Bench) -> Vec<Program> {
        let mut programs = Program::wanted(bench, |_| true);
        programs.sort_by(|a, b| a.path.extension().cmp(&b.path.extension()));
        programs.dedup_by(|a, b| a.path.extension() == b.path.extension());
        programs.sort_by(|a, b| a.name.cmp(&b.name));
        programs
    }

    fn all() -> impl Iterator<Item = Program> {
        let entries = |folder: &Path| {
            let entries =
                fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
            let mut paths: Vec<_> = entries.map(|entry| entry.expect("a readable folder").path()).collect();
            paths.sort();
            paths
        };
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
        let files =
            entries(&root).into_iter().filter(|path| path.is_dir()).flat_map(move |path| entries(&path));
        files.filter(|path| EXTENSIONS.iter().any(|own| path.extension() == Some(own.as_ref()))).map(
            move |path| {
                let name = path.strip_prefix(&root).expect("a file in the folder").display().to_string();
                Program { name, path }
            },
        )
    }

    /// The file beside it with this extension, if there is one.
    pub fn beside(&self, extension: &str) -> Option<PathBuf> {
        Some(self.path.with_extension(extension)).filter(|path| path.exists())
    }

    /// `oddcore COMMAND` on the program and its input.
    pub fn under(&self, bench: &Bench, command: &str) -> Job {
        bench.oddcore(command, &self.path).reading(self.beside("in"))
    }

    /// Makes `job` a whole run of the program or of a twin, whose output is checked.
    pub fn whole(&self, job: Job) -> Job {
        let sha256 = match (self.beside("out"), self.beside("sha256")) {
            (Some(output), _) => digest(File::open(output).expect("a readable file")).1,
            (_, Some(sum)) => fs::read_to_string(sum).expect("a readable file").chars().take(64).collect(),
            _ => panic!("{} has neither a .out nor a .sha256 file", self.name),
        };
        job.reading(self.beside("in")).printing(&sha256)
    }

    /// Builds the twin in C, and gives a whole run of it.
    pub fn twin(&self, bench: &Bench) -> Job {
        let twin = bench.path("twin");
        Job::new("cc").args(["-O2", "-o"]).arg(&twin).arg(self.path.with_extension("c")).arg("-lm").run();
        self.whole(Job::new(twin))
    }
}
