//! The results of a grading, for people.

use std::io::{self, Write};
use std::sync::Arc;

use crate::cli::analyse::layout::{BOLD, GREEN, RED, Table, counted, paint};
use crate::grade::{Case, Grade, Suite, Verdict};
use crate::source::Style;

const INDENT: &str = "      ";

pub(super) struct Summary<'a> {
    pub(super) suite: &'a Suite,
    pub(super) style: Style,
}

impl Summary<'_> {
    /// Every case, and then the score.
    pub(super) fn of_one(&self, grade: &Grade, out: &mut dyn Write) -> io::Result<()> {
        self.cases(grade, |_| true, out)?;
        let (cases, score, most) = (grade.verdicts.len(), grade.score(self.suite), self.suite.points());
        let passed = format!("{} of {}", cases - grade.failures(), counted(cases as u64, "case", "cases"));
        writeln!(
            out,
            "\n{}",
            paint(&format!("{passed} passed; the score is {score} of {most}"), BOLD, self.style)
        )
    }

    /// Every failure, and then every score, so that those stay on the screen.
    pub(super) fn of_class(&self, grades: &[Grade], out: &mut dyn Write) -> io::Result<()> {
        let failing = || grades.iter().filter(|grade| grade.failures() > 0);
        for (index, grade) in failing().enumerate() {
            let gap = if index == 0 { "" } else { "\n" };
            writeln!(out, "{gap}{}", paint(&grade.name, BOLD, self.style))?;
            self.cases(grade, Result::is_err, out)?;
        }

        let mut table = Table::new(&["score", "failed", "submission"]);
        for grade in grades {
            let cells =
                [grade.score(self.suite).to_string(), grade.failures().to_string(), grade.name.clone()];
            table.coloured_row(cells, if grade.failures() == 0 { GREEN } else { RED });
        }
        table.write(&format!("Scores out of {}", self.suite.points()), out, self.style)?;
        let all = counted(grades.len() as u64, "submission", "submissions");
        writeln!(out, "\n{} of {all} passed every case", grades.len() - failing().count())
    }

    /// Cases that failed for the one reason that their program is unusable share one entry.
    fn cases(&self, grade: &Grade, is_shown: fn(&Verdict) -> bool, out: &mut dyn Write) -> io::Result<()> {
        let shown: Vec<(&Case, _)> =
            grade.cases(self.suite).filter(|(_, verdict)| is_shown(verdict)).collect();
        for group in shown.chunk_by(|a, b| matches!((a.1, b.1), (Err(a), Err(b)) if Arc::ptr_eq(a, b))) {
            let names = match group.len() {
                count @ 2.. if count == self.suite.cases.len() => "every case".to_owned(),
                _ => group.iter().map(|(case, _)| case.name.as_str()).collect::<Vec<_>>().join(", "),
            };
            let Err(failure) = group[0].1 else {
                writeln!(out, "{}    {names}", paint("ok", GREEN, self.style))?;
                continue;
            };
            writeln!(out, "{}  {names}: {}", paint("FAIL", RED, self.style), failure.reason)?;
            for line in failure.explanation().lines() {
                match line.get(..2) {
                    Some("- ") => writeln!(out, "{INDENT}{}", paint(line, RED, self.style))?,
                    Some("+ ") => writeln!(out, "{INDENT}{}", paint(line, GREEN, self.style))?,
                    _ => writeln!(out, "{}", format!("{INDENT}{line}").trim_end())?,
                }
            }
        }
        Ok(())
    }
}
