//! `oddcore test`.

mod cases;
#[cfg(unix)]
mod debugging;
#[cfg(unix)]
mod hostile;
mod reports;
mod suites;

use serde_json::Value;

use crate::support::{Done, Scratch};

/// Reads two numbers and prints their sum.
const SUM: &str = "inp 30 2 addV 30 31 out 30 1 kill / café\n";
const SUM_SUITE: &str = "# café\n[defaults]\nprogram = \"sum.tasl\"\n\
    [[case]]\nname = \"adds\"\nstdin = \"3\\n4\\n\"\nstdout = \"7\\n\"\n";

impl Scratch {
    /// Grades the folders in `class` against `suite.toml`.
    fn grade_class(&self, flags: &[&str]) -> Done {
        self.run(&[&["test", "suite.toml", "--submissions", "class"], flags].concat(), "")
    }

    /// The name of each test in Gradescope's report, with what it says: nothing if the test passed.
    #[track_caller]
    fn outputs(&self, flags: &[&str]) -> Vec<(String, String)> {
        let done = self.run(&[&["test", "suite.toml", "--gradescope", "results.json"], flags].concat(), "");
        assert!(done.status <= 1, "{}", done.stderr);
        let results: Value = serde_json::from_slice(&self.read("results.json")).unwrap();
        let output = |test: &Value| {
            let [name, output] = ["name", "output"].map(|key| test[key].as_str().unwrap().to_owned());
            assert_eq!(test["status"] == "passed", output.is_empty());
            (name, output)
        };
        let outputs: Vec<_> = results["tests"].as_array().unwrap().iter().map(output).collect();
        assert_eq!(done.status == 0, outputs.iter().all(|(_, output)| output.is_empty()));
        outputs
    }
}

/// What the report says of a suite with one case, for a program beside it.
#[track_caller]
fn judge(file: &str, source: impl AsRef<[u8]>, case: &str) -> String {
    let scratch = Scratch::new();
    scratch.write(file, source).write("suite.toml", format!("[[case]]\nprogram = '{file}'\n{case}\n"));
    scratch.outputs(&[]).remove(0).1
}

fn stdout(done: &Done) -> &str {
    std::str::from_utf8(&done.stdout).unwrap()
}
