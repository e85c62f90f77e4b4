//! Warnings about games that compile, but may not play as their author meant.

use super::{Names, Room};
use crate::source::text::quoted;
use crate::source::{Report, SourceFile};

/// The customary target of an exit that ends the game.
const ENDING: &str = "Halt";

pub(super) fn check(rooms: &[Room<'_>], names: &Names<'_>, file: &SourceFile, report: &mut Report) {
    let is_reached = reached(rooms, names);
    for (index, room) in rooms.iter().enumerate() {
        let (span, name, last) = (file.span_of(room.name), quoted(room.name), names[room.name]);
        if last != index {
            let warning = report.warning(span, format!("a later room is also called {name}"));
            warning.related(file.span_of(rooms[last].name), "exits lead to this one");
        } else if !is_reached[index] {
            let warning = report.warning(span, format!("no path from the first room leads to {name}"));
            if room.name.contains(')') {
                warning
                    .help("if this is an exit, leave exactly one blank line between the parts of its room");
            }
        }
        if room.exits.is_empty() {
            let warning = report.warning(span, format!("{name} has no exit, so the player stays there"));
            warning.help(format!("to end the game here, add the exit `{ENDING}) The end.`"));
        }
        for exit in room.exits.iter().filter(|exit| exit.target != ENDING && !names.contains_key(exit.target))
        {
            let message = format!("there is no room {}, so this exit ends the game", quoted(exit.target));
            let warning = report.warning(file.span_of(exit.target), message);
            warning.help(format!("names are case-sensitive; write `{ENDING})` for an ending"));
        }
    }
}

/// For each room, whether the player can get there.
fn reached(rooms: &[Room<'_>], names: &Names<'_>) -> Vec<bool> {
    let mut is_reached = vec![false; rooms.len()];
    let mut due = vec![0];
    while let Some(index) = due.pop() {
        if !std::mem::replace(&mut is_reached[index], true) {
            due.extend(rooms[index].exits.iter().filter_map(|exit| names.get(exit.target)));
        }
    }
    is_reached
}
