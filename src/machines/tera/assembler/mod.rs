//! From `.tasl` source to trytes.
//!
//! The parser emits every tryte in one pass, as the original does. What the original gets wrong
//! needs the whole program: `layout` moves clashing variables apart, `recursion` gives recursive
//! calls a stack, and `forms` picks the instructions for `{` and `}`. None of them moves code.

mod draft;
mod forms;
mod layout;
mod lexer;
mod literal;
mod macros;
mod parser;
mod recursion;
#[cfg(test)]
mod tests;
mod values;
mod variables;

use super::address;
use super::{Tera, binary};
use crate::isa::Build;
use crate::source::{Input, SourceMap, SymbolKind, text};
use draft::Draft;
use layout::{CallGraph, Layout};
pub(super) use recursion::Runtime;

pub(super) fn assemble(input: &Input, build: &mut Build<'_, Tera>) -> Option<(Vec<u16>, Runtime)> {
    if binary::is_recognised(input.bytes()) {
        let message = format!("{} holds trytes and not source", text::quoted(&input.name));
        build.report.error(None, message).help("the name of a binary ends in .tera");
        return None;
    }
    let file = build.source(input);
    let draft = parser::parse(&file, &mut build.report, &build.watchdog)?;
    let graph = CallGraph::of(&draft);
    let layout = Layout::of(&draft, &graph, &mut build.report)?;
    let mut program = layout.apply(&draft, &mut build.report)?;
    let runtime = recursion::link(&draft, &graph, &layout, &mut program, build)?;
    forms::choose(&draft, &mut program);
    record(&draft, &layout, &mut build.map);
    Some((program, runtime))
}

fn record(draft: &Draft<'_>, layout: &Layout, map: &mut SourceMap) {
    for (offset, tryte) in draft.trytes.iter().enumerate() {
        match tryte.starts_instruction {
            true => map.instruction(address::of_offset(offset), tryte.span),
            false => map.data(address::of_offset(offset), tryte.span),
        }
    }
    // Tools take the first symbol of a name unless they know better, so the base scope comes first.
    let mut declarations: Vec<_> = draft.variables.declarations().collect();
    declarations.sort_by_key(|(variable, _)| variable.depth);
    for (variable, span) in declarations {
        let cells = layout.cells(&variable.block);
        map.symbol(variable.name, cells.start, SymbolKind::Variable { words: cells.end - cells.start }, span);
    }
    for function in draft.functions.iter().filter(|function| !function.name.is_empty()) {
        map.symbol(function.name, function.entry(), SymbolKind::Label, function.span);
    }
}
