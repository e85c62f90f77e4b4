//! The commands that move, and what they say when they stop.

use std::io::ErrorKind;

use super::format::Format;
use super::{Answer, Session};
use crate::cli::analyse::layout::{BOLD, paint};
use crate::cli::terminal;
use crate::debug::{Hit, Motion, Reason, Refusal, Trigger, Value};
use crate::isa::Stop;
use crate::source::render;
use crate::source::text::{closest, printable, quoted};

impl Session {
    pub(super) fn step(&mut self, count: &str, motion: fn(u64) -> Motion) -> Answer {
        self.go(motion(self.count_or_one(count)?))
    }

    pub(super) fn repeat(&mut self, count: &str, motion: Motion) -> Answer {
        let mut count = self.count_or_one(count)?;
        while count > 1 {
            match self.debugger.go(motion)? {
                Reason::Arrived => count -= 1,
                reason => return Ok(self.stop(&reason)),
            }
        }
        self.go(if count == 0 { Motion::Step(0) } else { motion })
    }

    pub(super) fn go(&mut self, motion: Motion) -> Answer {
        let reason = self.debugger.go(motion)?;
        Ok(self.stop(&reason))
    }

    pub(super) fn goto(&mut self, text: &str) -> Answer {
        let (bookmarks, recorded) = (self.debugger.bookmarks(), self.debugger.recorded());
        let moment = match (bookmarks.get(text), text) {
            (Some(&moment), _) => moment,
            (None, "start") => *recorded.start(),
            (None, "end") => *recorded.end(),
            _ if text.starts_with(|c: char| c.is_alphabetic() || c == '_') => {
                let help = closest(text, bookmarks.keys().map(String::as_str))
                    .map_or("`info bookmarks` lists them".to_owned(), |name| {
                        format!("did you mean `{name}`?")
                    });
                return Err(Refusal::new(format!("there is no bookmark {}", quoted(text))).with_help(help));
            }
            _ => self.count(text)?,
        };
        self.go(Motion::Goto(moment))
    }

    pub(super) fn bookmark(&mut self, name: &str) -> Answer {
        self.debugger.bookmark(name)?;
        Ok(format!("Bookmark {name} is at step {}.\n", self.debugger.now()))
    }

    /// An expression whose value is a count. Messages write counts with commas, so those are taken too.
    pub(super) fn count(&self, text: &str) -> Result<u64, Refusal> {
        let is_grouped = text.split(',').skip(1).all(|group| group.len() == 3);
        let count = match self.debugger.evaluate(&text.replace(',', if is_grouped { "" } else { "," }))? {
            Value::Number(number) => u64::try_from(number).ok(),
            _ => None,
        };
        count.ok_or_else(|| Refusal::new(format!("{} is not a number from 0 to {}", quoted(text), u64::MAX)))
    }

    fn count_or_one(&self, text: &str) -> Result<u64, Refusal> {
        if text.is_empty() { Ok(1) } else { self.count(text) }
    }

    /// Why the program stands still, where, and the values on display.
    fn stop(&mut self, reason: &Reason) -> String {
        self.next_line = None;
        let mut headlines = match (reason, self.debugger.wall()) {
            (Reason::Hit(hits), _) => hits.iter().map(|hit| self.hit(hit)).collect(),
            (Reason::Start, None) => vec!["This is the start of the run.".to_owned()],
            (Reason::Start, Some(call)) => {
                vec![format!("History starts here, because {call} cannot be replayed.")]
            }
            (Reason::Stopped(Stop::Interrupted), _) => vec!["Interrupted.".to_owned()],
            _ => vec![],
        };
        let end = match reason {
            // The reader has left, which the debugger's own next line will find out too.
            Reason::Stopped(Stop::StreamFailed(ErrorKind::BrokenPipe, _)) => Stop::Paused,
            Reason::Stopped(failure @ Stop::StreamFailed(..)) => failure.clone(),
            _ => self.debugger.status().clone(),
        };
        let process = self.debugger.process();
        let message = process
            .diagnose(&end)
            .map(|message| render(&message, &process.map().sources, terminal::error_style()));
        if end == Stop::Halted {
            headlines.push(match (self.debugger.now(), process.exit_status()) {
                (step, 0) => format!("The program halted at step {step}."),
                (step, status) => format!("The program halted at step {step}, with status {status}."),
            });
        }

        let mut text: String = headlines.iter().map(|line| paint(line, BOLD, self.style) + "\n").collect();
        if let Some(message) = message {
            self.debugger.console().complain(&message);
            text += &(self.heading() + &self.recent_calls());
        } else if end != Stop::Halted {
            text += &self.position();
        }
        text + &self.displayed()
    }

    fn hit(&mut self, hit: &Hit) -> String {
        if let Some(Refusal { message, help }) = hit.failure.clone() {
            self.complain(Refusal {
                message: format!("condition {} has no value: {message}", hit.number),
                help,
            });
        }
        let breakpoint = self.debugger.breakpoints().get(hit.number).ok();
        let (Some(touch), Some(Trigger::Data { text, .. })) = (hit.touch, breakpoint.map(|own| &own.trigger))
        else {
            return match breakpoint.and_then(|own| own.name.as_deref()) {
                Some(name) => format!("Breakpoint {}, {}.", hit.number, quoted(name)),
                None => format!("Breakpoint {}.", hit.number),
            };
        };
        let show = |value: u64| Format::Both.show(value.into(), self.debugger.process());
        let is_past = touch.step <= self.debugger.now();
        let (who, verb) = match (is_past, touch.is_write) {
            (true, true) => (self.site_of(touch.address), "wrote"),
            (true, false) => (self.site_of(touch.address), "read"),
            (false, true) => ("the next step".to_owned(), "writes"),
            (false, false) => ("the next step".to_owned(), "reads"),
        };
        let values = match (touch.old, touch.new) {
            (Some(old), Some(new)) if touch.is_write => format!(": {} -> {}", show(old), show(new)),
            (Some(value), _) | (_, Some(value)) => format!(": {}", show(value)),
            (None, None) => String::new(),
        };
        format!("Watchpoint {}: {who} {verb} {}{values}", hit.number, printable(text))
    }
}
