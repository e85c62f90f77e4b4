//! GTK's end of a running application: it carries out messages, and asks for handlers.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::mpsc::{Receiver, Sender, TryRecvError};

use rustc_hash::FxHashSet;

use super::children;
use super::gobject::{self, Connection, Object, Signal, Variant, guard};
use super::objects::Objects;
use super::protocol::{Answer, Application, HandlerId, Keepers, Message, ObjectId, Request, Value};
use super::thread::HEARTBEAT;
use crate::isa::Fault;

pub(super) struct Server {
    this: Weak<Server>,
    messages: Receiver<Message>,
    answers: Sender<Answer>,
    /// While this is set, no handler runs.
    is_deaf: Cell<bool>,
    pub(super) application: OnceCell<Object>,
    pub(super) objects: Objects,
    connections: RefCell<Vec<(HandlerId, Connection)>>,
}

impl Server {
    /// Runs `application` until it ends or its program does, and leaves no window behind.
    pub(super) fn run(
        application: Application,
        messages: Receiver<Message>,
        answers: Sender<Answer>,
    ) -> Result<(), Fault> {
        let server = Rc::new_cyclic(|this| Server {
            this: this.clone(),
            messages,
            answers,
            is_deaf: Cell::new(false),
            application: OnceCell::new(),
            objects: Objects::default(),
            connections: RefCell::default(),
        });
        let result = guard::watched(|| server.make_application(application)).map(|application| {
            let this = server.this.clone();
            gobject::set_timer(HEARTBEAT.as_millis() as u32, move || {
                this.upgrade().is_some_and(|s| s.is_wanted())
            });
            server.application.get_or_init(|| application).run_application();
        });
        server.is_deaf.set(true);
        guard::silently(|| {
            gobject::close_windows();
            drop(server);
        });
        result
    }

    /// Whether the program is still there, while it waits for the main loop.
    fn is_wanted(&self) -> bool {
        // Only a program in assembly can speak out of turn, and that ends the application too.
        if !matches!(self.messages.try_recv(), Err(TryRecvError::Empty)) {
            self.end();
        }
        !self.is_deaf.get()
    }

    fn end(&self) {
        self.is_deaf.set(true);
        if let Some(application) = self.application.get() {
            application.quit_application();
        }
    }

    /// Has the program run a handler, serves it meanwhile, and gives the truth of its result.
    fn call(&self, handler: HandlerId, arguments: &[Variant]) -> bool {
        if self.is_deaf.get() {
            return false;
        }
        let arguments = arguments.iter().map(|argument| self.objects.to_value(argument)).collect();
        let mut answer = Answer::Call { handler, arguments };
        while let Some(message) = self.answers.send(answer).ok().and_then(|()| self.messages.recv().ok()) {
            answer = match message {
                Message::Request(request) => Answer::Done(guard::watched(|| self.serve(request))),
                Message::Return(truth) => return truth,
                Message::Survey => Answer::Handlers(self.survey()),
                Message::Keep(kept) => {
                    self.keep(&kept);
                    Answer::Done(Ok(Value::Nil))
                }
            };
        }
        self.end();
        false
    }

    fn serve(&self, request: Request) -> Result<Value, Fault> {
        let get = |id| self.objects.get(id);
        match request {
            Request::Make { class, props, children } => return self.make(&class, &props, &children),
            Request::Get { object, key } => return self.read(&get(object)?, &key),
            Request::Set { object, key, value } => self.change(&get(object)?, &vec![(key, value)])?,
            Request::Add { object, children } => self.add(&get(object)?, &children)?,
            Request::Remove { object, child } => children::remove(&get(object)?, &get(child)?)?,
            Request::Emit { object, signal, arguments } => self.emit(&get(object)?, &signal, &arguments)?,
            Request::After { milliseconds, handler } => self.set_timer(milliseconds, handler)?,
        }
        Ok(Value::Nil)
    }

    fn survey(&self) -> Vec<(HandlerId, Keepers)> {
        let mut connections = self.connections.borrow_mut();
        connections.retain(|(_, connection)| connection.is_alive());
        let keepers =
            |connection: &Connection| connection.object().map_or(Keepers::Gtk, |o| self.objects.keepers(o));
        connections.iter().map(|(handler, connection)| (*handler, keepers(connection))).collect()
    }

    /// The handlers of an object that is being freed could reach others that are gone already.
    fn keep(&self, kept: &FxHashSet<ObjectId>) {
        let was_deaf = self.is_deaf.replace(true);
        guard::silently(|| self.objects.keep(kept));
        self.is_deaf.set(was_deaf);
    }

    pub(super) fn connect(&self, object: &Object, handlers: Vec<(Signal, HandlerId)>) {
        for (signal, handler) in handlers {
            let connection = gobject::connect(object, &signal, self.callback(handler));
            self.connections.borrow_mut().push((handler, connection));
        }
    }

    fn set_timer(&self, milliseconds: i64, handler: HandlerId) -> Result<(), Fault> {
        let wait = u32::try_from(milliseconds).map_err(|_| {
            Fault::new(format!("cannot wait {milliseconds} milliseconds"))
                .with_help(format!("a time is from 0 to {}", u32::MAX))
        })?;
        let callback = self.callback(handler);
        let connection = gobject::set_timer(wait, move || {
            callback(&[]);
            false
        });
        self.connections.borrow_mut().push((handler, connection));
        Ok(())
    }

    /// GTK may keep a callback for longer than the application runs.
    fn callback(&self, handler: HandlerId) -> impl Fn(&[Variant]) -> bool + use<> {
        let this = self.this.clone();
        move |arguments| this.upgrade().is_some_and(|server| server.call(handler, arguments))
    }
}
