//! Grading: a suite of cases, run on the untrusted programs of a class.

mod debugging;
mod diff;
mod judge;
mod points;
pub(crate) mod reports;
mod submission;
mod suite;

use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use rayon::prelude::*;

use crate::engine::{Engine, Machines};
pub(crate) use points::Points;
pub(crate) use submission::{Class, Submission};
pub(crate) use suite::{Case, Suite};

/// Loaders bound their depth for a main thread's stack, so a worker gets no less.
const STACK_BYTES: usize = 16 << 20;

/// Why a case failed. Its texts hold no control character but tabs and line ends, and nothing that
/// differs from one grading to the next.
#[derive(Debug)]
pub(crate) struct Failure {
    /// One line.
    pub(crate) reason: String,
    /// Whole lines: a diff, or messages with their excerpts.
    pub(crate) details: String,
    /// A shell command that repeats the run in the debugger, if there was a run.
    pub(crate) command: Option<String>,
}

impl Failure {
    fn new(reason: &str) -> Failure {
        Failure { reason: one_line(reason), details: String::new(), command: None }
    }

    /// All but the reason, in whole lines.
    pub(crate) fn explanation(&self) -> String {
        let command = self.command.iter().flat_map(|command| ["to debug: ", command, "\n"]);
        std::iter::once(self.details.as_str()).chain(command).collect()
    }
}

/// A failure is shared by all cases of a program that cannot be built.
pub(crate) type Verdict = Result<(), Arc<Failure>>;

/// One submission's results.
pub(crate) struct Grade {
    pub(crate) name: String,
    /// In the order of the suite's cases.
    pub(crate) verdicts: Vec<Verdict>,
}

impl Grade {
    /// Each case with its verdict.
    pub(crate) fn cases<'a>(&'a self, suite: &'a Suite) -> impl Iterator<Item = (&'a Case, &'a Verdict)> {
        suite.cases.iter().zip(&self.verdicts)
    }

    pub(crate) fn score(&self, suite: &Suite) -> Points {
        self.cases(suite).map(|(case, verdict)| case.score(verdict)).sum()
    }

    pub(crate) fn failures(&self) -> usize {
        self.verdicts.iter().filter(|verdict| verdict.is_err()).count()
    }
}

/// A suite, and what runs it.
pub(crate) struct Grader<'a> {
    pub(crate) suite: &'a Suite,
    pub(crate) machines: &'a Machines,
    pub(crate) engine: Engine,
}

impl Grader<'_> {
    /// Grades the submissions on at most `jobs` threads, and calls `on_progress` after each.
    pub(crate) fn grade_all(
        &self,
        submissions: &[Submission],
        jobs: Option<NonZero<usize>>,
        on_progress: impl Fn() + Sync,
    ) -> Result<Vec<Grade>, rayon::ThreadPoolBuildError> {
        // More threads than cores would only eat into each other's time limits.
        let cores = std::thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        let threads = jobs.map_or(cores, |jobs| jobs.min(cores)).get().min(submissions.len());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()?;
        let grades = submissions.par_iter().with_max_len(1).map(|submission| self.grade(submission));
        Ok(pool.install(|| grades.inspect(|_| on_progress()).collect()))
    }

    /// Builds each program once, and keeps only one at a time.
    fn grade(&self, submission: &Submission) -> Grade {
        let mut verdicts = vec![Ok(()); self.suite.cases.len()];
        for (index, deliverable) in self.suite.deliverables.iter().enumerate() {
            let built = contained(|| self.build(deliverable, submission));
            let cases = self.suite.cases.iter().zip(&mut verdicts);
            for (case, verdict) in cases.filter(|(case, _)| case.deliverable == index) {
                *verdict =
                    built.as_ref().map_err(Arc::clone).and_then(|built| contained(|| self.run(case, built)));
            }
        }
        Grade { name: submission.name.clone(), verdicts }
    }
}

/// Keeps a bug that one submission finds from costing the whole class its results.
fn contained<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Arc<Failure>> {
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    result
        .unwrap_or_else(|_| Err(Failure::new("oddcore itself failed here; please report it")))
        .map_err(Arc::new)
}

/// A user's text as one line that is safe in every report.
fn one_line(text: &str) -> String {
    crate::source::text::printable(text).replace('\t', "␉")
}

#[cfg(test)]
mod tests;
