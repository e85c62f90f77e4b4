//! Read-after-write hazards, found without running the program.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use super::registers::Names;
use crate::engine::{Constants, Path, Process};
use crate::isa::{Role, Stop, Watchdog};
use crate::source::{Diagnostic, Severity, Span, text};

/// The distances that can be asked for.
pub(crate) const DISTANCES: RangeInclusive<u64> = 1..=1000;

#[derive(Debug, Serialize)]
pub(crate) struct Report {
    /// In the order of the source.
    pub(crate) hazards: Vec<Hazard>,
}

/// An instruction that may read a register soon after another one wrote it.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub(crate) struct Hazard {
    pub(crate) writer_line: Option<usize>,
    pub(crate) reader_line: Option<usize>,
    pub(crate) register: String,
    /// The fewest steps from the writer to the reader. The next instruction is at 1.
    pub(crate) distance: u64,
    pub(crate) writer_file: Option<String>,
    pub(crate) reader_file: Option<String>,
    pub(crate) writer_address: u64,
    pub(crate) reader_address: u64,
}

impl Hazard {
    /// The hazard as a warning at the reader, which shows the writer too.
    pub(crate) fn diagnostic(&self, process: &dyn Process) -> Diagnostic {
        let register = text::quoted(&self.register);
        let when = match self.distance {
            1 => "straight".to_owned(),
            distance => format!("{distance} instructions"),
        };
        let message = format!("{register} is read {when} after it is written");
        let mut diagnostic = Diagnostic::new(Severity::Warning, message);
        let without_source = |who: &str, address: u64| {
            let instruction = text::quoted(&process.describe(process.pc(address)));
            format!("the {who} is {instruction} at address {}", process.info().radix.address(address))
        };
        match process.map().span(self.reader_address) {
            Some(span) => diagnostic.span = Some(span),
            None => _ = diagnostic.note(without_source("reader", self.reader_address)),
        }
        match process.map().span(self.writer_address) {
            Some(span) if Some(span) == diagnostic.span => diagnostic.note("the writer is in the same place"),
            Some(span) => diagnostic.related(span, format!("{register} is written here")),
            None => diagnostic.note(without_source("writer", self.writer_address)),
        };
        diagnostic
    }
}

/// Finds the reads at most `distance` steps after a write, in a process that has not run yet.
///
/// All the instructions of one use of a macro share a place, and a pair of places counts once.
/// Pairs inside a library or a language's own runtime are left out, since the user cannot move them.
pub(crate) fn find(process: &dyn Process, distance: u64, watchdog: &Watchdog) -> Result<Report, Stop> {
    let (code, names, map) = (Code::survey(process, watchdog)?, Names::new(process), process.map());
    let place = |pc| map.span(process.address(pc)).ok_or(process.address(pc));
    let is_foreign = |pc| match place(pc) {
        Ok(_) => map.is_library_code(process.address(pc)),
        Err(_) => map.instructions().len() > 0,
    };
    let mut closest = BTreeMap::new();
    for (&writer, paths) in &code.0 {
        watchdog.check()?;
        let mut written: Vec<u8> = paths.iter().flat_map(|path| path.writes.iter().copied()).collect();
        written.sort_unstable();
        written.dedup();
        for (slot, name) in written.into_iter().filter_map(|slot| Some((slot, names.get(slot)?))) {
            code.readers(writer, slot, distance, |reader, distance| {
                if is_foreign(writer) && is_foreign(reader) {
                    return;
                }
                let pair = (distance, writer, reader);
                let known = closest.entry((place(writer), place(reader), name)).or_insert(pair);
                *known = pair.min(*known);
            });
        }
    }

    let line = |place: Result<Span, u64>| place.ok().map(|span| map.sources.line(span));
    let file =
        |place: Result<Span, u64>| place.ok().map(|span| map.sources.file(span.file).name().to_owned());
    let hazards = closest.into_iter().map(|((from, to, name), (distance, writer, reader))| Hazard {
        writer_line: line(from),
        reader_line: line(to),
        register: name.to_owned(),
        distance,
        writer_file: file(from),
        reader_file: file(to),
        writer_address: process.address(writer),
        reader_address: process.address(reader),
    });
    Ok(Report { hazards: hazards.collect() })
}

/// The paths of each instruction, by its pc.
struct Code(FxHashMap<u64, Box<[Path]>>);

impl Code {
    /// Takes in the instructions of the source, the first to run, and all that those lead to.
    fn survey(process: &dyn Process, watchdog: &Watchdog) -> Result<Code, Stop> {
        let listed = || process.map().instructions().map(|(address, _)| process.pc(address));
        let mut jumps = Code::jumps_through_constants(process, listed(), watchdog)?;
        let mut waiting: Vec<u64> = listed().chain([process.state().pc]).collect();
        let mut code = FxHashMap::default();
        while let Some(pc) = waiting.pop() {
            watchdog.check()?;
            code.entry(pc).or_insert_with(|| {
                let mut paths = process.survey(pc, &Constants::new());
                if paths.iter().any(|path| path.next.is_none()) {
                    paths.extend(jumps.remove(&pc).unwrap_or_default());
                }
                waiting.extend(paths.iter().filter_map(|path| path.next));
                paths.into()
            });
        }
        Ok(Code(code))
    }

    /// The paths of each branch with the constants that the instructions above it leave behind.
    /// They give the target of a jump through a register that has just been set.
    fn jumps_through_constants(
        process: &dyn Process,
        listed: impl Iterator<Item = u64>,
        watchdog: &Watchdog,
    ) -> Result<FxHashMap<u64, Vec<Path>>, Stop> {
        let (mut jumps, mut paths) = (FxHashMap::default(), Vec::<Path>::new());
        for pc in listed {
            watchdog.check()?;
            let arrival = paths.into_iter().find(|path| path.next == Some(pc));
            paths = process.survey(pc, &arrival.unwrap_or_default().constants);
            if process.role(pc) != Some(Role::Plain) {
                jumps.insert(pc, paths.clone());
            }
        }
        Ok(jumps)
    }

    /// Gives `found` each instruction that may read what `writer` put in `slot`, with its distance.
    fn readers(&self, writer: u64, slot: u8, farthest: u64, mut found: impl FnMut(u64, u64)) {
        let successors = |pc, has_written: bool| {
            let paths = self.0[&pc].iter().filter(move |path| path.writes.contains(&slot) == has_written);
            paths.filter_map(|path| path.next)
        };
        let mut seen = FxHashSet::default();
        let mut front: Vec<u64> = successors(writer, true).collect();
        for distance in 1..=farthest {
            front.retain(|&pc| seen.insert(pc));
            if front.is_empty() {
                return;
            }
            let reads = |pc: &&u64| self.0[*pc].iter().any(|path| path.reads.contains(&slot));
            front.iter().filter(reads).for_each(|&reader| found(reader, distance));
            front = front.iter().flat_map(|&pc| successors(pc, false)).collect();
        }
    }
}
