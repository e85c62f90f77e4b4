//! Writes a region as one Cranelift function: its entries, its blocks, its jumps and its exits.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self, BlockArg, InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::FunctionBuilder;

use super::frame;
use crate::engine::jit::footprint::host_origin;
use crate::engine::jit::graph::{Node, Term};
use crate::engine::jit::places::{Home, Place, PlaceSet};
use crate::engine::jit::plan::{Demand, Plan};
use crate::engine::jit::region::{End, Leaf, Operation, Region, Target, Tree};
use crate::isa::Memory;

/// A place where compiled code returns.
#[derive(Clone, Copy)]
pub(in crate::engine::jit) struct Exit {
    pub(in crate::engine::jit) pc: u64,
    /// The steps done beyond the fuel burnt, and beyond the potential of the entry.
    pub(in crate::engine::jit) steps: i64,
    pub(in crate::engine::jit) cause: Cause,
    /// The entry that is most likely to be used next.
    pub(in crate::engine::jit) next_entry: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine::jit) enum Cause {
    /// The next instruction is the interpreter's job.
    Instruction,
    /// The next instruction does something that the code was not made for.
    Surprise,
    Fuel,
}

pub(super) struct Emitter<'a> {
    pub(super) builder: FunctionBuilder<'a>,
    region: &'a Region,
    plan: &'a Plan,
    memory: &'a Memory,
    outbox_end: u64,
    /// The function's two pointers.
    slots: Value,
    pub(super) frame: Value,
    heads: Vec<ir::Block>,
    /// Takes the fuel and an exit's index, and returns.
    epilogue: ir::Block,
    pub(super) exits: Vec<Exit>,
    /// Data that the code points into.
    pub(super) tables: Vec<Box<[u16]>>,

    // The rest is of the tree that is being written.
    index: usize,
    pub(super) tree: &'a Tree,
    fuel: Value,
    pub(super) held: Vec<(Place, Value)>,
    /// The value of each node that has one on the way to this block, and the order they came in.
    pub(super) values: Vec<Option<Value>>,
    pub(super) defined: Vec<u32>,
    pub(super) wide_constants: Vec<(u64, Value)>,
    pub(super) demand: &'a Demand,
    /// The changes that have been written back on the way to this block.
    at_home: Vec<(Place, Term)>,
}

impl<'a> Emitter<'a> {
    /// Writes the body of a function of the slots, the frame and an entry's index.
    pub(super) fn emit(
        mut builder: FunctionBuilder<'a>,
        region: &'a Region,
        plan: &'a Plan,
        memory: &'a Memory,
        outbox_end: u64,
    ) -> Self {
        let prologue = builder.create_block();
        builder.append_block_params_for_function_params(prologue);
        builder.switch_to_block(prologue);
        let &[slots, frame, entry] = builder.block_params(prologue) else { unreachable!("the signature") };
        let fuel = builder.ins().load(I64, MemFlagsData::trusted(), frame, 8 * frame::FUEL as i32);
        let mut emitter = Emitter {
            epilogue: builder.create_block(),
            builder,
            region,
            plan,
            memory,
            outbox_end,
            slots,
            frame,
            heads: vec![],
            exits: vec![],
            tables: vec![],
            index: 0,
            tree: &region.trees[0],
            fuel,
            held: vec![],
            values: vec![],
            defined: vec![],
            wide_constants: vec![],
            demand: &plan.demands[0],
            at_home: vec![],
        };
        emitter.heads = (0..region.trees.len()).map(|tree| emitter.create_head(tree)).collect();
        emitter.entries(entry);
        (0..region.trees.len()).for_each(|tree| emitter.tree(tree));
        emitter.epilogue();
        emitter.builder.seal_all_blocks();
        emitter
    }

    fn create_head(&mut self, tree: usize) -> ir::Block {
        let head = self.builder.create_block();
        self.builder.append_block_param(head, I64);
        for place in self.plan.assignments[tree].held.iter() {
            self.builder.append_block_param(head, self.type_of(place));
        }
        head
    }

    fn entries(&mut self, entry: Value) {
        let blocks: Vec<_> = self.plan.entries.iter().map(|_| self.builder.create_block()).collect();
        self.branch_by_index(entry, &blocks);
        for (&block, &tree) in blocks.iter().zip(&self.plan.entries) {
            self.within(block, |emitter| {
                let mut arguments = vec![BlockArg::from(emitter.fuel)];
                for place in emitter.plan.assignments[tree].held.iter() {
                    arguments.push(emitter.load_home(place).into());
                }
                emitter.builder.ins().jump(emitter.heads[tree], &arguments);
            });
        }
    }

    fn epilogue(&mut self) {
        let [fuel, exit] = [I64, I32].map(|kind| self.builder.append_block_param(self.epilogue, kind));
        self.builder.switch_to_block(self.epilogue);
        self.builder.ins().store(MemFlagsData::trusted(), fuel, self.frame, 8 * frame::FUEL as i32);
        self.builder.ins().return_(&[exit]);
    }

    fn tree(&mut self, index: usize) {
        (self.index, self.tree) = (index, &self.region.trees[index]);
        let parameters = self.builder.block_params(self.heads[index]);
        self.fuel = parameters[0];
        self.held = self.plan.assignments[index].held.iter().zip(parameters[1..].iter().copied()).collect();
        self.demand = &self.plan.demands[index];
        self.values = vec![None; self.tree.graph.len()];
        self.within(self.heads[index], |emitter| emitter.block(0));
    }

    /// Fills a block with `fill`. The values made there are not to be used elsewhere.
    pub(super) fn within(&mut self, block: ir::Block, fill: impl FnOnce(&mut Self)) {
        let outer = (self.defined.len(), self.wide_constants.len(), self.at_home.len());
        self.builder.switch_to_block(block);
        fill(self);
        self.wide_constants.truncate(outer.1);
        self.at_home.truncate(outer.2);
        self.defined.drain(outer.0..).for_each(|node| self.values[node as usize] = None);
    }

    /// Writes a block of the tree, and those below it.
    pub(super) fn block(&mut self, index: usize) {
        let (tree, word_bytes) = (self.tree, self.memory.layout.word_bytes());
        let block = &tree.blocks[index];
        for operation in &block.operations {
            match *operation {
                Operation::Check(access) => {
                    if let Some((passes, leaf)) = tree.accesses[access].guard {
                        self.settle_all(&tree.leaves[leaf].changes, block.probability);
                        self.guard(passes, &tree.leaves[leaf]);
                    }
                }
                Operation::Load(access, term) => {
                    let (pointer, offset) = tree.accesses[access].pointer;
                    let pointer = self.integer(pointer);
                    let value = self.load(pointer, offset, word_bytes, I64);
                    self.define(term, value);
                }
                Operation::Store(access, term) => {
                    let (pointer, offset) = tree.accesses[access].pointer;
                    let (value, pointer) = (self.value(term), self.integer(pointer));
                    self.store(pointer, offset, word_bytes, value);
                }
                Operation::Write { position, byte } => {
                    let (byte, position) = (self.value(byte), self.integer(position));
                    let end = self.constant(self.outbox_end);
                    let pointer = self.builder.ins().iadd(end, position);
                    self.store(pointer, 0, 1, byte);
                }
            }
        }
        self.settle_all(&block.changes, block.probability);
        match &block.end {
            End::Leaf(leaf) => self.leaf(&tree.leaves[*leaf]),
            End::Fork { value, arms, otherwise } => self.fork(index, *value, arms, *otherwise),
        }
    }

    fn settle_all(&mut self, changes: &[(Place, Term)], probability: f32) {
        for &(place, term) in changes {
            if self.demand.writes_back((place, term), probability) && !self.is_at_home(place, term) {
                let value = self.value(term);
                self.write_back(&[(place, value)]);
                self.at_home.push((place, term));
            }
            // What a place holds is often the masked form of what later instructions use.
            self.settle(term, probability, 2);
        }
    }

    fn is_at_home(&self, place: Place, term: Term) -> bool {
        self.at_home.iter().rfind(|change| change.0 == place) == Some(&(place, term))
    }

    fn guard(&mut self, passes: Term, leaf: &Leaf) {
        let (passed, failed) = (self.builder.create_block(), self.cold_block());
        self.branch(passes, passed, failed);
        self.within(failed, |emitter| emitter.leaf(leaf));
        self.builder.switch_to_block(passed);
    }

    pub(super) fn cold_block(&mut self) -> ir::Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    fn leaf(&mut self, leaf: &Leaf) {
        let at_home = leaf.changes.iter().filter(|&&(place, term)| self.is_at_home(place, term));
        let at_home = at_home.map(|&(place, _)| place).collect();
        let dirty = (self.plan.assignments[self.index].dirty | leaf.written()) - at_home;
        let steps = self.plan.fuel.potentials[self.index] + leaf.steps;
        let (cause, next_tree) = match &leaf.target {
            Target::Tree(target) => return self.jump(leaf, dirty, steps, *target),
            Target::Interpreter(trees) => (Cause::Instruction, trees.first().copied()),
            Target::Surprise => (Cause::Surprise, None),
        };
        let values = self.values_at(leaf, dirty);
        self.write_back(&values);
        self.exit(self.fuel, leaf.pc, steps, cause, next_tree);
    }

    fn jump(&mut self, leaf: &Leaf, dirty: PlaceSet, steps: i64, target: usize) {
        let (there, potential) = (self.plan.assignments[target], self.plan.fuel.potentials[target]);
        let due = (dirty & there.live) - there.dirty;
        // Every value is made before any home is written, since some are read from their homes.
        let (held, written_back) = (self.values_at(leaf, there.held), self.values_at(leaf, due));
        let is_backward = target <= self.index;
        self.write_back(&written_back);
        let mut arguments: Vec<BlockArg> =
            held.into_iter().map(|(place, value)| self.convert(value, self.type_of(place)).into()).collect();
        let burnt = steps - potential;
        let fuel = if burnt == 0 { self.fuel } else { self.builder.ins().iadd_imm_s(self.fuel, -burnt) };
        arguments.insert(0, fuel.into());
        if !is_backward {
            self.builder.ins().jump(self.heads[target], &arguments);
            return;
        }
        let has_fuel = self.builder.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, fuel, 0);
        let stop = self.cold_block();
        self.builder.ins().brif(has_fuel, self.heads[target], &arguments, stop, &[]);
        self.builder.switch_to_block(stop);
        let rest = self.values_at(leaf, dirty - due);
        self.write_back(&rest);
        self.exit(fuel, leaf.pc, potential, Cause::Fuel, Some(target));
    }

    fn exit(&mut self, fuel: Value, pc: u64, steps: i64, cause: Cause, next_tree: Option<usize>) {
        let next_entry =
            next_tree.and_then(|tree| self.plan.entries.binary_search(&tree).ok()).unwrap_or(0) as u32;
        let index = self.builder.ins().iconst(I32, self.exits.len() as i64);
        self.exits.push(Exit { pc, steps, cause, next_entry });
        self.builder.ins().jump(self.epilogue, &[fuel.into(), index.into()]);
    }

    fn value_at(&mut self, leaf: &Leaf, place: Place) -> Value {
        let changed = leaf.changes.iter().find(|change| change.0 == place).map(|change| change.1);
        match changed.or_else(|| self.tree.pins.get(place, &self.region.places).map(Term::Constant)) {
            Some(term) => self.value(term),
            None => self.input(place),
        }
    }

    fn values_at(&mut self, leaf: &Leaf, places: PlaceSet) -> Vec<(Place, Value)> {
        places.iter().map(|place| (place, self.value_at(leaf, place))).collect()
    }

    /// What a place holds at the head, which is not pinned.
    pub(super) fn input(&mut self, place: Place) -> Value {
        let held = self.held.iter().find(|held| held.0 == place);
        held.map(|held| held.1).unwrap_or_else(|| self.load_home(place))
    }

    fn type_of(&self, place: Place) -> Type {
        if self.plan.floats.contains(place) { F64 } else { I64 }
    }

    /// A pointer, an offset from it, and a size.
    fn home(&mut self, place: Place) -> (Value, i32, usize) {
        match self.region.places.homes[place] {
            Home::Outbox => (self.frame, 8 * frame::OUTBOX as i32, 8),
            Home::Slot(slot) => (self.slots, 8 * i32::from(slot), 8),
            Home::Cell(address) => {
                let layout = self.memory.layout;
                let area = self.memory.area_of(address, 1).expect("translation has found it live");
                let (Term::Constant(base), offset) = self.tree.graph.displaced(Term::Constant(address))
                else {
                    unreachable!("a constant splits into constants")
                };
                let base = host_origin(self.memory, area).wrapping_add(base.wrapping_mul(layout.cell_bytes));
                (self.constant(base), offset * layout.cell_bytes as i32, layout.word_bytes())
            }
        }
    }

    fn load_home(&mut self, place: Place) -> Value {
        let (pointer, offset, bytes) = self.home(place);
        self.load(pointer, offset, bytes, self.type_of(place))
    }

    fn write_back(&mut self, values: &[(Place, Value)]) {
        for &(place, value) in values {
            // Something further on may need what the home holds now. If not, the load is dropped.
            if let Some(old) = self.tree.graph.find(Node::Input(place)) {
                self.value(old);
            }
            let (pointer, offset, bytes) = self.home(place);
            self.store(pointer, offset, bytes, value);
        }
    }
}
