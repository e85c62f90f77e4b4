//! What ordinary Rust can do on a program's behalf.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{
    Build, Console, Limits, Machine, Memory, Settings, Spawn, State, Stop, Stream, Streams, Trap, Watchdog,
    low_bits,
};
use crate::source::{Diagnostic, Severity, SourceMap};

/// Something that a host call did to registers or memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum HostAccess {
    ReadSlot(u8),
    WriteSlot { slot: u8, old: u64, new: u64 },
    Read(Range<u64>),
    Write(Range<u64>),
}

/// The part of a run that only host calls reach.
pub(crate) struct Environment<M: Machine> {
    pub(crate) machine: M,
    pub(crate) map: Arc<SourceMap>,
    pub(crate) exit_status: u8,
    /// Names the code that lives in `machine`. It changes when a host call changes that code.
    pub(crate) code_version: u64,
    pub(crate) code_versions_used: u64,
    /// The latest step that cannot be replayed, and what it called.
    pub(crate) wall: Option<(u64, &'static str)>,
    pub(crate) streams: Streams,
    pub(crate) warned: FxHashSet<u64>,
    pub(crate) settings: Arc<Settings>,
    pub(crate) limits: Limits,
    pub(crate) watchdog: Watchdog,
    pub(crate) spawn: Spawn<M>,
}

/// A running program, as the call of [`Cpu::host`](super::Cpu::host) sees it.
pub struct Host<'a, M: Machine> {
    pub(crate) state: &'a mut State,
    pub(crate) environment: &'a mut Environment<M>,
    pub(crate) console: &'a mut dyn Console,
    /// Present while someone observes the run.
    pub(crate) log: Option<&'a mut Vec<HostAccess>>,
}

impl<M: Machine> Host<'_, M> {
    /// The machine's own state, which checkpoints include.
    pub fn machine(&mut self) -> &mut M {
        &mut self.environment.machine
    }

    /// Reads a register slot. Prefer an argument of the call, which `hazards` can see.
    #[inline]
    pub fn get(&mut self, slot: u8) -> u64 {
        self.record(HostAccess::ReadSlot(slot));
        self.state.slot(slot)
    }

    /// Writes a register slot. Prefer the result of the call, which `hazards` can see.
    #[inline]
    pub fn set(&mut self, slot: u8, value: u64) {
        let new = value & low_bits(M::REGISTER_BITS);
        let old = std::mem::replace(&mut self.state.slots[usize::from(slot)], new);
        self.record(HostAccess::WriteSlot { slot, old, new });
    }

    /// The memory, for its sizes and for looks that no watchpoint sees.
    pub fn memory(&self) -> &Memory {
        &self.state.memory
    }

    /// Reads the word at `address`.
    #[inline]
    pub fn load(&mut self, address: u64) -> Result<u64, Trap> {
        let word = self.state.memory.load(address, M::LAYOUT)?;
        self.record(HostAccess::Read(address..address + M::LAYOUT.word_cells));
        Ok(word)
    }

    /// Writes the word at `address`.
    #[inline]
    pub fn store(&mut self, address: u64, value: u64) -> Result<(), Trap> {
        self.state.memory.store(address, value, M::LAYOUT)?;
        self.record(HostAccess::Write(address..address + M::LAYOUT.word_cells));
        Ok(())
    }

    /// The little-endian bytes of `cells` cells, which must all be in one segment.
    #[inline]
    pub fn bytes(&mut self, address: u64, cells: u64) -> Result<&[u8], Trap> {
        self.record(HostAccess::Read(address..address.saturating_add(cells)));
        self.state.memory.bytes(address, cells)
    }

    /// The same as [`bytes`](Self::bytes), for writing.
    #[inline]
    pub fn bytes_mut(&mut self, address: u64, cells: u64) -> Result<&mut [u8], Trap> {
        self.record(HostAccess::Write(address..address.saturating_add(cells)));
        self.state.memory.bytes_mut(address, cells)
    }

    /// Makes at least `size` cells of a segment legal. The machine checks its own sizes against
    /// [`limits`](Self::limits) first, since it knows which of them count.
    pub fn resize(&mut self, segment: usize, size: u64) -> Result<(), Trap> {
        self.state.memory.grow(segment, size)
    }

    /// The limits of this run.
    pub fn limits(&self) -> &Limits {
        &self.environment.limits
    }

    /// The next byte of input, which stays unread, or `None` at the end.
    #[inline]
    pub fn peek_byte(&mut self) -> Result<Option<u8>, Trap> {
        Ok(self.available_input()?.first().copied())
    }

    /// Takes the next byte of input, or gives `None` at the end.
    #[inline]
    pub fn read_byte(&mut self) -> Result<Option<u8>, Trap> {
        let byte = self.peek_byte()?;
        self.consume_input(byte.is_some().into());
        Ok(byte)
    }

    /// Writes to the program's standard output.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Trap> {
        self.write_to(Stream::Output, bytes)
    }

    /// Writes to the program's standard error.
    pub fn write_error(&mut self, bytes: &[u8]) -> Result<(), Trap> {
        self.write_to(Stream::Error, bytes)
    }

    /// Warns at the running instruction, unless this run has already warned with the same `key`.
    pub fn warn_once(&mut self, key: u64, message: impl FnOnce() -> String) -> Result<(), Trap> {
        const MOST_WARNINGS: usize = 1000;
        let warned = &mut self.environment.warned;
        if warned.len() < MOST_WARNINGS && warned.insert(key) {
            self.flush()?;
            let map = &self.environment.map;
            let mut warning = Diagnostic::new(Severity::Warning, message());
            if let Some(origin) = map.origin(M::address(self.state.pc)) {
                warning.at(&origin);
            }
            self.console.warn(&warning, &map.sources);
        }
        Ok(())
    }

    /// Sets the status that the process exits with when the program halts.
    pub fn set_exit_status(&mut self, status: u8) {
        self.environment.exit_status = status;
    }

    /// Stops if time is up or the user interrupts. A long call does this now and then, while it
    /// has changed nothing that the program can see.
    pub fn check_watchdog(&self) -> Result<(), Trap> {
        Ok(self.environment.watchdog.check()?)
    }

    /// The input at hand, which is empty only at the end.
    #[inline]
    pub(crate) fn available_input(&mut self) -> Result<&[u8], Trap> {
        self.environment.streams.available(self.console, &self.environment.watchdog)
    }

    /// Takes `count` bytes of the [`available_input`](Self::available_input).
    #[inline]
    pub(crate) fn consume_input(&mut self, count: usize) {
        self.environment.streams.positions.read += count as u64;
    }

    /// Writes `cells` cells of memory to a stream, without a copy.
    #[inline]
    pub(crate) fn write_memory(&mut self, stream: Stream, address: u64, cells: u64) -> Result<(), Trap> {
        self.record(HostAccess::Read(address..address.saturating_add(cells)));
        let bytes = self.state.memory.bytes(address, cells)?;
        self.environment.streams.write(stream, bytes, self.console, &self.environment.watchdog)
    }

    /// Hands all output so far to the console.
    pub(crate) fn flush(&mut self) -> Result<(), Trap> {
        Ok(self.environment.streams.flush(self.console)?)
    }

    /// Notes that this step calls `what`, which cannot be replayed, so history ends here.
    ///
    /// Call it before changing anything: a replayable run pauses here once and runs the instruction
    /// again, which lets a debugger take a checkpoint straight after the wall.
    pub(crate) fn raise_wall(&mut self, what: &'static str) -> Result<(), Trap> {
        let wall = Some((self.state.steps + 1, what));
        let is_new = std::mem::replace(&mut self.environment.wall, wall) != wall;
        if is_new && self.environment.streams.keeps_input { Err(Stop::Paused.into()) } else { Ok(()) }
    }

    /// Builds more code for the running program. The build starts from its files and source map,
    /// and the program keeps what is added to them.
    pub(crate) fn build<T>(&mut self, work: impl FnOnce(&mut M, &mut Build<'_, M>) -> T) -> T {
        let environment = &mut *self.environment;
        let watchdog = environment.watchdog.clone();
        let mut build = Build::new(&environment.settings, environment.limits, watchdog, environment.spawn);
        std::mem::swap(&mut build.map, Arc::make_mut(&mut environment.map));
        let result = work(&mut environment.machine, &mut build);
        build.map.sort();
        environment.map = Arc::new(build.map);
        environment.code_versions_used += 1;
        environment.code_version = environment.code_versions_used;
        result
    }

    #[inline]
    fn write_to(&mut self, stream: Stream, bytes: &[u8]) -> Result<(), Trap> {
        self.environment.streams.write(stream, bytes, self.console, &self.environment.watchdog)
    }

    #[inline(always)]
    fn record(&mut self, access: HostAccess) {
        if let Some(log) = &mut self.log {
            append(log, access);
        }
    }
}

/// Joins adjacent ranges. A collector's millions of accesses end up as a few covering ranges.
#[inline(never)]
fn append(log: &mut Vec<HostAccess>, access: HostAccess) {
    use HostAccess::{Read, Write};
    const MOST_EXACT: usize = 1024;
    let is_long = log.len() >= MOST_EXACT;
    for earlier in log.iter_mut().rev().take(2) {
        if let (Read(known), Read(new)) | (Write(known), Write(new)) = (earlier, &access)
            && (is_long || known.end == new.start)
        {
            *known = known.start.min(new.start)..known.end.max(new.end);
            return;
        }
    }
    log.push(access);
}
