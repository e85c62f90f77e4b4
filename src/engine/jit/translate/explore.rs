//! Finds the trees that the running program can reach, and the constants that hold at their heads.
//!
//! This is optimistic constant propagation from the real state: at first every place is pinned to
//! what it holds now, and a tree is translated again whenever a jump to it disproves a pin.

use std::cell::RefCell;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::Outline;
use super::symbolic::{Obstacle, Path, Pending, Symbolic};
use super::{Rules, Subject};
use crate::engine::jit::graph::{Graph, Node, Term};
use crate::engine::jit::places::{Pins, Places};
use crate::engine::jit::region::{Block, End, Region, Target, Tree};
use crate::isa::{Code, Flow, Machine, Role};

// A region stops growing at the first of these. Cranelift's time and memory grow faster than linearly.
const MOST_TREES: usize = 2000;
const MOST_INSTRUCTIONS: usize = 200_000;
const MOST_BLOCKS: usize = 16_000;
// A path ends at the first of these, since every way out of it has to store all that it changed.
const MOST_CHANGES: usize = 14;
const MOST_FORKS: usize = 48;
const MOST_STEPS: i64 = 4000;
const MOST_OPERATIONS: usize = 256;
/// How many forks in a row are followed without a profile, unless the compiler is eager.
const MOST_GUESSES: u32 = 2;
/// How many instructions without a profile a region takes in.
const MOST_UNSEEN: usize = 4000;
/// A head that has been translated this often gives up on every place that has changed.
const WIDEN_AFTER: u32 = 12;

struct Head {
    tree: Tree,
    /// What all jumps so far have in common. The tree is out of date while it assumes more.
    pins: Pins,
    guesses: u32,
    translations: u32,
    /// Changes when the tree gives up the instructions that it has taken in.
    claim: u32,
    is_queued: bool,
}

pub(super) struct Explorer<'a, M: Machine> {
    subject: &'a Subject<'a, M>,
    rules: &'a Rules,
    outline: Option<&'a Outline>,
    places: Places,
    heads: Vec<Head>,
    head_at: FxHashMap<u64, usize>,
    /// For each pc, the head that took it in, and under which claim.
    owners: FxHashMap<u64, (usize, u32)>,
    /// The heaviest head first, so that hot code is in before the region is full.
    queue: BinaryHeap<(u64, usize)>,
    blocks: usize,
    unseen: usize,
    /// How many instructions were translated in all.
    pub(super) work: u64,
}

/// A tree while it is being translated.
struct Growing {
    head: usize,
    tree: Tree,
    graph: RefCell<Graph>,
    /// Paths that have yet to be followed, each from a pc. The flag says that the instruction there
    /// has been begun already, before a fork.
    paths: Vec<(u64, Path, bool)>,
}

impl<'a, M: Machine> Explorer<'a, M> {
    pub(super) fn new(subject: &'a Subject<'a, M>, rules: &'a Rules, outline: Option<&'a Outline>) -> Self {
        Explorer {
            subject,
            rules,
            outline,
            places: Places::default(),
            heads: vec![],
            head_at: FxHashMap::default(),
            owners: FxHashMap::default(),
            queue: BinaryHeap::new(),
            blocks: 0,
            unseen: 0,
            work: 0,
        }
    }

    /// Gives up once its work is beyond `budget`.
    pub(super) fn explore(&mut self, budget: u64) -> Option<Region> {
        self.arrive(self.subject.state.pc, Pins::default(), 0);
        while let Some((_, head)) = self.queue.pop() {
            if self.work > budget {
                return None;
            }
            self.translate(head);
        }
        let trees = self.heads.drain(..).map(|head| head.tree).collect();
        Some(Region { trees: in_reverse_postorder(trees), places: std::mem::take(&mut self.places) })
    }

    /// The pcs that exploring has met, heads aside.
    pub(super) fn instructions(&self) -> FxHashSet<u64> {
        self.owners.keys().copied().collect()
    }

    /// Notes that `pc` is reached knowing `pins`, and gives its head unless the region is full.
    fn arrive(&mut self, pc: u64, pins: Pins, guesses: u32) -> Option<usize> {
        if let Some(&index) = self.head_at.get(&pc) {
            if self.heads[index].pins.meet(&pins, &self.places) {
                self.enqueue(index);
            }
            return Some(index);
        }
        let owner = self.owner(pc);
        let is_full = self.owners.len() >= MOST_INSTRUCTIONS || self.blocks >= MOST_BLOCKS;
        if self.heads.len() >= MOST_TREES || is_full && owner.is_none() {
            return None;
        }
        let weight = self.subject.profile.site(pc).map_or(1.0, |site| site.weight);
        let tree = Tree { pc, weight, ..Tree::default() };
        self.heads.push(Head { tree, pins, guesses, translations: 0, claim: 0, is_queued: false });
        let index = self.heads.len() - 1;
        self.head_at.insert(pc, index);
        if let Some(owner) = owner {
            // The tree that ran through here must now stop here, and leave the rest to the new one.
            self.heads[owner].claim += 1;
            self.enqueue(owner);
        }
        self.enqueue(index);
        Some(index)
    }

    fn owner(&self, pc: u64) -> Option<usize> {
        let &(head, claim) = self.owners.get(&pc)?;
        (self.heads[head].claim == claim).then_some(head)
    }

    fn enqueue(&mut self, index: usize) {
        let head = &mut self.heads[index];
        if !std::mem::replace(&mut head.is_queued, true) {
            self.queue.push((head.tree.weight as u64, index));
        }
    }

    fn translate(&mut self, index: usize) {
        let head = &mut self.heads[index];
        head.is_queued = false;
        (head.translations, head.claim) = (head.translations + 1, head.claim + 1);
        if head.translations > WIDEN_AFTER {
            head.pins.forget_changed(false, &self.places);
        }
        self.blocks -= head.tree.blocks.len();
        let Tree { pc, weight, .. } = head.tree;
        let tree = Tree { pc, weight, pins: head.pins.clone(), ..Tree::default() };
        let mut growing = Growing { head: index, tree, graph: RefCell::default(), paths: vec![] };
        let mut path = Path::default();
        (path.probability, path.guesses) = (1.0, head.guesses);
        path.block = self.add_block(&mut growing, 1.0);
        growing.paths.push((pc, path, true));
        while let Some((pc, path, is_begun)) = growing.paths.pop() {
            self.follow(&mut growing, pc, path, is_begun);
        }
        self.heads[index].tree = Tree { graph: growing.graph.into_inner(), ..growing.tree };
    }

    fn add_block(&mut self, growing: &mut Growing, probability: f32) -> usize {
        self.blocks += 1;
        growing.tree.blocks.push(Block { probability, ..Block::default() });
        growing.tree.blocks.len() - 1
    }

    /// Extends a path until its block ends.
    fn follow(&mut self, growing: &mut Growing, mut pc: u64, mut path: Path, mut is_begun: bool) {
        let target = loop {
            if !std::mem::take(&mut is_begun)
                && let Some(target) = self.end_before(growing, pc, &mut path)
            {
                break target;
            }
            match self.instruction(growing, pc, &mut path) {
                Ok(next) => pc = next,
                Err(Obstacle::Surprise) => break Target::Surprise,
                Err(Obstacle::Interpreter) => break self.hand_over(growing, pc, &path),
                Err(Obstacle::Fork(value, seen)) => return self.fork(growing, pc, path, value, seen),
            }
        };
        end_block(&mut growing.tree, pc, &path, target);
    }

    /// Where a path goes, if it is not to take in the instruction at `pc`.
    fn end_before(&mut self, growing: &Growing, pc: u64, path: &mut Path) -> Option<Target> {
        let tree = &growing.tree;
        let is_long = path.changes.len() >= MOST_CHANGES
            || path.facts.len() >= MOST_FORKS
            || path.steps >= MOST_STEPS
            || tree.blocks[path.block].operations.len() >= MOST_OPERATIONS
            || self.blocks >= MOST_BLOCKS;
        let nodes = growing.graph.borrow().len();
        let verdict = self.outline.and_then(|outline| outline.lets_pass(pc, path, tree, nodes));
        let passes = verdict.unwrap_or_else(|| !self.head_at.contains_key(&pc) && self.owner(pc).is_none());
        if is_long || !passes {
            let pins = self.pins_after(growing, path);
            return Some(self.arrive(pc, pins, path.guesses).map_or(Target::Surprise, Target::Tree));
        }
        if verdict.is_none() {
            if self.subject.profile.site(pc).is_none() && !self.owners.contains_key(&pc) {
                self.unseen += 1;
                if self.unseen > MOST_UNSEEN {
                    return Some(Target::Surprise);
                }
            }
            self.owners.insert(pc, (growing.head, self.heads[growing.head].claim));
        }
        None
    }

    /// Adds the instruction at `pc` to the path, and gives the next pc.
    fn instruction(&mut self, growing: &mut Growing, pc: u64, path: &mut Path) -> Result<u64, Obstacle> {
        self.work += 1;
        let Subject { machine, state, stops, profile, .. } = *self.subject;
        if machine.ends_at(pc) || stops.breakpoints.contains(&M::address(pc)) {
            return Err(Obstacle::Interpreter);
        }
        let code = &mut growing.tree.code;
        let known = code.len();
        let decoded = machine.decode(pc, &mut Code { memory: &state.memory, read: code });
        if code[known..].iter().any(|&address| self.subject.is_patched(address, self.rules)) {
            code.truncate(known);
            return Err(Obstacle::Interpreter);
        }
        let instruction = decoded.map_err(|_| Obstacle::Surprise)?;
        let mut cpu = Symbolic {
            subject: self.subject,
            rules: self.rules,
            places: &mut self.places,
            graph: &growing.graph,
            tree: &mut growing.tree,
            path,
            pc,
            site: profile.site(pc),
            is_tuned: self.outline.is_some(),
            pending: Pending::default(),
        };
        let flow = M::execute(&instruction, pc, &mut cpu);
        match (cpu.pending.obstacle.take(), flow) {
            (Some(obstacle), _) => Err(obstacle),
            (None, Ok(Flow::Next(next))) => {
                cpu.commit();
                Ok(next)
            }
            (None, Ok(Flow::Jump(next))) => {
                cpu.commit();
                if path.calls.last() == Some(&M::address(next)) {
                    path.calls.pop();
                } else if let Role::Call { returns_to } = M::role(&instruction) {
                    path.calls.push(returns_to);
                }
                Ok(next)
            }
            (None, _) => Err(Obstacle::Surprise),
        }
    }

    fn pins_after(&self, growing: &Growing, path: &Path) -> Pins {
        let mut pins = growing.tree.pins.clone();
        for &(term, value) in &path.facts {
            if let Some(Node::Input(place)) = growing.graph.borrow().node(term) {
                pins.set(place, Some(value), &self.places);
            }
        }
        for &(place, term) in &path.changes {
            let value = if let Term::Constant(value) = term { Some(value) } else { None };
            pins.set(place, value, &self.places);
        }
        pins
    }

    /// Leaves an instruction to the interpreter, and explores on from where it has gone before.
    /// Pins are carried across on trust, since they are checked whenever the region is entered.
    fn hand_over(&mut self, growing: &Growing, pc: u64, path: &Path) -> Target {
        let Some(site) = self.subject.profile.site(pc) else { return Target::Surprise };
        let mut pins = self.pins_after(growing, path);
        pins.forget_changed(true, &self.places);
        Target::Interpreter(
            site.ways.iter().filter_map(|way| self.arrive(way.next, pins.clone(), 0)).collect(),
        )
    }

    /// Ends the block with a fork on `value`, and runs the instruction again on each arm.
    fn fork(
        &mut self,
        growing: &mut Growing,
        pc: u64,
        mut path: Path,
        value: Term,
        mut choices: Vec<(u64, f32)>,
    ) {
        let is_boolean = growing.graph.borrow().bounds(value).max == 1;

        choices.retain(|&(choice, _)| !is_boolean || choice <= 1);
        path.guesses = if choices.is_empty() { path.guesses + 1 } else { 0 };
        let is_eager = self.subject.is_eager;
        match choices[..] {
            [] if is_boolean && (is_eager || path.guesses <= MOST_GUESSES) => {
                choices = vec![(0, 1.0), (1, 1.0)]
            }
            [] => return end_block(&mut growing.tree, pc, &path, Target::Surprise),
            [(only, _)] if is_boolean && is_eager => choices.push((only ^ 1, 0.0)),
            _ => {}
        }

        let total: f32 = choices.iter().map(|&(_, weight)| weight).sum();
        let mut arms = vec![];
        for &(choice, weight) in choices.iter().rev() {
            let mut arm = path.clone();
            arm.probability *= weight / total;
            arm.block = self.add_block(growing, arm.probability);
            arm.facts.push((value, choice));
            for (_, term) in &mut arm.changes {
                *term = growing.graph.get_mut().given(*term, value, choice);
            }
            arms.push((choice, arm.block));
            growing.paths.push((pc, arm, true));
        }
        let forked = path.block;
        growing.tree.blocks[forked].changes.clone_from(&path.changes);
        let otherwise = if is_boolean && arms.len() == 2 {
            arms.remove(0).1
        } else {
            (path.block, path.probability) = (self.add_block(growing, 0.0), 0.0);
            end_block(&mut growing.tree, pc, &path, Target::Surprise);
            growing.tree.blocks[path.block].is_retreat = true;
            path.block
        };
        arms.reverse();
        growing.tree.blocks[forked].end = End::Fork { value, arms, otherwise };
    }
}

fn end_block(tree: &mut Tree, pc: u64, path: &Path, target: Target) {
    tree.blocks[path.block].end = End::Leaf(tree.leaves.len());
    tree.leaves.push(path.leaf(pc, path.probability, target));
}

/// Sorts and renumbers the trees that the first can reach. Each one's likeliest successor comes next.
fn in_reverse_postorder(mut trees: Vec<Tree>) -> Vec<Tree> {
    let successors = |tree: &mut Tree| {
        let mut successors = vec![];
        for leaf in &mut tree.leaves {
            successors.extend(leaf.target.trees_mut().iter().map(|&tree| (leaf.probability, tree)));
        }
        successors.sort_by(|a, b| b.0.total_cmp(&a.0));
        successors
    };
    let mut is_met = vec![false; trees.len()];
    is_met[0] = true;
    let mut stack = vec![(0, successors(&mut trees[0]))];
    let mut postorder = vec![];
    while let Some((tree, rest)) = stack.last_mut() {
        match rest.pop() {
            Some((_, next)) if is_met[next] => {}
            Some((_, next)) => {
                is_met[next] = true;
                stack.push((next, successors(&mut trees[next])));
            }
            None => {
                postorder.push(*tree);
                stack.pop();
            }
        }
    }
    let mut numbers = vec![0; trees.len()];
    postorder.iter().rev().enumerate().for_each(|(new, &old)| numbers[old] = new);
    let mut sorted: Vec<_> = postorder.iter().rev().map(|&old| std::mem::take(&mut trees[old])).collect();
    for leaf in sorted.iter_mut().flat_map(|tree| &mut tree.leaves) {
        leaf.target.trees_mut().iter_mut().for_each(|tree| *tree = numbers[*tree]);
    }
    sorted
}
