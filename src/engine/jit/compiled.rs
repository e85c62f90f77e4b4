//! A compiled region, and what must be true before it is entered.

use rustc_hash::FxHashMap;

use super::backend::{Cause, Native};
use super::footprint::Footprint;
use super::places::Home;
use super::plan::plan;
use super::region::Region;
use crate::engine::Stops;
use crate::engine::decoder::mark_as_code;
use crate::isa::{Layout, Memory, State};

pub(super) struct Compiled {
    native: Native,
    entries: FxHashMap<u64, Entry>,
    pub(super) footprint: Footprint,
    slack: i64,
    /// The fuel, and then the room of each window.
    frame: Box<[u64]>,
    /// The epoch of memory at which the footprint was last measured, and whether it fitted.
    measured: Option<(u64, bool)>,
}

struct Entry {
    index: u32,
    potential: i64,
    /// The values that the code has built in from here on.
    pinned_slots: Box<[(u8, u64)]>,
    pinned_cells: Box<[(u64, u64)]>,
}

/// Why compiled code was not entered.
pub(super) enum Refusal {
    NoEntry,
    /// It might overrun the last step.
    TooFewSteps,
    /// Memory has changed under it.
    Unfit,
    /// These places do not hold what it assumes.
    Unpinned(Vec<Home>),
}

impl Compiled {
    /// The result must only ever be run on `memory`.
    pub(super) fn new(
        mut region: Region,
        memory: &mut Memory,
        stops: &Stops,
    ) -> Result<Option<Compiled>, Unsupported> {
        let mut code: Vec<u64> = region.trees.iter().flat_map(|tree| &tree.code).copied().collect();
        code.sort_unstable();
        code.dedup();
        code.iter().for_each(|&address| mark_as_code(memory, address));
        let plan = plan(&mut region, memory, stops);
        if plan.entries.is_empty() {
            return Ok(None);
        }
        let native = Native::compile(&region, &plan, memory).ok_or(Unsupported)?;

        let entry = |(index, &tree): (u32, &usize)| {
            let (mut slots, mut cells) = (vec![], vec![]);
            for place in plan.assignments[tree].live.iter() {
                match (region.places.homes[place], region.trees[tree].pins.get(place, &region.places)) {
                    (Home::Slot(slot), Some(value)) => slots.push((slot, value)),
                    (Home::Cell(address), Some(value)) => cells.push((address, value)),
                    (_, None) => {}
                }
            }
            let potential = plan.fuel.potentials[tree];
            (
                region.trees[tree].pc,
                Entry { index, potential, pinned_slots: slots.into(), pinned_cells: cells.into() },
            )
        };
        Ok(Some(Compiled {
            native,
            entries: (0..).zip(&plan.entries).map(entry).collect(),
            slack: plan.fuel.slack,
            frame: vec![0; 1 + plan.windows.len()].into(),
            footprint: Footprint { windows: plan.windows, fixed_words: region.fixed_words().collect(), code },
            measured: None,
        }))
    }

    pub(super) fn has_entry(&self, pc: u64) -> bool {
        self.entries.contains_key(&pc)
    }

    pub(super) fn is_unfit(&self) -> bool {
        matches!(self.measured, Some((_, false)))
    }

    /// Runs from where `state` stands, for about `stretch` steps and never beyond step `end`.
    #[inline]
    #[allow(unsafe_code)]
    pub(super) fn run(
        &mut self,
        state: &mut State,
        layout: Layout,
        stretch: u64,
        end: u64,
    ) -> Result<Cause, Refusal> {
        let entry = self.entries.get(&state.pc).ok_or(Refusal::NoEntry)?;
        let steps_left = (end - state.steps).min(i64::MAX as u64) as i64;
        let fuel = (steps_left - self.slack + entry.potential).min(stretch as i64);
        if fuel < 0 {
            return Err(Refusal::TooFewSteps);
        }
        let memory = &mut state.memory;
        if self.measured != Some((memory.epoch, true)) {
            if self.measured != Some((memory.epoch, false)) {
                self.measured = Some((memory.epoch, self.footprint.measure(memory, &mut self.frame[1..])));
            }
            if self.measured != Some((memory.epoch, true)) {
                return Err(Refusal::Unfit);
            }
        }
        let slots_hold =
            entry.pinned_slots.iter().all(|&(slot, value)| state.slots[usize::from(slot)] == value);
        let mut cells = entry.pinned_cells.iter();
        if !slots_hold
            || !cells.all(|&(address, value)| memory.load(address, layout).is_ok_and(|own| own == value))
        {
            return Err(Refusal::Unpinned(entry.broken_pins(state)));
        }

        self.frame[0] = fuel as u64;
        // SAFETY: a `Vm` keeps its compiled code and its memory together for life, areas never move, and
        // the footprint has just been found to fit at this epoch.
        let exit = unsafe { self.native.call(entry.index, state, &mut self.frame) };
        state.steps += (fuel - self.frame[0] as i64 + exit.steps - entry.potential) as u64;
        state.pc = exit.pc;
        Ok(exit.cause)
    }
}

/// This host cannot run compiled code.
pub(super) struct Unsupported;

impl Entry {
    #[cold]
    fn broken_pins(&self, state: &State) -> Vec<Home> {
        let slots = self.pinned_slots.iter().filter(|pin| state.slot(pin.0) != pin.1);
        let cells = self.pinned_cells.iter().filter(|pin| state.memory.peek(pin.0) != Some(pin.1));
        slots.map(|pin| Home::Slot(pin.0)).chain(cells.map(|pin| Home::Cell(pin.0))).collect()
    }
}
