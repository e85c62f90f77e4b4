//! Chooses which places cross the head of each tree in host registers.
//!
//! Left to itself, the register allocator would carry every place through the whole region and spill
//! by guesswork. A place that is not held is read from its home when needed and written back at a leaf.

use crate::engine::jit::graph::{Node, Term};
use crate::engine::jit::places::{Place, PlaceSet};
use crate::engine::jit::region::{Region, Target, Tree};
use crate::isa::{Binary, Domain, Unary};

/// What is left of x86-64's integer registers after fuel, two pointers and temporaries.
const MOST_INTEGERS: usize = 9;
const MOST_FLOATS: usize = 12;
/// How many constants may be ahead of their homes. Each costs a store at every exit.
const MOST_DIRTY_PINS: usize = 8;
/// How much less a use counts for each head that comes before it.
const DECAY: f32 = 0.9;
const SWEEPS: usize = 12;
const LEAST_USE: f32 = 0.25;
const WRITE_USE: f32 = 0.5;
/// A place stays ahead of its home at a head if at least this share of the jumps there have it so.
const DIRTY_SHARE: f32 = 0.125;

/// The places at the head of one tree.
#[derive(Clone, Copy, Default)]
pub(in crate::engine::jit) struct Assignment {
    /// May be read, or seen from outside, before they are written.
    pub(in crate::engine::jit) live: PlaceSet,
    /// Are in host registers.
    pub(in crate::engine::jit) held: PlaceSet,
    /// Are held or pinned, and their homes may be out of date.
    pub(in crate::engine::jit) dirty: PlaceSet,
}

struct Jump {
    source: usize,
    target: usize,
    probability: f32,
    written: PlaceSet,
}

pub(super) fn assign(region: &Region, floats: PlaceSet) -> Vec<Assignment> {
    let mut jumps = vec![];
    for (source, tree) in region.trees.iter().enumerate() {
        for (leaf, target) in tree.jumps() {
            jumps.push(Jump { source, target, probability: leaf.probability, written: leaf.written() });
        }
    }
    let mut assignments = vec![];
    let mut may_be_dirty = vec![];
    for ((tree, live), uses) in region.trees.iter().zip(liveness(region, &jumps)).zip(uses(region, &jumps)) {
        let mut worthy: Vec<Place> = live.iter().filter(|&place| uses[place] >= LEAST_USE).collect();
        worthy.sort_by(|&a, &b| uses[b].total_cmp(&uses[a]));
        let (pinned, varying): (Vec<_>, Vec<_>) =
            worthy.into_iter().partition(|&place| tree.pins.get(place, &region.places).is_some());
        let of_kind = |is_float| varying.iter().copied().filter(move |&p| floats.contains(p) == is_float);
        let held = of_kind(false).take(MOST_INTEGERS).chain(of_kind(true).take(MOST_FLOATS)).collect();
        assignments.push(Assignment { live, held, dirty: PlaceSet::default() });
        may_be_dirty.push((held, pinned));
    }

    let written = region.written_places();
    let may_be_dirty = may_be_dirty.into_iter().map(|(held, pinned)| {
        held | pinned.into_iter().filter(|&place| written.contains(place)).take(MOST_DIRTY_PINS).collect()
    });
    spread_dirt(region, &mut jumps, &may_be_dirty.collect::<Vec<_>>(), &mut assignments);
    assignments
}

fn liveness(region: &Region, jumps: &[Jump]) -> Vec<PlaceSet> {
    let all = region.used_places();
    let live_within = |(index, tree): (usize, &Tree)| {
        // A backward jump is an exit too, when the fuel is gone.
        let exits = tree.ways_out().filter(|leaf| !matches!(leaf.target, Target::Tree(to) if to > index));
        let read = tree.reads.iter().map(|&(place, _)| place).collect();
        exits.fold(read, |live: PlaceSet, leaf| live | (all - leaf.written()))
    };
    let mut live: Vec<_> = region.trees.iter().enumerate().map(live_within).collect();
    for jump in jumps.iter().rev().filter(|jump| jump.target > jump.source) {
        live[jump.source] = live[jump.source] | (live[jump.target] - jump.written);
    }
    live
}

/// For each tree and place, how much the place is about to be used.
fn uses(region: &Region, jumps: &[Jump]) -> Vec<Vec<f32>> {
    let own = |tree: &Tree| {
        let mut uses = vec![0.0; region.places.len()];
        tree.reads.iter().for_each(|&(place, probability)| uses[place] += probability);
        for (leaf, _) in tree.jumps() {
            leaf.changes.iter().for_each(|&(place, _)| uses[place] += leaf.probability * WRITE_USE);
        }
        uses
    };
    let own: Vec<_> = region.trees.iter().map(own).collect();
    let mut uses = own.clone();
    for _ in 0..SWEEPS {
        for from_one in jumps.chunk_by(|a, b| a.source == b.source).rev() {
            let mut sum = own[from_one[0].source].clone();
            for jump in from_one {
                let share = jump.probability * DECAY;
                sum.iter_mut().zip(&uses[jump.target]).for_each(|(sum, later)| *sum += share * later);
            }
            uses[from_one[0].source] = sum;
        }
    }
    uses
}

/// Lets frequent jumps leave homes out of date. The rare ones, such as into a loop, write back.
fn spread_dirt(region: &Region, jumps: &mut [Jump], candidates: &[PlaceSet], assignments: &mut [Assignment]) {
    let weight = |jump: &Jump| region.trees[jump.source].weight * jump.probability;
    jumps.sort_by_key(|jump| jump.target);
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for to_one in jumps.chunk_by(|a, b| a.target == b.target) {
            let target = to_one[0].target;
            let enough = to_one.iter().map(weight).sum::<f32>() * DIRTY_SHARE;
            let arrives_dirty = |&place: &Place| {
                let has_it =
                    |j: &&Jump| j.written.contains(place) || assignments[j.source].dirty.contains(place);
                to_one.iter().filter(has_it).map(weight).sum::<f32>() > enough
            };
            let known = assignments[target].dirty;
            let dirty = known | (candidates[target] - known).iter().filter(arrives_dirty).collect();
            is_settled &= dirty == known;
            assignments[target].dirty = dirty;
        }
    }
}

/// The places that floating-point operations read and write more often than others do.
pub(super) fn floats(region: &Region) -> PlaceSet {
    let mut votes = vec![0.0; region.places.len()];
    for tree in &region.trees {
        let mut vote =
            |place: Place, is_float, weight: f32| votes[place] += if is_float { weight } else { -weight };
        for node in tree.graph.nodes() {
            for operand in node.operands() {
                if let Some(Node::Input(place)) = tree.graph.node(operand) {
                    vote(place, takes_floats(node), tree.weight);
                }
            }
        }
        for leaf in &tree.leaves {
            for &(place, term) in &leaf.changes {
                if let Term::Node(index) = term
                    && let node @ (Node::Unary(..) | Node::Binary(..)) = tree.graph.at(index)
                {
                    vote(place, gives_float(node), tree.weight * leaf.probability);
                }
            }
        }
    }
    (0..votes.len()).filter(|&place| votes[place] > 0.0).collect()
}

fn gives_float(node: Node) -> bool {
    use Binary::*;
    matches!(
        node,
        Node::Binary(FloatAdd | FloatSub | FloatMul | FloatDiv | FloatRem, ..)
            | Node::Unary(Unary::SignedToFloat | Unary::FloatSqrt, _)
    )
}

fn takes_floats(node: Node) -> bool {
    match node {
        Node::Binary(Binary::Compare(Domain::Float, _), ..) | Node::Unary(Unary::FloatToSigned, _) => true,
        Node::Unary(Unary::SignedToFloat, _) => false,
        _ => gives_float(node),
    }
}
