//! Which register or slot holds each temporary, and the moves that change that.
//!
//! A temporary stays in its register until a call or a lack of registers makes it go to its slot.
//! The first jump to a label decides where things are there, and later ones fall in line.

use smallvec::SmallVec;

use super::super::super::convention::{SCRATCH, VALUES};
use super::super::code::Label;
use super::super::ir::{Operand, Temp};
use super::Emitter;
use crate::machines::gtkml::registers::{SP, ZERO};
use crate::machines::gtkml::table::Operation;

/// Where the live temporaries are at one point.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Frame {
    /// By the number of the register.
    registers: [Option<Temp>; *VALUES.end() as usize + 1],
    /// Those that are in their slots.
    pub(super) saved: Vec<Temp>,
}

impl Frame {
    pub(super) fn register_of(&self, temp: Temp) -> Option<u8> {
        self.held().find(|&(_, held)| held == temp).map(|(register, _)| register)
    }

    pub(super) fn held(&self) -> impl Iterator<Item = (u8, Temp)> + use<> {
        (0..).zip(self.registers).filter_map(|(register, temp)| Some((register, temp?)))
    }

    pub(super) fn free(&self) -> impl Iterator<Item = u8> {
        VALUES.filter(|&register| self.registers[usize::from(register)].is_none())
    }

    pub(super) fn hold(&mut self, register: u8, temp: Option<Temp>) {
        self.registers[usize::from(register)] = temp;
    }

    pub(super) fn retain(&mut self, keeps: impl Fn(&Temp) -> bool) {
        self.registers.iter_mut().for_each(|held| *held = held.filter(&keeps));
        self.saved.retain(keeps);
    }

    pub(super) fn forget_registers(&mut self) {
        self.registers.fill(None);
    }
}

/// The distance of a slot from rsp.
pub(super) fn offset(slot: usize) -> u64 {
    8 + 8 * slot as u64
}

impl Emitter<'_, '_, '_> {
    /// The slot of a temporary, which it shares only with those that are never live beside it.
    pub(super) fn slot(&mut self, temp: Temp) -> usize {
        *self.slots[temp.0 as usize].get_or_insert_with(|| {
            let extent = &self.liveness.extents[temp.0 as usize];
            let slot =
                self.busy_until.iter().position(|&end| end <= extent.start).unwrap_or(self.busy_until.len());
            self.busy_until.resize(self.busy_until.len().max(slot + 1), 0);
            self.busy_until[slot] = extent.end.max(extent.start + 1);
            slot
        })
    }

    pub(super) fn save(&mut self, register: u8, temp: Temp) {
        if !self.frame.saved.contains(&temp) {
            let slot = self.slot(temp);
            self.with_immediate(Operation::Store, register, SP, offset(slot));
            self.frame.saved.push(temp);
        }
    }

    /// Makes sure that a register is free.
    pub(super) fn make_room(&mut self) {
        if self.frame.free().next().is_none()
            && let Some((register, oldest)) = self.frame.held().min_by_key(|&(_, temp)| temp)
        {
            self.save(register, oldest);
            self.frame.hold(register, None);
        }
    }

    /// A register that has `operand`. It is `scratch` if there is no better one.
    pub(super) fn fetch(&mut self, operand: Operand, scratch: u8) -> u8 {
        self.register_with(operand).unwrap_or_else(|| {
            // One register stays free for the result.
            let spare = self.frame.free().nth(1);
            let register =
                if let (Operand::Temp(_), Some(spare)) = (operand, spare) { spare } else { scratch };
            self.put(register, operand);
            if let (Operand::Temp(temp), true) = (operand, register != scratch) {
                self.frame.hold(register, Some(temp));
            }
            register
        })
    }

    pub(super) fn register_with(&self, operand: Operand) -> Option<u8> {
        match operand {
            Operand::Temp(temp) => self.frame.register_of(temp),
            Operand::Constant(value) => (value.0 == 0).then_some(ZERO),
            Operand::Register(register) => Some(register),
            Operand::Code(_) => None,
        }
    }

    /// Puts `operand` in `register`, and leaves the frame as it is.
    pub(super) fn put(&mut self, register: u8, operand: Operand) {
        match (self.register_with(operand), operand) {
            (Some(from), _) | (None, Operand::Register(from)) => self.copy(register, from),
            (None, Operand::Constant(value)) => self.with_immediate(Operation::Move, register, ZERO, value.0),
            (None, Operand::Code(label)) => self.address_of(register, label),
            (None, Operand::Temp(temp)) => {
                let slot = self.slot(temp);
                self.with_immediate(Operation::Load, register, SP, offset(slot));
            }
        }
    }

    /// Puts each operand in its register, as if all at once.
    pub(super) fn put_all(&mut self, moves: impl Iterator<Item = (u8, Operand)>) {
        let (mut copies, mut others) = (SmallVec::<[(u8, u8); 4]>::new(), SmallVec::<[_; 4]>::new());
        for (to, operand) in moves {
            match self.register_with(operand) {
                Some(from) if from == to => {}
                Some(from) => copies.push((to, from)),
                None => others.push((to, operand)),
            }
        }
        while !copies.is_empty() {
            if let Some(ready) = copies.iter().position(|&(to, _)| copies.iter().all(|&(_, from)| from != to))
            {
                let (to, from) = copies.remove(ready);
                self.copy(to, from);
            } else {
                // Only cycles are left.
                self.copy(SCRATCH[0], copies[0].1);
                copies[0].1 = SCRATCH[0];
            }
        }
        others.into_iter().for_each(|(to, operand)| self.put(to, operand));
    }

    /// Whether things are where `label` expects them. If nothing has gone there yet, they are.
    pub(super) fn suits(&mut self, label: Label) -> bool {
        let (frame, live) = (&self.frame, self.liveness.at(label));
        let expected = self.frames.entry(label).or_insert_with(|| {
            let mut first = frame.clone();
            first.retain(|temp| live.binary_search(temp).is_ok());
            first
        });
        expected.held().all(|(register, temp)| frame.register_of(temp) == Some(register))
            && (frame.saved.starts_with(&expected.saved)
                || expected.saved.iter().all(|temp| frame.saved.contains(temp)))
    }

    /// Moves things to where `label` expects them.
    pub(super) fn conform(&mut self, label: Label) {
        let is_ready = self.suits(label);
        let expected = self.frames[&label].clone();
        if !is_ready {
            for (register, temp) in self.frame.held().filter(|(_, temp)| expected.saved.contains(temp)) {
                self.save(register, temp);
            }
            self.put_all(expected.held().map(|(register, temp)| (register, Operand::Temp(temp))));
        }
        self.frame = expected;
    }
}
