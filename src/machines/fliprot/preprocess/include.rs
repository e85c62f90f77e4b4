//! Finding files, and reading each of them once.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lexer::{Lexeme, Lexer, OpenComment, odd_space};
use super::{Abort, Dialect, Entrance, Frame, Mistake, Preprocessor, Token, WORDS_BETWEEN_CHECKS};
use crate::isa::Settings;
use crate::machines::fliprot::library;
use crate::source::{Context, FileId, Input, ReadError, SourceFile, text};

/// The files that a build has read.
pub(super) struct Files {
    library_folder: Option<PathBuf>,
    /// A `--lib` that names no folder, until the first include has warned of it.
    missing_library: Option<PathBuf>,
    /// For each file, the folder that it is in.
    folders: Vec<Option<PathBuf>>,
    /// The tokens of each file, by its real path or its name in the built-in library.
    tokens: HashMap<PathBuf, Range<usize>>,
    /// What each path that a file has written led to, so that a macro searches only once.
    searches: FxHashMap<(FileId, u32), Option<Range<usize>>>,
}

/// Somewhere that an included file may be.
enum Place {
    /// In the folder of `--lib`.
    Library(PathBuf),
    BuiltIn(String),
    Own(PathBuf),
}

impl Files {
    pub(super) fn new(settings: &Settings) -> Files {
        let given = settings.flag("lib").map(PathBuf::from);
        Files {
            missing_library: given.clone().filter(|folder| !folder.is_dir()),
            library_folder: given.or_else(library::default_folder),
            folders: vec![],
            tokens: HashMap::new(),
            searches: FxHashMap::default(),
        }
    }

    /// Where `path` is looked for when the file `from` includes it, in order.
    fn places(&self, path: &str, from: FileId) -> Vec<Place> {
        let mut path = path.replace('\\', "/");
        let is_local = path.starts_with('.');
        if is_local && !path.starts_with("../") {
            path = path[1..].trim_start_matches('/').to_owned();
        }
        if !path.rsplit('/').next().is_some_and(|last| last.contains('.')) {
            path.push_str(".frs");
        }
        let beside = self.folders[from.0 as usize].as_ref().map(|folder| Place::Own(folder.join(&path)));
        let as_written = Place::Own(PathBuf::from(&path));
        if is_local {
            return beside.into_iter().chain([as_written]).collect();
        }
        if Path::new(&path).is_absolute() {
            return vec![as_written];
        }
        let library = self.library_folder.as_ref().map(|folder| Place::Library(folder.join(&path)));
        let root = Place::Own(Path::new("/").join(&path));
        library.into_iter().chain([Place::BuiltIn(path), as_written]).chain(beside).chain([root]).collect()
    }
}

impl Preprocessor<'_, '_> {
    pub(super) fn open_main(&mut self, input: &Input) -> Result<(), Abort> {
        let file = self.build.source(input);
        let tokens = self.add_file(&file, input.path.as_deref(), input.name.as_str().into())?;
        if let Some(real) = input.path.as_ref().and_then(|path| path.canonicalize().ok()) {
            self.files.tokens.insert(real, tokens.clone());
        }
        self.frames.push(Frame {
            tokens,
            outer_conditionals: 0,
            entrance: Entrance::Recorded(Context::default()),
        });
        Ok(())
    }

    pub(super) fn include(&mut self, directive: Token) -> Result<(), Abort> {
        let Some(path) = self.next()? else {
            self.report(Mistake::MissingOperand, directive);
            return Ok(());
        };
        let key = (path.span.file, path.word);
        if !self.files.searches.contains_key(&key) {
            let found = self.search(path)?;
            self.has_lost_text |= found.is_none();
            self.files.searches.insert(key, found);
        }
        match self.files.searches[&key].clone() {
            Some(tokens) => self.enter(tokens, Entrance::Include(path.span), path),
            None => Ok(()),
        }
    }

    /// The tokens of the file that `token` names. If there is none, that is reported.
    fn search(&mut self, token: Token) -> Result<Option<Range<usize>>, Abort> {
        let word = Arc::clone(&self.words[token.word].text);
        let Some(path) = word.strip_prefix('"').map_or(Some(&*word), |inside| inside.strip_suffix('"'))
        else {
            self.report(Mistake::OpenQuote, token);
            return Ok(None);
        };
        if let Some(folder) = self.files.missing_library.take() {
            let message =
                format!("`--lib` names {}, which is no folder", text::quoted(&folder.to_string_lossy()));
            self.build.report.warning(token.span, message);
        }
        let mut tried = vec![];
        for place in self.files.places(path, token.span.file) {
            match self.open(&place, path)? {
                Ok(tokens) => return self.check_resources(token).map(|()| Some(tokens)),
                Err(Some(why)) => {
                    self.report(Mistake::Unreadable(why.to_string()), token);
                    return Ok(None);
                }
                Err(None) => tried.push(match place {
                    Place::Library(path) | Place::Own(path) => text::quoted(&path.to_string_lossy()),
                    Place::BuiltIn(_) => "the built-in library".to_owned(),
                }),
            }
        }
        tried.dedup();
        self.report(Mistake::NotFound { tried, is_confined: self.build.settings().is_confined() }, token);
        Ok(None)
    }

    /// Reads the file at `place` unless that is done. The inner error is `None` if there is no file.
    fn open(
        &mut self,
        place: &Place,
        written: &str,
    ) -> Result<Result<Range<usize>, Option<ReadError>>, Abort> {
        let identity = match place {
            Place::BuiltIn(name) => Some(PathBuf::from(name)),
            Place::Library(path) | Place::Own(path) => path.canonicalize().ok().filter(|real| !real.is_dir()),
        };
        let Some(identity) = identity else { return Ok(Err(None)) };
        if let Some(tokens) = self.files.tokens.get(&identity) {
            return Ok(Ok(tokens.clone()));
        }
        let (file, path) = match self.read(place) {
            Ok(read) => read,
            Err(why) => return Ok(Err(why)),
        };
        let tokens = self.add_file(&file, path, written.into())?;
        self.files.tokens.insert(identity, tokens.clone());
        Ok(Ok(tokens))
    }

    fn read<'p>(
        &mut self,
        place: &'p Place,
    ) -> Result<(Arc<SourceFile>, Option<&'p Path>), Option<ReadError>> {
        let path = match place {
            Place::Library(path) | Place::Own(path) => path,
            Place::BuiltIn(name) => {
                let text = library::text(name).ok_or(None)?.to_owned();
                return Ok((self.build.map.sources.add_library(format!("<library>/{name}"), text), None));
            }
        };
        // An untrusted program does not even learn which files exist outside its folder.
        let read = self.build.settings().files.read(path);
        let input = read.map_err(|why| Some(why).filter(|why| !matches!(why, ReadError::Forbidden)))?;
        let file = match place {
            Place::Library(_) => self.build.map.sources.add_library(&input.name, text::decode(&input.bytes)),
            _ => self.build.source(&input),
        };
        Ok((file, Some(path)))
    }

    /// Splits a new file into tokens, and gives their indices.
    fn add_file(
        &mut self,
        file: &SourceFile,
        path: Option<&Path>,
        written: Arc<str>,
    ) -> Result<Range<usize>, Abort> {
        self.files.folders.push(path.and_then(Path::parent).map(Path::to_owned));
        self.program.paths.push(written);
        self.bytes += file.text().len();
        let start = self.tokens.len();
        let mut has_odd_space = false;
        for lexeme in Lexer::new(file.text()) {
            let (Ok(Lexeme { text, .. }) | Err(OpenComment(text))) = lexeme;
            let word = match text {
                // The built-in library means the instruction, even if the program takes the name.
                "lrot" if file.is_library() && path.is_none() => self.words.add_unlisted(text, Dialect::Late),
                _ => self.words.number(text, self.program.dialect),
            };
            let token = Token { word, span: file.span_of(text), ends_line: true };
            let Ok(lexeme) = lexeme else {
                self.report(Mistake::OpenComment, token);
                self.has_lost_text = true;
                break;
            };
            has_odd_space = has_odd_space || self.warn_of_odd_space(text, token);
            if let Some(before) = self.tokens[start..].last_mut() {
                before.ends_line = lexeme.starts_line;
            }
            self.tokens.push(token);
            self.bytes += size_of::<Token>();
            if (self.tokens.len() as u64).is_multiple_of(WORDS_BETWEEN_CHECKS) {
                self.check_resources(token)?;
            }
        }
        Ok(start..self.tokens.len())
    }

    fn warn_of_odd_space(&mut self, text: &str, token: Token) -> bool {
        let Some(space) = odd_space(text) else { return false };
        let kind = if matches!(space, '\u{a0}' | '\u{202f}') { "non-breaking" } else { "special" };
        let message = format!("a {kind} space (U+{:04X}) is part of this word", u32::from(space));
        self.build.report.warning(token.span, message).help("use ordinary spaces between words");
        true
    }
}
