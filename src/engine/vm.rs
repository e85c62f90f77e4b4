//! One machine's running program, and all that tools can do to it.

use std::io::{self, Write};
use std::sync::Arc;
use std::time::Duration;

use super::decoder::Decoder;
use super::jit::Jit;
use super::process::Observer;
use super::survey;
use super::{Checkpoint, Process, RunOptions, Step, Stops};
use crate::isa::{
    Build, Code, Console, Environment, Guest, Host, Image, Info, Limits, Machine, Memory, Register, Role,
    Settings, State, Stop, Storage, StreamPositions, Streams, Watchdog, low_bits,
};
use crate::source::SourceMap;

pub(super) struct Vm<M: Machine> {
    pub(super) state: State,
    pub(super) environment: Environment<M>,
    pub(super) has_halted: bool,
    pub(super) decoder: Decoder<M>,
    /// The version of the machine's own code that `decoder` knows.
    pub(super) code_version: u64,
    /// Absent under [`Engine::Interp`](super::Engine::Interp).
    pub(super) jit: Option<Jit>,
    pub(super) stops: Stops,
    pub(super) step: Step,
}

/// Starts a program on a loader's behalf.
pub(super) fn spawn<M: Machine>(image: &Image<M>, build: &Build<'_, M>) -> Result<Box<dyn Guest<M>>, Stop> {
    let limits = Limits { memory: build.limits.memory, ..Limits::default() };
    let options = RunOptions { limits, ..RunOptions::default() };
    let mut vm = Vm::new(image, Arc::default(), Arc::clone(build.settings), &options)?;
    vm.environment.watchdog = build.watchdog.clone();
    Ok(Box::new(vm))
}

impl<M: Machine> Vm<M> {
    pub(super) fn new(
        image: &Image<M>,
        map: Arc<SourceMap>,
        settings: Arc<Settings>,
        options: &RunOptions,
    ) -> Result<Self, Stop> {
        let mut memory =
            Memory::new(M::LAYOUT, &image.segments, options.limits.memory).map_err(Stop::Limit)?;
        for (address, bytes) in image.contents.iter().filter(|(_, bytes)| !bytes.is_empty()) {
            let cells = (bytes.len() as u64).div_ceil(M::LAYOUT.cell_bytes);
            memory.bytes_mut(*address, cells).map_err(|trap| *trap.0)?[..bytes.len()].copy_from_slice(bytes);
        }
        let mut state = State { pc: image.entry, steps: 0, slots: [0; 256], memory };
        for &(slot, value) in &image.registers {
            state.slots[usize::from(slot)] = value & low_bits(M::REGISTER_BITS);
        }
        let environment = Environment {
            machine: image.machine.clone(),
            map,
            exit_status: 0,
            code_version: 0,
            code_versions_used: 0,
            wall: None,
            streams: Streams::new(options.limits.output, options.is_replayable),
            warned: Default::default(),
            settings,
            limits: options.limits,
            watchdog: Watchdog::new(options.limits.time, Arc::clone(&options.interrupt)),
            spawn: spawn::<M>,
        };
        Ok(Vm {
            state,
            environment,
            has_halted: false,
            decoder: Decoder::new(),
            code_version: 0,
            jit: Jit::new(options.engine),
            stops: Stops::default(),
            step: Step::default(),
        })
    }
}

impl<M: Machine> Process for Vm<M> {
    fn info(&self) -> &'static Info {
        M::INFO
    }

    fn registers(&self) -> Vec<Register> {
        super::program::registers::<M>()
    }

    fn register_at(&self, address: u64) -> Option<Register> {
        M::register_at(address).map(|register| register.with_width(M::REGISTER_BITS))
    }

    fn state(&self) -> &State {
        &self.state
    }

    fn map(&self) -> &Arc<SourceMap> {
        &self.environment.map
    }

    fn exit_status(&self) -> u8 {
        self.environment.exit_status
    }

    fn positions(&self) -> StreamPositions {
        self.environment.streams.positions
    }

    fn run(&mut self, until: u64, console: &mut dyn Console) -> Stop {
        self.run_until(until, console)
    }

    fn observe(&mut self, until: u64, console: &mut dyn Console, observer: &mut Observer<'_>) -> Stop {
        self.observe_until(until, console, observer)
    }

    fn last_step(&self) -> &Step {
        &self.step
    }

    fn set_stops(&mut self, stops: &Stops) {
        if self.stops != *stops {
            self.stops.clone_from(stops);
            self.drop_compiled_code();
        }
    }

    fn wall(&self) -> Option<(u64, &'static str)> {
        self.environment.wall
    }

    fn checkpoint(&self, similar: Option<&Checkpoint>) -> Checkpoint {
        let environment = &self.environment;
        Checkpoint {
            pc: self.state.pc,
            steps: self.state.steps,
            slots: self.state.slots,
            memory: self.state.memory.snapshot(similar.map(|checkpoint| &checkpoint.memory)),
            machine: Box::new(environment.machine.clone()),
            map: Arc::clone(&environment.map),
            code_version: environment.code_version,
            positions: environment.streams.positions,
            exit_status: environment.exit_status,
            has_halted: self.has_halted,
        }
    }

    fn restore(&mut self, checkpoint: &Checkpoint) {
        (self.state.pc, self.state.steps, self.state.slots) =
            (checkpoint.pc, checkpoint.steps, checkpoint.slots);
        self.state.memory.restore(&checkpoint.memory);
        let environment = &mut self.environment;
        environment
            .machine
            .clone_from(checkpoint.machine.downcast_ref().expect("a checkpoint of this process"));
        environment.map = Arc::clone(&checkpoint.map);
        environment.code_version = checkpoint.code_version;
        environment.streams.return_to(checkpoint.positions);
        environment.exit_status = checkpoint.exit_status;
        self.has_halted = checkpoint.has_halted;
        self.jit.iter_mut().for_each(Jit::notice_restore);
        self.notice_new_code(false);
    }

    fn set_register(&mut self, register: &Register, value: u64) -> Result<(), String> {
        let name = &register.name;
        let fits = |bits| match register.max.min(low_bits(bits)) {
            max if value > max => Err(format!("{value} does not fit in `{name}`, which holds up to {max}")),
            _ => Ok(value),
        };
        match register.storage {
            Storage::Constant(_) => return Err(format!("the register `{name}` is constant")),
            Storage::Slot(slot) => self.state.slots[usize::from(slot)] = fits(M::REGISTER_BITS)?,
            Storage::Counter { shift, bits } => {
                self.state.pc = self.state.pc & !(low_bits(bits) << shift) | fits(bits)? << shift;
                self.has_halted = false;
            }
        }
        Ok(())
    }

    fn set_word(&mut self, address: u64, value: u64) -> Result<(), String> {
        if let Some(register) = self.register_at(address) {
            return self.set_register(&register, value);
        }
        let max = M::LAYOUT.max_word;
        if value > max {
            return Err(format!("{value} does not fit in a word of memory, which holds up to {max}"));
        }
        self.state.memory.store(address, value, M::LAYOUT).map_err(|trap| match *trap.0 {
            Stop::Fault(fault) => fault.message,
            _ => format!("the address {address:#x} is beyond the memory limit"),
        })?;
        self.notice_new_code(false);
        Ok(())
    }

    fn diverge(&mut self) {
        self.environment.streams.diverge();
        self.environment.wall.take_if(|(step, _)| *step > self.state.steps);
    }

    fn set_time_limit(&mut self, time: Option<Duration>) {
        let watchdog = &mut self.environment.watchdog;
        *watchdog = Watchdog::new(time, Arc::clone(&watchdog.interrupt));
    }

    fn survey(&self, pc: u64, constants: &survey::Constants) -> Vec<survey::Path> {
        survey::paths(&self.environment.machine, &self.state.memory, pc, constants)
    }

    #[cfg(test)]
    fn compiled_steps(&self) -> u64 {
        self.jit.as_ref().map_or(0, |jit| jit.compiled_steps)
    }

    fn address(&self, pc: u64) -> u64 {
        M::address(pc)
    }

    fn pc(&self, address: u64) -> u64 {
        M::pc(address)
    }

    fn variable_address(&self, address: u64, pc: u64) -> u64 {
        M::variable_address(address, pc)
    }

    fn role(&self, pc: u64) -> Option<Role> {
        let mut code = Code { memory: &self.state.memory, read: &mut vec![] };
        self.environment.machine.decode(pc, &mut code).ok().as_ref().map(M::role)
    }

    fn describe(&self, pc: u64) -> String {
        self.environment.machine.describe(pc, &self.state.memory)
    }

    fn callers(&self) -> Option<Vec<u64>> {
        self.environment.machine.callers(&self.state)
    }

    fn inspect(&self, name: &str) -> Option<String> {
        self.environment.machine.inspect(name, &self.state)
    }

    fn finish(&self, out: &mut dyn Write) -> io::Result<()> {
        self.environment.machine.finish(&self.state, out)
    }
}

impl dyn Process {
    /// The process as its machine's own tools drive it, if that machine is `M`.
    pub(crate) fn guest<M: Machine>(&mut self) -> Option<&mut dyn Guest<M>> {
        Some((self as &mut dyn std::any::Any).downcast_mut::<Vm<M>>()?)
    }
}

impl<M: Machine> Guest<M> for Vm<M> {
    fn run_from(&mut self, pc: u64, steps: u64, console: &mut dyn Console) -> Stop {
        (self.state.pc, self.has_halted) = (pc, false);
        self.run(self.state.steps.saturating_add(steps), console)
    }

    fn host<'a>(&'a mut self, console: &'a mut dyn Console) -> Host<'a, M> {
        Host { state: &mut self.state, environment: &mut self.environment, console, log: None }
    }
}
