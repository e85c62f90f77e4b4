//! The files of the page, which are built into the binary.

macro_rules! embedded {
    ($($path:literal,)*) => {
        &[$(($path, include_str!(concat!("../../web/", $path)))),*]
    };
}

/// A test holds this list to the folder.
const FILES: &[(&str, &str)] = embedded![
    "api.js",
    "cells.js",
    "console.js",
    "documents.js",
    "dom.js",
    "drafts.js",
    "editor.js",
    "edits.js",
    "format.js",
    "icon.svg",
    "index.html",
    "keys.js",
    "machine-panel.js",
    "machines/fliprot.js",
    "machines/grta.js",
    "machines/gtkml.js",
    "machines/index.js",
    "machines/rascii.js",
    "machines/tera.js",
    "machines/view.js",
    "main.js",
    "markdown.js",
    "pictures/cache.js",
    "pictures/index.js",
    "pictures/parts.js",
    "pictures/pipeline.js",
    "pictures/profile.js",
    "problems.js",
    "protocol.js",
    "pulse.js",
    "session.js",
    "styles/base.css",
    "styles/editor.css",
    "styles/layout.css",
    "styles/machine.css",
    "styles/pictures.css",
    "tabs.js",
    "theme.js",
    "transport.js",
];

/// The media type and the text of the file at a URL's path.
pub(super) fn find(path: &str) -> Option<(&'static str, &'static str)> {
    let wanted = if path == "/" { "index.html" } else { path.strip_prefix('/')? };
    let (_, text) = FILES.iter().find(|(name, _)| *name == wanted)?;
    let media_type = match wanted.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((media_type, text))
}
