//! The facts about a machine that front ends show.

/// A machine's names, flags and documentation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Info {
    /// The name for `--machine` and `--state`.
    pub name: &'static str,
    /// The name for people.
    pub title: &'static str,
    /// The extensions of its source files, in lower case. Disassembly is in the language of the last.
    pub extensions: &'static [&'static str],
    /// The extension of its binary format.
    pub binary_extension: Option<&'static str>,
    /// How it writes numbers.
    pub radix: Radix,
    /// Its own command-line flags.
    pub flags: &'static [Flag],
    /// Programs that come with it.
    pub examples: &'static [Example],
    /// Its reference, in Markdown.
    pub reference: &'static str,
}

impl Info {
    /// A hexadecimal machine with nothing else. Set further fields on the result.
    pub const fn new(name: &'static str, title: &'static str, extensions: &'static [&'static str]) -> Info {
        Info {
            name,
            title,
            extensions,
            binary_extension: None,
            radix: Radix::Hexadecimal,
            flags: &[],
            examples: &[],
            reference: "",
        }
    }
}

/// The base that a machine's own tools write numbers in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radix {
    /// Base 16.
    Hexadecimal,
    /// Base 3, in trytes of nine trits.
    Ternary,
}

impl Radix {
    /// An address as the machine's programs write it. Ternary machines count them in decimal.
    pub(crate) fn address(self, address: u64) -> String {
        match self {
            Radix::Hexadecimal => self.format(address),
            Radix::Ternary => address.to_string(),
        }
    }

    /// `value` with a prefix, as `0x2a` or `0t000'001'120`.
    pub(crate) fn format(self, value: u64) -> String {
        match self {
            Radix::Hexadecimal => format!("{value:#x}"),
            Radix::Ternary => {
                let groups = (value.max(1).ilog(27) + 1).max(3);
                let tribble = |index| {
                    let tribble = value / 27u64.pow(index) % 27;
                    format!("{}{}{}", tribble / 9, tribble / 3 % 3, tribble % 3)
                };
                format!("0t{}", (0..groups).rev().map(tribble).collect::<Vec<_>>().join("'"))
            }
        }
    }
}

/// A long command-line flag of one machine. Its loader finds it in [`Settings`](super::Settings).
#[derive(Clone, Copy, Debug)]
pub struct Flag {
    pub(crate) name: &'static str,
    pub(crate) value_name: Option<&'static str>,
    pub(crate) help: &'static str,
    pub(crate) scope: FlagScope,
}

/// Which of the commands that take a program take a flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FlagScope {
    All,
    Running,
    Disassembling,
}

impl Flag {
    /// A flag without a value. `name` has no dashes in front.
    pub const fn switch(name: &'static str, help: &'static str) -> Flag {
        Flag { name, value_name: None, help, scope: FlagScope::All }
    }

    /// A flag with a value.
    pub const fn option(name: &'static str, value_name: &'static str, help: &'static str) -> Flag {
        Flag { name, value_name: Some(value_name), help, scope: FlagScope::All }
    }

    pub(crate) const fn only_when(self, scope: FlagScope) -> Flag {
        Flag { scope, ..self }
    }
}

/// A program that comes with a machine.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    pub(crate) file_name: &'static str,
    pub(crate) summary: &'static str,
    pub(crate) text: &'static str,
}

impl Example {
    /// An example with its file's name, a line on what it shows, and its source.
    pub const fn new(file_name: &'static str, summary: &'static str, text: &'static str) -> Example {
        Example { file_name, summary, text }
    }
}

/// Where a register's value lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    Slot(u8),
    Constant(u64),
    /// A field of the pc.
    Counter {
        shift: u32,
        bits: u32,
    },
}

/// A register as users see it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Register {
    pub(crate) name: String,
    pub(crate) storage: Storage,
    /// The largest value that a user may put there, if the width does not say it.
    pub(crate) max: u64,
    pub(crate) is_listed_when_zero: bool,
}

impl Register {
    /// A register in one of the slots of [`Cpu::get`](super::Cpu::get).
    pub fn slot(name: impl Into<String>, slot: u8) -> Register {
        Register::new(name.into(), Storage::Slot(slot))
    }

    /// A register that always has one value.
    pub fn constant(name: impl Into<String>, value: u64) -> Register {
        Register::new(name.into(), Storage::Constant(value))
    }

    /// A register that is `bits` bits of the pc, from bit `shift` upwards.
    pub fn counter(name: impl Into<String>, shift: u32, bits: u32) -> Register {
        Register::new(name.into(), Storage::Counter { shift, bits })
    }

    /// Refuses values above `max` from the debugger and the grader.
    pub fn at_most(self, max: u64) -> Register {
        Register { max, ..self }
    }

    /// Leaves the register out of `--state` while it is zero.
    pub fn listed_only_when_set(self) -> Register {
        Register { is_listed_when_zero: false, ..self }
    }

    /// Lowers `max` to what fits in the register, for a machine whose slots have `slot_bits`.
    pub(crate) fn with_width(self, slot_bits: u32) -> Register {
        let bits = match self.storage {
            Storage::Counter { bits, .. } => bits,
            _ => slot_bits,
        };
        Register { max: self.max.min(super::low_bits(bits)), ..self }
    }

    fn new(name: String, storage: Storage) -> Register {
        Register { name, storage, max: u64::MAX, is_listed_when_zero: true }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ternary_numbers_have_at_least_nine_trits() {
        assert_eq!(Radix::Ternary.format(28), "0t000'001'001");
        assert_eq!(Radix::Ternary.format(19683), "0t001'000'000'000");
    }
}
