//! Turns GTK's ways of objecting into faults.
//!
//! A program can ask for anything, and most mistakes are caught before GTK sees them. For the rest,
//! GTK logs a failed assertion and carries on, or aborts, or crashes. None of that may end the process.

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_int};
use std::io::Write;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::api::{self, GLogField, Pointer};
use super::{items, string};
use crate::isa::Fault;
use crate::source::text::printable;

/// Words of the warnings that are about the program. Others, as on a theme, go to standard error.
const COMPLAINTS: [&str; 7] = [
    "not a valid child type",
    "annot add",
    "an't add",
    "duplicate child name",
    "not found in GtkStack",
    "error parsing markup",
    "invalid (NULL) pointer",
];
/// Words of the messages on services that a bare display lacks. Windows work without them, so these
/// messages are dropped, even the critical ones.
const SERVICES: [&str; 4] = ["session bus", "accessibility bus", "D-Bus", "dconf"];

enum Log {
    Shown,
    Dropped,
    /// Holds the first complaint.
    Watched(Option<String>),
}

thread_local! {
    static LOG: RefCell<Log> = const { RefCell::new(Log::Shown) };
    static IS_GTK_THREAD: Cell<bool> = const { Cell::new(false) };
}

static HAS_BROKEN_DOWN: AtomicBool = AtomicBool::new(false);
static LAST_WORDS: OnceLock<String> = OnceLock::new();

/// Call it once, on the GTK thread.
pub(super) fn install() {
    IS_GTK_THREAD.set(true);
    // SAFETY: both writers need no data, and may run on any thread.
    unsafe {
        api::g_log_set_writer_func(write_log, null_mut(), null_mut());
        api::g_set_printerr_handler(write_error);
    }
    #[cfg(unix)]
    for signal in {
        use signal_hook::consts::{SIGABRT, SIGFPE, SIGSEGV, SIGTRAP};
        [SIGABRT, SIGFPE, SIGSEGV, SIGTRAP]
    } {
        // SAFETY: the handler only uses atomics, sleeps, and raises the signal again, which a signal
        // handler may do. If it cannot be installed, a crash of GTK is an ordinary crash.
        let _ = unsafe { signal_hook_registry::register_signal_unchecked(signal, move || on_crash(signal)) };
    }
}

#[cfg(unix)]
fn on_crash(signal: c_int) {
    if IS_GTK_THREAD.get() {
        break_down();
    }
    let _ = signal_hook::low_level::emulate_default_handler(signal);
}

/// Takes the place of the abort that follows `words`.
fn give_up(words: String) -> ! {
    LAST_WORDS.get_or_init(|| words);
    break_down()
}

/// Stops the GTK thread for good, so that the program's thread can report and exit in order.
fn break_down() -> ! {
    HAS_BROKEN_DOWN.store(true, Ordering::SeqCst);
    loop {
        std::thread::sleep(std::time::Duration::from_secs(3600));
    }
}

/// The fault to report if GTK has crashed. It cannot be used again in this process.
pub(crate) fn breakdown() -> Option<Fault> {
    HAS_BROKEN_DOWN.load(Ordering::SeqCst).then(|| match LAST_WORDS.get() {
        Some(words) => Fault::new(format!("GTK gave up: {}", printable(words))),
        None => Fault::new("GTK crashed on this").with_help("GTK does not expect this use of the object"),
    })
}

/// Runs `work`, and fails with GTK's first complaint about it unless it fails by itself.
pub(crate) fn watched<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    match with_log(Log::Watched(None), work) {
        (Ok(_), Log::Watched(Some(complaint))) => {
            Err(Fault::new(format!("GTK refuses this: {}", printable(complaint.trim()))))
        }
        (result, _) => result,
    }
}

/// Runs `work`, and drops all that GTK says meanwhile.
pub(crate) fn silently<T>(work: impl FnOnce() -> T) -> T {
    with_log(Log::Dropped, work).0
}

fn with_log<T>(log: Log, work: impl FnOnce() -> T) -> (T, Log) {
    let outer = LOG.replace(log);
    (work(), LOG.replace(outer))
}

unsafe extern "C" fn write_log(level: c_int, fields: *const GLogField, count: usize, data: Pointer) -> c_int {
    const ERROR: c_int = 1 << 2;
    const CRITICAL: c_int = 1 << 3;
    const WARNING: c_int = 1 << 4;
    const HANDLED: c_int = 1;
    // SAFETY: GLib passes `count` fields, whose keys are C strings, as values of negative length are.
    let message = unsafe {
        let is_message = |field: &&GLogField| CStr::from_ptr(field.key) == c"MESSAGE" && field.length < 0;
        items(fields, count as u32).iter().find(is_message).map(|field| string(field.value))
    };
    let is_taken = |message: String| {
        if level & ERROR != 0 {
            give_up(message);
        }
        let has = |words: &[&str]| words.iter().any(|words| message.contains(words));
        let is_of_service = has(&SERVICES);
        let is_complaint =
            level & CRITICAL != 0 && !is_of_service || level & WARNING != 0 && has(&COMPLAINTS);
        LOG.with_borrow_mut(|log| match log {
            Log::Watched(first) if is_complaint || first.is_some() => {
                first.get_or_insert(message);
                true
            }
            _ => matches!(log, Log::Dropped) || is_of_service,
        })
    };
    if IS_GTK_THREAD.get() && message.is_some_and(is_taken) {
        return HANDLED;
    }
    // SAFETY: these are the arguments that GLib gave us.
    unsafe { api::g_log_writer_default(level, fields, count, data) }
}

/// `g_assert` does not log: it prints a line of stars and its words, and then aborts.
unsafe extern "C" fn write_error(text: api::Text) {
    // SAFETY: GLib passes a C string.
    let text = unsafe { string(text) };
    match text.strip_prefix("**\n") {
        Some(words) if IS_GTK_THREAD.get() => give_up(words.trim().to_owned()),
        _ => _ = std::io::stderr().write_all(text.as_bytes()),
    }
}
