//! Warnings about programs that build.

use rustc_hash::FxHashSet;

use super::super::syntax::Name;
use super::expand::{Namespace, SPECIAL_FORMS};
use super::library;
use crate::source::text::closest;
use crate::source::{Report, Span};

/// Looking for a similar name takes time for each name that a file defines.
const MOST_SUGGESTIONS: usize = 20;

/// Warns at the first use of each name that nothing defines.
pub(super) fn undefined_names(uses: &[(Name, Span)], namespace: &Namespace, report: &mut Report) {
    let mut seen = FxHashSet::default();
    let is_undefined = |name: &Name| {
        !namespace.defines.contains_key(name) && (namespace.is_macro(name) || !library::provides(name))
    };
    let undefined = uses.iter().filter(|(name, _)| seen.insert(name) && is_undefined(name));
    for (count, (name, span)) in undefined.enumerate() {
        let warning = report.lint(*span, format!("nothing defines {}", name.quoted()));
        let special = SPECIAL_FORMS.iter().map(|&(keyword, _)| keyword);
        if namespace.is_macro(name) || special.clone().any(|keyword| keyword == name.written()) {
            warning.help("a macro or a special form is no value: it can only start a list");
        } else if count < MOST_SUGGESTIONS {
            let own = namespace.defines.keys().map(Name::written);
            if let Some(similar) =
                closest(&name.text, library::names().chain(special).map(|name| name as &str).chain(own))
            {
                warning.help(format!("did you mean `{similar}`?"));
            }
        }
    }
}
