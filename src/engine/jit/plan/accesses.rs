//! Gives each access to memory one range check, or none.
//!
//! The range is a [`Window`], which stands for every other check too: bounds, alignment, code,
//! watchpoints and places. Neighbours on one path, such as the slots of a stack frame, share a check.

use std::ops::Range;

use super::gaps::{Gap, Gaps};
use crate::engine::Stops;
use crate::engine::jit::footprint::{Window, host_origin};
use crate::engine::jit::graph::{Affine, Graph, Node, Term};
use crate::engine::jit::region::{End, Operation, Region, Tree};
use crate::isa::{Binary, Domain, Memory, Relation};

/// How far apart, in cells, two accesses may be and still share a check.
const MOST_DISTANCE: u64 = 1024;

/// Accesses that the first of them checks for.
struct Group {
    address: Affine,
    /// The accesses, each with its distance from the first.
    members: Vec<(usize, i64)>,
    /// The least and the greatest of those distances.
    span: (i64, i64),
    has_store: bool,
}

struct Planner<'a> {
    memory: &'a Memory,
    /// For loads, and for stores.
    gaps: [Gaps; 2],
    windows: Vec<Window>,
}

pub(super) fn plan(region: &mut Region, memory: &Memory, stops: &Stops) -> Vec<Window> {
    let gaps = [false, true].map(|is_store| Gaps::new(is_store, region, memory, stops));
    let mut planner = Planner { memory, gaps, windows: vec![] };
    for tree in &mut region.trees {
        for group in planner.groups(tree) {
            planner.check(tree, &group);
        }
    }
    planner.windows
}

impl Planner<'_> {
    fn groups(&self, tree: &Tree) -> Vec<Group> {
        let mut groups: Vec<Group> = vec![];
        let mut blocks = vec![(0, vec![])];
        while let Some((block, mut in_scope)) = blocks.pop() {
            for operation in &tree.blocks[block].operations {
                let Operation::Check(access) = *operation else { continue };
                if !in_scope.iter().rev().any(|&group: &usize| self.join(&mut groups[group], tree, access)) {
                    let first = &tree.accesses[access];
                    let address = tree.graph.affine(first.address);
                    if let Term::Node(_) = first.address {
                        in_scope.push(groups.len());
                    }
                    groups.push(Group {
                        address,
                        members: vec![(access, 0)],
                        span: (0, 0),
                        has_store: first.is_store,
                    });
                }
            }
            if let End::Fork { arms, otherwise, .. } = &tree.blocks[block].end {
                let children = arms.iter().map(|&(_, block)| block).chain([*otherwise]);
                blocks.extend(children.map(|child| (child, in_scope.clone())));
            }
        }
        groups
    }

    /// Adds an access to a group, if the wider check would have passed whenever the profile looked.
    fn join(&self, group: &mut Group, tree: &Tree, index: usize) -> bool {
        let (layout, access) = (self.memory.layout, &tree.accesses[index]);
        let distance = group.address.distance_to(tree.graph.affine(access.address));
        let is_near =
            |&distance: &i64| distance.unsigned_abs() <= MOST_DISTANCE && !layout.misaligns(distance as u64);
        let Some(distance) = distance.filter(is_near) else { return false };
        let span = (group.span.0.min(distance), group.span.1.max(distance));
        let has_store = group.has_store || access.is_store;
        let still_passes = |cells: &Range<u64>| {
            let wider = cells.start.checked_add_signed(span.0).zip(cells.end.checked_add_signed(span.1));
            wider.is_some_and(|(start, end)| {
                end - 1 <= group.address.mask
                    && self.gaps[usize::from(has_store)].cover(&(start..end), self.memory)
            })
        };
        let reach = &tree.accesses[group.members[0].0].reach;
        let joins = (span, has_store) == (group.span, group.has_store)
            || !reach.is_empty() && reach.iter().all(still_passes);
        if joins {
            group.members.push((index, distance));
            (group.span, group.has_store) = (span, has_store);
        }
        joins
    }

    fn check(&mut self, tree: &mut Tree, group: &Group) {
        let (graph, cell_bytes) = (&mut tree.graph, self.memory.layout.cell_bytes);
        let first = &mut tree.accesses[group.members[0].0];
        let (mut passes, mut origin) = (Term::Constant(0), None);
        if let Term::Constant(address) = first.address {
            let area = self.memory.area_of(address, 1).expect("translation has found it live");
            (passes, origin) = (Term::Constant(1), Some(Term::Constant(host_origin(self.memory, area))));
        } else {
            for gap in self.gaps[usize::from(group.has_store)].choose(&first.reach, self.memory) {
                let own = Term::Constant(host_origin(self.memory, gap.area));
                let is_within = self.is_within(graph, first.address, group, gap);
                passes = graph.binary(Binary::Or, passes, is_within);
                origin = Some(origin.map_or(own, |other| graph.select(is_within, own, other)));
            }
        }
        let guard = first.guard.filter(|_| passes != Term::Constant(1)).map(|(_, leaf)| (passes, leaf));
        let (address, displacement) = graph.displaced(first.address);
        let offset = graph.with(Binary::Mul, address, cell_bytes);
        let pointer = graph.binary(Binary::Add, offset, origin.unwrap_or(Term::Constant(0)));
        let displacement = displacement * cell_bytes as i32;
        for &(member, distance) in &group.members {
            tree.accesses[member].pointer = (pointer, displacement + (distance * cell_bytes as i64) as i32);
            tree.accesses[member].guard = None;
        }
        tree.accesses[group.members[0].0].guard = guard;
    }

    /// Whether all of a group is in a gap, when its first access is at `address`.
    fn is_within(&mut self, graph: &mut Graph, address: Term, group: &Group, mut gap: Gap) -> Term {
        let layout = self.memory.layout;
        if group.span != (0, 0) {
            // The distances hold only if no address of the group wraps.
            gap.cells.end = gap.cells.end.min(group.address.mask.saturating_add(1));
        }
        let extent = (group.span.1 - group.span.0) as u64 + layout.word_cells;
        let window = Window::new(gap.area, gap.cells, extent, group.has_store, self.memory);

        let lowest = graph.with(Binary::Add, address, group.span.0 as u64);
        let mut position = match self.memory.areas[gap.area].grows_down() {
            true => {
                let anchor = window.anchor(self.memory).wrapping_sub(group.span.0 as u64);
                graph.binary(Binary::Sub, Term::Constant(anchor), address)
            }
            false => graph.with(Binary::Sub, lowest, window.anchor(self.memory)),
        };
        if layout.is_aligned {
            // A low bit that is set becomes a high one, so one comparison tests alignment as well.
            position = graph.with(Binary::RotateRight, position, layout.word_cells.ilog2().into());
        }
        let index = self.windows.iter().position(|known| *known == window).unwrap_or(self.windows.len());
        let room =
            window.fixed_room.map_or_else(|| graph.unknown(Node::Room(index), u64::MAX), Term::Constant);
        if index == self.windows.len() {
            self.windows.push(window);
        }
        graph.binary(Binary::Compare(Domain::Unsigned, Relation::LESS), position, room)
    }
}
