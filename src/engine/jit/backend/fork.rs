//! Branches on a word: by comparisons for the few or likely arms, and by a table for the rest.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self, InstBuilder, JumpTableData, MemFlagsData, Value};
use cranelift_frontend::Switch;

use super::function::Emitter;
use crate::engine::jit::graph::Term;
use crate::isa::Binary;

/// Up to this many arms are told apart by comparisons alone.
const MOST_COMPARED: usize = 5;
/// An arm with this share of what is left gets a comparison ahead of the table.
const LIKELY_SHARE: f32 = 0.5;
/// An arm with less than this share of its fork is laid out of the way.
const COLD_SHARE: f32 = 0.01;
const MOST_TABLE_ENTRIES: u64 = 1 << 16;

impl Emitter<'_> {
    pub(super) fn fork(&mut self, parent: usize, term: Term, arms: &[(u64, usize)], otherwise: usize) {
        let probability = |block: usize| self.tree.blocks[block].probability;
        let mut left = probability(parent);
        let children: Vec<_> =
            arms.iter().map(|arm| arm.1).chain([otherwise]).map(|c| (c, probability(c))).collect();
        let blocks: Vec<_> = children
            .iter()
            .map(
                |&(_, own)| {
                    if own <= left * COLD_SHARE { self.cold_block() } else { self.builder.create_block() }
                },
            )
            .collect();
        let fallback = blocks[arms.len()];

        if let [(choice, _)] = *arms
            && self.tree.graph.bounds(term).max == 1
        {
            self.branch_on(term, choice != 0, blocks[0], fallback);
        } else {
            let (term, flipped) = self.tree.graph.split(term, Binary::Xor).unwrap_or((term, 0));
            let value = self.integer(term);
            let mut rest =
                &arms.iter().map(|arm| arm.0 ^ flipped).zip(blocks.iter().copied()).collect::<Vec<_>>()[..];
            for &(_, own) in &children[..arms.len()] {
                if rest.len() > MOST_COMPARED && own < left * LIKELY_SHARE {
                    break;
                }
                let next = if rest.len() == 1 { self.cold_block() } else { self.builder.create_block() };
                let differs = self.builder.ins().icmp_imm_s(IntCC::NotEqual, value, rest[0].0 as i64);
                self.builder.ins().brif(differs, next, &[], rest[0].1, &[]);
                self.builder.switch_to_block(next);
                (rest, left) = (&rest[1..], left - own);
            }
            self.look_up(value, rest, fallback);
        }
        for ((child, _), block) in children.into_iter().zip(blocks) {
            self.within(block, |emitter| emitter.block(child));
        }
    }

    /// Goes to `likely` if the truth `term` is 1.
    pub(super) fn branch(&mut self, term: Term, likely: ir::Block, other: ir::Block) {
        self.branch_on(term, true, likely, other);
    }

    fn branch_on(&mut self, term: Term, truth: bool, likely: ir::Block, other: ir::Block) {
        // Cranelift lays out the second target of a branch next.
        let (condition, is_same) = self.condition(term, !truth);
        let (yes, no) = if is_same { (other, likely) } else { (likely, other) };
        self.builder.ins().brif(condition, yes, &[], no, &[]);
    }

    /// Goes to the block with this 32-bit index.
    pub(super) fn branch_by_index(&mut self, index: Value, blocks: &[ir::Block]) {
        let calls: Vec<_> =
            blocks.iter().map(|&block| self.builder.func.dfg.block_call(block, &[])).collect();
        let (last, others) = calls.split_last().expect("a block");
        let table = self.builder.create_jump_table(JumpTableData::new(*last, others));
        self.builder.ins().br_table(index, table);
    }

    /// Guest addresses are sparse, so a table of data numbers them for a dense table of jumps.
    fn look_up(&mut self, value: Value, arms: &[(u64, ir::Block)], fallback: ir::Block) {
        let least = arms.iter().map(|arm| arm.0).min().unwrap_or(0);
        let shift = arms.iter().fold(0, |bits, arm| bits | (arm.0 - least)).trailing_zeros() % 64;
        let position = |choice: u64| (choice - least) >> shift;
        let Some(last) =
            arms.iter().map(|arm| position(arm.0)).max().filter(|&last| last < MOST_TABLE_ENTRIES)
        else {
            let mut switch = Switch::new();
            arms.iter().for_each(|&(choice, block)| switch.set_entry(choice.into(), block));
            return switch.emit(&mut self.builder, value, fallback);
        };
        let mut table = vec![arms.len() as u16; last as usize + 1].into_boxed_slice();
        (0..).zip(arms).for_each(|(index, arm)| table[position(arm.0) as usize] = index);

        let in_table = self.builder.create_block();
        let offset = self.builder.ins().iadd_imm_s(value, least.wrapping_neg() as i64);
        let position = self.builder.ins().rotr_imm_u(offset, i64::from(shift));
        let is_outside = self.builder.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, position, last as i64);
        self.builder.ins().brif(is_outside, fallback, &[], in_table, &[]);
        self.builder.switch_to_block(in_table);
        let start = self.builder.ins().iconst(I64, table.as_ptr().expose_provenance() as i64);
        let offset = self.builder.ins().ishl_imm_u(position, 1);
        let pointer = self.builder.ins().iadd(start, offset);
        let index = self.builder.ins().uload16(I32, MemFlagsData::trusted(), pointer, 0);
        self.branch_by_index(index, &arms.iter().map(|arm| arm.1).chain([fallback]).collect::<Vec<_>>());
        self.tables.push(table);
    }
}
