//! The program's end of a running application.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::gobject::guard;
use super::protocol::{Answer, Application, HandlerId, Keepers, Message, ObjectId};
use super::thread::{self, HEARTBEAT, Job};
use crate::isa::Fault;

/// One application, from its start. Dropping this ends it and closes its windows.
#[derive(Debug)]
pub(crate) struct Session {
    /// `None` only while it is dropped.
    messages: Option<Sender<Message>>,
    answers: Receiver<Answer>,
}

impl Session {
    /// Starts `application`. It is GTK's turn afterwards.
    pub(crate) fn start(application: Application) -> Result<Session, Fault> {
        let ((messages, their_messages), (their_answers, answers)) = (channel(), channel());
        thread::submit(Job { application, messages: their_messages, answers: their_answers })?;
        Ok(Session { messages: Some(messages), answers })
    }

    /// Gives GTK the turn.
    pub(crate) fn send(&self, message: Message) {
        // If nobody listens, `poll` says so.
        let _ = self.messages.as_ref().map(|messages| messages.send(message));
    }

    /// Waits for GTK's answer, but only briefly, so that the caller can watch its limits.
    pub(crate) fn poll(&self) -> Option<Answer> {
        match self.answers.recv_timeout(HEARTBEAT) {
            Ok(answer) => Some(answer),
            Err(RecvTimeoutError::Timeout) => guard::breakdown().map(|fault| Answer::Done(Err(fault))),
            Err(RecvTimeoutError::Disconnected) => {
                Some(Answer::Done(Err(Fault::new("the application has ended"))))
            }
        }
    }

    /// The handlers that GTK still has, and what keeps each alive.
    pub(crate) fn survey(&self) -> Result<Vec<(HandlerId, Keepers)>, Fault> {
        match self.exchange(Message::Survey)? {
            Answer::Handlers(handlers) => Ok(handlers),
            _ => Err(Fault::new("GTK answered out of turn")),
        }
    }

    /// Lets go of every object but `objects`.
    pub(crate) fn keep(&self, objects: FxHashSet<ObjectId>) -> Result<(), Fault> {
        self.exchange(Message::Keep(objects)).map(drop)
    }

    /// For messages that run no handler and wait for no user.
    fn exchange(&self, message: Message) -> Result<Answer, Fault> {
        self.send(message);
        loop {
            match self.poll() {
                Some(Answer::Done(Err(fault))) => return Err(fault),
                Some(answer) => return Ok(answer),
                None => {}
            }
        }
    }
}

impl Drop for Session {
    /// Waits for GTK to come to rest, since it must not be at work while the process exits.
    fn drop(&mut self) {
        const PATIENCE: Duration = Duration::from_secs(1);
        self.messages = None;
        let start = Instant::now();
        while start.elapsed() < PATIENCE && guard::breakdown().is_none() {
            if let Err(RecvTimeoutError::Disconnected) = self.answers.recv_timeout(HEARTBEAT) {
                break;
            }
        }
    }
}
