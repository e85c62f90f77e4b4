//! One step at a time, with all that it read and wrote.

use std::cmp::Reverse;
use std::ops::Range;

use serde::{Serialize, Serializer};

use super::location::line_of;
use super::registers::Names;
use super::step_with_text;
use crate::engine::{Process, Step};
use crate::isa::{Console, Flow, HostAccess, Radix, Register, Stop, Storage, low_bits};

pub(crate) struct Tracer {
    names: Names,
    /// The fields of the pc beside the widest, such as a direction.
    modes: Vec<(String, u32, u32)>,
    radix: Radix,
}

/// One completed step.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Record {
    pub(crate) step: u64,
    pub(crate) address: u64,
    pub(crate) file: Option<String>,
    pub(crate) line: Option<usize>,
    /// The instruction, as it was when it ran.
    pub(crate) text: String,
    #[serde(serialize_with = "as_object")]
    pub(crate) reads: Vec<Access>,
    #[serde(serialize_with = "as_object")]
    pub(crate) writes: Vec<Access>,
    /// The cells that a host call read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) host_reads: Vec<Range<u64>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) host_writes: Vec<Range<u64>>,
    /// The address that it jumped to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) jump: Option<u64>,
}

/// A register, such as `a`, or a word of memory, such as `[0x2000]`, before and after the step.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Access {
    pub(crate) place: String,
    pub(crate) old: u64,
    pub(crate) new: u64,
}

fn as_object<S: Serializer>(accesses: &[Access], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(accesses.iter().map(|access| (&access.place, access.new)))
}

impl Record {
    fn read(&mut self, place: Option<String>, value: u64) {
        let is_new = |place: &String| self.reads.iter().all(|read| read.place != *place);
        self.reads.extend(place.filter(is_new).map(|place| Access { place, old: value, new: value }));
    }

    fn write(&mut self, place: Option<String>, old: u64, new: u64) {
        let Some(place) = place else { return };
        match self.writes.iter_mut().find(|write| write.place == place) {
            Some(earlier) => earlier.new = new,
            None => self.writes.push(Access { place, old, new }),
        }
    }
}

impl Tracer {
    pub(crate) fn new(process: &dyn Process) -> Tracer {
        let field = |register: Register| match register.storage {
            Storage::Counter { shift, bits } => Some((register.name, shift, bits)),
            _ => None,
        };
        let mut fields: Vec<_> = process.registers().into_iter().filter_map(field).collect();
        fields.sort_by_key(|&(_, _, bits)| Reverse(bits));
        let modes = fields.into_iter().skip(1).collect();
        Tracer { names: Names::new(process), modes, radix: process.info().radix }
    }

    /// Runs one step, and gives its record if it completed. The run can go on after `Stop::Paused`.
    pub(crate) fn step(
        &self,
        process: &mut dyn Process,
        console: &mut dyn Console,
    ) -> (Option<Record>, Stop) {
        let slots_before = process.state().slots;
        let (text, stop) = step_with_text(process, console);
        let record = text.map(|text| {
            let (step, map) = (process.last_step(), process.map());
            let line = line_of(step.address, map);
            let mut record = Record {
                step: step.number,
                address: step.address,
                file: line.map(|(file, _)| map.sources.file(file).name().to_owned()),
                line: line.map(|(_, line)| line),
                text,
                jump: matches!(step.flow, Flow::Jump(_)).then(|| process.address(step.flow.pc())),
                ..Record::default()
            };
            self.add_accesses(&mut record, step, &slots_before);
            record
        });
        (record, stop)
    }

    fn add_accesses(&self, record: &mut Record, step: &Step, slots_before: &[u64; 256]) {
        let register = |slot| self.names.get(slot).map(str::to_owned);
        let cell = |address| Some(format!("[{}]", self.radix.address(address)));
        step.reads.iter().for_each(|&(slot, value)| record.read(register(slot), value));
        step.loads.iter().for_each(|&(address, value)| record.read(cell(address), value));
        for access in &step.host {
            match *access {
                HostAccess::ReadSlot(slot) => record.read(register(slot), slots_before[usize::from(slot)]),
                HostAccess::WriteSlot { slot, old, new } => record.write(register(slot), old, new),
                HostAccess::Read(ref cells) => record.host_reads.push(cells.clone()),
                HostAccess::Write(ref cells) => record.host_writes.push(cells.clone()),
            }
        }
        step.writes.iter().for_each(|write| record.write(register(write.place), write.old, write.new));
        step.stores.iter().for_each(|store| record.write(cell(store.place), store.old, store.new));
        for (name, shift, bits) in &self.modes {
            let [old, new] = [step.pc, step.flow.pc()].map(|pc| pc >> shift & low_bits(*bits));
            record.write((old != new).then(|| name.clone()), old, new);
        }
    }
}
