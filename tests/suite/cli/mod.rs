//! What all machines share: usage, limits, streams, files and messages.

mod files;
mod limits;
mod messages;
#[cfg(unix)]
mod streams;
mod usage;

use serde_json::Value;

use crate::support::Scratch;

/// A folder with small programs, each named for what it does.
fn programs() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("hi.ram", "!901\nH\ndata: 9\n104 105 10 0");
    scratch.write("spin.ram", "B100");
    scratch.write("flood.ram", "!901\nb101\ndata: 9 2\n121 10 0");
    scratch.write("prompt-and-spin.ram", "!901\nB100\ndata: 9\n63 32 0");
    scratch.write("prompt-and-read.ram", "!901\n!a02\nH\ndata: 9\n63 32 0");
    scratch.write("walk.grta", "GRTA\n3---\na---\nb--7\n3--a\nb--3\na--5\n7---\n");
    scratch
}

/// What `--state state.json` wrote.
fn state(scratch: &Scratch) -> Value {
    serde_json::from_slice(&scratch.read("state.json")).unwrap()
}
