//! What the unit tests of all machines and tools share.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::engine::{Engine, Process, Program, RunOptions};
use crate::isa::{Limits, Pipes, Settings, Stop};
use crate::{Input, Machines};

/// A random program with its input. Each machine has a strategy for these.
#[derive(Clone)]
pub(crate) struct Sample {
    /// Its extension picks the machine.
    pub(crate) file_name: &'static str,
    pub(crate) source: Vec<u8>,
    pub(crate) input: Vec<u8>,
}

impl std::fmt::Debug for Sample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} with input {:?}:\n{}",
            self.file_name,
            self.input,
            String::from_utf8_lossy(&self.source)
        )
    }
}

impl Sample {
    pub(crate) fn build(&self) -> Program {
        build(self.file_name, self.source.clone())
    }
}

/// Builds a program that is known to be good.
pub(crate) fn build(file_name: &str, source: impl Into<Vec<u8>>) -> Program {
    let built = Machines::builtin().load(Input::new(file_name, source), &Settings::default());
    built.unwrap_or_else(|error| panic!("{error}"))
}

/// Checks `property` on `cases` values from a fixed seed. `ODDCORE_TEST_SCALE` multiplies the count.
pub(crate) fn check<S: Strategy>(
    cases: u32,
    strategy: S,
    property: impl Fn(S::Value) -> Result<(), TestCaseError>,
) {
    let scale = std::env::var("ODDCORE_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    let config = Config {
        cases: cases * scale,
        rng_seed: RngSeed::Fixed(19683),
        failure_persistence: None,
        ..Config::default()
    };
    if let Err(failure) = TestRunner::new(config).run(&strategy, property) {
        panic!("{failure}");
    }
}

/// All that can be seen of a run.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Seen {
    pub(crate) stop: Stop,
    pub(crate) steps: u64,
    pub(crate) pc: u64,
    pub(crate) slots: Vec<(usize, u64)>,
    pub(crate) memory_checksum: u32,
    pub(crate) output: Vec<u8>,
}

impl Seen {
    pub(crate) fn of(process: &dyn Process, stop: Stop, output: Vec<u8>) -> Seen {
        let state = process.state();
        let mut memory = crc32fast::Hasher::new();
        for area in &state.memory.areas {
            memory.update(format!("{:?} {:?}", area.legal, area.live).as_bytes());
            memory.update(&area.bytes[area.offsets(area.live.clone(), state.memory.layout)]);
        }
        let slots = state.slots.into_iter().enumerate().filter(|&(_, value)| value != 0).collect();
        Seen { stop, steps: state.steps, pc: state.pc, slots, memory_checksum: memory.finalize(), output }
    }
}

/// Runs `program` for at most `steps` steps.
pub(crate) fn run(program: &Program, engine: Engine, steps: u64, input: &[u8]) -> Seen {
    let limits = Limits { steps: Some(steps), memory: 16 << 20, output: Some(1 << 20), ..Limits::default() };
    let mut process = program.start(&RunOptions { engine, limits, ..RunOptions::default() }).unwrap();
    let mut pipes = Pipes { input, output: vec![], errors: std::io::sink() };
    let stop = process.run(u64::MAX, &mut pipes);
    Seen::of(&*process, stop, pipes.output)
}

/// Checks that the interpreter and the compiler agree on random programs, wherever they stop.
pub(crate) fn engines_agree(samples: impl Strategy<Value = Sample>) {
    check(150, (samples, prop_oneof![0..300u64, 0..100_000u64]), |(sample, steps)| {
        let program = sample.build();
        let expected = run(&program, Engine::Interp, steps, &sample.input);
        for engine in [Engine::Jit, Engine::Auto] {
            prop_assert_eq!(&run(&program, engine, steps, &sample.input), &expected, "under {:?}", engine);
        }
        Ok(())
    });
}
