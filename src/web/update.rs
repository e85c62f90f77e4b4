//! The parts of an update, as `web/protocol.js` describes them.
//!
//! Words and addresses go as decimal strings, because a JavaScript number cannot hold 64 bits.

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use super::command::Window;
use super::run::Run;
use crate::debug::Refusal;
use crate::engine::Process;
use crate::isa::{Register, Stop, Storage};
use crate::source::{Diagnostic, FileId, Severity, Sources, Span, SymbolKind, Table};

const MOST_PROBLEMS: usize = 100;
const MOST_TABLES: usize = 64;
/// The page draws every word of every table at each step.
const MOST_TABLE_WORDS: u64 = 256;
const MOST_WORDS_IN_ALL_TABLES: u64 = 2048;

/// A build's messages, errors first if there are too many.
pub(super) fn problems(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Value> {
    let mut kept: Vec<_> = diagnostics.iter().collect();
    if kept.len() > MOST_PROBLEMS {
        kept.sort_by_key(|diagnostic| diagnostic.severity != Severity::Error);
    }
    let rest = Diagnostic::new(Severity::Lint, format!("only the first {MOST_PROBLEMS} messages are shown"));
    kept.splice(MOST_PROBLEMS.min(kept.len()).., (diagnostics.len() > MOST_PROBLEMS).then_some(&rest));
    kept.into_iter().map(|diagnostic| problem(diagnostic, sources)).collect()
}

pub(super) fn refusal(Refusal { message, help }: Refusal) -> String {
    [message].into_iter().chain(help).collect::<Vec<_>>().join("; ")
}

/// The status of a run that has ended, and the words for it.
pub(super) fn ending(run: &Run) -> (&'static str, String) {
    let stop = run.debugger.status();
    let summary = match (stop, run.debugger.process().exit_status()) {
        (Stop::Halted, 0) => "Halted".to_owned(),
        (Stop::Halted, status) => format!("Halted with status {status}"),
        (Stop::Limit(limit), _) => format!("Stopped at the {limit}"),
        _ => "Fault".to_owned(),
    };
    (stop.status_word(), summary)
}

pub(super) fn state(run: &Run, windows: &[Window], moment: u64) -> Value {
    let (debugger, process) = (&run.debugger, run.debugger.process());
    let failure = process.diagnose(debugger.status()).filter(|_| run.has_ended());
    let register = |register: Register| {
        json!({
            "name": register.name,
            "value": process.state().register(&register).to_string(),
            "is_constant": matches!(register.storage, Storage::Constant(_)),
            "is_used": match register.storage {
                Storage::Slot(slot) => run.uses_slot[usize::from(slot)],
                storage => matches!(storage, Storage::Counter { .. }),
            },
        })
    };
    let window = |window: &Window| match debugger.evaluate_address(&window.at) {
        Ok(address) => words(process, address, window.words),
        Err(error) => json!({ "address": "0", "words": [], "error": refusal(error) }),
    };
    json!({
        "moment": moment,
        "steps": debugger.now(),
        "furthest": debugger.recorded().end(),
        "next": (*debugger.status() != Stop::Halted).then(|| next(process)),
        "failure": failure.map(|diagnostic| problem(&diagnostic, &process.map().sources)),
        "registers": process.registers().into_iter().map(register).collect::<Value>(),
        "word_cells": process.state().memory.layout.word_cells,
        "stores": run.stores.iter().map(u64::to_string).collect::<Value>(),
        "windows": windows.iter().map(window).collect::<Value>(),
        "tables": tables(process),
        "idle_breakpoints": run.idle_breakpoints,
    })
}

/// The next instruction. In code without a line of the user's, its place is that of the call.
fn next(process: &dyn Process) -> Value {
    let (pc, map) = (process.state().pc, process.map());
    let address = process.address(pc);
    let own = |address| map.span(address).filter(|span| !map.sources.file(span.file).is_library());
    let span =
        own(address).or_else(|| process.callers()?.into_iter().find_map(own)).or_else(|| map.span(address));
    json!({
        "address": address.to_string(),
        "text": process.describe(pc),
        "place": span.map(|span| place(span, &map.sources)),
    })
}

fn words(process: &dyn Process, first: u64, count: u64) -> Value {
    let memory = &process.state().memory;
    let word = |index| {
        memory.peek(first.checked_add(index * memory.layout.word_cells)?).map(|word| word.to_string())
    };
    json!({ "address": first.to_string(), "words": (0..count).map(word).collect::<Value>() })
}

/// The program's tables, and then its variables that are not at the start of one.
fn tables(process: &dyn Process) -> Vec<Value> {
    let map = process.map();
    let name_at = |address| map.symbols().iter().find(|symbol| symbol.value == address).map(|own| &*own.name);
    let declared = map.tables().iter().map(|&table| (name_at(table.address), table));
    let variables = map.symbols().iter().filter_map(|symbol| match symbol.kind {
        SymbolKind::Variable { words } => {
            Some((Some(&*symbol.name), Table { address: symbol.value, words, columns: None }))
        }
        _ => None,
    });
    let (mut seen, mut room) = (FxHashSet::default(), MOST_WORDS_IN_ALL_TABLES);
    let all = declared
        .chain(variables)
        .filter(|&(name, table)| table.words > 0 && seen.insert((name, table.address)));
    let show = |(name, table): (Option<&str>, Table)| {
        let count = table.words.min(MOST_TABLE_WORDS);
        room = room.checked_sub(count)?;
        let mut shown = words(process, table.address, count);
        (shown["name"], shown["columns"], shown["length"]) =
            (name.into(), table.columns.into(), table.words.into());
        Some(shown)
    };
    all.take(MOST_TABLES).map_while(show).collect()
}

fn problem(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let related = diagnostic.related.iter().map(|(span, text)| format!("{}: {text}", sources.place(*span)));
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    json!({
        "severity": if diagnostic.severity == Severity::Error { "error" } else { "warning" },
        "message": diagnostic.message,
        "details": related.chain(diagnostic.notes.iter().cloned()).chain(help).collect::<Value>(),
        "place": diagnostic.span.map(|span| place(span, sources)),
    })
}

/// The part of a span that is on its first line, in the units of a browser's strings.
fn place(span: Span, sources: &Sources) -> Value {
    let file = sources.file(span.file);
    let position = file.position(span.start);
    let before = file.line(position.line).unwrap_or_default().chars().take(position.column - 1);
    let start: usize = before.map(char::len_utf16).sum();
    let length = file.slice(span).lines().next().unwrap_or_default().encode_utf16().count();
    let name = (span.file != FileId::MAIN).then(|| file.name());
    json!({ "file": name, "line": position.line, "start": start, "end": start + length })
}
