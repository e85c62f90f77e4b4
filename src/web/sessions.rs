//! The open tabs. Each has a thread of its own, which ends when the tab closes or falls silent.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use axum::body::Bytes;
use axum::http::StatusCode;
use tokio::sync::{oneshot, watch};
use tokio::time::timeout;

use super::command::Command;
use super::mailbox::Mailbox;
use super::worker::{Letter, Published, Worker};
use super::{Refusal, STACK_BYTES, Setup};

const MOST_SESSIONS: usize = 32;
/// How long a session lasts without a request. The page sends one every few seconds.
const LEASE: Duration = Duration::from_secs(15);
/// How long a request waits for a run to pause. A browser has only six connections for all tabs.
const PATIENCE: Duration = Duration::from_millis(100);

/// The way to one session's thread.
#[derive(Clone)]
pub(super) struct Session {
    mailbox: Arc<Mailbox<Letter>>,
    updates: watch::Receiver<Published>,
}

impl Session {
    /// Waits until the thread has accepted or refused `command`, which may set off longer work.
    pub(super) async fn command(&self, command: Command) -> Result<(), Refusal> {
        let (reply, answer) = oneshot::channel();
        self.mailbox.post(Letter { command, reply });
        answer.await.map_err(|_| gone())?.map_err(Refusal::unprocessable)
    }

    /// The update at the end of the thread's work, or else one from the middle of it.
    pub(super) async fn update(mut self) -> Result<Bytes, Refusal> {
        if timeout(PATIENCE, self.updates.wait_for(|update| !update.is_busy)).await.is_err() {
            self.updates.mark_unchanged();
            self.mailbox.nudge();
            // Work that cannot be divided has nothing newer to show.
            let _ = timeout(PATIENCE, self.updates.changed()).await;
        }
        self.updates.has_changed().map_err(|_| gone())?;
        let json = self.updates.borrow().json.clone();
        json.ok_or_else(|| Refusal::unavailable("the session has yet to start"))
    }
}

struct Lease {
    session: Session,
    ends: Instant,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.session.mailbox.close();
    }
}

/// Closes a mailbox when its thread ends in any way, so that no request waits for it.
struct CloseOnExit(Arc<Mailbox<Letter>>);

impl Drop for CloseOnExit {
    fn drop(&mut self) {
        self.0.close();
    }
}

#[derive(Default)]
pub(super) struct Sessions(Mutex<HashMap<u64, Lease>>);

impl Sessions {
    /// Starts a session without a program, and gives its id.
    pub(super) fn open(&self, setup: &Arc<Setup>) -> Result<u64, Refusal> {
        let mut leases = self.lock();
        if leases.len() >= MOST_SESSIONS {
            let message = format!("the server takes at most {MOST_SESSIONS} tabs; close one and try again");
            return Err(Refusal::new(StatusCode::TOO_MANY_REQUESTS, message));
        }
        let id = getrandom::u64().map_err(Refusal::unavailable)?;
        let mailbox = Arc::new(Mailbox::new());
        let (publisher, updates) = watch::channel(Published { is_busy: true, json: None });
        let (setup, own) = (Arc::clone(setup), CloseOnExit(Arc::clone(&mailbox)));
        let work = move || Worker::new(&setup, &own.0, publisher).serve();
        thread::Builder::new().stack_size(STACK_BYTES).spawn(work).map_err(Refusal::unavailable)?;
        leases.insert(id, Lease { session: Session { mailbox, updates }, ends: Instant::now() + LEASE });
        Ok(id)
    }

    /// Finds a session and renews its lease.
    pub(super) fn visit(&self, id: u64) -> Result<Session, Refusal> {
        let mut leases = self.lock();
        let lease = leases.get_mut(&id).ok_or_else(gone)?;
        lease.ends = Instant::now() + LEASE;
        Ok(lease.session.clone())
    }

    pub(super) fn close(&self, id: u64) -> Result<(), Refusal> {
        self.lock().remove(&id).map(drop).ok_or_else(gone)
    }

    pub(super) fn close_silent(&self, now: Instant) {
        self.lock().retain(|_, lease| lease.ends > now);
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<u64, Lease>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn gone() -> Refusal {
    Refusal::new(StatusCode::NOT_FOUND, "there is no such session, or it has ended")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Machines, RunOptions};
    use crate::isa::Settings;

    #[tokio::test]
    async fn a_silent_tab_loses_its_thread_when_its_lease_ends() {
        let setup = Setup::new(Machines::default(), Settings::default(), RunOptions::default());
        let sessions = Sessions::default();
        let before = Instant::now();
        let id = sessions.open(&Arc::new(setup)).unwrap();

        sessions.close_silent(before + LEASE - Duration::from_millis(1));
        let mut session = sessions.visit(id).unwrap();
        sessions.close_silent(Instant::now() + LEASE);
        assert!(sessions.visit(id).is_err());
        // This fails only once the thread has dropped its end.
        assert!(session.updates.wait_for(|_| false).await.is_err());
    }
}
