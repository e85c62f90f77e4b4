//! Debug information as the last section of a `.gtkbc` file holds it: a line with a version, and JSON.

use serde::{Deserialize, Serialize};

use super::{DebugInfo, Place, Routine};
use crate::machines::gtkml::instruction;
use crate::machines::gtkml::module::Module;
use crate::source::{FileId, Sources, Span};

const HEADING: &[u8] = b"gtkml debug 1\n";

/// An index into the files, and a range of bytes there.
type StoredSpan = (u32, u32, u32);

#[derive(Serialize, Deserialize)]
struct Stored {
    /// Names and texts.
    files: Vec<(String, String)>,
    /// Each holds from its address up to the next. The library's code has no span.
    places: Vec<(u64, Option<StoredSpan>)>,
    functions: Vec<(Box<str>, u64, StoredSpan)>,
    globals: Vec<(Box<str>, u64)>,
    routines: Vec<Routine>,
}

impl DebugInfo {
    pub(crate) fn store(&self) -> Vec<u8> {
        let span = |span: Span| (span.file.0, span.start, span.end);
        let own = self.sources.files().iter().take_while(|file| !file.is_library());
        let mut places: Vec<_> = self
            .places
            .iter()
            .map(|place| (place.address, (!place.is_library).then(|| span(place.span))))
            .collect();
        places.dedup_by_key(|&mut (_, span)| span);
        let stored = Stored {
            files: own.map(|file| (file.name().to_owned(), file.text().to_owned())).collect(),
            places,
            functions: self
                .functions
                .iter()
                .map(|(name, address, at)| (name.clone(), *address, span(*at)))
                .collect(),
            globals: self.globals.clone(),
            routines: self.routines.clone(),
        };
        [HEADING, &serde_json::to_vec(&stored).expect("it has no maps")].concat()
    }

    /// What the file `binary` of `module` holds, unless that is something else or makes no sense.
    pub(crate) fn restore(module: &Module, binary: &str) -> Option<DebugInfo> {
        let Stored { files, places: runs, functions, globals, routines } =
            serde_json::from_slice(module.extra.strip_prefix(HEADING)?).ok()?;
        let mut sources = Sources::default();
        files.into_iter().for_each(|(name, text)| drop(sources.add(name, text)));
        let span = |(file, start, end): StoredSpan| {
            sources.files().get(file as usize)?.text().get(start as usize..end as usize)?;
            Some(Span { file: FileId(file), start, end })
        };

        let mut places = vec![];
        let ends = runs.iter().skip(1).map(|&(address, _)| address).chain([module.code_end()]);
        for (&(mut address, stored), end) in runs.iter().zip(ends) {
            let span = stored.map_or(Some(Place::NO_TEXT), span).filter(|_| address < end)?;
            while address < end {
                places.push(Place { address, span, is_library: stored.is_none() });
                address += instruction::size_of(module.code_at(address)?);
            }
        }
        let functions = functions.into_iter().map(|(name, address, at)| Some((name, address, span(at)?)));
        let functions = functions.collect::<Option<_>>()?;
        Some(DebugInfo { sources, places, functions, globals, routines, binary: Some(binary.to_owned()) })
    }
}
