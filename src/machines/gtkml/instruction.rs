//! An instruction's fields, and the words that hold them.
//!
//! ```text
//! bits                0-3        4-7       8-15    16-23  24-31  32-39  40-63   second word
//! Arithmetic          condition  0x1       opcode  Rd     Rs     Ra
//! Immediate           condition  0x2       opcode  Rd     Rs     imm32 ------
//! Branch              condition  0x3       opcode  imm48 --------------------
//! Extended immediate  condition  0xA       opcode  Rd     Rs     (Ra)           imm64
//! Extended branch     condition  0xB       opcode                               imm64
//! ```

use super::registers::Condition;
use super::table::{Category, Form, Operand, Operation};

/// An instruction of the table. The fields that its form does not use are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instruction {
    pub(crate) form: &'static Form,
    pub(crate) condition: Condition,
    pub(crate) rd: u8,
    pub(crate) rs: u8,
    pub(crate) ra: u8,
    /// Already extended to 64 bits.
    pub(crate) immediate: u64,
}

/// Why words are not an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undecodable {
    Illegal,
    /// The second word is missing.
    Truncated,
}

impl Instruction {
    /// An instruction that always runs, with every field zero.
    pub(crate) fn new(form: &'static Form) -> Instruction {
        Instruction { form, condition: Condition::ALWAYS, rd: 0, rs: 0, ra: 0, immediate: 0 }
    }

    /// The form of `operation` that has no immediate. Give 0 for a register that it does not use.
    pub(crate) fn with_registers(operation: Operation, rd: u8, rs: u8, ra: u8) -> Instruction {
        let form = shortest(operation, |form| !form.operands.contains(&Operand::Imm));
        Instruction { rd, rs, ra, ..Instruction::new(form) }
    }

    /// The shortest form of `operation` that holds `immediate`.
    pub(crate) fn with_immediate(operation: Operation, rd: u8, rs: u8, immediate: u64) -> Instruction {
        let form = shortest(operation, |form| form.operands.contains(&Operand::Imm) && form.holds(immediate));
        Instruction { rd, rs, immediate, ..Instruction::new(form) }
    }

    pub(crate) fn when(self, condition: Condition) -> Instruction {
        Instruction { condition, ..self }
    }

    /// The one or two words of the instruction.
    pub(crate) fn encode(&self) -> impl Iterator<Item = u64> + use<> {
        let &Instruction { form, condition, immediate, .. } = self;
        debug_assert!(form.holds(immediate));
        let head = condition.mask() | (form.category as u64) << 4 | u64::from(form.opcode) << 8;
        let registers = u64::from(self.rd) << 16 | u64::from(self.rs) << 24;
        let (fields, second) = match form.category {
            Category::Arithmetic => (registers | u64::from(self.ra) << 32, None),
            Category::Immediate => (registers | immediate << 32, None),
            Category::Branch => (immediate << 16, None),
            Category::ExtendedImmediate => (registers | u64::from(self.ra) << 32, Some(immediate)),
            Category::ExtendedBranch => (0, Some(immediate)),
        };
        std::iter::once(head | fields).chain(second)
    }

    /// The instruction that starts with `word`, before the word `following`.
    pub(crate) fn decode(word: u64, following: Option<u64>) -> Result<Instruction, Undecodable> {
        let form = Form::encoded(word as u8 >> 4, (word >> 8) as u8).ok_or(Undecodable::Illegal)?;
        let immediate = match form.category {
            Category::Arithmetic => 0,
            Category::Immediate => (word as i64 >> 32) as u64,
            Category::Branch => word >> 16,
            Category::ExtendedImmediate | Category::ExtendedBranch => {
                following.ok_or(Undecodable::Truncated)?
            }
        };
        let mut instruction = Instruction::new(form).when(condition_of(word));
        for operand in &form.operands {
            match operand {
                Operand::Rd => instruction.rd = (word >> 16) as u8,
                Operand::Rs => instruction.rs = (word >> 24) as u8,
                Operand::Ra => instruction.ra = (word >> 32) as u8,
                Operand::Imm => instruction.immediate = immediate,
            }
        }
        Ok(instruction)
    }
}

/// The condition of any word, legal or not.
pub(crate) fn condition_of(word: u64) -> Condition {
    Condition(word as u8 & 0xf)
}

/// How many bytes are passed over when `word` is skipped, legal or not.
pub(crate) fn size_of(word: u64) -> u64 {
    if word & 0x80 == 0 { 8 } else { 16 }
}

/// Callers name their operations in code, so one without such a form is a bug.
fn shortest(operation: Operation, fits: impl Fn(&Form) -> bool) -> &'static Form {
    use Category::*;
    let categories = [Arithmetic, Immediate, Branch, ExtendedImmediate, ExtendedBranch];
    let mut forms = categories.into_iter().filter_map(|category| Form::of(operation, category));
    forms.find(|form| fits(form)).unwrap_or_else(|| panic!("no form of {operation:?} has these operands"))
}
