//! The compiler: forms are expanded to a tree, lowered to operations, emitted as instructions and
//! linked with the parts of the library that they use.

mod code;
mod emit;
mod expand;
mod ir;
mod library;
mod link;
mod lints;
mod lower;
mod session;
mod statics;
mod tree;

use std::io::ErrorKind;
use std::path::Path;
use std::sync::Arc;

use super::runtime::Kind;
use super::syntax::{self, Form, Shape};
use super::value::Value;
use crate::isa::{Build, Environment, Fault, Host, Stop, Trap};
use crate::machines::gtkml::Gtkml;
use crate::source::text::quoted;
use crate::source::{Input, ReadError, Severity, SourceFile, Span};
use expand::{Expander, Namespace};
use link::{Cells, Origin, Purpose, Unit};
pub(crate) use session::Session;
use tree::Expr;

/// What messages call a text that was given in place of a file.
pub(crate) const EVAL_NAME: &str = "<eval>";

/// The name of the setting that holds the `number`th text to put before a program's file.
pub(crate) fn preamble_setting(number: usize) -> String {
    format!("preamble {number}")
}

/// Builds a whole program.
pub(crate) fn compile(input: &Input, build: &mut Build<'_, Gtkml>) -> Option<Gtkml> {
    let main = build.source(input);
    let preambles = (0..).map_while(|number| build.settings().flag(&preamble_setting(number)));
    let preambles: Vec<_> = preambles.map(|text| Input::new(EVAL_NAME, text.as_encoded_bytes())).collect();
    let files: Vec<_> = preambles.iter().map(|text| build.source(text)).chain([main]).collect();

    let mut namespace = Namespace::default().for_code_at(Origin::first().code);
    let (forms, uses) = expand(&files, &mut namespace, build)?;
    let may_make_application = uses.iter().any(|(name, _)| matches!(name.written(), "Application" | "load"));
    let then: &[_] = if may_make_application { &["%finish", "%run"] } else { &["%finish"] };
    let purpose = Purpose::Forms { forms: &forms, then, is_whole: true };
    let unit = link(purpose, &namespace, &mut Cells::default(), Origin::first(), build)?;
    Some(Gtkml { lisp: vec![Arc::clone(&unit.debug)], ..Gtkml::new(unit.to_module()) })
}

/// Adds the file at `path` to a running program, and gives the function that runs it.
pub(super) fn load(host: &mut Host<'_, Gtkml>, path: &str, site: u64) -> Result<Value, Trap> {
    let failure = |why: String| Kind::Load.fault(format!("cannot load {}: {why}", quoted(path)));
    let input = find(host, path, site).map_err(|error| failure(error.to_string()))?;
    let origin = Origin::of(host)?;
    let unit = host.build(|_, build| {
        let file = build.source(&input);
        let mut namespace = Namespace::default().for_code_at(origin.code);
        let unit = expand(&[file], &mut namespace, build).and_then(|(forms, _)| {
            let purpose = Purpose::Forms { forms: &forms, then: &[], is_whole: true };
            link(purpose, &namespace, &mut Cells::default(), origin, build)
        });
        unit.ok_or_else(|| {
            let first = std::mem::take(&mut build.report)
                .finish()
                .into_iter()
                .find(|d| d.severity == Severity::Error);
            let (span, why, help) =
                first.map(|error| (error.span, error.message, error.help)).unwrap_or_default();
            let place = span.map(|span| build.map.sources.place(span) + ": ").unwrap_or_default();
            Fault { help, ..failure(place + &why) }
        })
    });
    host.check_watchdog()?;
    let unit = unit?;
    unit.append_to(host)?;
    Ok(unit.main)
}

/// Reads `path` beside the file of the call at `site`, or else from the working directory. A call
/// in a binary is in two files: the binary, and its source.
fn find(host: &Host<'_, Gtkml>, path: &str, site: u64) -> Result<Input, ReadError> {
    let Environment { machine, map, settings, .. } = &*host.environment;
    let first = machine.lisp.first().filter(|first| first.place(site).is_some());
    let binary = first.and_then(|first| first.binary.as_deref());
    let source = map.span(site).map(|span| map.sources.file(span.file).name());
    let folders = binary.into_iter().chain(source).filter_map(|name| Path::new(name).parent());
    let mut missing = None;
    for folder in folders.chain([Path::new("")]) {
        match settings.files.read(&folder.join(path)) {
            Err(ReadError::Io(error)) if error.kind() == ErrorKind::NotFound => missing = Some(error),
            Err(ReadError::Forbidden) if missing.is_some() => {}
            read => return read,
        }
    }
    Err(missing.map_or(ReadError::Forbidden, ReadError::Io))
}

type Uses = Vec<(syntax::Name, Span)>;

/// Reads and expands `files` as one, which has at least one form, unless there are mistakes.
fn expand(
    files: &[Arc<SourceFile>],
    namespace: &mut Namespace,
    build: &mut Build<'_, Gtkml>,
) -> Option<(Vec<Expr>, Uses)> {
    let mut forms: Vec<_> = files.iter().flat_map(|file| syntax::read(file, &mut build.report)).collect();
    if forms.is_empty() {
        forms.push(Form { shape: Shape::Nil, span: Span::new(files[0].id(), 0..0) });
    }
    if !fits_in_memory(&forms, build.limits.memory) {
        build.report.error(None, "compiling so many forms would pass the memory limit");
        return None;
    }
    let is_complete = !build.report.has_errors();
    let mut expander = Expander::new(build, namespace);
    let (forms, uses) = (expander.file(&forms), expander.uses);
    if is_complete {
        lints::undefined_names(&uses, namespace, &mut build.report);
    }
    (!build.report.has_errors()).then_some((forms, uses))
}

/// Compiling takes far more memory than the text. A small limit is meant for the run, and has a floor here.
fn fits_in_memory(forms: &[Form], limit: u64) -> bool {
    const COMPILED_FORM_BYTES: u64 = 512;
    const LEAST_BYTES: u64 = 64 << 20;
    let (mut count, mut waiting) = (0, vec![forms]);
    while let Some(forms) = waiting.pop() {
        count += forms.len() as u64;
        waiting.extend(forms.iter().filter_map(Form::items).map(|items| &items[..]));
    }
    count <= limit.max(LEAST_BYTES) / COMPILED_FORM_BYTES
}

/// Links a unit and adds it to the source map, or reports the limit that it has reached.
fn link(
    purpose: Purpose<'_>,
    namespace: &Namespace,
    cells: &mut Cells,
    origin: Origin,
    build: &mut Build<'_, Gtkml>,
) -> Option<Unit> {
    let why = match Unit::link(purpose, namespace, cells, origin, build).map_err(|trap| *trap.0) {
        Ok(unit) => {
            unit.debug.describe(&mut build.map);
            return Some(unit);
        }
        Err(Stop::Fault(fault)) => fault.message,
        Err(Stop::Limit(limit)) => format!("compiling reached the {limit}"),
        Err(_) => "compiling was interrupted".to_owned(),
    };
    build.report.error(None, why);
    None
}
