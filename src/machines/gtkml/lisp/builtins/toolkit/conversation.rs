//! The program's turns in its talk with the GTK thread.

use std::sync::{Arc, Mutex, PoisonError};

use super::Outcome;
use super::census::Census;
use super::values::{self, Reader};
use crate::isa::{Fault, Host, Stop, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::gtk::{self, Answer, Application, HandlerId, Message, Request, Session};
use crate::machines::gtkml::lisp::convention::SITE;
use crate::machines::gtkml::lisp::runtime::{Call, Kind, Reply, Result};
use crate::machines::gtkml::lisp::value::Value;

/// How many handlers may be in progress, each called by a request of the one before.
const MAX_HANDLER_DEPTH: usize = 200;

/// A running application. No step that touches it can be replayed, so checkpoints just share it.
#[derive(Debug)]
pub(crate) struct Conversation {
    session: Session,
    /// The user's call behind each open request. The first is that of `Application`.
    sites: Vec<u64>,
    /// Kept until the program has it, since an interrupted step is run again.
    answer: Option<Answer>,
    next_handler: HandlerId,
    census: Census,
}

/// Starts the application that `read` describes.
pub(super) fn start(
    host: &mut Host<'_, Gtkml>,
    mut read: impl FnMut(&mut Reader) -> Result<Application>,
) -> Outcome {
    host.raise_wall("GTK")?;
    let mut site = host.get(SITE);
    let described = Call::with(host, "Application", |call| {
        let mut reader = Reader::new(call, 0);
        let application = read(&mut reader);
        site = reader.call.site;
        Ok((application?, reader.finish()?))
    });
    let (application, next_handler) = described.map_err(|trap| blamed(trap, site))?;
    if host.environment.settings.is_confined() {
        let fault = Fault::new("an untrusted program gets no display, so GTK 4 opens no window for it");
        return Err(gtk_error(fault.with_help("start it with `oddcore run`"), site));
    }
    let session = Session::start(application).map_err(|fault| gtk_error(fault, site))?;
    let conversation =
        Conversation { session, sites: vec![site], answer: None, next_handler, census: Census::default() };
    host.machine().conversation = Some(Arc::new(Mutex::new(conversation)));
    Ok(Reply::Value(Value::NIL))
}

/// Sends the request that `read` makes of the arguments of the built-in `name`.
pub(super) fn ask(
    host: &mut Host<'_, Gtkml>,
    name: &str,
    mut read: impl FnMut(&mut Reader) -> Result<Request>,
) -> Outcome {
    in_conversation(host, |host, conversation| {
        // An open request may hold objects and handlers that a census would not see.
        if conversation.sites.len() == 1 {
            conversation.census.take_if_due(host, &conversation.session, conversation.next_handler)?;
        }
        let (request, next_handler) = Call::with(host, name, |call| {
            let mut reader = Reader::new(call, conversation.next_handler);
            Ok((read(&mut reader)?, reader.finish()?))
        })?;
        conversation.next_handler = next_handler;
        conversation.sites.push(host.get(SITE));
        conversation.session.send(Message::Request(request));
        Ok(Reply::Value(Value::NIL))
    })
}

/// `(%handle handler arguments)` calls a handler. A fault that has no place in the handler's own
/// text, such as a wrong count of parameters, is blamed on the call that connected it.
pub(super) fn handle(host: &mut Host<'_, Gtkml>) -> Outcome {
    let (function, site, arguments) = Call::with(host, "", |call| {
        let [entry, arguments] = call.take();
        Ok((call.view().field(entry, 0), call.view().field(entry, 1), arguments))
    })?;
    host.set(SITE, site.0);
    Ok(Reply::TailCall(function, arguments))
}

/// `(%resume result)` tells GTK that a handler has returned.
pub(super) fn resume(host: &mut Host<'_, Gtkml>) -> Outcome {
    in_conversation(host, |host, conversation| {
        let truth = Call::with(host, "", |call| Ok(call.arguments[0].is_true()))?;
        conversation.session.send(Message::Return(truth));
        Ok(Reply::Value(Value::NIL))
    })
}

/// `(%next-answer)` waits for GTK. It gives `(handler argument…)`, or `(#nil result)` once the
/// latest request is done.
pub(super) fn next_answer(host: &mut Host<'_, Gtkml>) -> Outcome {
    in_conversation(host, |host, conversation| {
        host.flush()?;
        let answer = loop {
            match &conversation.answer {
                Some(answer) => break answer,
                None => {
                    host.check_watchdog()?;
                    conversation.answer = conversation.session.poll();
                }
            }
        };
        let site = conversation.sites.last().copied().unwrap_or_default();
        let list = match answer {
            Answer::Call { .. } if conversation.sites.len() > MAX_HANDLER_DEPTH => {
                let fault = Kind::StackOverflow
                    .fault(format!("handlers call each other more than {MAX_HANDLER_DEPTH} deep"));
                return Err(blamed(
                    fault.with_help("does a handler emit its own signal, or set what it watches?").into(),
                    site,
                ));
            }
            Answer::Call { handler, arguments } => {
                let list = Call::with(host, "", |call| handler_call(call, *handler, arguments))?;
                conversation.census.count(arguments);
                list
            }
            Answer::Done(Ok(result)) => {
                let list = Call::with(host, "", |call| {
                    let result = values::make(&mut call.heap, result)?;
                    call.heap.list(&[Value::NIL, result], Value::NIL)
                })?;
                conversation.census.count([result]);
                conversation.sites.pop();
                list
            }
            Answer::Done(Err(fault)) => return Err(gtk_error(fault.clone(), site)),
            Answer::Handlers(_) => Value::NIL,
        };
        conversation.answer = None;
        if conversation.sites.is_empty() {
            host.machine().conversation = None;
        }
        Ok(Reply::Value(list))
    })
}

/// The list of a handler's entry and as many of `arguments` as it takes.
fn handler_call(call: &mut Call<'_>, handler: HandlerId, arguments: &[gtk::Value]) -> Result<Value> {
    let view = call.view();
    let entry = view.map_get(values::handlers(view), Value::count(handler as usize))?;
    let entry =
        entry.ok_or_else(|| Kind::Gtk.fault("GTK called a handler that the program no longer has"))?;
    let (_, _, most) = view.signature(view.field(entry, 0));
    let mut items = vec![entry];
    for argument in arguments.iter().take(most.unwrap_or(usize::MAX)) {
        items.push(values::make(&mut call.heap, argument)?);
    }
    call.heap.list(&items, Value::NIL)
}

fn in_conversation(
    host: &mut Host<'_, Gtkml>,
    work: impl FnOnce(&mut Host<'_, Gtkml>, &mut Conversation) -> Outcome,
) -> Outcome {
    let conversation = host.machine().conversation.clone().ok_or_else(|| {
        let fault = Kind::Gtk.fault("no application is running");
        fault.with_help("GTK is there once the `:activate` handler of the program's `Application` runs")
    })?;
    host.raise_wall("GTK")?;
    work(host, &mut conversation.lock().unwrap_or_else(PoisonError::into_inner))
}

pub(super) fn gtk_error(Fault { message, help, .. }: Fault, site: u64) -> Trap {
    Fault { help, blame: Some(site), ..Kind::Gtk.fault(message) }.into()
}

fn blamed(mut trap: Trap, site: u64) -> Trap {
    if let Stop::Fault(fault) = &mut *trap.0 {
        fault.blame = Some(site);
    }
    trap
}
