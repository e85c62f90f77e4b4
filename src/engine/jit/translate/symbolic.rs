//! The processor whose words are expressions.

use std::cell::RefCell;

use smallvec::SmallVec;

use super::{Rules, Subject};
use crate::engine::jit::graph::{Affine, Graph, Node, Term};
use crate::engine::jit::places::{Home, Place, Places};
use crate::engine::jit::profile::{Ordinal, Site};
use crate::engine::jit::region::{Access, Leaf, Operation, Target, Tree};
use crate::isa::{Binary, Cpu, Host, Machine, Trap, Unary, Value, Word, low_bits};

/// How many words of memory a path remembers the contents of.
const MOST_REMEMBERED: usize = 16;

/// A term with the graph that it is in. A constant needs none.
#[derive(Clone, Copy)]
pub(super) struct Symbol<'g>(Term, Option<&'g RefCell<Graph>>);

impl Value for Symbol<'_> {
    fn constant(value: u64) -> Self {
        Symbol(Term::Constant(value), None)
    }

    fn unary(self, operation: Unary) -> Self {
        derive(self.1, |graph| graph.unary(operation, self.0))
    }

    fn binary(self, operation: Binary, other: Self) -> Self {
        derive(self.1.or(other.1), |graph| graph.binary(operation, self.0, other.0))
    }

    fn select(self, yes: Self, no: Self) -> Self {
        derive(self.1.or(yes.1).or(no.1), |graph| graph.select(self.0, yes.0, no.0))
    }
}

fn derive<'g>(graph: Option<&'g RefCell<Graph>>, make: impl FnOnce(&mut Graph) -> Term) -> Symbol<'g> {
    match graph {
        Some(cell) => Symbol(make(&mut cell.borrow_mut()), graph),
        None => Symbol(make(&mut Graph::default()), None),
    }
}

/// What is known at one point of a tree.
#[derive(Clone, Default)]
pub(super) struct Path {
    pub(super) block: usize,
    pub(super) steps: i64,
    pub(super) probability: f32,
    pub(super) changes: Vec<(Place, Term)>,
    /// The arm taken at each fork.
    pub(super) facts: Vec<(Term, u64)>,
    /// How many forks in a row were taken without a profile.
    pub(super) guesses: u32,
    /// How many joins it has met, and how often its own head among them.
    pub(super) joins: u32,
    pub(super) laps: u32,
    /// The addresses that the calls it has made will return to.
    pub(super) calls: SmallVec<[u64; 2]>,
    read: SmallVec<[Place; 8]>,
    contents: Vec<(Affine, Term)>,
}

impl Path {
    pub(super) fn leaf(&self, pc: u64, probability: f32, target: Target) -> Leaf {
        Leaf { pc, steps: self.steps, probability, changes: self.changes.clone(), target }
    }
}

/// Why an instruction cannot be completed on this path as it stands.
pub(super) enum Obstacle {
    /// It branches on this term, which has been seen with these values and weights.
    Fork(Term, Vec<(u64, f32)>),
    /// It is the interpreter's job.
    Interpreter,
    /// It will fault, or do something that changes the picture, such as rewriting code.
    Surprise,
}

/// Translates one instruction. Its effects wait for [`commit`](Self::commit), and all else that it
/// adds to the path is found again when it is run once more on each arm of a fork.
pub(super) struct Symbolic<'a, 'g, M: Machine> {
    pub(super) subject: &'a Subject<'a, M>,
    pub(super) rules: &'a Rules,
    pub(super) places: &'a mut Places,
    pub(super) graph: &'g RefCell<Graph>,
    pub(super) tree: &'a mut Tree,
    pub(super) path: &'a mut Path,
    pub(super) pc: u64,
    pub(super) site: Option<&'a Site>,
    pub(super) is_tuned: bool,
    pub(super) pending: Pending,
}

#[derive(Default)]
pub(super) struct Pending {
    /// The first that was met. The instruction runs on, and nothing of that counts.
    pub(super) obstacle: Option<Obstacle>,
    changes: SmallVec<[(Place, Term); 4]>,
    /// Accesses, with their values.
    stores: SmallVec<[(usize, Term); 1]>,
    writes: SmallVec<[Operation; 1]>,
    choices: SmallVec<[u64; 4]>,
    /// How many loads, and how many stores, it has made.
    counts: [usize; 2],
}

/// Where a load or store goes.
enum Destination {
    Place(Place),
    Memory(Ordinal),
    Nowhere,
}

impl<'g, M: Machine> Symbolic<'_, 'g, M> {
    /// Makes the instruction's effects part of the path.
    pub(super) fn commit(self) {
        let (path, mut graph) = (self.path, self.graph.borrow_mut());
        for (place, term) in self.pending.changes {
            path.changes.retain(|&(changed, _)| changed != place);
            path.changes.push((place, term));
        }
        for (access, value) in self.pending.stores {
            let address = graph.affine(self.tree.accesses[access].address);
            let is_apart = |distance: i64| distance.unsigned_abs() >= M::LAYOUT.word_cells;
            path.contents.retain(|&(other, _)| address.distance_to(other).is_some_and(is_apart));
            path.contents.push((address, value));
            let store = Operation::Store(access, graph.unmasked(value, M::LAYOUT.word_mask()));
            self.tree.blocks[path.block].operations.push(store);
        }
        self.tree.blocks[path.block].operations.extend(self.pending.writes);
        path.contents.drain(..path.contents.len().saturating_sub(MOST_REMEMBERED));
        path.steps += 1;
    }

    fn word(&self, term: Term) -> Word<Symbol<'g>> {
        Word(Symbol(term, Some(self.graph)))
    }

    fn meet(&mut self, obstacle: Obstacle) {
        self.pending.obstacle.get_or_insert(obstacle);
    }

    fn slot(&mut self, slot: u8, is_write: bool) -> Place {
        if self.subject.stops.watches(is_write).any(|watch| watch.has_slot(slot)) {
            self.meet(Obstacle::Interpreter);
        }
        self.place(Home::Slot(slot))
    }

    fn place(&mut self, home: Home) -> Place {
        self.places.number(home, || self.subject.steady_value(home))
    }

    fn read(&mut self, place: Place, max: u64) -> Term {
        let mut changes = self.pending.changes.iter().rev().chain(&self.path.changes);
        if let Some(&(_, term)) = changes.find(|&&(changed, _)| changed == place) {
            return term;
        }
        if self.pending.obstacle.is_none() && !self.path.read.contains(&place) {
            self.path.read.push(place);
            self.tree.reads.push((place, self.path.probability));
        }
        match self.tree.pins.get(place, self.places) {
            Some(value) => Term::Constant(value),
            None => {
                let input = self.graph.borrow_mut().unknown(Node::Input(place), max);
                self.known(input).map_or(input, Term::Constant)
            }
        }
    }

    /// Bets that a pointer is where it has always been, which makes places of the cells around it.
    fn expect_steady(&mut self, address: Term, ordinal: Ordinal) {
        let site = self.site.filter(|_| self.is_tuned && self.known(address).is_none());
        let Some(steady) = site.and_then(|site| site.steady_address(ordinal, M::LAYOUT.word_cells)) else {
            return;
        };
        let is_input = matches!(self.graph.borrow().node(address), Some(Node::Input(_)));
        if is_input || self.path.changes.iter().any(|&(_, term)| term == address) {
            self.meet(Obstacle::Fork(address, vec![(steady, 1.0)]));
        }
    }

    fn destination(&mut self, address: Term, ordinal: Ordinal) -> Destination {
        self.expect_steady(address, ordinal);
        let memory = &self.subject.state.memory;
        if let Term::Constant(address) = address {
            let cells = address..address.saturating_add(M::LAYOUT.word_cells);
            if self.subject.stops.watches(ordinal.is_store).any(|watch| watch.has_cells(&cells)) {
                self.meet(Obstacle::Interpreter);
            } else if !memory.is_plain(address, ordinal.is_store) {
                self.meet(Obstacle::Surprise);
            } else if self.pending.obstacle.is_none()
                && self.rules.promotes(address, M::LAYOUT)
                && self.places.has_room_for(Home::Cell(address))
            {
                return Destination::Place(self.place(Home::Cell(address)));
            }
        }
        if !ordinal.is_store && !self.pending.stores.is_empty() {
            self.meet(Obstacle::Interpreter);
        }
        if self.pending.obstacle.is_some() { Destination::Nowhere } else { Destination::Memory(ordinal) }
    }

    fn next_ordinal(&mut self, is_store: bool) -> Ordinal {
        let count = &mut self.pending.counts[usize::from(is_store)];
        *count += 1;
        Ordinal { is_store, index: *count - 1 }
    }

    /// Adds an access, and its check.
    fn access(&mut self, address: Term, ordinal: Ordinal) -> usize {
        let tree = &mut *self.tree;
        tree.accesses.push(Access {
            address,
            is_store: ordinal.is_store,
            probability: self.path.probability,
            reach: self.site.iter().flat_map(|site| site.reach(ordinal)).collect(),
            guard: Some((Term::Constant(0), tree.leaves.len())),
            pointer: (Term::Constant(0), 0),
        });
        tree.leaves.push(self.path.leaf(self.pc, 0.0, Target::Surprise));
        tree.blocks[self.path.block].operations.push(Operation::Check(tree.accesses.len() - 1));
        tree.accesses.len() - 1
    }

    fn load_term(&mut self, address: Term, ordinal: Ordinal) -> Term {
        match self.destination(address, ordinal) {
            Destination::Place(place) => self.read(place, M::LAYOUT.word_mask()),
            Destination::Nowhere => Term::Constant(0),
            Destination::Memory(ordinal) => {
                let affine = self.graph.borrow().affine(address);
                let is_same = |other| affine.distance_to(other) == Some(0);
                if let Some(&(_, value)) = self.path.contents.iter().find(|&&(other, _)| is_same(other)) {
                    return value;
                }
                let access = self.access(address, ordinal);
                let value = self.graph.borrow_mut().unknown(Node::Loaded(access), M::LAYOUT.word_mask());
                self.tree.blocks[self.path.block].operations.push(Operation::Load(access, value));
                self.path.contents.push((affine, value));
                value
            }
        }
    }

    fn known(&self, term: Term) -> Option<u64> {
        match term {
            Term::Constant(value) => Some(value),
            Term::Node(_) => self.path.facts.iter().find(|fact| fact.0 == term).map(|fact| fact.1),
        }
    }
}

impl<'g, M: Machine> Cpu<M> for Symbolic<'_, 'g, M> {
    type Value = Symbol<'g>;

    fn get(&mut self, slot: u8) -> Word<Symbol<'g>> {
        let place = self.slot(slot, false);
        let term = self.read(place, low_bits(M::REGISTER_BITS));
        self.word(term)
    }

    fn set(&mut self, slot: u8, value: impl Into<Word<Symbol<'g>>>) {
        let change = (self.slot(slot, true), (value.into() & low_bits(M::REGISTER_BITS)).0.0);
        self.pending.changes.push(change);
    }

    fn set_if(&mut self, condition: Word<Symbol<'g>>, slot: u8, value: impl Into<Word<Symbol<'g>>>) {
        match self.known(condition.ne(0).0.0) {
            Some(0) => {}
            Some(_) => self.set(slot, value),
            None => {
                let old = self.get(slot);
                self.set(slot, condition.select(value, old));
            }
        }
    }

    fn choose(
        &mut self,
        condition: Word<Symbol<'g>>,
        yes: Word<Symbol<'g>>,
        no: Word<Symbol<'g>>,
    ) -> Word<Symbol<'g>> {
        let truth = condition.ne(0).0.0;
        if let Some(value) = self.known(truth) {
            let chosen =
                self.graph.borrow_mut().narrowed(if value == 0 { no } else { yes }.0.0, truth, value);
            return self.word(chosen);
        }
        if let Some(seen) = self.site.and_then(Site::leaning) {
            self.meet(Obstacle::Fork(truth, seen));
        }
        condition.select(yes, no)
    }

    fn load(&mut self, address: impl Into<Word<Symbol<'g>>>) -> Result<Word<Symbol<'g>>, Trap> {
        let ordinal = self.next_ordinal(false);
        let term = self.load_term(address.into().0.0, ordinal);
        Ok(self.word(term))
    }

    fn store(
        &mut self,
        address: impl Into<Word<Symbol<'g>>>,
        value: impl Into<Word<Symbol<'g>>>,
    ) -> Result<(), Trap> {
        let (address, value) = (address.into().0.0, (value.into() & M::LAYOUT.word_mask()).0.0);
        let ordinal = self.next_ordinal(true);
        match self.destination(address, ordinal) {
            Destination::Place(place) => self.pending.changes.push((place, value)),
            Destination::Memory(ordinal) => {
                let access = self.access(address, ordinal);
                self.pending.stores.push((access, value));
            }
            Destination::Nowhere => {}
        }
        Ok(())
    }

    fn operand(&mut self, address: u64) -> Result<Word<Symbol<'g>>, Trap> {
        let memory = &self.subject.state.memory;
        let is_steady = memory.is_plain(address, false) && !self.subject.is_patched(address, self.rules);
        let term = match memory.peek(address).filter(|_| is_steady) {
            Some(value) => {
                self.tree.code.push(address);
                Term::Constant(value)
            }
            None => self.load_term(Term::Constant(address), Ordinal { is_store: false, index: usize::MAX }),
        };
        Ok(self.word(term))
    }

    fn resolve(&mut self, word: Word<Symbol<'g>>) -> u64 {
        let choice = self.known(word.0.0).unwrap_or_else(|| {
            let seen = self.site.map_or(vec![], |site| site.choices_after(&self.pending.choices));
            self.meet(Obstacle::Fork(word.0.0, seen));
            0
        });
        self.pending.choices.push(choice);
        choice
    }

    fn write_byte(&mut self, byte: Word<Symbol<'g>>) -> Result<(), Trap> {
        let outbox = self.place(Home::Outbox);
        let position = self.read(outbox, u64::MAX);
        let has_room = self.word(position).ne(0).0.0;
        match self.known(has_room) {
            None => self.meet(Obstacle::Fork(has_room, vec![(1, 1.0)])),
            Some(0) => self.meet(Obstacle::Interpreter),
            Some(_) => {
                let byte = self.graph.borrow_mut().unmasked(byte.0.0, 0xff);
                self.pending.writes.push(Operation::Write { position, byte });
                self.pending.changes.push((outbox, (self.word(position) + 1).0.0));
            }
        }
        Ok(())
    }

    fn host<const N: usize>(
        &mut self,
        _: [Word<Symbol<'g>>; N],
        _: impl FnOnce(&mut Host<'_, M>, [u64; N]) -> Result<u64, Trap>,
    ) -> Result<Word<Symbol<'g>>, Trap> {
        self.meet(Obstacle::Interpreter);
        Ok(0.into())
    }
}
