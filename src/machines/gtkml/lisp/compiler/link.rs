//! Makes a *unit*: code and statics that are whole, given the globals of earlier units.
//!
//! A program is one unit. `load`, the prompt and the world of macros add more to a running one.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::super::builtins::{Builtin, MACRO_WORLD};
use super::super::convention::Cell;
use super::super::debug::{DebugInfo, Place, Routine};
use super::super::runtime::{Budget, add_statics};
use super::super::syntax::{Form, Name, Shape};
use super::super::value::{Tag, Value, function};
use super::code::{Code, Label};
use super::expand::Namespace;
use super::ir::Entries;
use super::library::Meaning;
use super::statics::Statics;
use super::tree::{Expr, Lambda, Node};
use super::{emit, lower};
use crate::isa::{Build, Host, Trap};
use crate::machines::gtkml::Gtkml;
use crate::machines::gtkml::import::Import;
use crate::machines::gtkml::module::{CODE_START, MAX_CODE_BYTES, Module};

/// The address of each global's cell.
pub(super) type Cells = FxHashMap<Name, u64>;

/// What a unit's main function does.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    /// Runs top-level forms, and gives the last value to each of the built-ins `then` in turn.
    Forms {
        forms: &'a [Expr],
        then: &'a [&'static str],
        /// Whether no later unit can define its globals again.
        is_whole: bool,
    },
    /// In the world of macros, a function to call with its arguments in registers.
    Launcher(&'a Lambda),
    /// In the world of macros, sets a global and goes to `resume` with its value.
    Definition { name: &'a Name, value: &'a Expr, resume: u64 },
}

/// Where a unit goes.
pub(super) struct Origin {
    pub(super) code: u64,
    statics: u64,
    imports: Vec<Import>,
}

impl Origin {
    /// A program with nothing but the first words of its data.
    pub(super) fn empty_module(last_serial: u64) -> Module {
        let mut data = vec![0; ((Cell::END - Cell::StaticsEnd.address()) / 8) as usize];
        data[Cell::StaticsEnd as usize] = Cell::END;
        data[Cell::Serial as usize] = Value::count(last_serial as usize).0;
        data[Cell::Handlers as usize] = Value::EMPTY_MAP.0;
        Module { data_size: 8 * data.len() as u64, data, ..Module::default() }
    }

    /// The end of an empty module.
    pub(super) fn first() -> Origin {
        Origin { code: CODE_START, statics: Cell::END, imports: vec![] }
    }

    /// The end of a running program.
    pub(super) fn of(host: &mut Host<'_, Gtkml>) -> Result<Origin, Trap> {
        let statics = host.load(Cell::StaticsEnd.address())? & 0x7fff_fff8;
        let module = &host.machine().module;
        Ok(Origin { code: module.code_end(), statics, imports: module.imports.clone() })
    }
}

pub(super) struct Unit {
    /// The addresses of code that runs the main function, and then halts or resumes.
    pub(super) launch: Range<u64>,
    pub(super) main: Value,
    pub(super) debug: Arc<DebugInfo>,
    code: Vec<u64>,
    statics: Vec<u64>,
    /// All imports of the program, those of earlier units too.
    imports: Vec<Import>,
}

/// A function without captures, whose closure is a constant.
#[derive(Clone, Debug)]
pub(super) struct Known {
    pub(super) closure: Value,
    /// For each clause, the count of arguments that its direct entry takes.
    pub(super) clauses: Vec<(Option<usize>, Entries)>,
}

/// A global that some top-level form defines.
#[derive(Clone)]
pub(super) struct Definition {
    /// The index of the first such form.
    pub(super) form: usize,
    /// Its value, if that is a constant or a function and nothing else defines it.
    pub(super) known: Option<Known>,
}

pub(super) struct Linker<'a, 'b> {
    pub(super) build: &'a Build<'b, Gtkml>,
    pub(super) namespace: &'a Namespace,
    pub(super) statics: Statics<'a>,
    pub(super) code: Code,
    pub(super) definitions: FxHashMap<Name, Definition>,
    /// Shared code for a call of what is no function, and for a wrong count of arguments.
    pub(super) call_other: Label,
    pub(super) wrong_count: Label,
    pub(super) routines: Vec<Routine>,
    cells: &'a mut Cells,
    new_cells: Vec<(Name, u64)>,
    imports: Vec<Import>,
    is_for_macros: bool,
    library: FxHashMap<Arc<str>, Known>,
    /// The parts of the library that are used and not yet compiled.
    wanted: Vec<(Arc<str>, Meaning, Known)>,
    closures: Vec<(Value, Label)>,
}

impl Unit {
    pub(super) fn link(
        purpose: Purpose<'_>,
        namespace: &Namespace,
        cells: &mut Cells,
        origin: Origin,
        build: &Build<'_, Gtkml>,
    ) -> Result<Unit, Trap> {
        let budget = Budget::new(&build.watchdog, build.limits.memory);
        let mut code = Code::new(origin.code);
        let mut linker = Linker {
            build,
            namespace,
            statics: Statics::new(origin.statics, &budget),
            call_other: code.label(),
            wrong_count: code.label(),
            code,
            definitions: FxHashMap::default(),
            routines: vec![],
            cells,
            new_cells: vec![],
            imports: origin.imports,
            is_for_macros: !matches!(purpose, Purpose::Forms { .. }),
            library: FxHashMap::default(),
            wanted: vec![],
            closures: vec![],
        };
        let main = linker.known(&Name::new("main"), &[(0, false)], false);
        let entries = main.clauses[0].1;
        let launch = origin.code..emit::start(&mut linker, purpose, entries.direct);
        lower::main(&mut linker, purpose, entries)?;
        while let Some((name, meaning, known)) = linker.wanted.pop() {
            lower::library(&mut linker, &name, meaning, &known)?;
        }
        emit::shared(&mut linker);
        linker.finish(launch, main.closure, purpose)
    }

    /// The program that is this unit alone.
    pub(super) fn to_module(&self) -> Module {
        let mut module = Origin::empty_module(0);
        module.data.extend(&self.statics);
        module.data_size = 8 * module.data.len() as u64;
        module.data[Cell::StaticsEnd as usize] += 8 * self.statics.len() as u64;
        Module { code: self.code.clone(), imports: self.imports.clone(), ..module }
    }

    /// Adds the unit to the running program that its origin came from. No register stays a value.
    pub(super) fn append_to(&self, host: &mut Host<'_, Gtkml>) -> Result<(), Trap> {
        add_statics(host, &[], &self.statics)?;
        host.build(|machine, _| {
            machine.lisp.push(Arc::clone(&self.debug));
            let module = Arc::make_mut(&mut machine.module);
            module.code.extend(&self.code);
            module.imports.clone_from(&self.imports);
        });
        Ok(())
    }
}

impl Linker<'_, '_> {
    pub(super) fn entries(&mut self) -> Entries {
        Entries { general: self.code.label(), direct: self.code.label() }
    }

    pub(super) fn symbol(&mut self, name: &Name) -> Value {
        self.statics.constant(&Form { shape: Shape::Symbol(name.clone()), span: Place::NO_TEXT })
    }

    pub(super) fn signature(&mut self, name: &Name, least: usize, most: Option<usize>) -> Value {
        let name = self.symbol(name);
        self.statics
            .make(|heap| heap.array(&[name, Value::count(least), most.map_or(Value::NIL, Value::count)]))
    }

    /// Makes the closure of a function whose clauses have these parameters, and a rest one or not.
    pub(super) fn known(&mut self, name: &Name, shapes: &[(usize, bool)], is_builtin: bool) -> Known {
        let count = |(least, has_rest): (usize, bool)| (!has_rest).then_some(least);
        let last = shapes[shapes.len() - 1];
        let signature = self.signature(name, last.0, count(last));
        let clauses: Vec<_> = shapes.iter().map(|&shape| (count(shape), self.entries())).collect();
        Known { closure: self.closure(signature, clauses[shapes.len() - 1].1, is_builtin), clauses }
    }

    fn closure(&mut self, signature: Value, entries: Entries, is_builtin: bool) -> Value {
        let birth = |top| Value(if is_builtin { 0 } else { top });
        let closure =
            self.statics.make(|heap| heap.tuple(Tag::Function, &[Value(0), signature, birth(heap.top)]));
        self.closures.push((closure, entries.general));
        closure
    }

    pub(super) fn cell(&mut self, name: &Name) -> u64 {
        if let Some(&cell) = self.cells.get(name) {
            return cell;
        }
        let cell = self.statics.make(|heap| heap.tuple(Tag::Array, &[Value::UNSET])).address();
        self.cells.insert(name.clone(), cell);
        self.new_cells.push((name.clone(), cell));
        cell
    }

    /// The index of a built-in among the imports.
    pub(super) fn import(&mut self, mut builtin: &'static Builtin) -> u64 {
        if self.is_for_macros && MACRO_WORLD.1.contains(&builtin.name) {
            builtin = Builtin::internal(MACRO_WORLD.0);
        }
        let import = Import::Lisp(builtin);
        let index = self.imports.iter().position(|known| *known == import).unwrap_or_else(|| {
            self.imports.push(import);
            self.imports.len() - 1
        });
        index as u64
    }

    /// The value of a name of the library, whose code the unit then has.
    pub(super) fn library(&mut self, name: &str, meaning: Meaning) -> Known {
        if let Some(known) = self.library.get(name) {
            return known.clone();
        }
        let known = match meaning {
            Meaning::Prelude(clauses) => {
                self.definition(&Name::new(name), clauses, true).expect("a function or a constant")
            }
            Meaning::Class => self.known(&Name::new(name), &[(0, true)], true),
            Meaning::Host(builtin) => {
                let (signature, entries) =
                    (self.signature(&Name::new(name), builtin.least, builtin.most), self.entries());
                Known { closure: self.closure(signature, entries, true), clauses: vec![(None, entries)] }
            }
        };
        self.library.insert(name.into(), known.clone());
        self.wanted.push((name.into(), meaning, known.clone()));
        known
    }

    /// What is known of a name whose values are these, if they are one constant or all functions.
    pub(super) fn definition(&mut self, name: &Name, values: &[Expr], is_builtin: bool) -> Option<Known> {
        let shape = |value: &Expr| match &value.node {
            Node::Lambda(lambda) => Some((lambda.parameters.len(), lambda.rest.is_some())),
            _ => None,
        };
        match values[0].as_constant() {
            Some(form) => Some(Known { closure: self.statics.constant(form), clauses: vec![] }),
            None => {
                Some(self.known(name, &values.iter().map(shape).collect::<Option<Vec<_>>>()?, is_builtin))
            }
        }
    }

    /// Fails once the code is too large, with `more` lines yet to be added to it.
    pub(super) fn check_size(&self, more: usize) -> Result<(), Trap> {
        if self.code.end() + 8 * more as u64 > CODE_START + MAX_CODE_BYTES {
            let message = format!("the program's code is larger than {} MiB", MAX_CODE_BYTES >> 20);
            return Err(Trap::fault(message));
        }
        Ok(self.build.watchdog.check()?)
    }

    fn finish(mut self, launch: Range<u64>, main: Value, purpose: Purpose<'_>) -> Result<Unit, Trap> {
        self.check_size(0)?;
        for &(closure, entry) in &self.closures {
            self.statics
                .set_word(closure.address() + 8 * function::CODE as u64, Value(self.code.address(entry)));
        }
        let forms = if let Purpose::Forms { forms, .. } = purpose { forms } else { &[] };
        let symbol = |(name, definition): (Name, Definition)| {
            let entry = definition.known?.clauses.first()?.1.direct;
            Some((name.written().into(), self.code.address(entry), forms[definition.form].span))
        };
        let mut functions: Vec<_> = self.definitions.into_iter().filter_map(symbol).collect();
        functions.sort_by_key(|&(_, address, _)| address);
        let globals = self.new_cells.into_iter().map(|(name, cell)| (name.written().into(), cell)).collect();
        let (code, places) = self.code.finish();
        let (sources, routines) = (self.build.map.sources.clone(), self.routines);
        let debug = Arc::new(DebugInfo { sources, places, functions, globals, routines, binary: None });
        Ok(Unit { launch, main, debug, code, statics: self.statics.finish()?, imports: self.imports })
    }
}
