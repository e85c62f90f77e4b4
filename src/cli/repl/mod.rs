//! `oddcore repl`.

mod input;

use std::sync::atomic::Ordering;

use clap::Args;

use super::arguments::RunArgs;
use super::terminal;
use super::{Failure, run};
use crate::engine::{Process, Program};
use crate::isa::{Guest, Limit, Settings, Stop};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::lisp::{SKIP_APPLICATION, Session};
use crate::source::{Diagnostic, Input, render_all};
use input::Prompt;

#[derive(Args)]
pub(super) struct Repl {
    #[command(flatten)]
    run: RunArgs,
}

impl Repl {
    pub(super) fn run(self) -> Result<u8, Failure> {
        let settings = Settings::default().with_flag(SKIP_APPLICATION, "");
        let program = Program::build::<Gtkml>(&Input::new("repl.gtkml", ""), &settings, &self.run.options())?;
        let process = run::start(&program, self.run.options())?;
        let mut evaluator = Evaluator { process, session: Session::default(), prompt: Prompt::new()? };
        let mut ending = None;
        for number in 1.. {
            let Some(text) = evaluator.prompt.entry(|| evaluator.session.names())? else { break };
            if evaluator.prompt.is_at_terminal() {
                terminal::interrupt().store(false, Ordering::Relaxed);
                evaluator.process.set_time_limit(self.run.options().limits.time);
            }
            ending = evaluator.evaluate(&Input::new(format!("<entry {number}>"), text));
            if ending.is_some() {
                break;
            }
        }
        run::conclude(&*evaluator.process, &ending.unwrap_or(Stop::Halted), &self.run)
    }
}

struct Evaluator {
    process: Box<dyn Process>,
    session: Session,
    prompt: Prompt,
}

impl Evaluator {
    /// Runs each form of `entry`, and gives the stop that ends the session, if there is one.
    fn evaluate(&mut self, entry: &Input) -> Option<Stop> {
        let forms = Session::read(&mut guest(&mut self.process).host(&mut self.prompt), entry);
        for form in forms.inspect_err(|messages| self.show(messages)).ok()? {
            let guest = guest(&mut self.process);
            let added = self.session.add(&mut guest.host(&mut self.prompt), &form);
            let stop = match added {
                Ok(Ok(evaluation)) => match guest.run_from(evaluation.start, u64::MAX, &mut self.prompt) {
                    Stop::Halted if self.process.state().pc() == evaluation.end => continue,
                    stop => stop,
                },
                Ok(Err(messages)) => {
                    self.show(&messages);
                    continue;
                }
                Err(trap) => *trap.0,
            };
            let is_passing = matches!(stop, Stop::Interrupted | Stop::Limit(Limit::Time | Limit::Memory));
            if !(matches!(stop, Stop::Fault(_)) || is_passing && self.prompt.is_at_terminal()) {
                return Some(stop);
            }
            if stop == Stop::Interrupted {
                terminal::end_line();
            }
            self.show(self.process.diagnose(&stop).as_slice());
            if is_passing {
                break;
            }
        }
        None
    }

    fn show(&self, messages: &[Diagnostic]) {
        terminal::show(&render_all(messages, &self.process.map().sources, terminal::error_style()));
    }
}

fn guest(process: &mut Box<dyn Process>) -> &mut dyn Guest<Gtkml> {
    process.guest().expect("it was built for this machine")
}
