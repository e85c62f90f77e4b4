//! The one list of instructions.

use super::address::{STATES, WIDTH};

/// What an instruction makes of one of its two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    /// The address of a cell.
    Cell,
    Literal,
    Unused,
}

macro_rules! opcodes {
    ($($name:ident $mnemonic:literal $a:ident $b:ident,)*) => {
        /// The first tryte of an instruction. They are numbered from 0 in this order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Opcode {
            $($name,)*
        }

        impl Opcode {
            pub(super) const ALL: &[Opcode] = &[$(Opcode::$name,)*];

            pub(super) fn named(mnemonic: &str) -> Option<Opcode> {
                match mnemonic {
                    $($mnemonic => Some(Opcode::$name),)*
                    _ => None,
                }
            }

            pub(super) fn mnemonic(self) -> &'static str {
                match self {
                    $(Opcode::$name => $mnemonic,)*
                }
            }

            pub(super) fn operands(self) -> [Operand; 2] {
                match self {
                    $(Opcode::$name => [Operand::$a, Operand::$b],)*
                }
            }
        }
    };
}

opcodes! {
    Kill "kill" Unused Unused,
    Put "put" Cell Literal,
    Cpy "cpy" Cell Cell,
    Incr "incr" Cell Literal,
    Decr "decr" Cell Literal,
    Jump "jump" Literal Literal,
    JumpBack "jumpBack" Literal Literal,
    IfControl "ifControl" Unused Unused,
    Endif "endif" Unused Unused,
    AndEq "andEqV" Cell Cell,
    AndNeq "andNeqV" Cell Cell,
    AndLess "andLessV" Cell Cell,
    AndGreater "andGreaterV" Cell Cell,
    OrEq "orEqV" Cell Cell,
    OrNeq "orNeqV" Cell Cell,
    OrLess "orLessV" Cell Cell,
    OrGreater "orGreaterV" Cell Cell,
    Out "out" Cell Literal,
    Inp "inp" Cell Literal,
    Sector "sector" Literal Unused,
    Add "addV" Cell Cell,
    Subtract "subtractV" Cell Cell,
    Mult "multV" Cell Cell,
    Div "divV" Cell Cell,
    Mod "modV" Cell Cell,
    IfNever "ifNever" Unused Unused,
}

impl Opcode {
    pub(super) fn from_tryte(tryte: impl Into<u64>) -> Option<Opcode> {
        Opcode::ALL.get(tryte.into() as usize).copied()
    }

    /// The trytes of an instruction whose operands are below [`STATES`].
    pub(super) const fn with(self, a: u64, b: u64) -> [u16; WIDTH] {
        [self as u16, a as u16, b as u16]
    }

    pub(super) fn takes_no_operand(self) -> bool {
        self.operands()[0] == Operand::Unused
    }

    pub(super) fn opens_block(self) -> bool {
        matches!(self, Opcode::IfControl | Opcode::IfNever)
    }

    pub(super) fn is_jump(self) -> bool {
        matches!(self, Opcode::Jump | Opcode::JumpBack)
    }

    /// Where the jump at `address` goes when its second operand, `count`, is not 0.
    #[inline(always)]
    pub(super) fn relative_target(self, address: u64, count: u64) -> u64 {
        let forwards = if self == Opcode::JumpBack { STATES - count } else { count };
        (address + WIDTH as u64 * forwards) % STATES
    }
}

/// Which of the `opcodes` after an `ifControl` or an `ifNever` is the `endif` that its skip ends on.
pub(super) fn matching_endif(opcodes: impl IntoIterator<Item = u64>) -> Option<usize> {
    let mut depth = 1;
    opcodes.into_iter().position(|tryte| {
        match Opcode::from_tryte(tryte) {
            Some(Opcode::IfControl) => depth += 1,
            Some(Opcode::Endif) => depth -= 1,
            _ => {}
        }
        depth == 0
    })
}
