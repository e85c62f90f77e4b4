//! The one stack that all variables are on while a program is assembled.

use std::collections::HashMap;
use std::ops::Range;

use super::draft::Value;
use crate::machines::tera::address::{CONT, FIRST_CHARACTER, INSTR, RET};
use crate::source::Span;

const FIRST_ADDRESS: u64 = 27;
const PREDEFINED: [(&str, u64); 6] = [
    ("INSTR", INSTR),
    ("CONT", CONT),
    ("RET", RET),
    ("TAB", FIRST_CHARACTER + b'\t' as u64),
    ("ENDL", FIRST_CHARACTER + b'\n' as u64),
    ("SPACE", FIRST_CHARACTER + b' ' as u64),
];

/// Where a variable was declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Base,
    Function(usize),
}

/// Adjacent cells of one owner.
#[derive(Clone, Debug)]
pub(super) struct Block {
    pub(super) owner: Owner,
    pub(super) cells: Range<u64>,
}

impl Block {
    pub(super) fn size(&self) -> u64 {
        self.cells.end - self.cells.start
    }

    /// The address of the cell at `index`.
    pub(super) fn cell(&self, index: u64) -> Value {
        Value { number: self.cells.start + index, owner: self.owner }
    }
}

pub(super) struct Variable<'a> {
    pub(super) name: &'a str,
    pub(super) block: Block,
    /// How many functions are open around it.
    pub(super) depth: usize,
    /// A predefined name has none.
    pub(super) span: Option<Span>,
}

pub(super) struct Variables<'a> {
    /// Freed ones too.
    all: Vec<Variable<'a>>,
    /// The cells of print texts and of calls, which are freed at once.
    temporaries: Vec<Block>,
    /// Indices into `all`, the newest last.
    live: Vec<usize>,
    /// The live ones by depth and name, the newest last.
    visible: HashMap<(usize, &'a str), Vec<usize>>,
    /// The live cells, with neighbours of one owner joined.
    live_blocks: Vec<Block>,
}

impl Default for Variables<'_> {
    fn default() -> Self {
        let variable = |(name, address)| Variable {
            name,
            block: Block { owner: Owner::Base, cells: address..address + 1 },
            depth: 0,
            span: None,
        };
        let visible = PREDEFINED.iter().enumerate().map(|(index, &(name, _))| ((0, name), vec![index]));
        let (all, visible) = (PREDEFINED.map(variable).into(), visible.collect());
        Variables { all, temporaries: vec![], live: vec![], visible, live_blocks: vec![] }
    }
}

impl<'a> Variables<'a> {
    /// The next `size` free cells.
    pub(super) fn next_block(&self, owner: Owner, size: u64) -> Block {
        let start = self.live_blocks.last().map_or(FIRST_ADDRESS, |block| block.cells.end);
        Block { owner, cells: start..start + size }
    }

    /// Declares a variable in the [`next_block`](Self::next_block).
    pub(super) fn declare(&mut self, variable: Variable<'a>) {
        self.live.push(self.all.len());
        self.visible.entry((variable.depth, variable.name)).or_default().push(self.all.len());
        match self.live_blocks.last_mut() {
            Some(top) if top.owner == variable.block.owner => top.cells.end = variable.block.cells.end,
            _ if variable.block.cells.is_empty() => {}
            _ => self.live_blocks.push(variable.block.clone()),
        }
        self.all.push(variable);
    }

    pub(super) fn use_briefly(&mut self, block: Block) {
        self.temporaries.push(block);
    }

    pub(super) fn newest(&self) -> Option<&Variable<'a>> {
        self.live.last().map(|&index| &self.all[index])
    }

    pub(super) fn free_newest(&mut self) {
        let Some(variable) = self.live.pop().map(|index| &self.all[index]) else { return };
        self.visible.entry((variable.depth, variable.name)).or_default().pop();
        if let Some(top) = self.live_blocks.last_mut() {
            top.cells.end = variable.block.cells.start;
        }
        self.live_blocks.pop_if(|top| top.cells.is_empty());
    }

    /// The variable that a plain name means at `depth`.
    pub(super) fn at_depth(&self, depth: usize, name: &'a str) -> Option<&Variable<'a>> {
        self.visible.get(&(depth, name))?.last().map(|&index| &self.all[index])
    }

    /// The variable that `NAME`, `*NAME` or `+NAME` means at `depth`.
    pub(super) fn find(&self, depth: usize, word: &'a str) -> Option<&Variable<'a>> {
        self.at_depth(depth, word).or_else(|| match word.strip_prefix('*') {
            Some(name) => self.at_depth(0, name),
            None => {
                let name = word.trim_start_matches('+');
                self.at_depth(depth.checked_sub(word.len() - name.len())?, name)
            }
        })
    }

    /// The depths at which `name` means a variable.
    pub(super) fn depths_of(&self, name: &str) -> impl Iterator<Item = usize> {
        let named = self.visible.iter().filter(move |&(key, live)| key.1 == name && !live.is_empty());
        named.map(|(key, _)| key.0)
    }

    pub(super) fn live_blocks(&self) -> &[Block] {
        &self.live_blocks
    }

    pub(super) fn declaration_count(&self) -> usize {
        self.all.len() - PREDEFINED.len()
    }

    /// Every variable that the program has declared so far, with its place.
    pub(super) fn declarations(&self) -> impl Iterator<Item = (&Variable<'a>, Span)> {
        self.all.iter().filter_map(|variable| Some((variable, variable.span?)))
    }

    /// The cells of every declaration, print text and call.
    pub(super) fn assigned(&self) -> impl Iterator<Item = &Block> {
        self.declarations().map(|(variable, _)| &variable.block).chain(&self.temporaries)
    }
}
