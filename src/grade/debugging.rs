//! The command that repeats a case in the debugger.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::judge::Built;
use super::{Case, Failure, Grader, Submission};
use crate::debug::Place;
use crate::isa::{Limit, Limits};
use crate::source::text::printable;

/// A case with more input or more to set is named and not spelt out: shells refuse long arguments,
/// and a class would repeat them for every failure.
const MOST_INPUT_BYTES: usize = 300;
const MOST_PRESET_PLACES: usize = 16;

impl Grader<'_> {
    /// The arguments with which `oddcore` debugs a case. A person who steps has no time limit.
    pub(crate) fn debug_arguments(
        &self,
        case: &Case,
        submission: &Submission,
    ) -> Result<Vec<OsString>, Failure> {
        let built = self.build(&self.suite.deliverables[case.deliverable], submission)?;
        let mut words = self.spelt_out(case, &built, &self.places(&case.preset, case, &built.program)?);
        words.extend(
            [Limit::Steps, Limit::Memory, Limit::Output]
                .into_iter()
                .flat_map(|limit| flag(limit, &case.limits)),
        );
        Ok(words)
    }

    /// A line for a shell. Of the limits it has only the one that the run met.
    pub(super) fn debug_command(
        &self,
        case: &Case,
        built: &Built<'_>,
        preset: &[(Place, u64)],
        limit: Option<Limit>,
    ) -> String {
        let mut words = if case.stdin.len() <= MOST_INPUT_BYTES && preset.len() <= MOST_PRESET_PLACES {
            self.spelt_out(case, built, preset)
        } else {
            let (suite, submission) = (operand(&self.suite.path), operand(&built.submission.path));
            vec!["test".into(), suite, submission, "--debug".into(), case.name.as_str().into()]
        };
        words.extend(limit.into_iter().flat_map(|limit| flag(limit, &case.limits)));
        words.iter().fold("oddcore".to_owned(), |line, word| line + " " + &for_shell(word))
    }

    fn spelt_out(&self, case: &Case, built: &Built<'_>, preset: &[(Place, u64)]) -> Vec<OsString> {
        let (found, info) = (&built.found, built.program.info);
        let mut words =
            vec!["debug".into(), operand(&found.file), "--confine".into(), operand(&found.folder)];
        if !self.machines.pick(None, &found.file.to_string_lossy()).is_ok_and(|own| own.name == info.name) {
            words.extend(["--machine".into(), info.name.into()]);
        }
        // Given even when it is empty, or a terminal would ask for input.
        words.extend(["--input-text".into(), case.stdin.escape_ascii().to_string().into()]);
        for (place, value) in preset {
            let place = match place {
                Place::Register(register) => register_expression(&register.name),
                Place::Word(address) => format!("[{}]", info.radix.address(*address)),
            };
            words.extend(["--ex".into(), format!("set {place} = {value}").into()]);
        }
        words
    }
}

fn register_expression(name: &str) -> String {
    match name.as_bytes() {
        [odd] if !odd.is_ascii_alphanumeric() => format!("$'{}'", odd.escape_ascii()),
        _ => format!("${name}"),
    }
}

fn flag(limit: Limit, limits: &Limits) -> Vec<OsString> {
    let (name, value) = match limit {
        Limit::Steps => ("--max-steps", limits.steps),
        Limit::Memory => ("--max-memory", Some(limits.memory)),
        Limit::Output => ("--max-output", limits.output),
        Limit::Time => return vec![],
    };
    value.into_iter().flat_map(|value| [name.into(), value.to_string().into()]).collect()
}

/// A path that no command takes for a flag.
fn operand(path: &Path) -> OsString {
    match path.as_os_str().as_encoded_bytes() {
        [] => ".".into(),
        [b'-', ..] => Path::new(".").join(path).into(),
        _ => path.into(),
    }
}

/// One word, quoted so that a name can run no command. Only unprintable ones need bash's `$'…'`.
fn for_shell(word: &OsStr) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./".contains(c);
    match word.to_str().filter(|text| printable(text) == *text && !text.contains('\t')) {
        Some(text) if !text.is_empty() && text.chars().all(is_plain) => text.to_owned(),
        Some(text) => format!("'{}'", text.replace('\'', r"'\''")),
        None => format!("$'{}'", word.as_encoded_bytes().escape_ascii()),
    }
}
