//! A compiled region, and what must be true before it is entered.

use rustc_hash::FxHashMap;

use super::backend::{Cause, Native, frame};
use super::footprint::Footprint;
use super::places::Home;
use super::plan::plan;
use super::region::Region;
use crate::engine::Stops;
use crate::engine::decoder::mark_as_code;
use crate::isa::{Layout, Memory, State, Streams};

pub(super) struct Compiled {
    native: Native,
    entries: Vec<Entry>,
    entry_at: FxHashMap<u64, usize>,
    /// The entry that the latest exit expects to be next.
    expected: usize,
    pub(super) footprint: Footprint,
    slack: i64,
    frame: Box<[u64]>,
    /// The epoch of memory at which the footprint was last measured, and whether it fitted.
    measured: Option<(u64, bool)>,
}

struct Entry {
    pc: u64,
    potential: i64,
    /// The values that the code has built in from here on.
    pinned_slots: Box<[(u8, u64)]>,
    pinned_cells: Box<[(u64, u64)]>,
}

/// Why compiled code was not entered.
#[derive(Clone, Copy)]
pub(super) enum Refusal {
    NoEntry,
    /// It might overrun the last step.
    TooFewSteps,
    /// Memory has changed under it.
    Unfit,
    /// Some place does not hold what it assumes.
    Unpinned,
}

impl Compiled {
    /// The result must only ever be run on `memory`.
    pub(super) fn new(
        mut region: Region,
        memory: &mut Memory,
        stops: &Stops,
        least_steps: i64,
    ) -> Result<Option<Compiled>, Unsupported> {
        let mut code: Vec<u64> = region.trees.iter().flat_map(|tree| &tree.code).copied().collect();
        code.sort_unstable();
        code.dedup();
        code.iter().for_each(|&address| mark_as_code(memory, address));
        let plan = plan(&mut region, memory, stops, least_steps);
        if plan.entries.is_empty() {
            return Ok(None);
        }
        let native = Native::compile(&region, &plan, memory).ok_or(Unsupported)?;

        let entry = |&tree: &usize| {
            let (mut slots, mut cells) = (vec![], vec![]);
            for place in plan.assignments[tree].live.iter() {
                match (region.places.homes[place], region.trees[tree].pins.get(place, &region.places)) {
                    (Home::Slot(slot), Some(value)) => slots.push((slot, value)),
                    (Home::Cell(address), Some(value)) => cells.push((address, value)),
                    _ => {}
                }
            }
            let (pc, potential) = (region.trees[tree].pc, plan.fuel.potentials[tree]);
            Entry { pc, potential, pinned_slots: slots.into(), pinned_cells: cells.into() }
        };
        Ok(Some(Compiled {
            native,
            entries: plan.entries.iter().map(entry).collect(),
            entry_at: plan.entries.iter().map(|&tree| region.trees[tree].pc).zip(0..).collect(),
            expected: 0,
            slack: plan.fuel.slack,
            frame: vec![0; frame::ROOMS + plan.windows.len()].into(),
            footprint: Footprint { windows: plan.windows, fixed_words: region.fixed_words().collect(), code },
            measured: None,
        }))
    }

    pub(super) fn has_entry(&self, pc: u64) -> bool {
        self.entry_at.contains_key(&pc)
    }

    pub(super) fn is_unfit(&self) -> bool {
        matches!(self.measured, Some((_, false)))
    }

    /// Runs from where `state` stands, for about `stretch` steps and never beyond step `end`.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub(super) fn run(
        &mut self,
        state: &mut State,
        streams: &mut Streams,
        layout: Layout,
        stretch: u64,
        end: u64,
    ) -> Result<Cause, Refusal> {
        if self.entries[self.expected].pc != state.pc {
            self.expected = *self.entry_at.get(&state.pc).ok_or(Refusal::NoEntry)?;
        }
        if self.measured != Some((state.memory.epoch, true)) && !self.measure(&state.memory) {
            return Err(Refusal::Unfit);
        }
        let entry = &self.entries[self.expected];
        let steps_left = (end - state.steps).min(i64::MAX as u64) as i64;
        let fuel = (steps_left - self.slack + entry.potential).min(stretch as i64);
        if fuel < 0 {
            return Err(Refusal::TooFewSteps);
        }
        let mut holds = entry.pinned_slots.iter().all(|&(slot, value)| state.slot(slot) == value);
        for &(address, value) in &entry.pinned_cells {
            holds &= state.memory.load(address, layout).is_ok_and(|own| own == value);
        }
        if !holds {
            return Err(Refusal::Unpinned);
        }

        let size = self.native.outbox.len();
        let room = if size == 0 { 0 } else { size.min(streams.room()) };
        (self.frame[frame::FUEL], self.frame[frame::OUTBOX]) = (fuel as u64, (room as u64).wrapping_neg());
        // SAFETY: a `Vm` keeps its compiled code and its memory together for life, areas never move, and
        // the footprint has just been found to fit at this epoch.
        let exit = unsafe { self.native.call(self.expected as u32, state, &mut self.frame) };
        state.steps += (fuel - self.frame[frame::FUEL] as i64 + exit.steps - entry.potential) as u64;
        (state.pc, self.expected) = (exit.pc, exit.next_entry as usize);
        if room > 0 {
            streams.append(
                &self.native.outbox[size - room..size.wrapping_add(self.frame[frame::OUTBOX] as usize)],
            );
        }
        Ok(exit.cause)
    }

    /// Whether the code fits memory as it is now.
    #[cold]
    fn measure(&mut self, memory: &Memory) -> bool {
        let fits = self.measured != Some((memory.epoch, false))
            && self.footprint.measure(memory, &mut self.frame[frame::ROOMS..]);
        self.measured = Some((memory.epoch, fits));
        fits
    }

    /// After [`Refusal::Unpinned`], the places that were not as the code assumes.
    pub(super) fn broken_pins(&self, state: &State) -> impl Iterator<Item = Home> {
        let entry = &self.entries[self.expected];
        let slots = entry.pinned_slots.iter().filter(|pin| state.slot(pin.0) != pin.1);
        let cells = entry.pinned_cells.iter().filter(|pin| state.memory.peek(pin.0) != Some(pin.1));
        slots.map(|pin| Home::Slot(pin.0)).chain(cells.map(|pin| Home::Cell(pin.0)))
    }
}

/// This host cannot run compiled code.
pub(super) struct Unsupported;
