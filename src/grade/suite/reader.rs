//! From a suite's file to its cases, or to every mistake in it.

use std::collections::HashSet;
use std::ops::Range;
use std::path::PathBuf;

use toml::de::DeTable;

use super::contents::{self, Entry};
use super::values::{self, Mistake, Value};
use super::{Case, Contents, DEFAULT_LIMITS, Deliverable, Ending, Suite};
use crate::engine::{BuildError, Machines};
use crate::grade::Points;
use crate::grade::submission::leaves_folder;
use crate::isa::Limits;
use crate::source::text::{self, quoted};
use crate::source::{FileId, Input, Report, SourceFile, Sources, Span};

const SECTIONS: &[&str] = &["defaults", "case"];
const KEYS: &[&str] = &[
    "name",
    "points",
    "program",
    "machine",
    "stdin",
    "set_registers",
    "set_memory",
    "status",
    "exit_status",
    "stdout",
    "registers",
    "memory",
    "max_steps",
    "timeout",
    "max_memory",
    "max_output",
];

impl Suite {
    /// Reads a suite. One `for_class` names programs only inside a submission's folder.
    /// `adjust` has the last word on each case's limits.
    pub(crate) fn read(
        input: &Input,
        machines: &Machines,
        for_class: bool,
        adjust: &dyn Fn(Limits) -> Limits,
    ) -> Result<Suite, BuildError> {
        text::check_format(&input.name, &input.bytes).map_err(BuildError::new)?;
        let mut sources = Sources::default();
        let file = sources.add(&input.name, text::decode(&input.bytes));
        let path = input.path.clone().unwrap_or_else(|| input.name.clone().into());
        let suite = Suite { path, deliverables: vec![], cases: vec![] };
        let (report, reported, names) = Default::default();
        let mut reader = Reader { machines, for_class, adjust, suite, report, reported, names };
        match DeTable::parse(file.text()) {
            Ok(document) => reader.document(document.get_ref()),
            Err(error) => reader.complain(syntax_mistake(&error, &file)),
        }
        match reader.report.has_errors() {
            true => Err(BuildError { diagnostics: reader.report.finish(), sources, is_cut_short: false }),
            false => Ok(reader.suite),
        }
    }
}

fn syntax_mistake(error: &toml::de::Error, file: &SourceFile) -> Mistake {
    let bytes = error.span().unwrap_or_default();
    let line = file.line(file.line_at(bytes.start as u32)).unwrap_or_default();
    let help = line.chars().find_map(|character| match character {
        '\u{a0}' => Some("this line has a non-breaking space (U+00A0); type a plain one"),
        '“' | '”' | '„' | '‘' | '’' => Some("this line has typographic quotes; type straight ones"),
        _ => None,
    });
    Mistake {
        bytes,
        message: format!("this is not TOML: {}", error.message()),
        help: help.map(str::to_owned),
    }
}

struct Reader<'r> {
    machines: &'r Machines,
    for_class: bool,
    adjust: &'r dyn Fn(Limits) -> Limits,
    suite: Suite,
    report: Report,
    /// A mistake in the defaults is met once for every case.
    reported: HashSet<Range<usize>>,
    names: HashSet<String>,
}

/// A case's own keys, and the defaults for the rest.
#[derive(Clone, Copy)]
struct Keys<'v, 'a> {
    own: &'v DeTable<'a>,
    defaults: &'v DeTable<'a>,
}

impl<'v, 'a> Keys<'v, 'a> {
    fn get(self, key: &str) -> Option<&'v Value<'a>> {
        debug_assert!(KEYS.contains(&key));
        self.own.get(key).or_else(|| self.defaults.get(key))
    }
}

impl Reader<'_> {
    fn document(&mut self, document: &DeTable<'_>) {
        let has_known_sections = self.check_keys(document, SECTIONS);
        let none = DeTable::new();
        let Some(defaults) =
            document.get("defaults").map_or(Some(&none), |value| self.ok(values::table(value, "[defaults]")))
        else {
            return;
        };
        let has_known_defaults = self.check_keys(defaults, KEYS) && has_known_sections;
        // A default that every case replaces must be right all the same.
        self.case(Keys { own: defaults, defaults }, None);

        let cases = document.get("case").map(|value| value.get_ref().as_array().ok_or(value));
        let cases = match cases {
            Some(Ok(cases)) if !cases.is_empty() => cases,
            Some(Err(value)) => {
                return self.complain(Mistake::expected(value, "`[[case]]`, with two brackets"));
            }
            _ if !has_known_sections => return,
            _ => {
                let help = Some("start each with a line `[[case]]`".to_owned());
                return self.complain(Mistake {
                    bytes: 0..0,
                    message: "the suite has no cases".into(),
                    help,
                });
            }
        };
        for header in cases {
            let Some(own) = self.ok(values::table(header, "[[case]]")) else { continue };
            let keys = Keys { own, defaults };
            // An unknown key may be the missing one.
            if self.check_keys(own, KEYS) && has_known_defaults && keys.get("program").is_none() {
                let help = r#"write `program = "FILE"` here or under `[defaults]`"#;
                self.complain(Mistake::new(header, "this case names no program").with_help(help));
            }
            let deliverable = self.deliverable(keys);
            if let Some(case) = self.case(keys, deliverable) {
                self.add(case, own.get("name").unwrap_or(header));
            }
        }
    }

    /// Reports the keys of `table` that are not `known`, and says whether there were none.
    fn check_keys(&mut self, table: &DeTable<'_>, known: &[&str]) -> bool {
        let unknown: Vec<_> = table.keys().filter(|key| !known.contains(&&**key.get_ref())).collect();
        for key in &unknown {
            let name = key.get_ref();
            let help = match text::closest(&name.to_lowercase(), known.iter().copied()) {
                Some(close) => format!("did you mean `{close}`?"),
                None if known == SECTIONS => {
                    "a suite has `[defaults]` and `[[case]]`, with all keys below them".to_owned()
                }
                None => format!("the keys are {}", known.join(", ")),
            };
            self.complain(Mistake::new(key, format!("unknown key {}", quoted(name))).with_help(help));
        }
        unknown.is_empty()
    }

    /// The index of the program that a case runs.
    fn deliverable(&mut self, keys: Keys<'_, '_>) -> Option<usize> {
        let (program, machine) = (keys.get("program")?, keys.get("machine"));
        let name = self.ok(values::text(program))?;
        let machine_name = self.ok(machine.map(values::text).transpose())?;
        let path = PathBuf::from(name);
        if path.file_name().is_none() || self.for_class && leaves_folder(&path) {
            self.complain(Mistake::expected(program, "the name of a file in a submission's folder"));
            return None;
        }
        let shape = self.machines.shape(machine_name, name).map_err(|error| {
            let diagnostic = &error.diagnostics[0];
            let help = diagnostic.help.as_ref().map(|help| help.replace("--machine", "the key `machine`"));
            Mistake { help, ..Mistake::new(machine.unwrap_or(program), &diagnostic.message) }
        });
        let (shape, known) = (self.ok(shape)?, &mut self.suite.deliverables);
        known.iter().position(|own| own.path == path && own.shape.info.name == shape.info.name).or_else(
            || {
                known.push(Deliverable { path, shape, limits: Limits { memory: 0, ..Limits::default() } });
                Some(known.len() - 1)
            },
        )
    }

    /// Without a `deliverable` it only finds the mistakes that need no machine.
    fn case(&mut self, keys: Keys<'_, '_>, deliverable: Option<usize>) -> Option<Case> {
        let name = self.value(keys, "name", values::name);
        let points = self.value(keys, "points", values::points).unwrap_or(Points::ONE);
        let stdin = self.value(keys, "stdin", values::bytes).unwrap_or_default();
        let stdout = self.value(keys, "stdout", values::bytes);
        let ending = self.value(keys, "status", values::ending).unwrap_or(Ending::Halted);
        let exit_status = self.value(keys, "exit_status", values::byte);
        let limits = self.limits(keys, stdout.as_ref().map_or(0, Vec::len));

        let deliverable = deliverable?;
        let mut read = |key, entry| self.contents(keys.get(key), key, entry, deliverable);
        let mut preset = read("set_registers", contents::settable_register as Entry);
        preset.extend(read("set_memory", contents::memory));
        let mut expected = read("registers", contents::register);
        expected.extend(read("memory", contents::memory));
        let name = name.unwrap_or_else(|| format!("case {}", self.suite.cases.len() + 1));
        Some(Case { name, points, deliverable, limits, stdin, preset, ending, exit_status, stdout, expected })
    }

    fn limits(&mut self, keys: Keys<'_, '_>, expected_bytes: usize) -> Limits {
        let roomy_output = DEFAULT_LIMITS.output.max(Some(2 * expected_bytes as u64));
        (self.adjust)(Limits {
            steps: self.value(keys, "max_steps", values::count).or(DEFAULT_LIMITS.steps),
            time: self.value(keys, "timeout", values::time).or(DEFAULT_LIMITS.time),
            memory: self.value(keys, "max_memory", values::size).unwrap_or(DEFAULT_LIMITS.memory),
            output: self.value(keys, "max_output", values::size).or(roomy_output),
        })
    }

    fn contents(
        &mut self,
        value: Option<&Value<'_>>,
        key: &str,
        entry: Entry,
        deliverable: usize,
    ) -> Vec<Contents> {
        let place = if key.ends_with("memory") { r#""0x2000" = [3, 4]"# } else { "a = 7" };
        let table = value.and_then(|value| self.ok(values::table(value, &format!("{key} = {{ {place} }}"))));
        let mut entries: Vec<_> = table.into_iter().flatten().collect();
        entries.sort_by_key(|(key, _)| key.span().start);
        let read = |(key, value)| self.ok(entry(key, value, &self.suite.deliverables[deliverable].shape));
        entries.into_iter().filter_map(read).collect()
    }

    fn add(&mut self, case: Case, name: &Value<'_>) {
        if !self.names.insert(case.name.clone()) {
            let message = format!("an earlier case is also called {}", quoted(&case.name));
            self.complain(Mistake::new(name, message).with_help("reports tell cases apart by their names"));
        }
        let building = &mut self.suite.deliverables[case.deliverable].limits;
        building.time = building.time.max(case.limits.time);
        building.memory = building.memory.max(case.limits.memory);
        self.suite.cases.push(case);
    }

    fn value<T>(
        &mut self,
        keys: Keys<'_, '_>,
        key: &str,
        read: fn(&Value<'_>) -> Result<T, Mistake>,
    ) -> Option<T> {
        self.ok(read(keys.get(key)?))
    }

    fn ok<T>(&mut self, result: Result<T, Mistake>) -> Option<T> {
        result.map_err(|mistake| self.complain(mistake)).ok()
    }

    fn complain(&mut self, Mistake { bytes, message, help }: Mistake) {
        if self.reported.insert(bytes.clone()) {
            self.report.error(Span::new(FileId::MAIN, bytes), message).help = help;
        }
    }
}
