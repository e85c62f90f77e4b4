//! The program's end of a running application.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use super::gobject::guard;
use super::protocol::{Answer, Application, Message};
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
