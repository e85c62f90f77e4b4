//! The stage diagram as data: a row for each instruction, with the reasons for what it shows.

use std::iter::repeat_n;
use std::ops::RangeInclusive;

use serde::{Serialize, Serializer};

use super::{Pipeline, Timing, Verdict, Writer, for_sources};
use crate::analysis::location::line_of;
use crate::engine::Process;
use crate::source::text;

/// An instruction's way through the pipeline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub(crate) struct Row {
    /// Nothing for an instruction that was fetched by mistake and flushed.
    pub(crate) step: Option<u64>,
    pub(crate) line: Option<usize>,
    pub(crate) text: String,
    /// The cycle of the first of `stages`. A run starts in cycle 1.
    pub(crate) first_cycle: u64,
    /// One for each cycle.
    pub(crate) stages: Vec<Stage>,
    pub(crate) forwards: Vec<Forward>,
    /// What it does at each stall, forward and flush, to follow words such as "Step 3".
    pub(crate) notes: Vec<String>,
}

impl Row {
    pub(crate) fn last_cycle(&self) -> u64 {
        self.first_cycle + self.stages.len() as u64 - 1
    }

    /// The cycles that some consecutive rows cover.
    pub(crate) fn cycles(rows: &[Row]) -> RangeInclusive<u64> {
        rows.first().map_or(1, |row| row.first_cycle)..=rows.iter().map(Row::last_cycle).max().unwrap_or(0)
    }

    /// The notes as whole sentences.
    pub(crate) fn sentences(&self) -> impl Iterator<Item = String> {
        self.notes.iter().filter_map(|note| Some(format!("Step {} {note}.", self.step?)))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Fetch,
    Decode,
    Execute,
    Memory,
    WriteBack,
    /// It waits for a register, or behind an instruction that does.
    Stall,
    /// It is thrown away.
    Flush,
}

impl Stage {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Stage::Fetch => "IF",
            Stage::Decode => "ID",
            Stage::Execute => "EX",
            Stage::Memory => "MEM",
            Stage::WriteBack => "WB",
            Stage::Stall => "stall",
            Stage::Flush => "flush",
        }
    }
}

impl Serialize for Stage {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

/// A value that goes from the end of an earlier step's stage straight into this step's EX.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Forward {
    pub(crate) register: String,
    pub(crate) from_step: u64,
    /// EX or MEM, which that step is in during the cycle before `cycle`.
    pub(crate) from_stage: Stage,
    /// The cycle of this step's EX.
    pub(crate) cycle: u64,
}

impl Pipeline {
    /// Sends the last step of `process` through the pipeline, and adds its rows to the diagram.
    pub(super) fn issue_and_draw(&mut self, process: &dyn Process, text: String) {
        let step = process.last_step();
        let mut inputs: Vec<(String, Writer)> = vec![];
        for_sources(step, |slot| {
            let name = self.names.get(slot).filter(|name| inputs.iter().all(|(known, _)| known != name));
            inputs.extend(name.map(|name| (name.to_owned(), self.writers[usize::from(slot)])));
        });
        let (timing, verdict) = self.issue(step);

        let mut row = Row {
            step: Some(step.number),
            line: line_of(step.address, process.map()).map(|(_, line)| line),
            text,
            first_cycle: timing.fetch,
            stages: self.stages(timing),
            ..Row::default()
        };
        for (register, writer) in inputs.into_iter().filter(|(_, writer)| writer.step > 0) {
            self.explain_input(&mut row, timing, register, writer);
        }
        let mistake = verdict.filter(|verdict| verdict.is_wrong());
        row.notes.extend(mistake.map(explain_mistake));
        self.diagram.push(row);
        if mistake.is_some() {
            self.diagram.extend(flushed_behind(timing));
        }
    }

    fn stages(&self, timing: Timing) -> Vec<Stage> {
        let waiting = (timing.execute - timing.decode - 1) as usize;
        // Without forwarding, ID is drawn in the cycle where it can read the registers.
        let (before, after) = if self.options.forwarding { (0, waiting) } else { (waiting, 0) };
        let mut stages = fetching(timing);
        stages.extend(repeat_n(Stage::Stall, before));
        stages.push(Stage::Decode);
        stages.extend(repeat_n(Stage::Stall, after));
        stages.extend([Stage::Execute, Stage::Memory, Stage::WriteBack]);
        stages
    }

    fn explain_input(&self, row: &mut Row, timing: Timing, register: String, writer: Writer) {
        let (name, from_step) = (text::quoted(&register), writer.step);
        let stalls = timing.execute - timing.decode - 1;
        if stalls > 0 && writer.ready == timing.execute {
            let cycles = if stalls == 1 { "1 cycle".to_owned() } else { format!("{stalls} cycles") };
            let cause = if self.options.forwarding { "loads it in MEM" } else { "writes it back in WB" };
            row.notes.push(format!("stalls {cycles} for {name}, until step {from_step} {cause}"));
        }
        let from_stage = match timing.execute - writer.execute {
            1 => Stage::Execute,
            2 => Stage::Memory,
            _ => return,
        };
        row.notes.push(format!("gets {name} forwarded from the {} of step {from_step}", from_stage.name()));
        row.forwards.push(Forward { register, from_step, from_stage, cycle: timing.execute });
    }
}

/// IF, and the cycles until ID is free.
fn fetching(timing: Timing) -> Vec<Stage> {
    let held = repeat_n(Stage::Stall, (timing.decode - timing.fetch - 1) as usize);
    [Stage::Fetch].into_iter().chain(held).collect()
}

/// The two instructions that are on the wrong path when a branch resolves.
fn flushed_behind(branch: Timing) -> [Row; 2] {
    let row = |timing: Timing, stages| Row {
        text: "(wrong path)".to_owned(),
        first_cycle: timing.fetch,
        stages,
        ..Row::default()
    };
    let first = branch.behind();
    [
        row(first, [fetching(first), vec![Stage::Decode, Stage::Flush]].concat()),
        row(first.behind(), vec![Stage::Fetch, Stage::Flush]),
    ]
}

fn explain_mistake(verdict: Verdict) -> String {
    let mistake = match (verdict.predicted, verdict.actual) {
        (None, _) => "is taken but was predicted not taken",
        (_, None) => "is not taken but was predicted taken",
        _ => "goes to another target than last time",
    };
    format!("{mistake}, which flushes 2 cycles")
}
