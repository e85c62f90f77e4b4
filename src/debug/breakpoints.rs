//! Breakpoints and watchpoints, which share their numbers as in gdb.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::expression::{Expression, Scope};
use super::{Debugger, Place, Refusal, Site};
use crate::engine::{Process, Step, Stops, Watch, Watched};
use crate::isa::{Console, HostAccess, Storage};
use crate::source::text::quoted;

/// Which uses of a place a watchpoint stops at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Write,
    Read,
    Any,
}

#[derive(Clone, Debug)]
pub(crate) enum Trigger {
    /// Before the instructions at `addresses`, which rise. `site` is a line that has code, or an address.
    Code { site: Site, addresses: Vec<u64> },
    /// At a use of `place`, which the user wrote as `text`.
    Data { text: String, place: Place, access: Access, watch: Watch },
}

#[derive(Clone, Debug)]
pub(crate) struct Breakpoint {
    pub(crate) number: u32,
    pub(crate) trigger: Trigger,
    /// Its name, if the source asked for it.
    pub(crate) name: Option<Arc<str>>,
    pub(crate) is_enabled: bool,
    /// Whether its first hit deletes it.
    pub(crate) is_temporary: bool,
    /// How many moves it has ended.
    pub(crate) hits: u64,
    condition: Option<(String, Expression)>,
}

impl Breakpoint {
    /// The condition as it was written.
    pub(crate) fn condition(&self) -> Option<&str> {
        self.condition.as_ref().map(|(text, _)| text.as_str())
    }

    /// A hit if the condition holds, and also if it has no value, which the user must hear of.
    fn hit(&self, process: &dyn Process, touch: impl FnOnce() -> Option<Touch>) -> Option<Hit> {
        match self.condition.as_ref().map(|(_, condition)| condition.evaluate(process)) {
            Some(Ok(0)) => None,
            result => {
                Some(Hit { number: self.number, touch: touch(), failure: result.and_then(Result::err) })
            }
        }
    }
}

/// A breakpoint or watchpoint that ended a move.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Hit {
    pub(crate) number: u32,
    /// What a watchpoint saw.
    pub(crate) touch: Option<Touch>,
    /// Why the condition could not be evaluated.
    pub(crate) failure: Option<Refusal>,
}

/// One step's use of a watched place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Touch {
    pub(crate) step: u64,
    /// The address of the instruction.
    pub(crate) address: u64,
    pub(crate) is_write: bool,
    /// The value before a write, unless a host call or a part of another word overwrote it.
    pub(crate) old: Option<u64>,
    /// The value after the step.
    pub(crate) new: Option<u64>,
}

impl Touch {
    fn of(step: &Step, place: &Place, watch: &Watch, process: &dyn Process) -> Touch {
        let writes = Watch { on_read: false, on_write: true, place: watch.place.clone() };
        let old = match &watch.place {
            Watched::Cells(cells) => {
                step.stores.iter().find(|store| store.place == cells.start).map(|s| s.old)
            }
            Watched::Slot(own) => {
                let by_host = step.host.iter().find_map(|access| match access {
                    HostAccess::WriteSlot { slot, old, .. } if slot == own => Some(*old),
                    _ => None,
                });
                by_host
                    .or_else(|| step.writes.iter().find(|write| write.place == *own).map(|write| write.old))
            }
        };
        Touch {
            step: step.number,
            address: step.address,
            is_write: watch.on_write && writes.is_hit_by(step, process.state().memory.layout.word_cells),
            old,
            new: place.read(process),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Breakpoints {
    all: Vec<Breakpoint>,
    numbers_used: u32,
}

impl Breakpoints {
    /// All of them, in the order of their numbers.
    pub(crate) fn all(&self) -> &[Breakpoint] {
        &self.all
    }

    pub(crate) fn get(&self, number: u32) -> Result<&Breakpoint, Refusal> {
        self.index(number).map(|index| &self.all[index])
    }

    pub(crate) fn get_mut(&mut self, number: u32) -> Result<&mut Breakpoint, Refusal> {
        self.index(number).map(|index| &mut self.all[index])
    }

    pub(crate) fn delete(&mut self, number: u32) -> Result<(), Refusal> {
        self.index(number).map(|index| drop(self.all.remove(index)))
    }

    pub(super) fn stops(&self) -> Stops {
        let mut stops = Stops::default();
        for breakpoint in self.enabled() {
            match &breakpoint.trigger {
                Trigger::Code { addresses, .. } => stops.breakpoints.extend(addresses),
                Trigger::Data { watch, .. } => stops.watches.push(watch.clone()),
            }
        }
        stops
    }

    /// The breakpoints that stop the program before the instruction at `address`, where it stands.
    pub(super) fn hits_before(&self, address: u64, process: &dyn Process) -> Vec<Hit> {
        let hit = |breakpoint: &Breakpoint| match &breakpoint.trigger {
            Trigger::Code { addresses, .. } if addresses.binary_search(&address).is_ok() => {
                breakpoint.hit(process, || None)
            }
            _ => None,
        };
        self.enabled().filter_map(hit).collect()
    }

    /// The watchpoints that `step`, which has just run, hit. Their conditions see the state after it
    /// whichever way the search goes, so that both ways find the same steps.
    pub(super) fn hits_after(&self, step: &Step, process: &dyn Process) -> Vec<Hit> {
        let word_cells = process.state().memory.layout.word_cells;
        let hit = |breakpoint: &Breakpoint| match &breakpoint.trigger {
            Trigger::Data { place, watch, .. } if watch.is_hit_by(step, word_cells) => {
                breakpoint.hit(process, || Some(Touch::of(step, place, watch, process)))
            }
            _ => None,
        };
        self.enabled().filter_map(hit).collect()
    }

    pub(super) fn count(&mut self, hits: &[Hit]) {
        self.all.retain_mut(|breakpoint| {
            let is_hit = hits.iter().any(|hit| hit.number == breakpoint.number);
            breakpoint.hits += u64::from(is_hit);
            !(is_hit && breakpoint.is_temporary)
        });
    }

    fn add(&mut self, trigger: Trigger, condition: Option<(String, Expression)>) -> &mut Breakpoint {
        self.numbers_used += 1;
        let number = self.numbers_used;
        let (is_enabled, is_temporary) = (true, false);
        self.all.push_mut(Breakpoint {
            number,
            trigger,
            name: None,
            is_enabled,
            is_temporary,
            hits: 0,
            condition,
        })
    }

    fn enabled(&self) -> impl Iterator<Item = &Breakpoint> {
        self.all.iter().filter(|breakpoint| breakpoint.is_enabled)
    }

    fn index(&self, number: u32) -> Result<usize, Refusal> {
        let index = self.all.iter().position(|breakpoint| breakpoint.number == number);
        index.ok_or_else(|| Refusal::new(format!("there is no breakpoint {number}")))
    }
}

impl<C: Console> Debugger<C> {
    /// Adds a breakpoint. On a line without code it moves to the next, which its trigger tells.
    pub(crate) fn add_breakpoint(
        &mut self,
        site: Site,
        condition: Option<&str>,
    ) -> Result<&mut Breakpoint, Refusal> {
        let (site, addresses) = site.resolve(self.process())?;
        self.add(Trigger::Code { site, addresses }, condition)
    }

    /// Adds the breakpoints that the source asks for, one for each name.
    pub(crate) fn add_marked_breakpoints(&mut self) {
        let map = Arc::clone(self.process().map());
        let mut by_name = FxHashMap::<&str, Vec<u64>>::default();
        for mark in &map.marks {
            by_name.entry(&mark.name).or_default().push(mark.address);
        }
        for mark in &map.marks {
            let Some(mut addresses) = by_name.remove(&*mark.name) else { continue };
            addresses.sort_unstable();
            let trigger = Trigger::Code { site: Site::Address(mark.address), addresses };
            let breakpoint = self.breakpoints.add(trigger, None);
            (breakpoint.name, breakpoint.is_enabled) = (Some(Arc::clone(&mark.name)), mark.is_enabled);
        }
    }

    /// Adds a watchpoint on the place that `text` stands for at this moment.
    pub(crate) fn add_watchpoint(
        &mut self,
        text: &str,
        access: Access,
        condition: Option<&str>,
    ) -> Result<&mut Breakpoint, Refusal> {
        let place = self.scope().place(text)?;
        let watch = Watch {
            place: watched(&place, self.process())?,
            on_read: access != Access::Write,
            on_write: access != Access::Read,
        };
        self.add(Trigger::Data { text: text.trim().to_owned(), place, access, watch }, condition)
    }

    /// Replaces or removes the condition of a breakpoint or watchpoint.
    pub(crate) fn set_condition(&mut self, number: u32, condition: Option<&str>) -> Result<(), Refusal> {
        let condition = self.condition(&self.breakpoints.get(number)?.trigger, condition)?;
        self.breakpoints.get_mut(number)?.condition = condition;
        Ok(())
    }

    fn add(&mut self, trigger: Trigger, condition: Option<&str>) -> Result<&mut Breakpoint, Refusal> {
        let condition = self.condition(&trigger, condition)?;
        Ok(self.breakpoints.add(trigger, condition))
    }

    /// Reads a condition. Its names mean what they do where the breakpoint stands.
    fn condition(
        &self,
        trigger: &Trigger,
        text: Option<&str>,
    ) -> Result<Option<(String, Expression)>, Refusal> {
        let scope = match trigger {
            Trigger::Code { addresses, .. } => Scope { address: addresses[0], ..self.scope() },
            Trigger::Data { .. } => self.scope(),
        };
        text.map(|text| Ok((text.trim().to_owned(), scope.expression(text)?))).transpose()
    }
}

fn watched(place: &Place, process: &dyn Process) -> Result<Watched, Refusal> {
    match place {
        Place::Register(register) => match (register.storage, quoted(&register.name)) {
            (Storage::Slot(slot), _) => Ok(Watched::Slot(slot)),
            (Storage::Constant(_), name) => Err(Refusal::new(format!("the register {name} is constant"))),
            (Storage::Counter { .. }, name) => {
                Err(Refusal::new(format!("the register {name} is part of the program counter"))
                    .with_help("set a breakpoint instead, as in `break *ADDRESS`"))
            }
        },
        // A heap or a stack may have yet to grow there.
        Place::Word(address) => {
            let memory = &process.state().memory;
            match memory.areas.iter().any(|area| area.reserved.contains(address)) {
                true => Ok(Watched::Cells(*address..address.saturating_add(memory.layout.word_cells))),
                false => Err(super::expression::no_memory(*address, process)),
            }
        }
    }
}
