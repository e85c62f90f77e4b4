//! The world where macros run: a second program of this machine, which grows as they need more.
//!
//! It starts empty. Reading a global that is unset faults there as anywhere, and the fault is the
//! cue to compile that global's definition and run it in place of the failed built-in.

use std::io::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::super::convention::{COUNT, DEPTH, RESULT, SITE};
use super::super::super::runtime::{Call, Kind};
use super::super::super::syntax::{Form, Name};
use super::super::super::value::Value;
use super::super::link::{Cells, Origin, Purpose, Unit};
use super::super::tree::{Expr, Lambda, Local, Node};
use super::{Converter, Expanded, Expander, Scope, mistake};
use crate::isa::{Guest, Host, Pipes, Stop, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::registers::{LR, SP};
use crate::source::{Diagnostic, Severity, Span};

const MAX_STEPS: u64 = 500_000_000;
/// How many forms all macros of a file may take and give.
const MAX_FORMS: u64 = 20_000_000;
/// About what a form costs by the time that it is code.
const FORM_BYTES: u64 = 128;
/// The serial of the global that holds a macro's function.
const MACRO: u64 = u64::MAX;

/// The global that holds the function of the macro `name`.
pub(super) fn function_of(name: &Name) -> Name {
    Name { serial: MACRO, ..name.clone() }
}

pub(super) struct World {
    guest: Box<dyn Guest<Gtkml>>,
    console: Pipes<io::Empty, io::Sink, Box<dyn Write>>,
    cells: Cells,
    converter: Converter,
    /// For each macro, the address of code that applies it to a list and halts.
    launchers: FxHashMap<Name, u64>,
    /// The globals whose definitions are being expanded or run.
    pending: FxHashSet<Name>,
    spans: FxHashMap<u64, Span>,
}

impl World {
    fn host(&mut self) -> Host<'_, Gtkml> {
        self.guest.host(&mut self.console)
    }

    fn pass(&mut self, arguments: &[Form]) -> Result<(), Trap> {
        let (converter, mut host) = (&mut self.converter, self.guest.host(&mut self.console));
        let before = (converter.count, converter.places.iter().map(Vec::len).sum());
        host.set(COUNT, 0);
        let list = Call::with(&mut host, "", |call| {
            converter.names.clear();
            converter.count = before.0;
            converter.places.get_or_insert_default().truncate(before.1);
            let items = arguments.iter().map(|form| converter.value(&mut call.heap, form));
            let items = items.collect::<Result<Vec<_>, _>>()?;
            call.heap.list(&items, Value::NIL)
        })?;
        host.set(RESULT, list.0);
        Ok(())
    }

    /// The form in the first register.
    fn take(&mut self, span: Span, most: usize) -> Result<Option<Form>, Trap> {
        let (converter, mut host) = (&mut self.converter, self.guest.host(&mut self.console));
        host.set(COUNT, 1);
        Call::with(&mut host, "", |call| converter.form(call.view(), call.arguments[0], span, 0, most))
    }
}

/// The macro call that is being expanded.
#[derive(Clone, Copy)]
struct Use<'a> {
    name: &'a Name,
    span: Span,
}

impl Expander<'_, '_> {
    /// The form that the macro `name` gives for `arguments`.
    pub(super) fn run_macro(&mut self, name: &Name, arguments: &[Form], span: Span) -> Expanded<Form> {
        let call = Use { name, span };
        if self.world.is_none() {
            self.world = Some(self.open_world().map_err(|stop| self.failure(stop, call))?);
        }
        let launcher = self.launcher(call)?;
        // The call may interrupt another, which waits for a definition that uses this macro.
        let registers = [SP, LR, DEPTH, SITE].map(|register| (register, self.world().host().get(register)));
        let pending = self.world().pending.clone();
        let form = self.world().pass(arguments).map_err(|trap| self.failure(*trap.0, call));
        let form = form.and_then(|()| self.run(launcher, call)).and_then(|()| self.result(call));
        self.world().pending = pending;
        registers.into_iter().for_each(|(register, value)| self.world().host().set(register, value));
        form
    }

    fn world(&mut self) -> &mut World {
        self.world.as_mut().expect("a macro is running")
    }

    fn open_world(&mut self) -> Result<World, Stop> {
        let image = Gtkml::new(Origin::empty_module(self.namespace.first_serial)).into_image();
        let is_private = self.build.settings().is_confined();
        let errors: Box<dyn Write> = if is_private { Box::new(io::sink()) } else { Box::new(io::stderr()) };
        Ok(World {
            guest: self.build.spawn(&image)?,
            console: Pipes { input: io::empty(), output: io::sink(), errors },
            cells: Cells::default(),
            converter: Converter::default(),
            launchers: FxHashMap::default(),
            pending: FxHashSet::default(),
            spans: FxHashMap::default(),
        })
    }

    fn launcher(&mut self, call: Use<'_>) -> Expanded<u64> {
        if let Some(&known) = self.world().launchers.get(call.name) {
            return Ok(known);
        }
        let (span, list) = (call.span, Local { id: 0, name: Name::new("arguments") });
        let arguments =
            [Node::Free(function_of(call.name)), Node::Local(list.clone())].map(|node| Expr { node, span });
        let body = Expr::builtin_call("%apply", arguments.into(), span);
        let launcher = Lambda { name: call.name.clone(), parameters: vec![list], rest: None, body, span };
        let start = self.install(Purpose::Launcher(&launcher), call)?.launch.start;
        self.world().launchers.insert(call.name.clone(), start);
        Ok(start)
    }

    fn install(&mut self, purpose: Purpose<'_>, call: Use<'_>) -> Expanded<Unit> {
        let world = self.world.as_mut().expect("a macro is running");
        let is_launcher = matches!(purpose, Purpose::Launcher(_));
        let mut host = world.guest.host(&mut world.console);
        let installed = Origin::of(&mut host).and_then(|origin| {
            let unit = Unit::link(purpose, self.namespace, &mut world.cells, origin, self.build)?;
            unit.append_to(&mut host).map(|()| unit)
        });
        let unit = installed.map_err(|trap| self.failure(*trap.0, call))?;
        let own = unit.debug.places.iter().filter(|place| !place.is_library && !is_launcher);
        self.world().spans.extend(own.map(|place| (place.address, place.span)));
        Ok(unit)
    }

    fn run(&mut self, mut pc: u64, call: Use<'_>) -> Expanded<()> {
        let last_step = self.world().host().state.steps + MAX_STEPS;
        loop {
            let world = self.world();
            let steps = last_step.saturating_sub(world.host().state.steps);
            let stop = world.guest.run_from(pc, steps, &mut world.console);
            let wanted = match &stop {
                Stop::Halted => return Ok(()),
                Stop::Fault(fault) if fault.kind == Kind::Binding.word() => world.take(call.span, usize::MAX),
                _ => Ok(None),
            };
            let Some(name) = wanted.ok().flatten().and_then(|form| form.name().cloned()) else {
                return Err(self.failure(stop, call));
            };
            match self.definition(&name, call)? {
                Some(start) => pc = start,
                None => return Err(self.failure(stop, call)),
            }
        }
    }

    /// Compiles the definition of `name`, if there is one, and gives the address of code that runs
    /// it and goes on after the built-in that faulted.
    fn definition(&mut self, name: &Name, call: Use<'_>) -> Expanded<Option<u64>> {
        let resume = self.world().host().state.pc + 16;
        if !self.world().pending.insert(name.clone()) {
            let message = format!(
                "the definition of {} needs itself while the macro {} runs",
                name.quoted(),
                call.name.quoted()
            );
            return Err(mistake(call.span, message, "a function that a macro calls cannot use that macro"));
        }
        let unit = if name.serial == MACRO {
            // A macro with a mistake has had its message.
            let function = self.namespace.macros.get(&Name { serial: 0, ..name.clone() }).cloned().flatten();
            let function = function.ok_or_else(|| Diagnostic::new(Severity::Error, ""))?;
            self.install(Purpose::Definition { name, value: &function, resume }, call)?
        } else {
            let Some(form) = self.namespace.written.get(name).cloned() else { return Ok(None) };
            let define =
                self.within(Scope { is_for_macros: true, ..Scope::default() }, |this| this.expand(&form))?;
            let Node::Define(_, value) = &define.node else { return Ok(None) };
            self.install(Purpose::Definition { name, value, resume }, call)?
        };
        Ok(Some(unit.launch.start))
    }

    fn result(&mut self, call: Use<'_>) -> Expanded<Form> {
        let most = MAX_FORMS.min(self.build.limits.memory / FORM_BYTES);
        let form = self.world().take(call.span, most as usize).map_err(|trap| self.failure(*trap.0, call))?;
        form.ok_or_else(|| {
            self.is_exhausted = true;
            let message =
                format!("macros have built more than {most} forms, the last in {}", call.name.quoted());
            mistake(call.span, message, "does an expansion double at each level?")
        })
    }

    /// The build error for whatever stopped a macro.
    fn failure(&mut self, stop: Stop, call: Use<'_>) -> Box<Diagnostic> {
        self.is_exhausted |= self.build.watchdog.check().is_err();
        let (why, fault) = match stop {
            Stop::Fault(fault) => (format!("failed: {}", fault.message), Some(fault)),
            Stop::Limit(limit) => (format!("reached the {limit}"), None),
            Stop::Paused => (format!("took more than {MAX_STEPS} steps"), None),
            _ => ("was interrupted".to_owned(), None),
        };
        let mut error = Diagnostic::new(Severity::Error, format!("the macro {} {why}", call.name.quoted()));
        error.span = Some(call.span);
        if let (Some(fault), Some(world)) = (fault, &mut self.world) {
            let address = fault.blame.unwrap_or_else(|| world.host().state.pc);
            error
                .related
                .extend(world.spans.get(&address).map(|&span| (span, "while it ran this".to_owned())));
            error.help = fault.help;
        }
        Box::new(error)
    }
}
