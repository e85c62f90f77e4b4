//! Building one submission's program, and judging one run of it.

use std::io;

use indicatif::HumanCount;

use super::submission::Found;
use super::suite::{Contents, Deliverable, Ending, Start};
use super::{Case, Failure, Grader, Submission, diff, one_line};
use crate::debug::Place;
use crate::engine::{BuildError, Process, Program, RunOptions};
use crate::isa::{Limit, Limits, Pipes, Stop};
use crate::source::text::quoted;
use crate::source::{Severity, Style, render, render_all};

const MOST_ERRORS_SHOWN: usize = 3;
const MOST_VALUES_SHOWN: usize = 8;
/// A program chooses the text of some messages, and a grading keeps them all.
const LONGEST_REASON: usize = 300;
const LONGEST_DETAILS: usize = 4000;

pub(super) struct Built<'a> {
    pub(super) submission: &'a Submission,
    pub(super) found: Found,
    pub(super) program: Program,
}

impl Grader<'_> {
    pub(super) fn build<'a>(
        &self,
        deliverable: &Deliverable,
        submission: &'a Submission,
    ) -> Result<Built<'a>, Failure> {
        let found = submission.find(&deliverable.path).map_err(|reason| Failure::new(&reason))?;
        let input = found.read().map_err(|error| {
            let name = found.file.file_name().unwrap_or_default().to_string_lossy();
            Failure::new(&format!("cannot read {}: {error}", quoted(&name)))
        })?;
        let (machine, options) = (deliverable.shape.info.name, self.options(deliverable.limits));
        match self.machines.load_as(Some(machine), input, &found.settings(), &options) {
            Ok(program) => Ok(Built { submission, found, program }),
            // How far the build came is a matter of chance.
            Err(error) if error.is_cut_short => Err(Failure::new(&format!(
                "building reached {}",
                limit_text(Limit::Time, &deliverable.limits)
            ))),
            Err(error) => Err(refusal("the program does not build", &error)),
        }
    }

    pub(super) fn run(&self, case: &Case, built: &Built<'_>) -> Result<(), Failure> {
        let started = built.program.start(&self.options(case.limits));
        let mut process = started.map_err(|error| refusal("the program cannot start", &error))?;
        let preset = self.places(&case.preset, case, &built.program)?;
        for (place, value) in &preset {
            let set = match place {
                Place::Register(register) => process.set_register(register, *value),
                Place::Word(address) => process.set_word(*address, *value),
            };
            set.map_err(|why| Failure::new(&format!("the case cannot be set up: {why}")))?;
        }

        let mut pipes = Pipes { input: &case.stdin[..], output: vec![], errors: io::sink() };
        let stop = process.run(u64::MAX, &mut pipes);
        let mut findings = Findings::default();
        if findings.check_ending(case, &*process, &stop) {
            findings.check_values(&self.places(&case.expected, case, &built.program)?, &*process);
        }
        if let Some(expected) = case.stdout.as_ref().filter(|&expected| *expected != pipes.output) {
            findings.note_output(expected, &pipes.output, case, &stop);
        }
        if findings.reasons.is_empty() {
            return Ok(());
        }
        let limit = if let Stop::Limit(limit) = stop { Some(limit) } else { None };
        let command = Some(self.debug_command(case, built, &preset, limit));
        Err(Failure { command, ..clipped(&findings.reasons.join("; "), findings.details) })
    }

    /// Each register and word of `contents`, with its value.
    pub(super) fn places(
        &self,
        contents: &[Contents],
        case: &Case,
        program: &Program,
    ) -> Result<Vec<(Place, u64)>, Failure> {
        let word_cells = self.suite.deliverables[case.deliverable].shape.layout.word_cells;
        let mut places = vec![];
        for part in contents {
            match part {
                Contents::Register(register, value) => {
                    places.push((Place::Register(register.clone()), *value))
                }
                Contents::Memory(start, words) => {
                    let first = address(start, program)?;
                    let place = |index: u64| Place::Word(first.saturating_add(index * word_cells));
                    places.extend((0..).map(place).zip(words.iter().copied()));
                }
            }
        }
        Ok(places)
    }

    fn options(&self, limits: Limits) -> RunOptions {
        RunOptions { engine: self.engine, limits, ..RunOptions::default() }
    }
}

fn address(start: &Start, program: &Program) -> Result<u64, Failure> {
    match start {
        Start::Address(address) => Ok(*address),
        Start::Symbol(name) => {
            let symbol = program.map.symbols().iter().find(|symbol| symbol.name == *name);
            let missing = || Failure::new(&format!("the program has no label or variable {}", quoted(name)));
            symbol.map(|symbol| symbol.value).ok_or_else(missing)
        }
    }
}

/// How a run differs from its case.
#[derive(Default)]
struct Findings {
    reasons: Vec<String>,
    details: String,
}

impl Findings {
    /// Whether the run ended as it should. If not, its registers and memory say nothing.
    fn check_ending(&mut self, case: &Case, process: &dyn Process, stop: &Stop) -> bool {
        let (ending, what) = match stop {
            Stop::Halted => (Some(Ending::Halted), "halted".to_owned()),
            Stop::Fault(fault) => (Some(Ending::Fault), format!("faulted: {}", fault.message)),
            Stop::Limit(limit) => {
                (Some(Ending::Limit), format!("reached {}", limit_text(*limit, &case.limits)))
            }
            _ => (None, "was stopped from outside".to_owned()),
        };
        if ending == Some(case.ending) {
            let status = process.exit_status();
            if let Some(expected) = case.exit_status.filter(|&expected| expected != status) {
                self.reasons.push(format!("the exit status is {status}, expected {expected}"));
            }
            return true;
        }
        self.reasons.push(match case.ending {
            Ending::Halted => format!("the program {what}"),
            Ending::Fault => format!("expected a fault, but the program {what}"),
            Ending::Limit => format!("expected a limit, but the program {what}"),
        });
        // Where the clock stopped it is a matter of chance.
        if let Some(diagnostic) = process.diagnose(stop).filter(|_| *stop != Stop::Limit(Limit::Time)) {
            self.details += &render(&diagnostic, &process.map().sources, Style::Plain);
        }
        false
    }

    fn check_values(&mut self, expected: &[(Place, u64)], process: &dyn Process) {
        let mut wrong = expected.iter().filter_map(|(place, expected)| {
            let name = || match place {
                Place::Register(register) => format!("register {}", quoted(&register.name)),
                Place::Word(address) => format!("memory at {}", process.info().radix.address(*address)),
            };
            match place.read(process) {
                Some(actual) if actual == *expected => None,
                Some(actual) => Some(format!("{} is {actual}, expected {expected}", name())),
                None => Some(format!("there is no {}", name())),
            }
        });
        let shown: Vec<_> = wrong.by_ref().take(MOST_VALUES_SHOWN).collect();
        let hidden = wrong.count();
        if shown.len() <= 1 {
            return self.reasons.extend(shown);
        }
        self.reasons.push(format!("{} values differ", shown.len() + hidden));
        self.details.extend(shown.iter().flat_map(|line| [line, "\n"]));
        self.details.extend((hidden > 0).then(|| format!("and {hidden} more\n")));
    }

    fn note_output(&mut self, expected: &[u8], actual: &[u8], case: &Case, stop: &Stop) {
        // Output that a fault or a limit cut short is no second mistake.
        let is_cut_short = case.ending == Ending::Halted && *stop != Stop::Halted;
        if !is_cut_short {
            self.reasons.push(diff::summary(expected, actual).to_owned());
        }
        if *stop != Stop::Limit(Limit::Time) && !(is_cut_short && actual.is_empty()) {
            self.details += &diff::lines(expected, actual);
        }
    }
}

fn limit_text(limit: Limit, limits: &Limits) -> String {
    let amount = match limit {
        Limit::Steps => limits.steps.map(|steps| HumanCount(steps).to_string()),
        Limit::Time => limits.time.map(|time| format!("{} s", time.as_secs_f64())),
        Limit::Memory => Some(format!("{} bytes", HumanCount(limits.memory))),
        Limit::Output => limits.output.map(|bytes| format!("{} bytes", HumanCount(bytes))),
    };
    format!("the {limit}{}", amount.map(|amount| format!(" of {amount}")).unwrap_or_default())
}

fn refusal(what: &str, error: &BuildError) -> Failure {
    let errors: Vec<_> = error.diagnostics.iter().filter(|one| one.severity == Severity::Error).collect();
    let reason = format!("{what}: {}", errors.first().map_or("", |first| &first.message));
    if matches!(errors[..], [only] if only.span.is_none() && only.help.is_none()) {
        return clipped(&reason, String::new());
    }
    let mut details =
        render_all(errors.iter().copied().take(MOST_ERRORS_SHOWN), &error.sources, Style::Plain);
    if errors.len() > MOST_ERRORS_SHOWN {
        details += "`oddcore check` shows the further errors\n";
    }
    clipped(&reason, details)
}

fn clipped(reason: &str, details: String) -> Failure {
    let clip = |text: &str, longest, mark| match text.floor_char_boundary(longest) {
        end if end < text.len() => format!("{}{mark}", &text[..end]),
        _ => text.to_owned(),
    };
    let reason = one_line(&clip(reason, LONGEST_REASON, "…"));
    Failure { reason, details: clip(&details, LONGEST_DETAILS, "…\n"), command: None }
}
