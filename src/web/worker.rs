//! A session's thread: it takes commands, does the long work that they ask for, and publishes updates.

use std::sync::atomic::Ordering;
use std::time::Instant;

use axum::body::Bytes;
use serde_json::{Value, json};
use tokio::sync::{oneshot, watch};

use super::command::{Command, Window};
use super::mailbox::{Mailbox, Work};
use super::run::Run;
use super::source::Source;
use super::transcript::Transcript;
use super::{Setup, pictures, update};
use crate::debug::{Motion, Reason};
use crate::isa::{Limit, Stop};

pub(super) struct Letter {
    pub(super) command: Command,
    pub(super) reply: oneshot::Sender<Result<(), String>>,
}

/// The latest update.
pub(super) struct Published {
    pub(super) is_busy: bool,
    /// None until the thread has started.
    pub(super) json: Option<Bytes>,
}

/// What a session is about. A letter interrupts a task, which then goes on unless it was replaced.
enum Task {
    Rest,
    RestAtBreakpoint,
    RestAtTimeLimit,
    /// With the move that was asked for meanwhile.
    Build(Option<Command>),
    Move(Motion, Instant),
    AwaitInput(Motion),
}

pub(super) struct Worker<'a> {
    setup: &'a Setup,
    mailbox: &'a Mailbox<Letter>,
    publisher: watch::Sender<Published>,
    task: Task,
    source: Option<Source>,
    problems: Vec<Value>,
    run: Option<Run>,
    /// Holds typed input while there is no run.
    spare_console: Transcript,
    breakpoints: Vec<usize>,
    windows: Vec<Window>,
    picture: Option<pictures::Options>,
    loads: u64,
    /// Counts moves and edits.
    moment: u64,
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        setup: &'a Setup,
        mailbox: &'a Mailbox<Letter>,
        publisher: watch::Sender<Published>,
    ) -> Self {
        Worker {
            setup,
            mailbox,
            publisher,
            task: Task::Rest,
            source: None,
            problems: vec![],
            run: None,
            spare_console: Transcript::default(),
            breakpoints: vec![],
            windows: vec![],
            picture: None,
            loads: 0,
            moment: 0,
        }
    }

    /// Works until the mailbox is closed.
    pub(super) fn serve(mut self) {
        self.publish();
        while let Ok(letter) = self.mailbox.take(self.work_left()) {
            let answer = letter.map(|Letter { command, reply }| (reply, self.obey(command)));
            if answer.is_none() {
                self.work();
            }
            // The update comes first, so that whoever gets the answer finds it.
            self.publish();
            if let Some((reply, result)) = answer {
                let _ = reply.send(result);
            }
        }
    }

    fn obey(&mut self, command: Command) -> Result<(), String> {
        command.check()?;
        match command {
            Command::Load(source) => {
                source.check(self.setup)?;
                (self.source, self.loads) = (Some(source), self.loads + 1);
                self.rebuild(None);
            }
            Command::Run if self.source.is_some() => self.rebuild(Some(Command::Run)),
            Command::Break { lines } => {
                self.run.iter_mut().for_each(|run| run.set_breakpoints(&lines));
                self.breakpoints = lines;
            }
            Command::Show { windows, picture } => {
                (self.windows, self.picture) = (windows, picture);
                self.run.iter_mut().for_each(Run::drop_picture);
            }
            Command::Stop => self.task = Task::Rest,
            Command::Input { text } => {
                self.console().type_in(&text)?;
                self.resume_for_input();
            }
            Command::EndInput => {
                self.console().end_input();
                self.resume_for_input();
            }
            Command::Set { .. } if matches!(self.task, Task::Build(_) | Task::Move(..)) => {
                return Err("stop the program before you change it".to_owned());
            }
            Command::Set { target, value } => {
                self.run.as_mut().ok_or_else(no_program)?.set(&target, &value).map_err(update::refusal)?;
                self.moment += 1;
            }
            motion if matches!(self.task, Task::Build(_)) => self.task = Task::Build(Some(motion)),
            motion => self.task = first_task(&motion, self.run.as_ref().ok_or_else(no_program)?),
        }
        Ok(())
    }

    fn rebuild(&mut self, then: Option<Command>) {
        if let Some(mut run) = self.run.take() {
            let was_under_way = *run.debugger.recorded().end() > 0 && !run.has_ended();
            self.spare_console = std::mem::take(run.debugger.console());
            self.spare_console.clear();
            if was_under_way {
                self.spare_console.drop_waiting_input();
            }
        }
        self.problems.clear();
        self.task = Task::Build(then);
    }

    fn resume_for_input(&mut self) {
        if let Task::AwaitInput(motion) = self.task {
            self.task = Task::Move(motion, Instant::now());
        }
    }

    fn console(&mut self) -> &mut Transcript {
        self.run.as_mut().map_or(&mut self.spare_console, |run| run.debugger.console())
    }

    fn work_left(&self) -> Work {
        match self.task {
            Task::Move(Motion::Continue | Motion::Goto(_), _) => Work::Divisible,
            Task::Build(_) | Task::Move(..) => Work::Whole,
            _ if self.picture.is_some() && self.run.as_ref().is_some_and(Run::is_picture_behind) => {
                Work::Divisible
            }
            _ => Work::None,
        }
    }

    fn work(&mut self) {
        self.task = match std::mem::replace(&mut self.task, Task::Rest) {
            Task::Build(then) => self.build(then),
            Task::Move(motion, since) => self.go(motion, since),
            resting => {
                self.run.iter_mut().zip(self.picture).for_each(|(run, options)| run.paint(options));
                resting
            }
        };
    }

    fn build(&mut self, then: Option<Command>) -> Task {
        let Some(source) = &self.source else { return Task::Rest };
        let built = self.setup.build(source, &self.setup.build_options(self.mailbox.interrupt()));
        let started = built.and_then(|program| {
            self.problems = update::problems(&program.warnings, &program.map.sources);
            Run::start(program, self.setup.run_options(self.mailbox.interrupt()))
        });
        match started {
            Ok(run) => {
                let run = self.run.insert(run);
                *run.debugger.console() = std::mem::take(&mut self.spare_console);
                run.set_breakpoints(&self.breakpoints);
                self.moment += 1;
                then.map_or(Task::Rest, |motion| first_task(&motion, run))
            }
            Err(error) if error.is_cut_short && self.mailbox.interrupt().load(Ordering::Relaxed) => {
                Task::Build(then)
            }
            Err(error) => {
                self.problems = update::problems(&error.diagnostics, &error.sources);
                Task::Rest
            }
        }
    }

    fn go(&mut self, motion: Motion, since: Instant) -> Task {
        let Some(run) = &mut self.run else { return Task::Rest };
        let reason = run.go(motion);
        self.moment += 1;
        let is_late = self.setup.options.limits.time.is_some_and(|limit| since.elapsed() >= limit);
        match reason {
            Ok(Reason::Stopped(Stop::Interrupted)) if !is_late => Task::Move(motion, since),
            Ok(Reason::Stopped(Stop::Interrupted | Stop::Limit(Limit::Time))) => Task::RestAtTimeLimit,
            Ok(Reason::Stopped(Stop::NeedsInput)) => Task::AwaitInput(motion),
            Ok(Reason::Hit(_)) => Task::RestAtBreakpoint,
            _ => Task::Rest,
        }
    }

    /// The status as a word for the page, and as words for people.
    fn status(&self) -> (&'static str, String) {
        let (status, summary) = match (&self.task, &self.run) {
            (Task::Build(_), _) => ("building", "Building"),
            (Task::Move(..), _) => ("running", "Running"),
            (Task::AwaitInput(_), _) => ("input", "Waiting for input"),
            (_, None) if self.problems.is_empty() => ("empty", "Not built"),
            (_, None) => ("broken", "Does not build"),
            (_, Some(run)) if run.has_ended() => return update::ending(run),
            (Task::Rest, Some(run)) if *run.debugger.recorded().end() == 0 => ("ready", "Ready"),
            (Task::Rest, _) => ("paused", "Paused"),
            (Task::RestAtBreakpoint, _) => ("paused", "Paused at a breakpoint"),
            (Task::RestAtTimeLimit, _) => ("paused", "Paused at the time limit"),
        };
        (status, summary.to_owned())
    }

    fn publish(&mut self) {
        let is_busy = self.work_left() != Work::None;
        let (status, summary) = self.status();
        let written = self.run.as_ref().map_or(0, |run| run.debugger.process().positions().written);
        let console = self.console().pieces(written);
        let picture = self.run.as_ref().and_then(|run| run.picture.as_ref()).filter(|_| status != "running");
        let update = json!({
            "build": self.loads,
            "is_busy": is_busy,
            "status": status,
            "summary": summary,
            "problems": self.problems,
            "console": console,
            "state": self.run.as_ref().map(|run| update::state(run, &self.windows, self.moment)),
            "picture": picture.map(pictures::Picture::json),
        });
        self.publisher.send_replace(Published { is_busy, json: Some(update.to_string().into()) });
    }
}

/// What a command that moves sets off. Steps become moments, so that an interrupted one is not repeated.
fn first_task(command: &Command, run: &Run) -> Task {
    let now = run.debugger.now();
    let motion = match *command {
        Command::Run if run.is_at_breakpoint() => return Task::RestAtBreakpoint,
        Command::Step => Motion::Goto(now + 1),
        Command::StepBack => Motion::Goto(now.saturating_sub(1)),
        Command::Goto { step } => Motion::Goto(step),
        Command::NextLine => Motion::Next,
        Command::ContinueBack => Motion::ReverseContinue,
        _ => Motion::Continue,
    };
    Task::Move(motion, Instant::now())
}

fn no_program() -> String {
    "there is no program that builds".to_owned()
}
