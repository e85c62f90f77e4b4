//! `oddcore debug`: every command, on every machine, from a script and at a terminal.

mod machines;
mod mistakes;
mod moving;
mod streams;
mod values;

use serde_json::Value;

use crate::support::{Done, Scratch};

/// Adds 3, 2 and 1 to `total`, by a call for each. It halts at step 24.
const SUM: &str = "\
# The sum of 1 to 3.
Ip
0100
+30n
JR    # again:
0020
-n1n
gn03
H

code: 0x20
Lps   # add:
+sns
Ssp
RR
data: 0x100 1  # total:
data: 0x101 3  # letters:
104 105 0
";

fn debug(file_name: &str, source: &str, commands: &str) -> Done {
    Scratch::new().write(file_name, source).run(&["debug", file_name], commands.replace("; ", "\n"))
}

/// What `commands`, with `; ` between them, print on [`SUM`]. None may be refused.
#[track_caller]
fn on_sum(commands: &str) -> String {
    let done = debug("sum.ram", SUM, commands);
    assert_eq!(done.stderr, "");
    done.text().to_owned()
}

fn states(output: &str) -> Vec<Value> {
    let lines = output.lines().filter(|line| line.starts_with('{'));
    lines.map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The step of each stop in `output`.
fn stops(output: &str) -> Vec<u64> {
    let step = |line: &str| {
        let rest = line.strip_prefix("step ").or(line.strip_prefix("The program halted at step "))?;
        rest.split([' ', '.', ',']).next()?.parse().ok()
    };
    output.lines().filter_map(step).collect()
}

#[track_caller]
fn assert_has(output: &str, parts: &[&str]) {
    for part in parts {
        assert!(output.contains(part), "{part:?} is not in:\n{output}");
    }
}
