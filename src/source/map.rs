//! From addresses back to the text that made them.

use std::sync::Arc;

use super::{Sources, Span};

/// A chain of macro uses and includes. The default is the empty chain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context(u32);

/// Where an instruction came from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    /// The user's own text: the instruction, or the macro use or include that led to it.
    pub(crate) span: Span,
    /// The places from there inwards, each with words such as "in the macro `push`".
    pub(crate) inner: Vec<(Span, String)>,
}

/// A name that the debugger and the grader know.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Symbol {
    pub(crate) name: String,
    pub(crate) value: u64,
    pub(crate) kind: SymbolKind,
    pub(crate) span: Span,
}

/// What a name in a [`SourceMap`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// An address or another constant.
    Label,
    /// The words of memory from that address on.
    Variable {
        /// How many words it has.
        words: u64,
    },
}

/// A breakpoint that the source itself asks for.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(crate) name: Arc<str>,
    pub(crate) address: u64,
    pub(crate) is_enabled: bool,
}

/// Words of data that belong together, which the workbench shows as a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub(crate) address: u64,
    pub(crate) words: u64,
    /// The words in a row, if the program says.
    pub(crate) columns: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    address: u64,
    span: Span,
    context: Context,
}

#[derive(Clone, Debug)]
struct Link {
    outer: Context,
    site: Span,
    is_include: bool,
}

/// A program's files and symbols, and the place that made each address.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    pub(crate) sources: Sources,
    instructions: Vec<Entry>,
    data: Vec<Entry>,
    links: Vec<Link>,
    symbols: Vec<Symbol>,
    tables: Vec<Table>,
    pub(crate) marks: Vec<Mark>,
}

impl SourceMap {
    /// Records that an instruction starts at `address`. The last record of an address wins.
    pub fn instruction(&mut self, address: u64, span: Span) {
        self.instruction_in(address, span, Context::default());
    }

    /// Records an address that is loaded but starts no instruction, in case it runs all the same.
    pub fn data(&mut self, address: u64, span: Span) {
        self.data.push(Entry { address, span, context: Context::default() });
    }

    /// Names a value. A name may stand more than once.
    pub fn symbol(&mut self, name: impl Into<String>, value: u64, kind: SymbolKind, span: Span) {
        self.symbols.push(Symbol { name: name.into(), value, kind, span });
    }

    pub(crate) fn table(&mut self, table: Table) {
        self.tables.push(table);
    }

    /// Records an instruction that a chain of macros and includes made.
    pub(crate) fn instruction_in(&mut self, address: u64, span: Span, context: Context) {
        self.instructions.push(Entry { address, span, context });
    }

    /// Extends a chain by the use of a macro, whose name is at `site`.
    pub(crate) fn enter_macro(&mut self, outer: Context, site: Span) -> Context {
        self.link(Link { outer, site, is_include: false })
    }

    /// Extends a chain by an include, whose path is at `site`.
    pub(crate) fn enter_include(&mut self, outer: Context, site: Span) -> Context {
        self.link(Link { outer, site, is_include: true })
    }

    /// Makes the map ready for look-ups, after records were added.
    pub(crate) fn sort(&mut self) {
        for entries in [&mut self.instructions, &mut self.data] {
            if !entries.is_sorted_by(|a, b| a.address < b.address) {
                entries.reverse();
                entries.sort_by_key(|entry| entry.address);
                entries.dedup_by_key(|entry| entry.address);
            }
        }
    }

    /// The origin of whatever the program loaded at `address`.
    pub(crate) fn origin(&self, address: u64) -> Option<Origin> {
        self.entry(address).map(|entry| self.origin_of(entry.span, entry.context))
    }

    /// The `span` of [`origin`](Self::origin), without the cost of the rest.
    pub(crate) fn span(&self, address: u64) -> Option<Span> {
        self.entry(address).map(|entry| self.own_place(entry.span, entry.context).0)
    }

    /// Whether `address` is in a library's own code, as opposed to a use of one of its macros.
    pub(crate) fn is_library_code(&self, address: u64) -> bool {
        self.entry(address).is_some_and(|entry| match self.own_place(entry.span, entry.context) {
            (own, _) if self.sources.file(own.file).is_library() => true,
            (_, 0) => false,
            (_, depth) => self.chain(entry.context).nth(depth - 1).is_some_and(|link| link.is_include),
        })
    }

    /// The origin of a word at `span` that was reached through `context`.
    pub(crate) fn origin_of(&self, span: Span, context: Context) -> Origin {
        let (own, depth) = self.own_place(span, context);
        let places = self.trail_of(span, context);
        let described = places.zip(self.chain(context)).take(depth).map(|(place, link)| {
            let kind = if link.is_include { "included file" } else { "macro" };
            let name = self.sources.file(link.site.file).slice(link.site);
            (place, format!("in the {kind} {}", super::text::quoted(name)))
        });
        let mut inner: Vec<_> = described.collect();
        inner.reverse();
        Origin { span: own, inner }
    }

    /// The word that made the instruction at `address`, then each macro use and include around it.
    pub(crate) fn trail(&self, address: u64) -> Vec<Span> {
        self.entry(address).into_iter().flat_map(|entry| self.trail_of(entry.span, entry.context)).collect()
    }

    /// The same as [`trail`](Self::trail), for a word at `span` that was reached through `context`.
    pub(crate) fn trail_of(&self, span: Span, context: Context) -> impl Iterator<Item = Span> {
        std::iter::once(span).chain(self.chain(context).map(|link| link.site))
    }

    /// The address of each instruction, in rising order, with the user's own text for it.
    pub(crate) fn instructions(&self) -> impl ExactSizeIterator<Item = (u64, Span)> {
        let own = |entry: &Entry| (entry.address, self.own_place(entry.span, entry.context).0);
        self.instructions.iter().map(own)
    }

    /// The address of each instruction, in rising order, with all text that led to it, innermost
    /// first. The context of a span tells one expansion of it from another.
    pub(crate) fn trails(&self) -> impl Iterator<Item = (u64, impl Iterator<Item = (Span, Context)>)> {
        self.instructions.iter().map(|entry| {
            let sites = self.chain(entry.context).map(|link| (link.site, link.outer));
            (entry.address, std::iter::once((entry.span, entry.context)).chain(sites))
        })
    }

    pub(crate) fn tables(&self) -> &[Table] {
        &self.tables
    }

    pub(crate) fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The innermost place that is the user's and in no macro's body, and how many links lead on
    /// from it to `span`.
    fn own_place(&self, span: Span, context: Context) -> (Span, usize) {
        let mut own = (span, 0);
        for (index, link) in self.chain(context).enumerate() {
            if !link.is_include || self.sources.file(own.0.file).is_library() {
                own = (link.site, index + 1);
            }
        }
        own
    }

    /// The links of a chain, innermost first.
    fn chain(&self, context: Context) -> impl Iterator<Item = &Link> {
        let link = |Context(number)| self.links.get((number as usize).checked_sub(1)?);
        std::iter::successors(link(context), move |inner| link(inner.outer))
    }

    fn link(&mut self, link: Link) -> Context {
        self.links.push(link);
        Context(self.links.len() as u32)
    }

    fn entry(&self, address: u64) -> Option<&Entry> {
        [&self.instructions, &self.data].into_iter().find_map(|entries| {
            let index = entries.binary_search_by_key(&address, |entry| entry.address).ok()?;
            Some(&entries[index])
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instruction_belongs_to_the_users_own_line() {
        let mut map = SourceMap::default();
        let main = map.sources.add("main", "include part".into()).id();
        let part = map.sources.add("part", "push".into()).id();
        let library = map.sources.add_library("stack", "store".into()).id();
        let [include, push, store] = [main, part, library].map(|file| Span::new(file, 0..4));

        let in_part = map.enter_include(Context::default(), include);
        let in_push = map.enter_macro(in_part, push);
        let in_library = map.enter_include(Context::default(), include);
        map.instruction_in(1, store, in_push);
        map.instruction_in(0, push, in_part);
        map.instruction_in(0, store, in_library);
        map.sort();

        let inner = vec![(store, "in the macro `push`".to_owned())];
        assert_eq!(map.origin(1), Some(Origin { span: push, inner }));
        assert_eq!([map.span(0), map.span(2)], [Some(include), None]);
    }
}
