//! Instructions with labels, on their way to being words.

use super::super::debug::Place;
use crate::machines::gtkml::instruction::Instruction;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Label(u32);

pub(super) enum Line {
    /// With the label that its immediate stands for.
    Instruction(Instruction, Option<Label>, Span),
    Label(Label),
}

pub(super) struct Code {
    start: u64,
    words: Vec<u64>,
    addresses: Vec<u64>,
    /// The instructions that wait for the address of a label, each with the index of its word.
    waiting: Vec<(usize, Instruction, Label)>,
    places: Vec<Place>,
}

impl Code {
    pub(super) fn new(start: u64) -> Code {
        Code { start, words: vec![], addresses: vec![], waiting: vec![], places: vec![] }
    }

    pub(super) fn label(&mut self) -> Label {
        self.addresses.push(0);
        Label(self.addresses.len() as u32 - 1)
    }

    /// The address of a label that has been added.
    pub(super) fn address(&self, label: Label) -> u64 {
        self.addresses[label.0 as usize]
    }

    pub(super) fn end(&self) -> u64 {
        self.start + 8 * self.words.len() as u64
    }

    pub(super) fn add(&mut self, line: Line, is_library: bool) {
        match line {
            Line::Label(label) => self.addresses[label.0 as usize] = self.end(),
            Line::Instruction(instruction, target, span) => {
                self.places.push(Place { address: self.end(), span, is_library });
                self.waiting.extend(target.map(|label| (self.words.len(), instruction, label)));
                self.words.extend(instruction.encode());
            }
        }
    }

    pub(super) fn finish(mut self) -> (Vec<u64>, Vec<Place>) {
        for &(index, instruction, label) in &self.waiting {
            let words = Instruction { immediate: self.addresses[label.0 as usize], ..instruction }.encode();
            self.words[index..].iter_mut().zip(words).for_each(|(old, new)| *old = new);
        }
        (self.words, self.places)
    }
}
