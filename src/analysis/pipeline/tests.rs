//! The pipeline against a model that moves instructions through five latches, a cycle at a time.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::engine::RunOptions;
use crate::isa::Pipes;
use crate::testing;

/// A line of R-ASCII, with what its manual says that it does.
#[derive(Clone, Debug, Default)]
struct Line {
    text: String,
    reads: Vec<char>,
    writes: Option<char>,
    loads: bool,
    jumps: bool,
}

fn line() -> impl Strategy<Value = Line> {
    let register = || select(&['a', 'b', 'c', '7'][..]);
    (0..6, register(), register(), register()).prop_map(|(kind, x, y, to)| {
        let writes = Some(to).filter(char::is_ascii_alphabetic);
        match kind {
            0 | 1 => Line { text: format!("+{x}{y}{to}"), reads: vec![x, y], writes, ..Line::default() },
            2 | 3 => Line { text: format!("L{x}{to}"), reads: vec![x], writes, loads: true, jumps: false },
            4 => Line { text: "B101".to_owned(), jumps: true, ..Line::default() },
            _ => Line { text: "B001".to_owned(), ..Line::default() },
        }
    })
}

/// The cycle in which each line is in EX, when every branch is predicted not taken.
fn simulate(lines: &[Line], forwarding: bool) -> Vec<u64> {
    let [mut fetch, mut decode, mut execute, mut memory] = [None::<usize>; 4];
    let (mut next, mut cycles) = (0, vec![]);
    for cycle in 1.. {
        let feeds_decode = |latch: Option<usize>| {
            let written = latch.and_then(|writer| lines[writer].writes);
            written.zip(decode).is_some_and(|(register, reader)| lines[reader].reads.contains(&register))
        };
        let must_wait = match forwarding {
            true => feeds_decode(execute.filter(|&writer| lines[writer].loads)),
            false => feeds_decode(execute) || feeds_decode(memory),
        };
        if let Some(branch) = execute.filter(|&index| lines[index].jumps) {
            (memory, execute, decode, fetch, next) = (execute, None, None, Some(branch + 1), branch + 2);
        } else if must_wait {
            (memory, execute) = (execute, None);
        } else {
            (memory, execute, decode) = (execute, decode, fetch);
            (fetch, next) = (Some(next).filter(|&next| next < lines.len()), next + 1);
        }
        cycles.extend(execute.map(|_| cycle));
        if cycles.len() == lines.len() {
            break;
        }
    }
    cycles
}

#[test]
fn totals_and_diagram_agree_with_a_model_of_the_latches() {
    testing::check(300, (vec(line(), 0..30), any::<bool>()), |(mut lines, forwarding)| {
        lines.push(Line { text: "H".to_owned(), ..Line::default() });
        let source: String = lines.iter().map(|line| line.text.clone() + "\n").collect();
        let mut process = testing::build("lines.ram", source).start(&RunOptions::default()).unwrap();
        let mut pipeline = Pipeline::new(&*process, Options { forwarding, count: 99, ..Options::default() });
        prop_assert_eq!(pipeline.run(&mut *process, u64::MAX, &mut Pipes::closed()), Stop::Halted);
        let report = pipeline.report(&*process);

        let expected = simulate(&lines, forwarding);
        let in_execute = |row: &Row| {
            (row.first_cycle..)
                .zip(&row.stages)
                .find(|(_, stage)| **stage == Stage::Execute)
                .map(|(cycle, _)| cycle)
        };
        prop_assert_eq!(&report.diagram.iter().filter_map(in_execute).collect::<Vec<_>>(), &expected);
        let Cost { steps, cycles, stalls, flushed, .. } = report.total;
        prop_assert_eq!([cycles, steps + 4 + stalls + flushed], [expected[lines.len() - 1] + 2; 2]);
        prop_assert_eq!(flushed, 2 * lines.iter().filter(|line| line.jumps).count() as u64);
        Ok(())
    });
}
