//! The game: a short loop, and the rooms packed behind it.

use super::{Names, Room};
use crate::machines::rascii::WORDS;

const FIRST_ROOM: usize = 0x20;
/// How many words all rooms may take together.
pub(super) const ROOM_WORDS: usize = WORDS as usize - FIRST_ROOM;
/// No room is at this address, so an exit with it ends the game.
const NO_ROOM: usize = 0;
const WORDS_IN_A_ROW: usize = 16;

/// What plays the game, after the instruction that points `r` at the first room.
const LOOP: &str = "\
Lrn   # show: n is the number of exits
+r1t  # t is their table
+tns  # s is the screen
!s01
!c02  # c is the choice
lc05  # below 0, so back to show
-ncd
>d02
b108  # n or more, so back to show
+tct
Ltr
br0b  # a room, so back to show
H
";

pub(super) struct TooLarge {
    /// The index of the first room that does not fit.
    pub(super) first_left_out: usize,
    pub(super) words: usize,
}

/// The `.ram` file of a game.
pub(super) fn write(rooms: &[Room<'_>], names: &Names<'_>) -> Result<String, TooLarge> {
    let mut addresses = vec![FIRST_ROOM];
    for (index, room) in rooms.iter().enumerate() {
        addresses.push(addresses[index] + 1 + room.exits.len() + screen(room).len());
    }
    if let Some(first_left_out) = addresses[1..].iter().position(|end| end - FIRST_ROOM > ROOM_WORDS) {
        return Err(TooLarge { first_left_out, words: addresses[rooms.len()] - FIRST_ROOM });
    }

    let mut program = format!(
        "# A game compiled by `oddcore adventure`. A room is the number of its exits, the address\n\
         # that each leads to ({NO_ROOM} ends the game), and its screen as a string.\n\n\
         Ir    # r is the room\n{FIRST_ROOM:04x}\n{LOOP}"
    );
    for (room, address) in rooms.iter().zip(&addresses) {
        let targets =
            room.exits.iter().map(|exit| names.get(exit.target).map_or(NO_ROOM, |&to| addresses[to]));
        program += &format!("\n# Room \"{}\"\ndata: {address:#06x}\n", room.name.escape_default());
        program += &rows(std::iter::once(room.exits.len()).chain(targets));
        program += &rows(screen(room));
    }
    Ok(program)
}

/// What the player sees in a room, as a string of the machine.
fn screen(room: &Room<'_>) -> Vec<u16> {
    let description: String = room.description.iter().flat_map(|&line| [line, "\n"]).collect();
    let exits: String =
        room.exits.iter().enumerate().map(|(index, exit)| format!("{index}) {}\n", exit.label)).collect();
    format!("\n{description}\n{exits}\n> \0").encode_utf16().collect()
}

fn rows(words: impl IntoIterator<Item = impl ToString>) -> String {
    let words: Vec<_> = words.into_iter().map(|word| word.to_string()).collect();
    words.chunks(WORDS_IN_A_ROW).map(|row| row.join(" ") + "\n").collect()
}
