//! Diagnostics as text: the place, an excerpt with carets, notes and help.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::text::printable;
use super::{Diagnostic, Severity, Sources, Span};

/// Whether text may hold colour codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Plain,
    Coloured,
}

/// A place further into its line than this gets no excerpt, which keeps a one-line file cheap.
const LAST_SHOWN_COLUMN: usize = 2000;
const SHOWN_AFTER_START: usize = 200;
/// A chain of macros can be hundreds long. Its ends say the most.
const RELATED_AT_EACH_END: usize = 4;

/// One diagnostic, ending in a newline.
pub(crate) fn render(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning | Severity::Lint => Level::WARNING,
    };
    let mut main = Group::with_title(level.primary_title(printable(&diagnostic.message)))
        .elements(diagnostic.span.map(|span| excerpt(span, sources, AnnotationKind::Primary)))
        .elements(diagnostic.notes.iter().map(|note| Level::NOTE.message(printable(note))));
    if let Some(help) = &diagnostic.help {
        main = main.element(Level::HELP.message(printable(help)));
    }

    let mut groups = vec![main];
    let hidden = RELATED_AT_EACH_END..diagnostic.related.len().saturating_sub(RELATED_AT_EACH_END);
    for (index, (span, text)) in diagnostic.related.iter().enumerate() {
        if !hidden.contains(&index) {
            let place = excerpt(*span, sources, AnnotationKind::Context);
            groups.push(Level::NOTE.secondary_title(printable(text)).element(place));
        } else if index == hidden.start {
            let text = format!("{} more places are left out here", hidden.len());
            groups.push(Group::with_title(Level::NOTE.secondary_title(text)));
        }
    }

    let renderer = match style {
        Style::Plain => Renderer::plain(),
        Style::Coloured => Renderer::styled(),
    };
    renderer.render(&groups) + "\n"
}

/// Several diagnostics, with an empty line between each two.
pub(crate) fn render_all<'a>(
    diagnostics: impl IntoIterator<Item = &'a Diagnostic>,
    sources: &Sources,
    style: Style,
) -> String {
    let texts: Vec<_> = diagnostics.into_iter().map(|d| render(d, sources, style)).collect();
    texts.join("\n")
}

fn excerpt(span: Span, sources: &Sources, kind: AnnotationKind) -> Element<'_> {
    let file = sources.file(span.file);
    let name = printable(file.name());
    let position = file.position(span.start);
    let line = file.line(position.line).unwrap_or_default();
    if position.column > LAST_SHOWN_COLUMN || line.is_empty() {
        return Origin::path(name).line(position.line).char_column(position.column).into();
    }

    let first = position.column - 1;
    let shown: String = line.chars().take(first + SHOWN_AFTER_START).collect();
    let shown = printable(&shown).into_owned();
    let offset = |column| shown.char_indices().nth(column).map_or(shown.len(), |(at, _)| at);
    let width = file.slice(span).chars().take(SHOWN_AFTER_START).count();
    let marked = offset(first)..offset(first + width);
    Snippet::source(shown).path(name).line_start(position.line).annotation(kind.span(marked)).into()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Report;

    fn rendered(text: &str, bytes: std::ops::Range<usize>) -> String {
        let mut sources = Sources::default();
        let file = sources.add("p.txt", text.into());
        let mut report = Report::default();
        report.error(Span::new(file.id(), bytes), "bad word").help("mend it");
        render_all(&report.finish(), &sources, Style::Plain)
    }

    #[test]
    fn a_message_shows_its_place_excerpt_and_help() {
        assert_eq!(
            rendered("one\n\x1b two\n", 6..9),
            "error: bad word\n --> p.txt:2:3\n  |\n2 | ␛ two\n  |   ^^^\n  |\n  = help: mend it\n"
        );
    }

    #[test]
    fn any_span_of_any_text_renders_without_control_characters() {
        use proptest::prelude::*;
        let pieces =
            ["a", "word ", "\t", "\n", "é", "漢", "🚀", "\u{301}", "\u{200d}", "\u{202e}", "\x1b", "\0"];
        let run = (proptest::sample::select(pieces.to_vec()), prop_oneof![1..3usize, 1..150usize]);
        let text = proptest::collection::vec(run.prop_map(|(piece, count)| piece.repeat(count)), 0..8);
        crate::testing::check(500, (text, any::<u16>(), 0..300usize), |(runs, start, length)| {
            let text = runs.concat();
            let start = usize::from(start) % (text.len() + 1);
            let shown = rendered(&text, start..start + length);
            prop_assert!(shown.contains("p.txt:") && shown.lines().all(|line| printable(line) == line));
            Ok(())
        });
    }

    #[test]
    fn odd_places_keep_their_line_and_column() {
        assert!(rendered("one\n", 4..4).contains("p.txt:2:1"));
        assert!(rendered("one\ntwo", 3..7).contains("p.txt:1:4"));
        let far = rendered(&"x".repeat(9000), 8000..8001);
        assert!(far.contains("p.txt:1:8001") && far.len() < 200, "{far}");
    }
}
