//! The table of commands, from which come their parsing, their help and their completion.

use super::{Answer, Session};
use crate::debug::{Access, Motion, Refusal};
use crate::source::text::{closest, quoted};

pub(super) struct Command {
    /// Its name, then its arguments. Those in brackets may be left out.
    usage: &'static str,
    /// Other names. Any start of a name that fits only one command works too.
    aliases: &'static [&'static str],
    /// A line for the list, then the details.
    help: &'static str,
    /// Whether an empty line repeats it.
    pub(super) repeats: bool,
    action: Action,
}

type Action = fn(&mut Session, &str) -> Answer;

const fn command(
    usage: &'static str,
    aliases: &'static [&str],
    help: &'static str,
    action: Action,
) -> Command {
    Command { usage, aliases, help, repeats: true, action }
}

impl Command {
    const fn once(self) -> Command {
        Command { repeats: false, ..self }
    }

    pub(super) fn name(&self) -> &'static str {
        super::first_word(self.usage).0
    }

    pub(super) fn carry_out(&self, session: &mut Session, arguments: &str) -> Answer {
        let mistake = match super::first_word(self.usage).1 {
            "" if !arguments.is_empty() => "takes no argument",
            expected if arguments.is_empty() && expected.starts_with(char::is_uppercase) => {
                "needs an argument"
            }
            _ => return (self.action)(session, arguments),
        };
        Err(Refusal::new(format!("`{}` {mistake}", self.name())).with_help(format!("write `{}`", self.usage)))
    }
}

#[rustfmt::skip]
const GROUPS: &[(&str, &[Command])] = &[
    ("Moving", &[
        command("step [N]", &["s", "si", "stepi"],
            "Run N instructions, or one\nIt passes breakpoints and watchpoints.",
            |session, count| session.step(count, Motion::Step)),
        command("reverse-step [N]", &["rs", "rsi", "reverse-stepi"],
            "Go back by N instructions, or one\nIt passes breakpoints and watchpoints.",
            |session, count| session.step(count, Motion::ReverseStep)),
        command("next [N]", &["n"],
            "Run to the next source line, over calls and macros\nWith N, it does so N times.",
            |session, count| session.repeat(count, Motion::Next)),
        command("reverse-next [N]", &["rn"],
            "Go back to the start of the line before, over calls\nIt passes breakpoints and watchpoints.",
            |session, count| session.repeat(count, Motion::ReverseNext)),
        command("finish", &["fin"],
            "Run until the current call returns",
            |session, _| session.go(Motion::Finish)),
        command("reverse-finish", &[],
            "Go back to where the current call was made\nIt passes breakpoints and watchpoints.",
            |session, _| session.go(Motion::ReverseFinish)),
        command("continue", &["c"],
            "Run to the next stop, or to the end\nCtrl-C interrupts it.",
            |session, _| session.go(Motion::Continue)),
        command("reverse-continue", &["rc"],
            "Go back to the previous stop, or to the start\nCtrl-C interrupts it.",
            |session, _| session.go(Motion::ReverseContinue)),
        command("run", &["r"],
            "Go to the start, and continue\nThe program gets the same input, and its output is not repeated.",
            |session, _| session.go(Motion::Rerun)).once(),
        command("goto MOMENT", &[],
            "Go to a step's number or a bookmark, earlier or later\n\
             `goto start` goes to the start, and `goto end` as far as the program has ever run.",
            Session::goto),
        command("bookmark NAME", &[],
            "Name this moment, for `goto`",
            Session::bookmark),
    ]),
    ("Stopping", &[
        command("break [SITE] [if EXPRESSION]", &["b"],
            "Stop before LINE, FILE:LINE, *ADDRESS or a label\n\
             A line without code stands for the next one. Without SITE, it stops here.\n\
             Example: break 12 if $a > 100",
            |session, text| session.add_breakpoint(text, false)).once(),
        command("tbreak [SITE] [if EXPRESSION]", &[],
            "The same, and delete the breakpoint when it is hit",
            |session, text| session.add_breakpoint(text, true)).once(),
        command("watch PLACE [if EXPRESSION]", &["w"],
            "Stop at a write to PLACE\n\
             It stops after the instruction going forwards, and before it going backwards.\n\
             In both directions the condition sees the state after the instruction.\n\
             Example: watch [0x2000] if [0x2000] == 0",
            |session, text| session.add_watchpoint(text, Access::Write)).once(),
        command("rwatch PLACE [if EXPRESSION]", &[],
            "Stop at a read of PLACE",
            |session, text| session.add_watchpoint(text, Access::Read)).once(),
        command("awatch PLACE [if EXPRESSION]", &[],
            "Stop at a read or a write",
            |session, text| session.add_watchpoint(text, Access::Any)).once(),
        command("condition N [EXPRESSION]", &["cond"],
            "Change the condition of stop N, or remove it",
            Session::set_condition).once(),
        command("delete [N...]", &["d"],
            "Delete these breakpoints and watchpoints, or all",
            Session::delete).once(),
        command("disable [N...]", &["dis"],
            "Switch them off",
            |session, numbers| session.switch(numbers, false)).once(),
        command("enable [N...]", &[],
            "Switch them on",
            |session, numbers| session.switch(numbers, true)).once(),
    ]),
    ("Looking and changing", &[
        command("print EXPRESSION", &["p"],
            "Show a value\n\
             `print/d` shows it signed, `/u` unsigned, `/x` in hexadecimal, `/t` in binary,\n\
             `/c` as a character and `/f` as a floating-point number.",
            |session, text| session.print(text)),
        command("display [EXPRESSION]", &[],
            "Show a value at every stop",
            Session::display).once(),
        command("undisplay [N...]", &[],
            "Stop showing these values, or all",
            Session::undisplay).once(),
        command("x ADDRESS [COUNT]", &[],
            "Show COUNT words of memory\n\
             `x/COUNT ADDRESS` works too. It takes the letters of `print`, and `x/s` shows text.",
            Session::examine),
        command("list [SITE]", &["l"],
            "Show the source around here, or around SITE\n`list FIRST,LAST` shows those lines.",
            Session::list),
        command("backtrace", &["bt", "where"],
            "Show all calls in progress\nThis may replay the whole run. Ctrl-C interrupts it.",
            |session, _| session.backtrace()),
        command("info SUBJECT", &["i"],
            "Show breakpoints, registers, variables, bookmarks or history\n\
             `info registers NAME...` shows some registers, and `info all-registers` leaves none out.",
            Session::info),
        command("set PLACE = EXPRESSION", &[],
            "Change a register, a variable or a word of memory\n\
             The recorded future is dropped. The change stays a part of this moment.",
            Session::set),
        command("state", &[],
            "Print the status, steps and registers as one line of JSON",
            |session, _| session.state()),
    ]),
    ("Other", &[
        command("help [COMMAND]", &["h", "?"],
            "List the commands, or explain one",
            |_, name| help(name)).once(),
        command("quit", &["q", "exit"],
            "Leave the debugger",
            |session, _| { session.has_quit = true; Ok(String::new()) }),
    ]),
];

const FOOTNOTE: &str = "\
A PLACE is a register ($a), a word of memory ([0x2000]) or a variable.
An EXPRESSION has places, labels, numbers, $pc, $steps and C's operators.
An empty line repeats the last command, and Tab completes a word.
";

pub(super) fn all() -> impl Iterator<Item = &'static Command> + Clone {
    GROUPS.iter().flat_map(|(_, commands)| *commands)
}

/// The command that a line starts with, and its arguments.
pub(super) fn parse(line: &str) -> Result<(&'static Command, &str), Refusal> {
    // As in gdb, `p/x`, `p$a` and `b*8` need no space.
    let length = line.find(|c: char| c.is_whitespace() || "/$*[(".contains(c)).filter(|&length| length > 0);
    let (name, arguments) = line.split_at(length.unwrap_or(line.len()));
    Ok((named(name)?, arguments.trim()))
}

pub(super) fn named(name: &str) -> Result<&'static Command, Refusal> {
    let lower = name.to_ascii_lowercase();
    match all().find(|command| command.aliases.contains(&lower.as_str())) {
        Some(command) => Ok(command),
        None => pick(name, all(), |command| command.name(), "command", "`help` lists the commands"),
    }
}

/// The one of `choices` that is called `word`, or else the only one whose name starts so.
pub(super) fn pick<T>(
    word: &str,
    choices: impl Iterator<Item = T> + Clone,
    name: impl Fn(&T) -> &'static str,
    kind: &str,
    help: &str,
) -> Result<T, Refusal> {
    let lower = word.to_ascii_lowercase();
    let mut fitting: Vec<_> = choices.clone().filter(|choice| name(choice).starts_with(&lower)).collect();
    if let Some(index) = fitting.iter().position(|choice| name(choice) == lower || fitting.len() == 1) {
        return Ok(fitting.swap_remove(index));
    }
    if fitting.is_empty() {
        let help = closest(&lower, choices.map(|choice| name(&choice)))
            .map_or(help.to_owned(), |name| format!("did you mean `{name}`?"));
        return Err(Refusal::new(format!("there is no {kind} {}", quoted(word))).with_help(help));
    }
    let names: Vec<_> = fitting.iter().map(name).collect();
    Err(Refusal::new(format!("{} is the start of several: {}", quoted(word), names.join(", "))))
}

fn help(name: &str) -> Answer {
    if !name.is_empty() {
        let command = named(super::first_word(name).0)?;
        let (summary, details) = command.help.split_once('\n').unwrap_or((command.help, ""));
        let mut text = format!("{}\n  {summary}.\n", command.usage);
        text.extend(details.lines().map(|line| format!("  {line}\n")));
        if !command.aliases.is_empty() {
            text += &format!("  Also: {}\n", command.aliases.join(", "));
        }
        return Ok(text);
    }
    let width = all().map(|command| command.usage.len()).max().unwrap_or_default();
    let mut text = String::new();
    for (title, commands) in GROUPS {
        text += &format!("{title}:\n");
        for command in *commands {
            let short = command.aliases.first().unwrap_or(&"");
            let summary = command.help.lines().next().unwrap_or_default();
            text += &format!("  {short:4} {:width$}  {summary}\n", command.usage);
        }
    }
    Ok(text + "\n" + FOOTNOTE)
}
