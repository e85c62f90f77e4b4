//! The debugger against the plain interpreter, on random programs of every machine.

mod expressions;
mod history;
mod oracle;

use std::io::{self, Cursor};

use super::history::Policy;
use super::*;
use crate::engine::Engine;
use crate::isa::{Limits, Pipes};
use crate::machines::{fliprot, grta, gtkml, rascii, tera};
use crate::testing::build;

type Recorder = Pipes<Cursor<Vec<u8>>, Vec<u8>, io::Sink>;

/// Takes checkpoints all the time, and has room for few.
const STRESS: Policy = Policy { shortest_gap: 16, bytes: 1 << 20, thrift: 0 };

fn recorder(input: &[u8]) -> Recorder {
    Pipes { input: Cursor::new(input.to_vec()), output: vec![], errors: io::sink() }
}

fn options(engine: Engine, steps: u64) -> RunOptions {
    let limits = Limits { steps: Some(steps), memory: 16 << 20, output: Some(1 << 20), ..Limits::default() };
    RunOptions { engine, limits, ..RunOptions::default() }
}

fn debug(file_name: &str, source: &str) -> Debugger<Recorder> {
    Debugger::new(&build(file_name, source), &RunOptions::default(), recorder(b"")).unwrap()
}

macro_rules! on_every_machine {
    ($($name:ident: $samples:expr,)*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn any_moves_end_in_the_state_of_a_fresh_run() {
                oracle::moves_agree($samples);
            }

            #[test]
            fn searches_stop_where_a_trace_says() {
                oracle::searches_agree($samples);
            }
        }
    )*};
}

on_every_machine! {
    on_rascii: rascii::samples::samples(),
    on_tera: tera::samples::samples(),
    on_grta: grta::samples::samples(),
    on_fliprot: fliprot::samples::samples(),
    on_gtkml: gtkml::samples::samples(),
    on_lisp: gtkml::lisp::samples::samples(),
}
