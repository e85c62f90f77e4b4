//! The compiler on a machine that has every operation, and on programs that are hard for it.
//!
//! Each real machine has its own test that the engines agree on random programs.

use std::io;
use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::engine::vm::Vm;
use crate::engine::{Engine, Process, RunOptions, Stops, Watch, Watched};
use crate::isa::{
    Binary, Build, Code, Cpu, Domain, Flow, Image, Info, Layout, Machine, Memory, Pipes, Register, Relation,
    Segment, Stop, Trap, Unary, Value, Word,
};
use crate::source::Input;
use crate::testing::{Seen, check};

/// Words at which operations have their edge cases.
pub(super) fn edge() -> impl Strategy<Value = u64> + Clone {
    let around_powers = (0..64u32, 0..3u64).prop_map(|(bit, more)| (1 << bit) + more - 1);
    let floats = select(&[0.5, -2.5, 1e19, f64::INFINITY, f64::NAN][..]).prop_map(f64::to_bits);
    let masks = select(&[0xff, 0xffff, 0xffff_ffff][..]);
    prop_oneof![3 => 0..4u64, 3 => (-12..12i64).prop_map(|n| n as u64), 2 => masks, 2 => around_powers, 1 => floats, 1 => any::<u64>()]
}

pub(super) fn unary() -> impl Strategy<Value = Unary> {
    select(&[Unary::CountOnes, Unary::SignedToFloat, Unary::FloatToSigned][..])
}

/// The operations whose result is never a NaN, the bits of which are the host's choice.
pub(super) fn binary() -> impl Strategy<Value = Binary> {
    use Binary::*;
    let domains = select(&[Domain::Unsigned, Domain::Unsigned, Domain::Signed, Domain::Float][..]);
    prop_oneof![
        3 => select(&[Add, Sub, Mul, And, And, Or, Xor][..]),
        2 => select(&[Div, Rem, SignedDiv, SignedRem, ShiftLeft, ShiftRight, SignedShiftRight, RotateRight, Min][..]),
        2 => (domains, 0..14u8).prop_map(|(domain, n)| Compare(domain, Relation(1 + n % (domain.outcomes().0 - 1)))),
    ]
}

/// Runs its instructions in a loop without end. Slot 0 counts the rounds.
#[derive(Clone)]
struct Probe(Arc<[Op]>);

#[derive(Clone, Copy, Debug)]
enum Op {
    Unary(Unary, u8, u8),
    Binary(Binary, u8, u8, u8),
    With(Binary, u8, u8, u64),
    Choose(u8, u8, u8),
    Load(u8, u8, i64),
    Store(u8, u8, i64),
    /// Skips as many instructions as the slot has in the bits of the mask.
    Skip(u8, u64),
    /// Notes in slot 4 whether a slot plus an offset is below a bound. If not it faults, or skips one.
    Below {
        slot: u8,
        offset: i64,
        bound: u64,
        faults: bool,
    },
    Write(u8),
    Again,
}

const LOW: u64 = 1 << 12;
const TOP: u64 = 1 << 40;

impl Machine for Probe {
    type Instruction = Op;

    const INFO: &'static Info = &Info::new("probe", "Probe", &["probe"]);
    const LAYOUT: Layout = Layout::bytes(8);
    const REGISTER_BITS: u32 = 64;

    fn load(_: &Input, _: &mut Build<'_, Self>) -> Option<Image<Self>> {
        None
    }

    fn registers() -> Vec<Register> {
        vec![]
    }

    fn decode(&self, pc: u64, _: &mut Code<'_>) -> Result<Op, Trap> {
        Ok(self.0.get(pc as usize).copied().unwrap_or(Op::Again))
    }

    fn execute<C: Cpu<Self>>(op: &Op, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        let (slot, value) = match *op {
            Op::Unary(op, to, a) => (to, Word(cpu.get(a).0.unary(op))),
            Op::Binary(op, to, a, b) => (to, Word(cpu.get(a).0.binary(op, cpu.get(b).0))),
            Op::With(op, to, a, b) => (to, Word(cpu.get(a).0.binary(op, Value::constant(b)))),
            Op::Choose(to, a, b) => {
                let (a, b) = (cpu.get(a), cpu.get(b));
                (to, cpu.choose(a.lt(300), a, b))
            }
            Op::Load(to, base, offset) => {
                let address = cpu.get(base) + offset as u64;
                (to, cpu.load(address)?)
            }
            Op::Store(from, base, offset) => {
                let (value, address) = (cpu.get(from), cpu.get(base) + offset as u64);
                return cpu.store(address, value).and(Ok(Flow::Next(pc + 1)));
            }
            Op::Skip(slot, mask) => {
                let count = cpu.get(slot) & mask;
                return Ok(Flow::Jump(pc + 1 + cpu.resolve(count)));
            }
            Op::Below { slot, offset, bound, faults } => {
                let is_below = (cpu.get(slot) + offset as u64).lt(bound);
                let skips = !cpu.test(is_below);
                if skips && faults {
                    return Err(Trap::fault("out of range"));
                }
                cpu.set(4, is_below);
                return Ok(Flow::Jump(pc + 1 + u64::from(skips)));
            }
            Op::Write(slot) => {
                let byte = cpu.get(slot);
                return cpu.write_byte(byte).and(Ok(Flow::Next(pc + 1)));
            }
            Op::Again => {
                let rounds = cpu.get(0);
                cpu.set(0, rounds + 1);
                return Ok(Flow::Jump(0));
            }
        };
        cpu.set(slot, value);
        Ok(Flow::Next(pc + 1))
    }

    fn describe(&self, _: u64, _: &Memory) -> String {
        String::new()
    }
}

fn start(ops: &[Op], words: &[u64], options: &RunOptions) -> Vm<Probe> {
    let segments = [Segment::new(0..LOW), Segment::new(TOP - (1 << 24)..TOP).growing_down()];
    let image =
        Image::new(Probe(ops.into()), 0, segments).with_bytes(0, words.iter().flat_map(|w| w.to_le_bytes()));
    Vm::new(&image, Arc::default(), Arc::default(), options).unwrap()
}

/// Slots 1 to 4 are data. Slot 5 points into a table of edges, slot 6 walks down, and slot 7 is 0.
fn program() -> impl Strategy<Value = Vec<Op>> {
    let (from, to) = (|| 0..5u8, || 1..5u8);
    let place =
        || prop_oneof![(Just(5), 0..20i64), (Just(6), -40..-7i64), (Just(7), (0..12i64).prop_map(|n| 4 * n))];
    let op = prop_oneof![
        1 => (unary(), to(), from()).prop_map(|(op, to, a)| Op::Unary(op, to, a)),
        5 => (binary(), to(), from(), from()).prop_map(|(op, to, a, b)| Op::Binary(op, to, a, b)),
        7 => (binary(), to(), from(), edge()).prop_map(|(op, to, a, b)| Op::With(op, to, a, b)),
        1 => (to(), from(), from()).prop_map(|(to, a, b)| Op::Choose(to, a, b)),
        2 => (to(), place()).prop_map(|(to, (base, offset))| Op::Load(to, base, offset)),
        3 => (from(), place()).prop_map(|(from, (base, offset))| Op::Store(from, base, offset)),
        2 => (from(), select(&[1, 1, 2, 7, 14][..])).prop_map(|(slot, mask)| Op::Skip(slot, mask)),
        4 => (select(&[0, 0, 1, 5][..]), -1..9i64, 240..300u64, prop::bool::weighted(0.2))
            .prop_map(|(slot, offset, bound, faults)| Op::Below { slot, offset, bound, faults }),
        2 => from().prop_map(Op::Write),
    ];
    let prelude = [
        Op::With(Binary::Mul, 5, 0, 8),
        Op::With(Binary::And, 5, 5, 0xf8),
        Op::With(Binary::Mul, 6, 0, -24i64 as u64),
        Op::With(Binary::Add, 6, 6, TOP),
        Op::Load(1, 5, 64),
        Op::Load(2, 5, 120),
    ];
    vec(op, 1..20).prop_map(move |body| prelude.into_iter().chain(body).collect())
}

fn stops() -> impl Strategy<Value = Stops> {
    let place =
        prop_oneof![(1..5u8).prop_map(Watched::Slot), (0..300u64).prop_map(|at| Watched::Cells(at..at + 8))];
    let watch =
        (place, any::<bool>()).prop_map(|(place, on_read)| Watch { place, on_read, on_write: !on_read });
    (vec(0..26u64, 0..2), vec(watch, 0..2))
        .prop_map(|(breakpoints, watches)| Stops { breakpoints: breakpoints.into_iter().collect(), watches })
}

/// Runs to step `end`, stepping over breakpoints as a debugger does. Gives each stop and the end.
fn history(mut vm: Vm<Probe>, end: u64) -> (Vec<(Stop, u64)>, Seen) {
    let mut pipes = Pipes { input: io::empty(), output: vec![], errors: io::sink() };
    let mut stops = vec![];
    loop {
        let mut stop = vm.run(end, &mut pipes);
        stops.push((stop.clone(), vm.state.steps));
        if stop == Stop::Breakpoint {
            stop =
                vm.observe(vm.state.steps + 1, &mut pipes, &mut |_, _| std::ops::ControlFlow::Continue(()));
        }
        if vm.state.steps == end || !matches!(stop, Stop::Paused | Stop::Watchpoint) {
            return (stops, Seen::of(&vm, stop, pipes.output));
        }
    }
}

#[test]
fn compiled_code_gives_what_the_operations_define_and_stops_where_the_interpreter_does() {
    let stops = prop_oneof![2 => Just(Stops::default()), 1 => stops()];
    let output_limit = prop::option::weighted(0.2, 0..2000u64);
    check(
        200,
        (program(), vec(edge(), 48), stops, output_limit, 1..30_000u64),
        |(ops, words, stops, output, end)| {
            let [interpreted, compiled] = [Engine::Interp, Engine::Jit].map(|engine| {
                let mut options = RunOptions { engine, ..RunOptions::default() };
                options.limits.output = output;
                let mut vm = start(&ops, &words, &options);
                vm.set_stops(&stops);
                history(vm, end)
            });
            prop_assert_eq!(compiled, interpreted);
            Ok(())
        },
    );
}

#[test]
fn a_replay_in_compiled_code_repeats_no_output() {
    let mut vm = start(&[Op::Write(0)], &[], &RunOptions { is_replayable: true, ..RunOptions::default() });
    let mut pipes = Pipes { input: io::empty(), output: vec![], errors: io::sink() };
    let first = vm.checkpoint(None);
    vm.run(600_000, &mut pipes);
    vm.restore(&first);
    vm.run(1_000_000, &mut pipes);
    assert!(vm.compiled_steps() > 1_000_000);
    assert!(pipes.output.into_iter().eq((0..500_000).map(|round| round as u8)));
}

/// Runs a program of a real machine for `steps` steps, and gives the share that compiled code ran.
fn compiled_share(name: &str, source: &[u8], steps: u64, stops: &Stops) -> f64 {
    let mut process = crate::testing::build(name, source).start(&RunOptions::default()).unwrap();
    process.set_stops(stops);
    assert_eq!(process.run(steps, &mut Pipes::closed()), Stop::Paused);
    process.compiled_steps() as f64 / steps as f64
}

macro_rules! benchmark {
    ($name:literal) => {
        ($name, &include_bytes!(concat!("../../../benches/programs/", $name))[..])
    };
}

#[test]
fn hot_code_is_compiled_and_cold_code_is_not() {
    let programs = [
        benchmark!("rascii/hanoi.ram"),
        benchmark!("tera/sieve.tasl"),
        benchmark!("grta/rotor.grta"),
        benchmark!("fliprot/fib.frs"),
        benchmark!("gtkml/mandelbrot.gtkasm"),
    ];
    for (name, source) in programs {
        assert_eq!(compiled_share(name, source, 20_000, &Stops::default()), 0.0, "{name}");
        let share = compiled_share(name, source, 100_000_000, &Stops::default());
        assert!(share > 0.9, "{name}: {share}");
    }
}

#[test]
fn code_stays_compiled_beside_stops_that_are_not_hit() {
    let (name, source) = benchmark!("rascii/hanoi.ram");
    let watch = Watch { place: Watched::Cells(0x1180..0x1181), on_read: true, on_write: true };
    let stops = Stops { breakpoints: [0x800].into_iter().collect(), watches: vec![watch] };
    assert!(compiled_share(name, source, 20_000_000, &stops) > 0.9);
}
