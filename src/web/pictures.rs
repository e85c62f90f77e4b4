//! The analyses of a run up to its present step.
//!
//! An analysis must see every step, which compiled code does not show. So it follows a second
//! process, which is given the run's input and edits again, and the run itself keeps its speed.

use std::io;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::analysis::Analysis;
use crate::analysis::cache::{self, Cache};
use crate::analysis::pipeline::{self, Pipeline};
use crate::analysis::profile::Profile;
use crate::debug::Edit;
use crate::engine::Process;
use crate::isa::{Console, Pipes, Stop};

/// How many of the latest steps the pipeline diagram has. The page shows those that fit.
const DRAWN_STEPS: u64 = 24;
const MOST_CACHE_LINES: u64 = 4096;
/// The hottest lines of a report that the page is sent.
const MOST_REPORTED_LINES: usize = 5000;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(super) enum Options {
    Profile,
    Pipeline(pipeline::Options),
    Cache(cache::Options),
}

impl Options {
    pub(super) fn check(&self) -> Result<(), String> {
        match self {
            Options::Cache(cache) if cache.sets.saturating_mul(cache.ways) > MOST_CACHE_LINES => {
                Err(format!("the workbench draws a cache of at most {MOST_CACHE_LINES} lines"))
            }
            Options::Cache(cache) => cache.check(),
            _ => Ok(()),
        }
    }
}

enum Model {
    Profile(Profile),
    Pipeline(Pipeline),
    Cache(Cache),
}

pub(super) struct Picture {
    process: Box<dyn Process>,
    model: Model,
    input_used: usize,
    edits_made: usize,
}

impl Picture {
    /// `process` stands before its first step.
    pub(super) fn new(process: Box<dyn Process>, options: Options) -> Result<Picture, String> {
        let model = match options {
            Options::Profile => Model::Profile(Profile::new(&*process)),
            Options::Pipeline(options) => Model::Pipeline(Pipeline::new(&*process, options)),
            Options::Cache(options) => Model::Cache(Cache::new(&*process, options)?),
        };
        Ok(Picture { process, model, input_used: 0, edits_made: 0 })
    }

    pub(super) fn steps(&self) -> u64 {
        self.process.state().steps
    }

    /// Follows the run to step `until`, unless something stops it before. Edits come with their moments.
    pub(super) fn follow(&mut self, until: u64, input: &[u8], edits: &[(u64, &Edit)]) -> Stop {
        if let Model::Pipeline(pipeline) = &mut self.model {
            pipeline.draw_latest(DRAWN_STEPS, until);
        }
        let mut pipes = Pipes { input: &input[self.input_used..], output: io::sink(), errors: io::sink() };
        let mut stop = Stop::Paused;
        while self.steps() < until {
            let end = match edits.get(self.edits_made) {
                Some(&(moment, edit)) if moment == self.steps() => {
                    // The run accepted this edit in the same state.
                    let _ = edit.apply(&mut *self.process);
                    self.edits_made += 1;
                    continue;
                }
                Some(&(moment, _)) => moment.min(until),
                None => until,
            };
            stop = self.run(end, &mut pipes);
            if self.steps() < end {
                break;
            }
        }
        self.input_used = input.len() - pipes.input.len();
        stop
    }

    pub(super) fn json(&self) -> Value {
        let process = &*self.process;
        let (kind, mut report) = match &self.model {
            Model::Profile(profile) => ("profile", json!(profile.report(process))),
            Model::Pipeline(pipeline) => ("pipeline", json!(pipeline.report(process))),
            Model::Cache(cache) => ("cache", json!(cache.report(process))),
        };
        if let Some(lines) = report["lines"].as_array_mut() {
            lines.truncate(MOST_REPORTED_LINES);
        }
        let main_file = process.map().sources.files().first().map(|file| file.name());
        json!({ "kind": kind, "steps": self.steps(), "main_file": main_file, "report": report })
    }

    fn run(&mut self, until: u64, console: &mut dyn Console) -> Stop {
        let process = &mut *self.process;
        match &mut self.model {
            Model::Profile(profile) => profile.run(process, until, console),
            Model::Pipeline(pipeline) => pipeline.run(process, until, console),
            Model::Cache(cache) => cache.run(process, until, console),
        }
    }
}
