//! `oddcore serve` over HTTP. Each test talks only to a server that it has started itself.

mod client;
mod files;
mod guards;
mod runs;

use serde_json::Value;

use crate::support::Scratch;
use client::Server;

/// Counts `a` up to 3 and stores it at 0x100.
const COUNT: &str = "Ip\n0100\n+a1a\nSap\n-3at\nbt03\nH\ndata: 0x100 2 2  # grid:\n0 1 2 3\n";
const FLOOD: &str = "Ip\n0100\n!p01\nb101\ndata: 0x100\n120 10 0\n";

fn serve(scratch: &Scratch, arguments: &[&str]) -> Server {
    Server::start(scratch.command(&["serve"]).args(arguments))
}

/// The console's text up to the present step.
fn console(update: &Value) -> String {
    let past = update["console"].as_array().unwrap().iter().filter(|piece| piece["is_future"] == false);
    past.map(|piece| piece["text"].as_str().unwrap()).collect()
}

fn register(update: &Value, name: &str) -> u64 {
    let registers = update["state"]["registers"].as_array().unwrap();
    let found = registers.iter().find(|register| register["name"] == name).unwrap();
    found["value"].as_str().unwrap().parse().unwrap()
}

fn steps(update: &Value) -> u64 {
    update["state"]["steps"].as_u64().unwrap()
}
