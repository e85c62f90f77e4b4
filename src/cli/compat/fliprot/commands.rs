//! The commands of the original's debugger.

use std::iter::Peekable;

use crate::machines::fliprot::original::integer;
use crate::source::text::printable;

pub(super) const HELP: &str = "\
step [N], s [N]           Run N instructions, or one, when the line ends
run, r                    Run to the next breakpoint that is on
enable NAME               Switch on the breakpoints of that name
disable NAME              Switch them off
sys_regs                  Switch the display of the sys registers
mem [NAME] ADDRESS COUNT  Show COUNT words; with a name, also after each run
unreg NAME                Remove a named display
help, ?                   Show this list
quit, q, exit, x          Leave
";

pub(super) enum Command<'a> {
    Step(u64),
    Run,
    Switch { name: &'a str, is_enabled: bool },
    SysRegisters,
    Memory(Display),
    Unregister(&'a str),
    Help,
    Quit,
}

/// Some words of memory to show.
pub(super) struct Display {
    pub(super) name: Option<String>,
    pub(super) address: u64,
    pub(super) count: u64,
}

/// The commands of one line. An error is the original's complaint.
pub(super) fn parse(line: &str) -> impl Iterator<Item = Result<Command<'_>, String>> {
    let mut words = line.split_whitespace().peekable();
    std::iter::from_fn(move || {
        let word = words.next()?;
        let command = match word.to_ascii_lowercase().as_str() {
            "step" | "s" => Some(Command::Step(number(&mut words).unwrap_or(1))),
            "run" | "r" => Some(Command::Run),
            "enable" => words.next().map(|name| Command::Switch { name, is_enabled: true }),
            "disable" => words.next().map(|name| Command::Switch { name, is_enabled: false }),
            "sys_regs" => Some(Command::SysRegisters),
            "mem" => display(&mut words).map(Command::Memory),
            "unreg" | "unregister" => words.next().map(Command::Unregister),
            "help" | "?" => Some(Command::Help),
            "quit" | "q" | "exit" | "x" => Some(Command::Quit),
            _ => return Some(Err(format!("unknown debug command: {}\n", printable(word)))),
        };
        Some(command.ok_or_else(|| "missing arguments\n".to_owned()))
    })
}

fn display<'a>(words: &mut Peekable<impl Iterator<Item = &'a str>>) -> Option<Display> {
    let name = words.next_if(|word| integer(word).is_err()).map(str::to_owned);
    Some(Display { name, address: number(words)?, count: number(words)? })
}

/// Takes the next word if it is a number.
fn number<'a>(words: &mut Peekable<impl Iterator<Item = &'a str>>) -> Option<u64> {
    let number = integer(words.peek()?).ok()?;
    words.next().and(Some(number))
}
