//! The compiler, which turns the hot part of a running program into one native function.
//!
//! [`profile`] keeps what samples of interpreted steps show, and [`tiering`] says when to act on it.
//! [`translate`] then builds a [`region`], [`plan`] makes the decisions that Cranelift cannot, and
//! [`backend`] generates the code, which [`compiled`] enters.
//!
//! Compiled code never faults and never calls the host. Before anything out of the ordinary it
//! returns with the exact state, and the interpreter runs that instruction.

mod backend;
mod compiled;
mod footprint;
mod graph;
mod places;
mod plan;
mod profile;
mod region;
#[cfg(test)]
mod tests;
mod tiering;
mod translate;

use super::decoder::Decoder;
use super::{Engine, Step, Stops};
use crate::isa::{Flow, Layout, Machine, Memory, State, Streams};
use backend::Cause;
use compiled::{Compiled, Refusal, Unsupported};
use profile::Profile;
use tiering::{SAMPLE_STEPS, Tiering};
use translate::{Subject, translate};

/// Compiled code returns after about this many steps, for a look at the watchdog.
const MOST_STEPS_AT_ONCE: u64 = 1 << 23;

/// What the interpreter is to do next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Turn {
    /// Nothing.
    Pass,
    /// One instruction, which compiled code leaves to it.
    Instruction,
    /// At most this many steps, up to an entry of compiled code.
    Interpret(u64),
    /// Steps that it shows to [`Jit::record`].
    Record(Recording),
    /// Nothing, but to call [`Jit::compile`].
    Compile,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recording {
    purpose: Purpose,
    steps_left: u64,
    /// How many steps each one stands for.
    weight: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Purpose {
    /// To weigh the ways that the program takes.
    Sample,
    /// To see what compiled code lacks, up to where it can be entered again.
    Surprise,
    /// To join up the samples just before compiling.
    Survey,
    /// To reach the target of a jump. A region that began elsewhere would split a block for good.
    Landing,
}

/// The compiler's side of one running program.
pub(super) struct Jit {
    tiering: Tiering,
    profile: Profile,
    code: Option<Compiled>,
    is_supported: bool,
    /// What comes next, if that is settled.
    next: Option<Turn>,
    #[cfg(test)]
    pub(super) compiled_steps: u64,
}

impl Jit {
    pub(super) fn new(engine: Engine) -> Option<Jit> {
        let is_eager = engine == Engine::Jit;
        (engine != Engine::Interp).then(|| Jit {
            tiering: Tiering::new(is_eager),
            profile: Profile::default(),
            code: None,
            is_supported: true,
            next: is_eager.then_some(Turn::Compile),
            #[cfg(test)]
            compiled_steps: 0,
        })
    }

    /// Runs compiled code if it can, for a while but never beyond step `end`.
    #[inline(always)]
    pub(super) fn take_turn(
        &mut self,
        state: &mut State,
        streams: &mut Streams,
        layout: Layout,
        end: u64,
    ) -> Turn {
        let to_sample = self.tiering.steps_to_sample();
        if self.next.is_some() || to_sample == 0 {
            return self.next.take().unwrap_or_else(|| self.sample());
        }
        let before = state.steps;
        let stretch = to_sample.min(MOST_STEPS_AT_ONCE);
        let Some(code) = &mut self.code else { return self.refused(Refusal::NoEntry, state) };
        let outcome = code.run(state, streams, layout, stretch, end);
        self.tiering.count_compiled(state.steps - before);
        #[cfg(test)]
        {
            self.compiled_steps += state.steps - before;
        }
        match outcome {
            Ok(_) if state.steps == end => Turn::Pass,
            Ok(Cause::Fuel) => Turn::Pass,
            Ok(Cause::Instruction) => {
                self.tiering.count_planned(1);
                Turn::Instruction
            }
            Ok(Cause::Surprise) => Recording::turn(Purpose::Surprise, SAMPLE_STEPS, 1.0),
            Err(refusal) => self.refused(refusal, state),
        }
    }

    fn sample(&mut self) -> Turn {
        let weight = self.tiering.begin_sample();
        if self.is_supported { Recording::turn(Purpose::Sample, SAMPLE_STEPS, weight) } else { Turn::Pass }
    }

    fn refused(&mut self, refusal: Refusal, state: &State) -> Turn {
        match refusal {
            Refusal::NoEntry | Refusal::TooFewSteps => {}
            Refusal::Unfit => self.profile.has_news = true,
            Refusal::Unpinned => {
                for home in self.code.iter().flat_map(|code| code.broken_pins(state)) {
                    self.profile.has_news |= self.profile.restless.insert(home);
                }
            }
        }
        if matches!(refusal, Refusal::Unfit | Refusal::Unpinned) && self.tiering.count_refusal() {
            self.drop_code();
        }
        if self.tiering.records_all() && self.is_supported {
            Recording::turn(Purpose::Surprise, 1, 1.0)
        } else {
            Turn::Interpret(self.tiering.steps_to_sample())
        }
    }

    /// Hears how many steps a [`Turn::Interpret`] came to, and whether each was checked for stops.
    pub(super) fn count_interpreted(&mut self, steps: u64, were_observed: bool) {
        self.tiering.count_interpreted(steps, were_observed);
    }

    /// Takes in a step of a [`Turn::Record`], and says whether to go on with that.
    pub(super) fn record(&mut self, recording: &mut Recording, step: &Step, memory: &Memory) -> bool {
        self.profile.record(step, recording.weight, memory);
        recording.steps_left -= 1;
        match recording.purpose {
            Purpose::Surprise if self.tiering.count_surprising() => self.drop_code(),
            Purpose::Surprise => {}
            _ => self.tiering.count_planned(1),
        }
        let has_arrived = match recording.purpose {
            Purpose::Surprise => self.has_entry(step.flow.pc()),
            Purpose::Landing => matches!(step.flow, Flow::Jump(_)),
            Purpose::Sample | Purpose::Survey => false,
        };
        let goes_on = recording.steps_left > 0 && !has_arrived;
        if !goes_on {
            self.next = self.after(recording.purpose);
        }
        goes_on
    }

    fn after(&mut self, purpose: Purpose) -> Option<Turn> {
        match purpose {
            Purpose::Landing => Some(Turn::Compile),
            Purpose::Survey => Some(Recording::turn(Purpose::Landing, SAMPLE_STEPS, 1.0)),
            _ if !self.is_due() => None,
            _ => Some(match self.tiering.begin_survey() {
                0 => Turn::Compile,
                steps => Recording::turn(Purpose::Survey, steps, 1.0),
            }),
        }
    }

    fn is_due(&self) -> bool {
        let has_usable_code = self.code.as_ref().is_some_and(|code| !code.is_unfit());
        self.profile.has_news && self.tiering.is_due(has_usable_code)
            || has_usable_code && !self.tiering.records_all() && self.tiering.wants_tuning()
    }

    /// Keeps a recording that was cut short for the next turn.
    pub(super) fn resume_later(&mut self, recording: Recording) {
        self.next = Some(Turn::Record(recording));
    }

    /// Replaces the compiled code with what the program can reach from where it stands.
    pub(super) fn compile<M: Machine>(
        &mut self,
        machine: &M,
        state: &mut State,
        decoder: &Decoder<M>,
        stops: &Stops,
    ) {
        let (profile, is_eager) = (&self.profile, self.tiering.is_eager);
        let is_tuned = self.tiering.wants_tuning();
        let (region, work) = translate(
            &Subject { machine, state, decoder, stops, profile, is_eager },
            is_tuned,
            self.tiering.translation_budget(),
        );
        let Some(region) = region else { return self.tiering.pay_in_vain(work) };
        if self.tiering.pay(work, region.size(), is_tuned) {
            self.profile.has_news = false;
            self.code = None;
            match Compiled::new(region, &mut state.memory, stops, self.tiering.least_steps()) {
                Ok(code) => self.code = code,
                Err(Unsupported) => self.is_supported = false,
            }
        }
    }

    /// Whether compiled code can be entered at `pc`, so that the interpreter's loop must stop there.
    pub(super) fn has_entry(&self, pc: u64) -> bool {
        self.code.as_ref().is_some_and(|code| code.has_entry(pc))
    }

    /// Drops the compiled code if it was made from one of these cells.
    pub(super) fn notice_rewrites(&mut self, cells: &[u64], layout: Layout) {
        let is_stale =
            |code: &Compiled| cells.iter().any(|&cell| code.footprint.is_built_on(cell, layout.word_cells));
        self.profile.has_news = true;
        if self.code.as_ref().is_some_and(is_stale) {
            self.code = None;
        }
    }

    /// Hears that the program is back at an earlier moment, which may be out of the compiled code's reach.
    pub(super) fn notice_restore(&mut self) {
        self.profile.has_news = true;
    }

    pub(super) fn drop_code(&mut self) {
        (self.code, self.profile.has_news) = (None, true);
    }
}

impl Recording {
    fn turn(purpose: Purpose, steps_left: u64, weight: f32) -> Turn {
        Turn::Record(Recording { purpose, steps_left, weight })
    }
}
