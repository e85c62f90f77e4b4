//! How requests reach a session's thread, even in the middle of a run.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// What the thread has left to do when it looks for letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Work {
    None,
    /// Work that loses nothing by being interrupted for a look at it.
    Divisible,
    Whole,
}

pub(super) struct Mailbox<T> {
    inner: Mutex<Inner<T>>,
    arrival: Condvar,
    /// Changes only under the lock, so a letter never interrupts the work that it asked for.
    interrupt: Arc<AtomicBool>,
}

struct Inner<T> {
    letters: VecDeque<T>,
    work: Work,
    is_closed: bool,
}

/// The session has ended.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Closed;

impl<T> Mailbox<T> {
    pub(super) fn new() -> Mailbox<T> {
        let inner = Inner { letters: VecDeque::new(), work: Work::None, is_closed: false };
        Mailbox { inner: Mutex::new(inner), arrival: Condvar::new(), interrupt: Arc::default() }
    }

    /// The flag that is set whenever the thread should look up from its work.
    pub(super) fn interrupt(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.interrupt)
    }

    /// Leaves a letter. A closed mailbox drops it.
    pub(super) fn post(&self, letter: T) {
        let mut inner = self.lock();
        if !inner.is_closed {
            inner.letters.push_back(letter);
        }
        self.alert(&inner);
    }

    /// Interrupts divisible work, so that the thread reports how far it has come.
    pub(super) fn nudge(&self) {
        let inner = self.lock();
        if inner.work == Work::Divisible {
            self.alert(&inner);
        }
    }

    pub(super) fn close(&self) {
        let mut inner = self.lock();
        inner.is_closed = true;
        inner.letters.clear();
        self.alert(&inner);
    }

    /// The next letter, or none if the thread should go on with its work. Without work, it waits.
    pub(super) fn take(&self, work: Work) -> Result<Option<T>, Closed> {
        let is_idle =
            |inner: &mut Inner<T>| work == Work::None && inner.letters.is_empty() && !inner.is_closed;
        let mut inner = self.arrival.wait_while(self.lock(), is_idle).unwrap_or_else(PoisonError::into_inner);
        if inner.is_closed {
            return Err(Closed);
        }
        let letter = inner.letters.pop_front();
        inner.work = if letter.is_some() { Work::None } else { work };
        self.interrupt.store(false, Ordering::Relaxed);
        Ok(letter)
    }

    fn alert(&self, _held: &Inner<T>) {
        self.interrupt.store(true, Ordering::Relaxed);
        self.arrival.notify_one();
    }

    fn lock(&self) -> MutexGuard<'_, Inner<T>> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nudge_interrupts_only_divisible_work_and_a_letter_any() {
        let mailbox = Mailbox::new();
        let is_interrupted = || mailbox.interrupt().load(Ordering::Relaxed);
        for (work, is_nudged) in [(Work::Divisible, true), (Work::Whole, false)] {
            assert_eq!(mailbox.take(work), Ok(None));
            mailbox.nudge();
            assert_eq!(is_interrupted(), is_nudged);
            mailbox.post("stop");
            assert!(is_interrupted());
            assert_eq!(mailbox.take(work), Ok(Some("stop")));
            assert!(!is_interrupted());
        }
        mailbox.close();
        assert_eq!(mailbox.take(Work::None), Err(Closed));
    }
}
