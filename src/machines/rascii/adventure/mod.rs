//! The adventure compiler: from a graph of rooms to a game as a `.ram` file.

mod game;
mod parser;
mod warnings;

use rustc_hash::FxHashMap;

use crate::source::{Report, SourceFile};

/// Every text is a slice of the source file.
struct Room<'a> {
    name: &'a str,
    description: Vec<&'a str>,
    exits: Vec<Exit<'a>>,
}

struct Exit<'a> {
    target: &'a str,
    label: &'a str,
}

/// The index of the room that each name leads to, which is the last of that name.
type Names<'a> = FxHashMap<&'a str, usize>;

/// The text of the game, unless there are errors.
pub(crate) fn compile(file: &SourceFile, report: &mut Report) -> Option<String> {
    let rooms = parser::parse(file, report);
    if report.has_errors() {
        return None;
    }
    let names: Names<'_> = rooms.iter().enumerate().map(|(index, room)| (room.name, index)).collect();
    match game::write(&rooms, &names) {
        Ok(program) => {
            warnings::check(&rooms, &names, file, report);
            Some(program)
        }
        Err(game::TooLarge { first_left_out, words }) => {
            let span = file.span_of(rooms[first_left_out].name);
            let error = report.error(span, "the game does not fit in memory, from this room on");
            error.note(format!("the rooms take {words} words, and there is space for {}", game::ROOM_WORDS));
            error.help("shorten the text, of which each character takes a word");
            None
        }
    }
}
