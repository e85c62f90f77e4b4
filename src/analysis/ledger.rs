//! Counts for each of the user's lines.

use std::collections::BTreeMap;
use std::ops::AddAssign;
use std::sync::Arc;

use super::location::line_of;
use super::table::Table;
use super::{Located, Location};
use crate::engine::{Process, Step};
use crate::isa::{Flow, Role};
use crate::source::SourceMap;

/// Charges each step to an address. The source map already leads from a macro to its use. A
/// library's routine has many users, so its steps go to the instruction that last jumped there.
pub(super) struct Ledger<T> {
    map: Arc<SourceMap>,
    has_library: bool,
    accounts: Table<Account<T>>,
    /// The address that the latest step was charged to.
    payer: u64,
    /// The role of the latest step, if it jumped.
    jump: Option<Role>,
    was_in_library: bool,
    /// For each place that a call from a library returns to, who paid before the call.
    payers_on_return: Table<Option<u64>>,
}

#[derive(Default)]
struct Account<T> {
    counts: T,
    /// Looked up when the address first runs.
    is_library: Option<bool>,
}

impl<T: Copy + Default + PartialEq + AddAssign> Ledger<T> {
    pub(super) fn new(process: &dyn Process) -> Ledger<T> {
        Ledger {
            map: Arc::clone(process.map()),
            has_library: process.map().sources.files().iter().any(|file| file.is_library()),
            accounts: Table::new(),
            payer: 0,
            jump: None,
            was_in_library: false,
            payers_on_return: Table::new(),
        }
    }

    /// The counts that `step` adds to. It must see every step, to know who called a library.
    #[inline(always)]
    pub(super) fn account(&mut self, step: &Step) -> &mut T {
        let payer = if self.has_library { self.payer_of(step) } else { step.address };
        &mut self.accounts.at(payer).counts
    }

    /// The lines with any counts, in the order of the source, and then the addresses without a line.
    pub(super) fn lines(&self, process: &dyn Process) -> Vec<Located<T>> {
        let mut lines = BTreeMap::new();
        for (address, account) in self.accounts.iter().filter(|(_, account)| account.counts != T::default()) {
            let key = line_of(address, process.map()).ok_or(address);
            let (lowest, counts) = lines.entry(key).or_insert((address, T::default()));
            *lowest = address.min(*lowest);
            *counts += account.counts;
        }
        let located = |(address, counts)| Located { location: Location::of(address, process), counts };
        lines.into_values().map(located).collect()
    }

    #[inline(always)]
    fn payer_of(&mut self, step: &Step) -> u64 {
        let known = &mut self.accounts.at(step.address).is_library;
        let is_library = *known.get_or_insert_with(|| self.map.is_library_code(step.address));
        match is_library {
            true => self.follow_in_library(step),
            false => self.payer = step.address,
        }
        self.jump = matches!(step.flow, Flow::Jump(_)).then_some(step.role);
        self.was_in_library = is_library;
        self.payer
    }

    #[inline]
    fn follow_in_library(&mut self, step: &Step) {
        match self.jump {
            Some(Role::Call { .. }) => {}
            // It may be a return from the user's own function, which the library called.
            Some(_) => self.payer = self.payers_on_return.at(step.address).take().unwrap_or(self.payer),
            None if self.was_in_library => {}
            // Nobody called it: this is what including the library runs.
            None => self.payer = step.address,
        }
        if let (Role::Call { returns_to }, Flow::Jump(_)) = (step.role, step.flow) {
            *self.payers_on_return.at(returns_to) = Some(self.payer);
        }
    }
}
