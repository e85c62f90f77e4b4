//! Places in the code: from a line or an address to the instructions that a breakpoint stands before.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::Call;
use super::{Debugger, Refusal};
use crate::engine::Process;
use crate::isa::Console;
use crate::source::text::quoted;
use crate::source::{Context, FileId, SourceFile, Sources, SymbolKind};

/// A place in the code, as a user names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Site {
    Line(FileId, usize),
    Address(u64),
}

impl<C: Console> Debugger<C> {
    /// Reads `LINE`, `FILE:LINE`, `*ADDRESS` or a label. A bare line is one of the main file.
    pub(crate) fn site(&self, text: &str) -> Result<Site, Refusal> {
        let text = text.trim();
        if let Some(address) = text.strip_prefix('*') {
            return self.evaluate_address(address).map(Site::Address);
        }
        let (name, line) = text.rsplit_once(':').map_or((None, text), |(name, line)| (Some(name), line));
        let line = line.trim_start();
        if line.is_empty() || !line.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.scope().label(text).map(Site::Address).ok_or_else(|| {
                Refusal::new(format!("{} is no line and no label", quoted(text)))
                    .with_help("give LINE, FILE:LINE, *ADDRESS or a label")
            });
        }
        let file = file(&self.process().map().sources, name)?;
        let last = file.text().lines().count();
        match line.parse() {
            Ok(line) if (1..=last).contains(&line) => Ok(Site::Line(file.id(), line)),
            _ => Err(Refusal::new(format!("{} has no line {}", quoted(file.name()), quoted(line)))
                .with_help(format!("its lines are 1 to {last}"))),
        }
    }
}

/// The file whose path ends in `name`, or else the main file.
fn file<'a>(sources: &'a Sources, name: Option<&str>) -> Result<&'a SourceFile, Refusal> {
    let files = || sources.files().iter().map(|file| &**file);
    let main = files().next().ok_or_else(|| {
        Refusal::new("this program has no source lines").with_help("give an address, as in `*0`")
    })?;
    let Some(name) = name.map(str::trim) else { return Ok(main) };
    let tail = Path::new(name.trim_start_matches("./"));
    files()
        .find(|file| file.name() == name)
        .or_else(|| files().find(|file| Path::new(file.name()).ends_with(tail)))
        .ok_or_else(|| {
            let names: Vec<_> = files().take(10).map(|file| quoted(file.name())).collect();
            Refusal::new(format!("the program has no file {}", quoted(name)))
                .with_help(format!("its files include {}", names.join(", ")))
        })
}

impl Site {
    /// This site, or the next line that has code, with the addresses where a run enters it.
    pub(super) fn resolve(self, process: &dyn Process) -> Result<(Site, Vec<u64>), Refusal> {
        match self {
            Site::Address(address) if may_hold_code(address, process) => Ok((self, vec![address])),
            Site::Address(address) => {
                let address = process.info().radix.address(address);
                Err(Refusal::new(format!("there is no instruction at address {address}")))
            }
            Site::Line(file, wanted) => {
                let (line, expansions) = first_code(file, wanted, process)
                    .ok_or_else(|| Refusal::new(format!("there is no code at line {wanted} or after it")))?;
                let mut addresses: Vec<_> =
                    expansions.values().flat_map(|own| entries(own, process)).collect();
                if let functions @ [_, ..] = &functions_at(file, line, process)[..] {
                    addresses = functions.to_vec();
                }
                addresses.sort_unstable();
                Ok((Site::Line(file, line), addresses))
            }
        }
    }
}

/// The functions of a compiled language that a line defines. Whoever stops there wants their calls,
/// and not the one moment of their definition.
fn functions_at(file: FileId, line: usize, process: &dyn Process) -> Vec<u64> {
    let map = process.map();
    let symbols = if process.callers().is_some() { map.symbols() } else { &[] };
    let here =
        symbols.iter().filter(|symbol| symbol.span.file == file && map.sources.line(symbol.span) == line);
    here.filter(|symbol| symbol.kind == SymbolKind::Label).map(|symbol| symbol.value).collect()
}

fn may_hold_code(address: u64, process: &dyn Process) -> bool {
    let map = process.map();
    let pc = process.pc(address);
    let is_known = map.span(address).is_some() || map.instructions().len() == 0 && process.role(pc).is_some();
    process.address(pc) == address && (is_known || process.state().memory.peek(address).is_some())
}

/// The first line with code from `wanted` on, and the rising addresses of each expansion of it.
fn first_code(
    file: FileId,
    wanted: usize,
    process: &dyn Process,
) -> Option<(usize, FxHashMap<Context, Vec<u64>>)> {
    let map = process.map();
    let lines = || {
        map.trails().flat_map(|(address, trail)| {
            let own = trail.filter(|(span, _)| span.file == file);
            own.map(move |(span, context)| (map.sources.line(span), context, address))
        })
    };
    let first = lines().map(|(line, ..)| line).filter(|&line| line >= wanted).min()?;
    let mut expansions = FxHashMap::<_, Vec<_>>::default();
    for (_, context, address) in lines().filter(|&(line, ..)| line == first) {
        expansions.entry(context).or_default().push(address);
    }
    Some((first, expansions))
}

/// Those of a line's instructions that no earlier one of them leads to. Mostly that is the first
/// alone, but a line may hold several lanes, or a whole function.
fn entries(addresses: &[u64], process: &dyn Process) -> Vec<u64> {
    let extent = addresses[0]..=addresses[addresses.len() - 1];
    let mut reached = FxHashSet::default();
    let mut entries = vec![];
    for &entry in addresses {
        if !reached.contains(&entry) {
            entries.push(entry);
        }
        let mut pending = vec![entry];
        while let Some(address) = pending.pop() {
            if !extent.contains(&address) || !reached.insert(address) {
                continue;
            }
            let paths = process.survey(process.pc(address), &vec![]);
            let next = paths.iter().filter_map(|path| path.next).map(|pc| process.address(pc));
            match Call::at(address, process) {
                Some(call) => pending.push(call.returns_to),
                None => pending.extend(next),
            }
        }
    }
    entries
}
