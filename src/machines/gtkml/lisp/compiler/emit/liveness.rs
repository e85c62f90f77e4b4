//! Where each temporary of a function is still needed.

use std::collections::BTreeSet;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::super::code::Label;
use super::super::ir::{Action, Function, Temp};

/// How many temporaries all labels of a function may have live together.
const MAX_RECORDED: usize = 1 << 25;

pub(super) struct Liveness {
    /// For each operation, the temporaries that the next one no longer needs.
    pub(super) dying: Vec<SmallVec<[Temp; 2]>>,
    /// The temporaries that are needed from each label on, in order.
    at_labels: FxHashMap<Label, Vec<Temp>>,
    pub(super) at_entry: BTreeSet<Temp>,
    /// For each temporary, all operations where it may be live, counted from 1.
    pub(super) extents: Vec<Range<usize>>,
}

impl Liveness {
    /// Gives `None` for a function with too many values at once.
    pub(super) fn of(function: &Function) -> Option<Liveness> {
        let mut liveness = Liveness {
            dying: vec![SmallVec::new(); function.ops.len()],
            at_labels: FxHashMap::default(),
            at_entry: BTreeSet::new(),
            extents: vec![0..0; function.names.len()],
        };
        // What a loop needs at its start is known only on the pass after.
        while liveness.pass(function)? {}
        Some(liveness)
    }

    pub(super) fn at(&self, label: Label) -> &[Temp] {
        self.at_labels.get(&label).map_or(&[], Vec::as_slice)
    }

    /// Walks backwards, and says whether the start of a loop needs more than it did.
    fn pass(&mut self, function: &Function) -> Option<bool> {
        let (mut live, mut has_changed, mut recorded) = (BTreeSet::new(), false, 0);
        let mut assumed = FxHashMap::default();
        for (index, op) in function.ops.iter().enumerate().rev() {
            let mut needed: SmallVec<[Temp; 4]> = op.temps().collect();
            match op.action {
                Action::Label(label) => {
                    has_changed |= assumed.get(&label).is_some_and(|&count| count != live.len());
                    recorded += live.len();
                    self.at_labels.insert(label, live.iter().copied().collect());
                }
                Action::Jump(label) => {
                    assumed.insert(label, self.at(label).len());
                    live.clear();
                    needed.extend_from_slice(self.at(label));
                }
                Action::Branch(_, _, label) => needed.extend_from_slice(self.at(label)),
                Action::Return => live.clear(),
                Action::Call(..) if op.result.is_none() => live.clear(),
                _ => {}
            }
            let dying = &mut self.dying[index];
            dying.clear();
            if let Some(result) = op.result {
                self.extents[result.0 as usize].start = index + 1;
                dying.extend((!live.remove(&result)).then_some(result));
            }
            for temp in needed {
                if live.insert(temp) && !matches!(op.action, Action::Jump(_)) {
                    dying.push(temp);
                }
                let extent = &mut self.extents[temp.0 as usize];
                extent.end = extent.end.max(index + 1);
            }
            if recorded > MAX_RECORDED {
                return None;
            }
        }
        self.at_entry = live;
        Some(has_changed)
    }
}
