//! What the targets in fuzz/ check. Each function panics if oddcore is wrong.
//!
//! This is no part of the API. It is built only for a fuzzer, and for tests so that it stays in step.

use std::io;
use std::time::Duration;

use crate::analysis::cache::{self, Cache};
use crate::analysis::hazards;
use crate::analysis::pipeline::{self, Pipeline};
use crate::analysis::{Analysis, trace::Tracer};
use crate::engine::{BuildError, Engine, Process, Program, RunOptions};
use crate::grade::Suite;
use crate::isa::{Limit, Limits, Pipes, Settings, Stop, Watchdog};
use crate::machines::rascii::adventure;
use crate::source::{Report, Sources, Style, render_all, text};
use crate::{Input, Machines, cli};

const INPUT: &[u8] = b"7\n-3\n0\n1\n0x1234\nwhat\n2\n1\n0\n65535\n";
const OBSERVED_STEPS: u64 = 300;

type Streams = Pipes<&'static [u8], Vec<u8>, Vec<u8>>;

/// Any file gets messages or builds. A program survives `asm`, and `disasm` into a file named `listing`.
pub fn load(name: &str, bytes: &[u8], listing: &str) {
    let program = match build(name, bytes) {
        Ok(program) => program,
        Err(error) => return assert!(error.to_string().contains("error: ")),
    };
    render_all(&program.warnings, &program.map.sources, Style::Coloured);
    let is_same = |name: &str, bytes: &[u8]| match build(name, bytes) {
        Ok(again) => dump(&again) == dump(&program),
        Err(error) => error.is_cut_short || panic!("{name} does not build: {error}"),
    };
    assert!(is_same(listing, &written(|out| program.disassemble(out))), "`disasm` changed the program");
    if let Some((binary, extension)) = program.assemble().zip(program.info.binary_extension) {
        assert!(is_same(&format!("again.{extension}"), &binary), "`asm` changed the program");
    }
    analyse(&program);
}

/// Any adventure gets messages, or becomes a game that builds and faults only at the end of its input.
pub fn adventure(bytes: &[u8]) {
    let (mut sources, mut report) = (Sources::default(), Report::default());
    let game = adventure::compile(&sources.add("rooms.txt", text::decode(bytes)), &mut report);
    assert_eq!(game.is_none(), report.has_errors());
    render_all(&report.finish(), &sources, Style::Coloured);
    if let Some(game) = game {
        let program = build("game.ram", game.as_bytes()).expect("a game that builds");
        let mut process = program.start(&options(Engine::Interp, 100_000)).expect("a game that starts");
        if let Stop::Fault(fault) = process.run(u64::MAX, &mut streams()) {
            assert!(fault.message.contains("end of input"), "{}", fault.message);
        }
    }
}

/// Any suite gets messages, or has cases.
pub fn suite(bytes: &[u8]) {
    for for_class in [false, true] {
        match Suite::read(&Input::new("suite.toml", bytes), &Machines::builtin(), for_class, &|own| own) {
            Ok(suite) => assert!(!suite.cases.is_empty() && !suite.points().to_string().is_empty()),
            Err(error) => assert!(error.to_string().contains("error: ")),
        }
    }
}

/// Any text as the debugger's commands gets answers, on a program with calls and on one with macros.
pub fn debug(script: &[u8]) {
    let programs: [(_, &[u8]); 2] = [
        ("sort.ram", include_bytes!("../examples/rascii/sort.ram")),
        ("subroutine.frs", include_bytes!("../examples/fliprot/subroutine.frs")),
    ];
    for (name, source) in programs {
        let program = build(name, source).expect("an example");
        cli::follow_script(&program, &options(Engine::Interp, 2_000), &String::from_utf8_lossy(script));
    }
}

/// A program that builds does the same under every engine, up to each of two rising counts of steps.
pub fn compare_engines(name: &str, source: &[u8], [pause, limit]: [u64; 2]) {
    let program = build(name, source).unwrap_or_else(|error| panic!("{error}"));
    let engines = [Engine::Interp, Engine::Jit, Engine::Auto];
    let mut runs =
        engines.map(|engine| (program.start(&options(engine, limit)).expect("a start"), streams()));
    for until in [pause, u64::MAX] {
        let stops = runs.each_mut().map(|(process, streams)| process.run(until, streams));
        if stops.contains(&Stop::Limit(Limit::Time)) {
            return;
        }
        let seen = |index: usize| {
            let (process, Pipes { output, errors, .. }) = &runs[index];
            let state = process.state();
            (&stops[index], state.steps, state.pc, process.register_values(), output, errors, state.slots)
        };
        for index in [1, 2] {
            let when = format!("under {:?}, with a pause at {pause} and a limit of {limit}", engines[index]);
            assert_eq!(seen(index), seen(0), "{when}");
            assert!(cells(&*runs[index].0).eq(cells(&*runs[0].0)), "memory differs {when}");
        }
        if stops[0] != Stop::Paused {
            return;
        }
    }
}

/// The program is confined, so whatever the fuzzer writes reaches no file, C function or window.
fn build(name: &str, bytes: &[u8]) -> Result<Program, BuildError> {
    let settings = Settings::default().confined_to([]);
    Machines::builtin().load_as(None, Input::new(name, bytes), &settings, &options(Engine::Interp, 0))
}

fn options(engine: Engine, steps: u64) -> RunOptions {
    let time = Some(Duration::from_secs(3));
    let limits = Limits { steps: Some(steps), time, memory: 16 << 20, output: Some(1 << 20) };
    RunOptions { engine, limits, ..RunOptions::default() }
}

fn streams() -> Streams {
    Pipes { input: INPUT, output: vec![], errors: vec![] }
}

fn written(write: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> Vec<u8> {
    let mut bytes = vec![];
    write(&mut bytes).expect("a write to memory");
    bytes
}

/// Without the zero words at its end, which a .gtkbc file may store or leave out.
fn dump(program: &Program) -> String {
    let mut text = String::from_utf8(written(|out| program.dump(out))).expect("text");
    while let Some(rest) = text.strip_suffix(": 0000000000000000\n") {
        text.truncate(rest.rfind('\n').map_or(0, |end| end + 1));
    }
    text
}

/// The part of each segment that the run has touched.
fn cells(process: &dyn Process) -> impl Iterator<Item = &[u8]> {
    let memory = &process.state().memory;
    memory.areas.iter().map(|area| &area.bytes[area.offsets(area.live.clone(), memory.layout)])
}

/// Takes the first steps through the analyses, one after another.
fn analyse(program: &Program) {
    let Ok(mut process) = program.start(&options(Engine::Interp, OBSERVED_STEPS)) else { return };
    let (process, streams) = (&mut *process, &mut streams());
    let watchdog = Watchdog::new(Some(Duration::from_secs(1)), Default::default());
    for hazard in hazards::find(process, 2, &watchdog).iter().flat_map(|report| report.hazards.first()) {
        render_all([&hazard.diagnostic(process)], &process.map().sources, Style::Coloured);
    }
    let mut pipeline = Pipeline::new(process, pipeline::Options::default());
    pipeline.run(process, OBSERVED_STEPS / 2, streams);
    assert_eq!(pipeline.report(process).total.steps, process.state().steps);
    Tracer::new(process).step(process, streams);
    let mut cache = Cache::new(process, cache::Options::default()).expect("the default shape");
    let stop = cache.run(process, u64::MAX, streams);
    cache.report(process);
    process.outcome(&stop).expect("a run that has ended");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_example_passes() {
        for (info, example) in Machines::builtin()
            .infos()
            .flat_map(|info| info.examples.iter().map(move |example| (info, example)))
        {
            let listing = info.extensions.iter().find(|&&extension| extension != "gtkml").unwrap();
            load(example.file_name, example.text.as_bytes(), &format!("again.{listing}"));
        }
    }
}
