//! `oddcore test`: grades one submission or a class.

mod summary;

use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{self, EngineArgs};
use super::failure::{FAULT, SUCCESS};
use super::{Context, Failure, terminal};
use crate::grade::{Class, Grade, Grader, Submission, Suite, reports};
use crate::source::text::{closest, quoted};
use crate::source::{Diagnostic, Severity, Sources, render};

#[derive(Args)]
#[command(mut_arg("max_memory", |flag| flag.help("Stop when the program asks for more memory, such as 64M")))]
pub(super) struct Test {
    /// The cases, in TOML
    #[arg(value_name = "SUITE")]
    file: PathBuf,

    /// One submission: its folder, or its only program [default: the suite's folder]
    #[arg(conflicts_with = "submissions")]
    submission: Option<PathBuf>,

    /// Grade each folder in DIR
    #[arg(long, value_name = "DIR")]
    submissions: Option<PathBuf>,

    /// Grade at most N submissions at a time [default and most: one for each core]
    #[arg(short, long, value_name = "N", allow_negative_numbers = true)]
    jobs: Option<NonZero<usize>>,

    /// Write JUnit XML, for a CI system
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,

    /// Write Gradescope's results.json
    #[arg(long, value_name = "FILE")]
    gradescope: Option<PathBuf>,

    /// Write the scores as a table, for a spreadsheet
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,

    /// Grade nothing, and open the debugger on the case with this name
    #[arg(long, value_name = "CASE", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["submissions", "junit", "gradescope", "csv"])]
    debug: Option<String>,

    #[command(flatten, next_help_heading = "Running (a limit here replaces that of every case)")]
    running: EngineArgs,
}

impl Test {
    pub(super) fn run(self, context: &Context<'_>) -> Result<u8, Failure> {
        let (input, machines) = (arguments::read(&self.file)?, context.machines);
        let suite =
            Suite::read(&input, machines, self.submissions.is_some(), &|own| self.running.limits_over(own))?;
        let submissions = match &self.submissions {
            Some(folder) => class(folder)?,
            None => vec![self.one_submission(&suite)?],
        };
        let grader = Grader { suite: &suite, machines, engine: self.running.engine };
        if let Some(name) = &self.debug {
            return debug(&grader, name, &submissions[0]);
        }

        let progress = progress_bar(submissions.len());
        let graded = grader.grade_all(&submissions, self.jobs, || progress.inc(1));
        progress.finish_and_clear();
        let grades = graded.map_err(|error| Failure::usage(format!("cannot start grading: {error}")))?;
        self.report(&suite, &grades)?;
        Ok(if grades.iter().all(|grade| grade.failures() == 0) { SUCCESS } else { FAULT })
    }

    fn one_submission(&self, suite: &Suite) -> Result<Submission, Failure> {
        let path = self.submission.as_deref().or(self.file.parent()).unwrap_or(&self.file);
        let submission = Submission::at(path).map_err(|error| Failure::file("read", path, error))?;
        if submission.is_file() && !suite.has_one_program() {
            return Err(Failure::usage("the suite has several programs, so give the folder that holds them"));
        }
        Ok(submission)
    }

    /// Writes every report that can be written, and the summary last, since its reader may leave.
    fn report(&self, suite: &Suite, grades: &[Grade]) -> Result<(), Failure> {
        let files = [
            (&self.junit, reports::junit as reports::Writer),
            (&self.gradescope, reports::gradescope),
            (&self.csv, reports::csv),
        ];
        let mut written = Ok(());
        for (path, write) in files.into_iter().filter(|(path, _)| path.is_some()) {
            written = written.and(terminal::write_result(path.as_deref(), |out| write(suite, grades, out)));
        }
        let summary = summary::Summary { suite, style: terminal::output_style() };
        let shown = terminal::write_result(None, |out| match self.submissions {
            Some(_) => summary.of_class(grades, out),
            None => summary.of_one(&grades[0], out),
        });
        match written.and(shown) {
            Err(Failure::OutputClosed) => Ok(()),
            result => result,
        }
    }
}

fn class(folder: &Path) -> Result<Vec<Submission>, Failure> {
    let class = Class::read(folder).map_err(|error| Failure::file("read", folder, error))?;
    if class.submissions.is_empty() {
        return Err(Failure::file("grade", folder, "it holds no folder, and each submission needs its own"));
    }
    for name in &class.strays {
        let warning = Diagnostic::new(
            Severity::Warning,
            format!("{} is not a folder, and is not graded", quoted(name)),
        );
        terminal::show(&render(&warning, &Sources::default(), terminal::error_style()));
    }
    Ok(class.submissions)
}

/// It shows only at a terminal.
fn progress_bar(submissions: usize) -> ProgressBar {
    if submissions == 1 {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("grading {wide_bar} {pos}/{len}, {eta} left").expect("a valid template");
    let bar = ProgressBar::new(submissions as u64).with_style(style);
    bar.tick();
    bar
}

fn debug(grader: &Grader<'_>, name: &str, submission: &Submission) -> Result<u8, Failure> {
    let cases = &grader.suite.cases;
    let Some(case) = cases.iter().find(|case| case.name == name) else {
        let close = closest(name, cases.iter().map(|case| case.name.as_str()));
        let tip = close.map(|close| format!("; did you mean {}?", quoted(close))).unwrap_or_default();
        return Err(Failure::usage(format!("the suite has no case {}{tip}", quoted(name))));
    };
    let words = grader.debug_arguments(case, submission).map_err(|failure| Failure::usage(failure.reason))?;
    super::dispatch(grader.machines, std::iter::once("oddcore".into()).chain(words).collect())
}
