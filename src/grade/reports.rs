//! The reports for other programs. They hold no times, so a grading always gives the same bytes.

use std::io::{self, Write};

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};
use serde_json::json;

use super::{Grade, Points, Suite, one_line};

/// The form that all reports have.
pub(crate) type Writer = fn(&Suite, &[Grade], &mut dyn Write) -> io::Result<()>;

/// A `testsuite` for each submission, with a `testcase` for each case.
pub(crate) fn junit(suite: &Suite, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    let mut report = Report::new(one_line(&suite.path.to_string_lossy()));
    for grade in grades {
        let mut submission = TestSuite::new(grade.name.as_str());
        for (case, verdict) in grade.cases(suite) {
            let mut status = TestCaseStatus::success();
            if let Err(failure) = verdict {
                status = TestCaseStatus::non_success(NonSuccessKind::Failure);
                status.set_message(failure.reason.as_str());
                status.set_description(format!("{}\n{}", failure.reason, failure.explanation()));
            }
            let mut test = TestCase::new(case.name.as_str(), status);
            test.set_classname(grade.name.as_str());
            submission.add_test_case(test);
        }
        report.add_test_suite(submission);
    }
    report.serialize(out).map_err(io::Error::other)
}

/// Gradescope's `results.json`. It is meant for one submission; of several, each test names its own.
pub(crate) fn gradescope(suite: &Suite, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    // Entry by entry, since a tree of a whole class would be far larger than its text.
    let score: Points = grades.iter().map(|grade| grade.score(suite)).sum();
    write!(out, "{{\"score\": {score}, \"tests\": [")?;
    let tests = grades.iter().flat_map(|grade| grade.cases(suite).map(move |test| (grade, test)));
    for (index, (grade, (case, verdict))) in tests.enumerate() {
        let test = json!({
            "name": if grades.len() == 1 { case.name.clone() } else { format!("{}: {}", grade.name, case.name) },
            "score": case.score(verdict).to_json(),
            "max_score": case.points.to_json(),
            "status": if verdict.is_ok() { "passed" } else { "failed" },
            "output": verdict.as_ref().err().map_or(String::new(), |failure| {
                format!("{}\n{}", failure.reason, failure.explanation())
            }),
            "output_format": "text",
        });
        write!(out, "{}\n  {test}", if index == 0 { "" } else { "," })?;
    }
    writeln!(out, "\n]}}")
}

/// A row for each submission: its name, its score, the most there is, and its score in each case.
pub(crate) fn csv(suite: &Suite, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
    // Without a byte order mark, Excel reads the file in the local code page.
    out.write_all("\u{feff}".as_bytes())?;
    let mut table = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
    let names = suite.cases.iter().map(|case| case.name.as_str());
    table.write_record(["submission", "score", "max_score"].into_iter().chain(names).map(as_text))?;
    for grade in grades {
        let each = grade.cases(suite).map(|(case, verdict)| case.score(verdict));
        let scores = [grade.score(suite), suite.points()].into_iter().chain(each);
        table.write_field(as_text(&grade.name))?;
        table.write_record(scores.map(|points| points.to_string()))?;
    }
    table.flush()
}

/// Puts an apostrophe before what a spreadsheet would take for a formula. Where the list separator
/// is a semicolon, a cell also starts after one of those.
fn as_text(name: &str) -> String {
    let guarded = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    name.split_inclusive(';').map(guarded).collect()
}
