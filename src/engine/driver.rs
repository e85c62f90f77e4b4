//! The loops that hand a program's steps to the interpreter or to compiled code.

use std::ops::ControlFlow;

use super::decoder::Decoder;
use super::interpreter::Interpreter;
use super::jit::{Recording, Turn};
use super::process::Observer;
use super::vm::Vm;
use crate::isa::{Console, Flow, Limit, Machine, Stop, Trap};

/// How many steps are interpreted between two looks at the watchdog.
const SLICE: u64 = 1 << 20;
const OBSERVED_SLICE: u64 = 1 << 14;

impl<M: Machine> Vm<M> {
    pub(super) fn run_until(&mut self, until: u64, console: &mut dyn Console) -> Stop {
        self.in_slices(until, SLICE, console, Self::advance)
    }

    pub(super) fn observe_until(
        &mut self,
        until: u64,
        console: &mut dyn Console,
        observer: &mut Observer<'_>,
    ) -> Stop {
        self.in_slices(until, OBSERVED_SLICE, console, |vm, pause, _, console| {
            while vm.state.steps < pause && !vm.has_halted && vm.step_observed(console)? {
                if let ControlFlow::Break(()) = observer(&vm.step, &vm.state) {
                    return Err(Stop::Paused.into());
                }
            }
            Ok(())
        })
    }

    /// Calls `advance` with the end of one slice after another and the end of all, until something stops the run.
    fn in_slices(
        &mut self,
        until: u64,
        slice: u64,
        console: &mut dyn Console,
        mut advance: impl FnMut(&mut Self, u64, u64, &mut dyn Console) -> Result<(), Trap>,
    ) -> Stop {
        let step_limit = self.environment.limits.steps.unwrap_or(u64::MAX);
        let mut result = Ok(());
        loop {
            if let Err(stop) = self.environment.streams.flush(console) {
                return stop;
            }
            self.has_halted |= self.environment.machine.ends_at(self.state.pc);
            match result {
                Err(Stop::Fault(fault)) => {
                    return Stop::Fault(self.environment.machine.explain(fault, &self.state));
                }
                Err(stop) if stop != Stop::Paused => return stop,
                _ if self.has_halted => return Stop::Halted,
                _ if self.state.steps >= step_limit => return Stop::Limit(Limit::Steps),
                Ok(()) if self.state.steps < until => {}
                _ => return Stop::Paused,
            }
            self.notice_new_code(true);
            if self.decoder.pardon() {
                self.drop_compiled_code();
            }
            let end = until.min(step_limit);
            let pause = end.min(self.state.steps.saturating_add(slice));
            result = self
                .environment
                .watchdog
                .check()
                .and_then(|()| advance(self, pause, end, console).map_err(|trap| *trap.0));
        }
    }

    /// Runs at full speed to a halt, or to about step `pause` but never beyond step `end`.
    fn advance(&mut self, pause: u64, end: u64, console: &mut dyn Console) -> Result<(), Trap> {
        while self.state.steps < pause && !self.has_halted {
            let turn = match &mut self.jit {
                Some(jit) => jit.take_turn(&mut self.state, &mut self.environment.streams, M::LAYOUT, end),
                None => Turn::Interpret(u64::MAX),
            };
            // Programs that call the host all the time come this way, which spares them a jump table.
            if matches!(turn, Turn::Instruction) && self.stops.is_empty() {
                self.step_plainly(console)?;
                continue;
            }
            match turn {
                Turn::Pass => {}
                Turn::Instruction => self.interpret(self.state.steps + 1, console)?,
                Turn::Interpret(steps) => {
                    let before = self.state.steps;
                    let result = self.interpret(pause.min(before.saturating_add(steps)), console);
                    if let Some(jit) = &mut self.jit {
                        jit.count_interpreted(self.state.steps - before, !self.stops.is_empty());
                    }
                    result?;
                }
                Turn::Record(recording) => self.record(recording, end, console)?,
                Turn::Compile => {
                    self.compile();
                    // A slice has a bound on its steps, but none on the regions that it compiles.
                    self.environment.watchdog.check()?;
                }
            }
        }
        Ok(())
    }

    /// Runs at least one step, and on towards step `end` while nothing needs a closer look.
    #[inline(never)]
    fn interpret(&mut self, end: u64, console: &mut dyn Console) -> Result<(), Trap> {
        if self.stops.is_empty() {
            self.step_plainly(console)?;
            return if self.has_halted { Ok(()) } else { self.interpret_cached(end, console) };
        }
        self.check_breakpoints()?;
        if self.step_observed(console)? { self.check_watches() } else { Ok(()) }
    }

    /// Shows steps to the compiler.
    #[inline(never)]
    fn record(&mut self, mut recording: Recording, end: u64, console: &mut dyn Console) -> Result<(), Trap> {
        while !self.has_halted {
            self.check_breakpoints()?;
            let has_stepped = self.step_observed(console)?;
            let Some(jit) = self.jit.as_mut().filter(|_| has_stepped) else { break };
            let goes_on = jit.record(&mut recording, &self.step, &self.state.memory);
            if goes_on && self.state.steps == end {
                jit.resume_later(recording);
            }
            self.check_watches()?;
            if !goes_on || self.state.steps == end {
                break;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn compile(&mut self) {
        if let Some(jit) = &mut self.jit {
            jit.compile(&self.environment.machine, &mut self.state, &self.decoder, &self.stops);
            // The interpreter's loop must not run past the new entries.
            self.decoder.clear();
        }
    }

    pub(super) fn drop_compiled_code(&mut self) {
        if let Some(jit) = &mut self.jit {
            jit.drop_code();
        }
    }

    /// The interpreter's loop. It returns at step `end`, or where the cache has no instruction.
    fn interpret_cached(&mut self, end: u64, console: &mut dyn Console) -> Result<(), Trap> {
        let lines = self.decoder.lines();
        let mut cpu = Interpreter::<M, false> {
            pc: self.state.pc,
            steps: self.state.steps,
            state: &mut self.state,
            environment: &mut self.environment,
            console,
            step: &mut self.step,
            changed_code: false,
        };
        let mut result = Ok(());
        while cpu.steps < end {
            let Some(instruction) = Decoder::<M>::cached(lines, cpu.pc) else { break };
            match M::execute(instruction, cpu.pc, &mut cpu) {
                Ok(flow) => {
                    cpu.pc = flow.pc();
                    cpu.steps += 1;
                    if let Flow::Halt(_) = flow {
                        self.has_halted = true;
                        break;
                    }
                }
                Err(trap) => {
                    result = Err(trap);
                    break;
                }
            }
            if cpu.changed_code {
                break;
            }
        }
        (self.state.pc, self.state.steps) = (cpu.pc, cpu.steps);
        self.notice_new_code(true);
        result
    }

    #[inline(never)]
    fn step_plainly(&mut self, console: &mut dyn Console) -> Result<(), Trap> {
        self.step::<false>(console).map(drop)
    }

    #[inline(never)]
    fn step_observed(&mut self, console: &mut dyn Console) -> Result<bool, Trap> {
        self.step::<true>(console)
    }

    /// Runs one instruction whatever the cache holds, and says whether there was one to run.
    #[inline(always)]
    fn step<const OBSERVED: bool>(&mut self, console: &mut dyn Console) -> Result<bool, Trap> {
        let (pc, steps) = (self.state.pc, self.state.steps);
        let instruction = match Decoder::<M>::cached(self.decoder.lines(), pc) {
            Some(instruction) => *instruction,
            None if self.environment.machine.ends_at(pc) => {
                self.has_halted = true;
                return Ok(false);
            }
            None => self.decode(pc)?,
        };
        if OBSERVED {
            self.step.clear();
        }
        let mut cpu = Interpreter::<M, OBSERVED> {
            pc,
            steps,
            state: &mut self.state,
            environment: &mut self.environment,
            console,
            step: &mut self.step,
            changed_code: false,
        };
        let flow = M::execute(&instruction, pc, &mut cpu)?;
        if cpu.changed_code {
            self.notice_new_code(true);
        }
        (self.state.pc, self.state.steps) = (flow.pc(), steps + 1);
        self.has_halted = matches!(flow, Flow::Halt(_));
        if OBSERVED {
            let step = &mut self.step;
            (step.number, step.pc, step.address) = (steps + 1, pc, M::address(pc));
            (step.flow, step.next_address, step.role) = (flow, M::address(flow.pc()), M::role(&instruction));
        }
        Ok(true)
    }

    fn check_breakpoints(&self) -> Result<(), Trap> {
        let is_hit = self.stops.breakpoints.contains(&M::address(self.state.pc));
        if is_hit { Err(Stop::Breakpoint.into()) } else { Ok(()) }
    }

    fn check_watches(&self) -> Result<(), Trap> {
        let is_hit = self.stops.watches.iter().any(|watch| watch.is_hit_by(&self.step, M::LAYOUT.word_cells));
        if is_hit { Err(Stop::Watchpoint.into()) } else { Ok(()) }
    }

    #[inline(never)]
    fn decode(&mut self, pc: u64) -> Result<M::Instruction, Trap> {
        let (instruction, holds_still) =
            self.decoder.decode(&self.environment.machine, pc, &mut self.state.memory)?;
        if self.decoder.was_slow() {
            self.environment.watchdog.check()?;
        }
        if holds_still && !self.jit.as_ref().is_some_and(|jit| jit.has_entry(pc)) {
            self.decoder.cache(pc, instruction);
        }
        Ok(instruction)
    }

    /// Drops what was built from code that has changed since.
    #[inline]
    pub(super) fn notice_new_code(&mut self, is_by_program: bool) {
        if self.state.memory.rewritten.is_empty() && self.code_version == self.environment.code_version {
            return;
        }
        if std::mem::replace(&mut self.code_version, self.environment.code_version) != self.code_version {
            self.drop_compiled_code();
        }
        if let Some(jit) = &mut self.jit {
            jit.notice_rewrites(&self.state.memory.rewritten, M::LAYOUT);
        }
        self.decoder.clear();
        for address in self.state.memory.rewritten.drain(..).filter(|_| is_by_program) {
            self.decoder.count_rewrite(address);
        }
    }
}
