//! The one table of instructions. The encoder, decoder, assembler and disassembler all read it.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::lisp::Primitive;

/// What an instruction does, whichever way it is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Nop,
    Halt,
    Move,
    Push,
    Pop,
    Add,
    Subtract,
    SignedMultiply,
    UnsignedMultiply,
    SignedDivide,
    UnsignedDivide,
    SignedModulo,
    UnsignedModulo,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatModulo,
    IntegerToFloat,
    FloatToInteger,
    And,
    Or,
    Xor,
    Nand,
    Nor,
    Xnor,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    SignedCompare,
    UnsignedCompare,
    FloatCompare,
    BranchRegisterAbsolute,
    BranchRegisterRelative,
    CallRegister,
    Load,
    Store,
    Call,
    Return,
    Branch,
    CallFfi,
    /// One of the instructions that are made for the language.
    Lisp(Primitive),
    /// Stands for a word that has no row in the table.
    Illegal,
    /// Stands for an extended instruction that the end of the code cuts in two.
    Truncated,
}

/// The layout of an instruction. The numbers are its bits 4 to 7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Category {
    Arithmetic = 0x1,
    Immediate = 0x2,
    Branch = 0x3,
    ExtendedImmediate = 0xa,
    ExtendedBranch = 0xb,
}

/// A field that an instruction uses, and that its text names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Rd,
    Rs,
    Ra,
    /// As wide as the category has it.
    Imm,
}

/// One encoding of an operation.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Form {
    pub(crate) mnemonic: String,
    pub(crate) operation: Operation,
    pub(crate) category: Category,
    pub(crate) opcode: u8,
    /// In the order of the text.
    pub(crate) operands: Vec<Operand>,
}

/// A mnemonic, its operation, its categories, its opcode and its operands.
type Row = (&'static str, Operation, &'static [Category], u8, &'static [Operand]);

#[rustfmt::skip]
const ROWS: &[Row] = {
    use Operand::{Imm, Ra, Rd, Rs};
    use Operation::*;
    use Primitive as P;
    const ARITHMETIC: &[Category] = &[Category::Arithmetic];
    const IMMEDIATE: &[Category] = &[Category::Immediate];
    const EXTENDED: &[Category] = &[Category::ExtendedImmediate];
    const BRANCH: &[Category] = &[Category::Branch];
    const EXTENDED_BRANCH: &[Category] = &[Category::ExtendedBranch];
    // Also `NAME_IMM` and `NAME_EXT_IMM`, with an immediate in place of the last register.
    const THREE_WAYS: &[Category] = &[Category::Arithmetic, Category::Immediate, Category::ExtendedImmediate];
    &[
        ("NOP",                       Nop,                    ARITHMETIC,      0x00, &[]),
        ("HALT",                      Halt,                   ARITHMETIC,      0x01, &[]),
        ("MOVE",                      Move,                   THREE_WAYS,      0x02, &[Rd, Rs]),
        ("PUSH",                      Push,                   ARITHMETIC,      0x03, &[Rs]),
        ("PUSH_IMM",                  Push,                   IMMEDIATE,       0x00, &[Imm]),
        ("PUSH_EXT_IMM",              Push,                   EXTENDED,        0x00, &[Imm]),
        ("POP",                       Pop,                    IMMEDIATE,       0x01, &[Rd]),
        ("POP_EXT",                   Pop,                    EXTENDED,        0x01, &[Rd]),
        ("INTEGER_ADD",               Add,                    THREE_WAYS,      0x04, &[Rd, Rs, Ra]),
        ("INTEGER_SUBTRACT",          Subtract,               THREE_WAYS,      0x05, &[Rd, Rs, Ra]),
        ("INTEGER_SIGNED_MULTIPLY",   SignedMultiply,         THREE_WAYS,      0x06, &[Rd, Rs, Ra]),
        ("INTEGER_UNSIGNED_MULTIPLY", UnsignedMultiply,       THREE_WAYS,      0x07, &[Rd, Rs, Ra]),
        ("INTEGER_SIGNED_DIVIDE",     SignedDivide,           THREE_WAYS,      0x08, &[Rd, Rs, Ra]),
        ("INTEGER_UNSIGNED_DIVIDE",   UnsignedDivide,         THREE_WAYS,      0x09, &[Rd, Rs, Ra]),
        ("INTEGER_SIGNED_MODULO",     SignedModulo,           THREE_WAYS,      0x0a, &[Rd, Rs, Ra]),
        ("INTEGER_UNSIGNED_MODULO",   UnsignedModulo,         THREE_WAYS,      0x0b, &[Rd, Rs, Ra]),
        ("FLOAT_ADD",                 FloatAdd,               ARITHMETIC,      0x14, &[Rd, Rs, Ra]),
        ("FLOAT_SUBTRACT",            FloatSubtract,          ARITHMETIC,      0x15, &[Rd, Rs, Ra]),
        ("FLOAT_MULTIPLY",            FloatMultiply,          ARITHMETIC,      0x16, &[Rd, Rs, Ra]),
        ("FLOAT_DIVIDE",              FloatDivide,            ARITHMETIC,      0x18, &[Rd, Rs, Ra]),
        ("FLOAT_MODULO",              FloatModulo,            ARITHMETIC,      0x19, &[Rd, Rs, Ra]),
        ("INTEGER_TO_FLOAT",          IntegerToFloat,         ARITHMETIC,      0x1c, &[Rd, Rs]),
        ("FLOAT_TO_INTEGER",          FloatToInteger,         ARITHMETIC,      0x1d, &[Rd, Rs]),
        ("BIT_AND",                   And,                    THREE_WAYS,      0x20, &[Rd, Rs, Ra]),
        ("BIT_OR",                    Or,                     THREE_WAYS,      0x21, &[Rd, Rs, Ra]),
        ("BIT_XOR",                   Xor,                    THREE_WAYS,      0x22, &[Rd, Rs, Ra]),
        ("BIT_NAND",                  Nand,                   THREE_WAYS,      0x24, &[Rd, Rs, Ra]),
        ("BIT_NOR",                   Nor,                    THREE_WAYS,      0x25, &[Rd, Rs, Ra]),
        ("BIT_XNOR",                  Xnor,                   THREE_WAYS,      0x26, &[Rd, Rs, Ra]),
        ("SHIFT_LEFT",                ShiftLeft,              THREE_WAYS,      0x28, &[Rd, Rs, Ra]),
        ("SHIFT_RIGHT",               ShiftRight,             THREE_WAYS,      0x29, &[Rd, Rs, Ra]),
        ("SHIFT_RIGHT_SIGNED",        ShiftRightSigned,       THREE_WAYS,      0x2a, &[Rd, Rs, Ra]),
        ("INTEGER_SIGNED_COMPARE",    SignedCompare,          THREE_WAYS,      0x30, &[Rs, Ra]),
        ("INTEGER_UNSIGNED_COMPARE",  UnsignedCompare,        THREE_WAYS,      0x31, &[Rs, Ra]),
        ("FLOAT_COMPARE",             FloatCompare,           ARITHMETIC,      0x32, &[Rs, Ra]),
        ("BRANCH_REGISTER_ABSOLUTE",  BranchRegisterAbsolute, ARITHMETIC,      0x40, &[Rd]),
        ("BRANCH_REGISTER_RELATIVE",  BranchRegisterRelative, ARITHMETIC,      0x41, &[Rd]),
        ("CALL_REGISTER",             CallRegister,           ARITHMETIC,      0x42, &[Rd]),
        ("LOAD",                      Load,                   IMMEDIATE,       0x60, &[Rd, Rs, Imm]),
        ("STORE",                     Store,                  IMMEDIATE,       0x61, &[Rd, Rs, Imm]),
        ("CALL",                      Call,                   BRANCH,          0x01, &[Imm]),
        ("RETURN",                    Return,                 BRANCH,          0x02, &[]),
        ("BRANCH",                    Branch,                 BRANCH,          0x04, &[Imm]),
        ("CALL_FFI",                  CallFfi,                EXTENDED_BRANCH, 0x00, &[Imm]),
        ("VALUE_ADD",                 Lisp(P::Add),           EXTENDED,        0x80, &[Rd, Rs, Ra, Imm]),
        ("VALUE_SUBTRACT",            Lisp(P::Subtract),      EXTENDED,        0x81, &[Rd, Rs, Ra, Imm]),
        ("VALUE_MULTIPLY",            Lisp(P::Multiply),      EXTENDED,        0x82, &[Rd, Rs, Ra, Imm]),
        ("VALUE_DIVIDE",              Lisp(P::Divide),        EXTENDED,        0x83, &[Rd, Rs, Ra, Imm]),
        ("VALUE_REMAINDER",           Lisp(P::Remainder),     EXTENDED,        0x84, &[Rd, Rs, Ra, Imm]),
        ("VALUE_AND",                 Lisp(P::And),           EXTENDED,        0x85, &[Rd, Rs, Ra, Imm]),
        ("VALUE_OR",                  Lisp(P::Or),            EXTENDED,        0x86, &[Rd, Rs, Ra, Imm]),
        ("VALUE_XOR",                 Lisp(P::Xor),           EXTENDED,        0x87, &[Rd, Rs, Ra, Imm]),
        ("VALUE_SQRT",                Lisp(P::Sqrt),          EXTENDED,        0x88, &[Rd, Rs, Imm]),
        ("VALUE_TO_FLOAT",            Lisp(P::ToFloat),       EXTENDED,        0x89, &[Rd, Rs, Imm]),
        ("VALUE_TO_INTEGER",          Lisp(P::ToInt),         EXTENDED,        0x8a, &[Rd, Rs, Imm]),
        ("VALUE_ORDER",               Lisp(P::Order),         EXTENDED,        0x8b, &[Rs, Ra, Imm]),
        ("VALUE_EQUAL",               Lisp(P::Equal),         EXTENDED,        0x8c, &[Rs, Ra, Imm]),
        ("VALUE_CONS",                Lisp(P::Cons),          EXTENDED,        0x8d, &[Rd, Rs, Ra, Imm]),
        ("VALUE_CAR",                 Lisp(P::First),         EXTENDED,        0x8e, &[Rd, Rs, Imm]),
        ("VALUE_CDR",                 Lisp(P::Rest),          EXTENDED,        0x8f, &[Rd, Rs, Imm]),
        ("VALUE_GET",                 Lisp(P::Get),           EXTENDED,        0x90, &[Rd, Rs, Imm]),
        ("VALUE_ASSIGN",              Lisp(P::Assign),        EXTENDED,        0x91, &[Rd, Rs, Ra, Imm]),
        ("VALUE_LENGTH",              Lisp(P::Length),        EXTENDED,        0x92, &[Rd, Rs, Imm]),
        ("VALUE_INDEX",               Lisp(P::Index),         EXTENDED,        0x93, &[Rd, Rs, Ra, Imm]),
        ("VALUE_LOOKUP",              Lisp(P::Lookup),        EXTENDED,        0x94, &[Rd, Rs, Ra, Imm]),
        ("VALUE_CALL",                Lisp(P::Call),          BRANCH,          0x80, &[Imm]),
        ("VALUE_JUMP",                Lisp(P::Jump),          BRANCH,          0x81, &[Imm]),
        ("ENTER",                     Lisp(P::Enter),         IMMEDIATE,       0x80, &[Imm]),
        ("LEAVE",                     Lisp(P::Leave),         IMMEDIATE,       0x81, &[Imm]),
    ]
};

static FORMS: LazyLock<Vec<Form>> = LazyLock::new(|| ROWS.iter().flat_map(forms_of).collect());

fn forms_of(&(name, operation, categories, opcode, operands): &Row) -> impl Iterator<Item = Form> {
    categories.iter().zip(["", "_IMM", "_EXT_IMM"]).map(move |(&category, suffix)| {
        let mut operands = operands.to_vec();
        if let Some(last) = operands.last_mut().filter(|_| !suffix.is_empty()) {
            *last = Operand::Imm;
        }
        Form { mnemonic: format!("{name}{suffix}"), operation, category, opcode, operands }
    })
}

type Index<Key> = LazyLock<FxHashMap<Key, &'static Form>>;

impl Form {
    pub(crate) fn all() -> &'static [Form] {
        &FORMS
    }

    /// The form with this mnemonic, in any letter case.
    pub(crate) fn named(mnemonic: &str) -> Option<&'static Form> {
        static INDEX: Index<&str> = LazyLock::new(|| FORMS.iter().map(|f| (&*f.mnemonic, f)).collect());
        INDEX.get(&*mnemonic.to_ascii_uppercase()).copied()
    }

    /// The form with these bits 4 to 7 and 8 to 15.
    pub(crate) fn encoded(category: u8, opcode: u8) -> Option<&'static Form> {
        static INDEX: Index<(u8, u8)> =
            LazyLock::new(|| FORMS.iter().map(|f| ((f.category as u8, f.opcode), f)).collect());
        INDEX.get(&(category, opcode)).copied()
    }

    /// The way to write `operation` in `category`.
    pub(crate) fn of(operation: Operation, category: Category) -> Option<&'static Form> {
        static INDEX: Index<(Operation, Category)> =
            LazyLock::new(|| FORMS.iter().map(|f| ((f.operation, f.category), f)).collect());
        INDEX.get(&(operation, category)).copied()
    }

    /// Whether its immediate is an address that it may go to.
    pub(crate) fn has_target(&self) -> bool {
        let is_guarded =
            matches!((self.operation, self.category), (Operation::Lisp(_), Category::ExtendedImmediate));
        is_guarded || self.category == Category::Branch
    }

    /// How many bytes an instruction of this form takes.
    pub(crate) fn size(&self) -> u64 {
        match self.category {
            Category::ExtendedImmediate | Category::ExtendedBranch => 16,
            _ => 8,
        }
    }

    /// Whether the immediate's field can hold `value`.
    pub(crate) fn holds(&self, value: u64) -> bool {
        match self.category {
            Category::Arithmetic => value == 0,
            Category::Immediate => i32::try_from(value as i64).is_ok(),
            Category::Branch => value < 1 << 48,
            Category::ExtendedImmediate | Category::ExtendedBranch => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_forms_share_a_mnemonic_or_an_encoding() {
        for form in Form::all() {
            assert_eq!(Form::named(&form.mnemonic.to_lowercase()), Some(form));
            assert_eq!(Form::encoded(form.category as u8, form.opcode), Some(form));
            assert_eq!(Form::of(form.operation, form.category), Some(form));
        }
    }
}
