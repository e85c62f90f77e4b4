//! The commands that make and change breakpoints and watchpoints.

use super::{Answer, Session, first_word};
use crate::debug::{Access, Breakpoint, Place, Refusal, Site, Trigger};
use crate::source::text::{printable, quoted};

impl Session {
    pub(super) fn add_breakpoint(&mut self, text: &str, is_temporary: bool) -> Answer {
        let (site, condition) = split_condition(text);
        let wanted = match site {
            "" => Site::Address(self.debugger.address()),
            site => self.debugger.site(site)?,
        };
        let breakpoint = self.debugger.add_breakpoint(wanted, condition)?;
        breakpoint.is_temporary = is_temporary;
        let breakpoint = breakpoint.clone();
        let note = match (wanted, &breakpoint.trigger) {
            (Site::Line(_, line), Trigger::Code { site: site @ Site::Line(_, found), .. })
                if *site != wanted =>
            {
                format!("Line {line} has no code, so the breakpoint moves to line {found}.\n")
            }
            _ => String::new(),
        };
        Ok(note + &self.describe(&breakpoint) + "\n")
    }

    pub(super) fn add_watchpoint(&mut self, text: &str, access: Access) -> Answer {
        let (place, condition) = split_condition(text);
        let watchpoint = self.debugger.add_watchpoint(place, access, condition)?.clone();
        Ok(self.describe(&watchpoint) + "\n")
    }

    pub(super) fn set_condition(&mut self, text: &str) -> Answer {
        let (number, condition) = first_word(text);
        let number = number_of(number)?;
        let condition = match split_condition(condition) {
            ("", condition) => condition,
            _ => Some(condition),
        };
        self.debugger.set_condition(number, condition)?;
        Ok(self.describe(self.debugger.breakpoints().get(number)?) + "\n")
    }

    pub(super) fn delete(&mut self, numbers: &str) -> Answer {
        for number in self.chosen(numbers)? {
            self.debugger.breakpoints_mut().delete(number)?;
        }
        Ok(String::new())
    }

    pub(super) fn switch(&mut self, numbers: &str, is_enabled: bool) -> Answer {
        for number in self.chosen(numbers)? {
            self.debugger.breakpoints_mut().get_mut(number)?.is_enabled = is_enabled;
        }
        Ok(String::new())
    }

    pub(super) fn list_breakpoints(&self) -> String {
        let line = |breakpoint: &Breakpoint| {
            let hits = match breakpoint.hits {
                0 => String::new(),
                1 => ", hit once".to_owned(),
                hits => format!(", hit {hits} times"),
            };
            format!(
                "{}{hits}{}\n",
                self.describe(breakpoint),
                if breakpoint.is_enabled { "" } else { ", disabled" }
            )
        };
        match self.debugger.breakpoints().all() {
            [] => "There are no breakpoints or watchpoints.\n".to_owned(),
            all => all.iter().map(line).collect(),
        }
    }

    /// The numbers in `text`, each once and all in use, or without any the numbers of all.
    fn chosen(&self, text: &str) -> Result<Vec<u32>, Refusal> {
        let breakpoints = self.debugger.breakpoints();
        let known = |word| breakpoints.get(number_of(word)?).map(|breakpoint| breakpoint.number);
        let wanted = text.split_whitespace().map(known).collect::<Result<Vec<_>, _>>()?;
        let all = breakpoints.all().iter().map(|breakpoint| breakpoint.number);
        Ok(all.filter(|number| wanted.is_empty() || wanted.contains(number)).collect())
    }

    fn describe(&self, breakpoint: &Breakpoint) -> String {
        let number = breakpoint.number;
        let mut text = match &breakpoint.trigger {
            Trigger::Code { site, addresses } => {
                let process = self.debugger.process();
                let kind = if breakpoint.is_temporary { "Temporary breakpoint" } else { "Breakpoint" };
                let name =
                    breakpoint.name.as_deref().map_or(String::new(), |name| format!(", {},", quoted(name)));
                let line = match *site {
                    Site::Line(file, line) => self.line_name(file, line) + ", ",
                    Site::Address(address) if process.map().span(address).is_some() => {
                        self.site_of(address) + ", "
                    }
                    Site::Address(_) => String::new(),
                };
                let others = if addresses.len() > 1 {
                    format!(" and {} more", addresses.len() - 1)
                } else {
                    String::new()
                };
                format!(
                    "{kind} {number}{name} at {line}address {}{others}",
                    process.info().radix.address(addresses[0])
                )
            }
            Trigger::Data { text, place, access, .. } => {
                let uses = match access {
                    Access::Write => "writes to",
                    Access::Read => "reads of",
                    Access::Any => "reads and writes of",
                };
                let address = match place {
                    Place::Word(address) => self.debugger.process().info().radix.address(*address),
                    Place::Register(_) => String::new(),
                };
                let at =
                    if text.contains(&address) { String::new() } else { format!(" at address {address}") };
                format!("Watchpoint {number} on {uses} {}{at}", printable(text))
            }
        };
        text.extend(breakpoint.condition().map(|condition| format!(" if {}", printable(condition))));
        text
    }
}

pub(super) fn number_of(word: &str) -> Result<u32, Refusal> {
    word.parse().map_err(|_| Refusal::new(format!("expected a number, not {}", quoted(word))))
}

/// What stands before the word `if`, and what stands after it.
fn split_condition(text: &str) -> (&str, Option<&str>) {
    let around = text.match_indices("if").map(|(start, word)| (&text[..start], &text[start + word.len()..]));
    let mut words = around.filter(|(before, after)| {
        before.chars().next_back().is_none_or(char::is_whitespace)
            && after.chars().next().is_none_or(|c| c.is_whitespace() || "($[".contains(c))
    });
    words.next().map_or((text, None), |(before, after)| (before.trim(), Some(after)))
}
