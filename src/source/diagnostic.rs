//! Errors and warnings as data. Front ends decide how they look.

use super::{Origin, Span};

/// How serious a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    /// The program cannot be built, or cannot go on.
    Error,
    /// A warning that every command shows.
    Warning,
    /// A warning that only `check` and editors show.
    Lint,
}

/// One message about a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    /// The user's own text that the message is about.
    pub(crate) span: Option<Span>,
    /// Further places, each with what it shows.
    pub(crate) related: Vec<(Span, String)>,
    pub(crate) notes: Vec<String>,
    pub(crate) help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(severity: Severity, message: impl Into<String>) -> Diagnostic {
        let message = message.into();
        Diagnostic { severity, message, span: None, related: vec![], notes: vec![], help: None }
    }

    /// Places the message at the user's line, and shows the macros and includes from there on.
    pub(crate) fn at(&mut self, origin: &Origin) -> &mut Self {
        self.span = Some(origin.span);
        self.related.extend(origin.inner.iter().cloned());
        self
    }

    /// Says how to mend the mistake.
    pub fn help(&mut self, text: impl Into<String>) -> &mut Self {
        self.help = Some(text.into());
        self
    }

    /// Adds a fact.
    pub fn note(&mut self, text: impl Into<String>) -> &mut Self {
        self.notes.push(text.into());
        self
    }

    /// Shows another place, such as an earlier definition.
    pub fn related(&mut self, span: Span, text: impl Into<String>) -> &mut Self {
        self.related.push((span, text.into()));
        self
    }
}

/// Collects the messages of one build, which carries on after an error.
#[derive(Clone, Debug, Default)]
pub struct Report {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    /// Takes the details of a message that is past the limit.
    overflow: Option<Diagnostic>,
}

impl Report {
    /// How many errors are kept, and how many warnings. A file of noise has millions.
    const MOST_KEPT: usize = 1000;

    /// Adds an error at `span`, or about the whole file if that is `None`.
    pub fn error(&mut self, span: impl Into<Option<Span>>, message: impl Into<String>) -> &mut Diagnostic {
        self.add(Diagnostic { span: span.into(), ..Diagnostic::new(Severity::Error, message) })
    }

    /// Adds a warning that every command shows.
    pub fn warning(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.add(Diagnostic { span: Some(span), ..Diagnostic::new(Severity::Warning, message) })
    }

    /// Adds a warning that only `check` and editors show.
    pub fn lint(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.add(Diagnostic { span: Some(span), ..Diagnostic::new(Severity::Lint, message) })
    }

    /// Whether an error has been added.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further errors would be dropped, so that a loader may as well stop.
    pub fn is_full(&self) -> bool {
        self.errors > Self::MOST_KEPT
    }

    pub(crate) fn add(&mut self, diagnostic: Diagnostic) -> &mut Diagnostic {
        let count = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning | Severity::Lint => &mut self.warnings,
        };
        *count += 1;
        if *count > Self::MOST_KEPT {
            return self.overflow.insert(diagnostic);
        }
        self.kept.push_mut(diagnostic)
    }

    /// The messages in the order of their places, then a word on any that were dropped.
    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.file, span.start)));
        for (count, severity, kind) in
            [(self.errors, Severity::Error, "errors"), (self.warnings, Severity::Lint, "warnings")]
        {
            if count > Self::MOST_KEPT {
                let message = format!("only the first {} {kind} are shown", Self::MOST_KEPT);
                self.kept.push(Diagnostic::new(severity, message));
            }
        }
        self.kept
    }
}
