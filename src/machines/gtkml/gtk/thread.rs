//! The one thread that GTK ever runs on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{LazyLock, OnceLock};
use std::time::Duration;

use super::gobject::{self, guard};
use super::protocol::{Answer, Application, Message, Value};
use super::server::Server;
use crate::isa::Fault;
use crate::source::text::quoted;

/// How often a waiting side looks whether it should stop waiting.
pub(super) const HEARTBEAT: Duration = Duration::from_millis(40);
/// GTK recurses over nested widgets and nested handlers.
const STACK_BYTES: usize = 64 << 20;

static IS_BUSY: AtomicBool = AtomicBool::new(false);

pub(super) struct Job {
    pub(super) application: Application,
    pub(super) messages: Receiver<Message>,
    pub(super) answers: Sender<Answer>,
}

/// Has the thread run an application.
pub(super) fn submit(job: Job) -> Result<(), Fault> {
    static JOBS: LazyLock<std::io::Result<Sender<Job>>> = LazyLock::new(|| {
        let (sender, jobs) = channel();
        let thread = std::thread::Builder::new().name("gtk".into()).stack_size(STACK_BYTES);
        thread.spawn(move || jobs.into_iter().for_each(work)).map(|_| sender)
    });
    let jobs =
        JOBS.as_ref().map_err(|error| Fault::new(format!("cannot start a thread for GTK 4: {error}")))?;
    if let Some(fault) = guard::breakdown() {
        return Err(fault);
    }
    if IS_BUSY.swap(true, Ordering::SeqCst) {
        return Err(Fault::new("another application is running in this process"));
    }
    jobs.send(job).map_err(|_| Fault::new("the thread for GTK 4 has ended"))
}

fn work(Job { application, messages, answers }: Job) {
    let result = prepare(&application.id).and_then(|()| Server::run(application, messages, answers.clone()));
    IS_BUSY.store(false, Ordering::SeqCst);
    // The program may have ended already.
    let _ = answers.send(Answer::Done(result.map(|()| Value::Nil)));
}

fn prepare(id: &str) -> Result<(), Fault> {
    // GTK tries only once to open a display, and claims success from then on.
    static HAS_DISPLAY: OnceLock<bool> = OnceLock::new();
    gobject::load().map_err(|cause| {
        Fault::new(format!("cannot load GTK 4, which puts the windows on the display: {cause}")).with_help(
            "install GTK 4: the package is libgtk-4-1 on Debian and Ubuntu, and gtk4 on Fedora and Arch",
        )
    })?;
    if !gobject::is_application_id(id) {
        return Err(Fault::new(format!("the application id {} is invalid", quoted(id))).with_help(
            "write it like \"org.example.Name\": two parts or more of letters, digits, _ and -, with no digit first",
        ));
    }
    if !HAS_DISPLAY.get_or_init(gobject::open_display) {
        return Err(Fault::new("GTK 4 cannot open a display").with_help(
            "run the program on a desktop, set DISPLAY or WAYLAND_DISPLAY, or start it with xvfb-run",
        ));
    }
    Ok(())
}
