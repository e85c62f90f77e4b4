//! Reading rooms: a name, a description and exits, with one blank line after each part.

use super::{Exit, Room};
use crate::source::{Report, SourceFile};

pub(super) fn parse<'a>(file: &'a SourceFile, report: &mut Report) -> Vec<Room<'a>> {
    for nul in file.text().lines().filter_map(|line| line.matches('\0').next()) {
        let error = report.error(file.span_of(nul), "a NUL would end the text of the screen");
        error.help("save the file as UTF-8, or as UTF-16 with a byte order mark");
    }
    let mut lines = file.text().lines().map(str::trim).peekable();
    let mut rooms = vec![];
    while let Some(first) = lines.find(|line| !line.is_empty()).filter(|_| !report.is_full()) {
        let name = first.split_once(':').map_or(first, |(name, _)| name.trim_end());
        if lines.next_if(|line| line.is_empty()).is_none()
            && let Some(text) = lines.peek()
        {
            let error = report.error(file.span_of(text), "a blank line must follow the name of a room");
            error.related(file.span_of(first), "this line is read as the name");
        }
        let description = lines.by_ref().take_while(|line| !line.is_empty()).collect();
        let exits = lines.by_ref().take_while(|line| !line.is_empty());
        rooms.push(Room {
            name,
            description,
            exits: exits.filter_map(|line| exit(line, file, report)).collect(),
        });
    }
    if rooms.is_empty() && !report.has_errors() {
        let error = report.error(file.span_of(&file.text()[..0]), "the file has no room");
        error.help("a room is a name, a description and exits, with a blank line after each");
    }
    rooms
}

fn exit<'a>(line: &'a str, file: &SourceFile, report: &mut Report) -> Option<Exit<'a>> {
    let exit =
        line.split_once(')').map(|(target, label)| Exit { target: target.trim(), label: label.trim() });
    if exit.is_none() {
        let error = report.error(file.span_of(line), "this exit has no `)`");
        error.note("a blank line ends the description, and the exits come next");
        error.help("write `TARGET) label`; a room without exits has two blank lines after its description");
    }
    exit
}
