//! Where variables end up. They stay where the original puts them unless a call would overwrite one.

use std::ops::Range;

use super::draft::{Call, Draft};
use super::variables::{Block, Owner};
use crate::machines::tera::address::{ORIGIN, STATES};
use crate::source::Report;

/// Which functions call which.
pub(super) struct CallGraph {
    callees: Vec<Vec<usize>>,
}

impl CallGraph {
    pub(super) fn of(draft: &Draft<'_>) -> CallGraph {
        let mut callees = vec![vec![]; draft.functions.len()];
        for call in &draft.calls {
            if let Owner::Function(caller) = call.caller {
                callees[caller].push(call.callee);
            }
        }
        CallGraph { callees }
    }

    pub(super) fn is_recursive(&self, call: &Call) -> bool {
        self.reached_by(call).any(|function| Owner::Function(function) == call.caller)
    }

    /// The callee, and every function that it reaches.
    fn reached_by(&self, call: &Call) -> impl Iterator<Item = usize> {
        let mut is_seen = vec![false; self.callees.len()];
        is_seen[call.callee] = true;
        let mut waiting = vec![call.callee];
        std::iter::from_fn(move || {
            let function = waiting.pop()?;
            let callees = self.callees[function].iter().copied();
            waiting.extend(callees.filter(|&callee| !std::mem::replace(&mut is_seen[callee], true)));
            Some(function)
        })
    }
}

pub(super) struct Layout {
    /// How far each function's variables move up.
    shifts: Vec<u64>,
    /// The first address above all variables.
    pub(super) end: u64,
}

impl Layout {
    pub(super) fn of(draft: &Draft<'_>, graph: &CallGraph, report: &mut Report) -> Option<Layout> {
        let assigned = cells_by_function(draft, draft.variables.assigned());
        let end = draft
            .variables
            .assigned()
            .fold(draft.variables.next_block(Owner::Base, 0).cells.end, |end, block| {
                end.max(block.cells.end)
            });
        let mut layout = Layout { shifts: vec![0; assigned.len()], end };
        let is_unsafe = |call: &&Call| {
            graph.is_recursive(call)
                || graph.reached_by(call).any(|index| clashes(call, index, &assigned[index]))
        };
        let Some(reason) = draft.calls.iter().find(is_unsafe) else { return Some(layout) };

        for (index, ranges) in assigned.iter().enumerate() {
            let (Some(first), Some(last)) = (ranges.first(), ranges.last()) else { continue };
            layout.shifts[index] = layout.end - first.start;
            layout.end += last.end - first.start;
            if layout.end > ORIGIN {
                report
                    .error(draft.functions[index].span, "there is no room for the variables of this function")
                    .note(format!("they would end at {}, and the code starts at {ORIGIN}", layout.end - 1))
                    .related(reason.span, "each function needs cells of its own, because of this call");
                return None;
            }
        }
        Some(layout)
    }

    pub(super) fn cells(&self, block: &Block) -> Range<u64> {
        let shift = self.shift(block.owner);
        block.cells.start + shift..block.cells.end + shift
    }

    /// The trytes of the draft with their final addresses.
    pub(super) fn apply(&self, draft: &Draft<'_>, report: &mut Report) -> Option<Vec<u16>> {
        let mut program = Vec::with_capacity(draft.trytes.len());
        for tryte in &draft.trytes {
            let number = tryte.value.number + self.shift(tryte.value.owner);
            if number >= STATES {
                report.error(tryte.span, format!("this is the address {number}, and a sector ends at 19682"));
            }
            program.push(number as u16);
        }
        (!report.has_errors()).then_some(program)
    }

    fn shift(&self, owner: Owner) -> u64 {
        match owner {
            Owner::Base => 0,
            Owner::Function(index) => self.shifts[index],
        }
    }
}

/// For each function, the cells of its `blocks` as rising ranges that do not touch.
pub(super) fn cells_by_function<'b>(
    draft: &Draft<'_>,
    blocks: impl Iterator<Item = &'b Block>,
) -> Vec<Vec<Range<u64>>> {
    let mut functions = vec![vec![]; draft.functions.len()];
    for block in blocks {
        if let Owner::Function(index) = block.owner {
            functions[index].push(block.cells.clone());
        }
    }
    for ranges in &mut functions {
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|later, earlier| {
            let touches = later.start <= earlier.end;
            if touches {
                earlier.end = earlier.end.max(later.end);
            }
            touches
        });
    }
    functions
}

/// Whether any of the `cells` of `function` holds another owner's variable at `call`.
fn clashes(call: &Call, function: usize, cells: &[Range<u64>]) -> bool {
    cells.iter().filter(|range| !range.is_empty()).any(|range| {
        let from = call.live.partition_point(|block| block.cells.end <= range.start);
        let mut overlapping = call.live[from..].iter().take_while(|block| block.cells.start < range.end);
        overlapping.any(|block| block.owner != Owner::Function(function))
    })
}
