//! A decoded instruction, with digits and `P` told apart from real registers.

use super::line::{Line, Opcode};
use crate::isa::{Fault, Role, Trap};
use crate::source::text::quoted;

/// The kind of the fault on a byte that is no opcode.
pub(crate) const UNKNOWN_OPCODE: &str = "opcode";
pub(super) const OPCODE_HELP: &str = "the opcodes are + - * / % L S I J R B b E e < l > g ! N H";
pub(super) const HEX_HELP: &str = "a hex field is one or more of 0-9, a-f and A-F, and then only blanks";

/// Where an operand comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Source {
    Slot(u8),
    /// A digit, or `P`.
    Constant(u16),
}

/// Where a result goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    Slot(u8),
    Counter,
    /// A digit.
    Nowhere,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Instruction {
    pub(super) opcode: Opcode,
    pub(super) first: Source,
    pub(super) second: Source,
    pub(super) target: Target,
    /// The immediate, the syscall's number, or the address to go to. It is `None` for a bad hex
    /// field, which is a fault only once its value is needed.
    pub(super) value: Option<u16>,
    pub(super) address: u16,
    pub(super) line: Line,
}

impl Instruction {
    pub(super) fn decode(
        address: u16,
        mut fetch: impl FnMut(u16) -> Result<Line, Trap>,
    ) -> Result<Instruction, Trap> {
        let line = fetch(address)?;
        let opcode = line.opcode().ok_or_else(|| unknown_opcode(line))?;
        let mut sources = line.reads().map(|name| match name {
            b'0'..=b'9' => Source::Constant((name - b'0').into()),
            b'P' => Source::Constant(address),
            _ => Source::Slot(name),
        });
        let [first, second] = [sources.next(), sources.next()].map(|s| s.unwrap_or(Source::Constant(0)));
        let target = match line.writes() {
            None | Some(b'0'..=b'9') => Target::Nowhere,
            Some(b'P') => Target::Counter,
            Some(name) => Target::Slot(name),
        };
        let value = match opcode {
            _ if opcode.has_second_line() => fetch(address.wrapping_add(2))?.long_field(),
            Opcode::Syscall => line.short_field(),
            _ if line.branches_back() => line.short_field().map(|lines| address.wrapping_sub(2 * lines)),
            _ => line.short_field().map(|lines| address.wrapping_add(2 * lines)),
        };
        Ok(Instruction { opcode, first, second, target, value, address, line })
    }

    pub(super) fn role(&self) -> Role {
        use Opcode::*;
        match (self.opcode, self.target) {
            (Jump, Target::Slot(_)) => Role::Call { returns_to: self.address.wrapping_add(4).into() },
            (Jump, Target::Counter) => Role::Plain,
            (Syscall, _) if self.value != Some(super::syscalls::READ) => Role::Plain,
            (Jump | Return | IfNotZero | IfZero | IfNegative | IfPositive, _) | (_, Target::Counter) => {
                Role::Branch
            }
            _ => Role::Plain,
        }
    }

    /// The value of the hex field, now that it is needed.
    #[inline(always)]
    pub(super) fn needed_value(&self) -> Result<u64, Trap> {
        self.value.map(u64::from).ok_or_else(|| self.bad_field())
    }

    #[cold]
    fn bad_field(&self) -> Trap {
        Fault::new(bad_field_message(self.line)).with_help(HEX_HELP).into()
    }
}

/// Says which hex field of the instruction that starts with `line` is bad.
pub(super) fn bad_field_message(line: Line) -> String {
    let field = match line.opcode() {
        Some(opcode) if opcode.has_second_line() => "second line",
        Some(Opcode::Syscall) => "syscall number",
        _ => "offset",
    };
    format!("the {field} of {} is not a hex number", quoted(line.to_string().trim_end_matches(' ')))
}

pub(super) fn unknown_opcode_message(line: Line) -> String {
    format!("unknown opcode {}", quoted(&register_name(line.0[0])))
}

/// A register's name for users: its character, or else its code.
pub(super) fn register_name(byte: u8) -> String {
    match byte {
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("{byte:#04x}"),
    }
}

#[cold]
fn unknown_opcode(line: Line) -> Trap {
    let help = match line.words() {
        [0, 0] => "the program ran into memory that holds no code; end it with `H`",
        _ => OPCODE_HELP,
    };
    Fault::new(unknown_opcode_message(line)).with_help(help).of_kind(UNKNOWN_OPCODE).into()
}
