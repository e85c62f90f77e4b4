//! One run of a session's program under the debugger, with its breakpoints and its picture.

use super::command::Target;
use super::pictures::{Options, Picture};
use super::transcript::Transcript;
use crate::debug::{Debugger, Motion, Place, Reason, Refusal, Site, Trigger};
use crate::engine::{BuildError, Program, RunOptions, Step};
use crate::isa::{HostAccess, Limit, Limits, Stop};
use crate::source::FileId;
use crate::source::text::quoted;

/// How many of a program's instructions are searched for the registers that it uses.
const MOST_SURVEYED: usize = 20_000;
const MOST_STORES: usize = 3;

pub(super) struct Run {
    pub(super) debugger: Debugger<Transcript>,
    /// For each register slot, whether the user's own instructions name it.
    pub(super) uses_slot: [bool; 256],
    /// The lines with a breakpoint that no instruction belongs to.
    pub(super) idle_breakpoints: Vec<usize>,
    /// Where the step that led here wrote to memory, if that is known.
    pub(super) stores: Vec<u64>,
    pub(super) picture: Option<Picture>,
    /// Set when a picture cannot follow the run, as for lack of memory, so that it is not tried for ever.
    is_picture_stuck: bool,
    program: Program,
    options: RunOptions,
}

impl Run {
    pub(super) fn start(program: Program, options: RunOptions) -> Result<Run, BuildError> {
        let debugger = Debugger::new(&program, &options, Transcript::default())?;
        let (process, mut uses_slot) = (debugger.process(), [false; 256]);
        let addresses = program.map.instructions().map(|(address, _)| address);
        for address in addresses.filter(|&address| !program.map.is_library_code(address)).take(MOST_SURVEYED)
        {
            for path in process.survey(process.pc(address), &vec![]) {
                path.reads.iter().chain(&path.writes).for_each(|&slot| uses_slot[usize::from(slot)] = true);
            }
        }
        Ok(Run {
            debugger,
            uses_slot,
            idle_breakpoints: vec![],
            stores: vec![],
            picture: None,
            is_picture_stuck: false,
            program,
            options,
        })
    }

    /// Whether the program has halted, faulted or met a limit that it cannot go on from.
    pub(super) fn has_ended(&self) -> bool {
        !matches!(self.debugger.status(), Stop::Paused | Stop::Limit(Limit::Time))
    }

    pub(super) fn go(&mut self, motion: Motion) -> Result<Reason, Refusal> {
        let reason = self.debugger.go(motion)?;
        // Finding the last step takes a replay, which would slow the end of every run.
        let step = (reason == Reason::Arrived).then(|| self.debugger.last_step()).flatten();
        self.stores = step.into_iter().flat_map(stores).take(MOST_STORES).collect();
        // A picture only goes forwards.
        if self.is_picture_stuck || self.picture.as_ref().is_some_and(|own| own.steps() > self.debugger.now())
        {
            self.drop_picture();
        }
        if self.has_ended() {
            self.debugger.console().drop_waiting_input();
        }
        Ok(reason)
    }

    pub(super) fn set_breakpoints(&mut self, lines: &[usize]) {
        *self.debugger.breakpoints_mut() = Default::default();
        let is_idle =
            |&line: &usize| self.debugger.add_breakpoint(Site::Line(FileId::MAIN, line), None).is_err();
        self.idle_breakpoints = lines.iter().copied().filter(is_idle).collect();
    }

    pub(super) fn is_at_breakpoint(&self) -> bool {
        let here = self.debugger.address();
        let mut triggers = self.debugger.breakpoints().all().iter().map(|breakpoint| &breakpoint.trigger);
        triggers
            .any(|trigger| matches!(trigger, Trigger::Code { addresses, .. } if addresses.contains(&here)))
    }

    /// Gives a register or a word the value of an expression.
    pub(super) fn set(&mut self, target: &Target, value: &str) -> Result<(), Refusal> {
        let place = match target {
            Target::Address(address) => Place::Word(self.debugger.evaluate_address(address)?),
            Target::Register(name) => {
                let register = self.debugger.process().registers().into_iter().find(|own| own.name == *name);
                Place::Register(
                    register.ok_or_else(|| Refusal::new(format!("there is no register {}", quoted(name))))?,
                )
            }
        };
        self.debugger.set_to(place, value)?;
        let written = self.debugger.process().positions().written;
        self.debugger.console().cut_at(written);
        Ok(())
    }

    pub(super) fn drop_picture(&mut self) {
        (self.picture, self.is_picture_stuck) = (None, false);
    }

    pub(super) fn is_picture_behind(&self) -> bool {
        !self.is_picture_stuck && self.picture.as_ref().map_or(0, Picture::steps) < self.debugger.now()
    }

    /// Works on the picture until it is done or the work is interrupted.
    pub(super) fn paint(&mut self, options: Options) {
        if self.picture.is_none() {
            let limits = Limits { time: None, ..self.options.limits };
            let process = self.program.start(&RunOptions { limits, ..self.options.clone() });
            self.picture = process.ok().and_then(|process| Picture::new(process, options).ok());
        }
        let (now, input) = (self.debugger.now(), self.debugger.console().input().to_vec());
        let edits: Vec<_> = self.debugger.edits().collect();
        let stop = self.picture.as_mut().map(|picture| picture.follow(now, &input, &edits));
        self.is_picture_stuck = stop != Some(Stop::Interrupted) && self.is_picture_behind();
    }
}

/// The first address of each write of a step.
fn stores(step: &Step) -> impl Iterator<Item = u64> {
    let by_host = step.host.iter().filter_map(|access| match access {
        HostAccess::Write(cells) => cells.clone().next(),
        _ => None,
    });
    step.stores.iter().map(|store| store.place).chain(by_host)
}
