//! A function as a list of operations on any number of temporaries.

use smallvec::SmallVec;

use super::super::builtins::Builtin;
use super::super::instructions::Primitive;
use super::super::syntax::Name;
use super::super::value::{Tag, Value};
use super::code::Label;
use crate::machines::gtkml::registers::Condition;
use crate::source::Span;

/// A value that is set once on each path through its function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Temp(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operand {
    Temp(Temp),
    Constant(Value),
    /// The address of a label.
    Code(Label),
    /// The register's value at that moment.
    Register(u8),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Callee {
    /// A function whose count of arguments is known to be right.
    Direct {
        entry: Label,
        is_library: bool,
    },
    Host(&'static Builtin),
    /// Any value. It is the last operand.
    Value,
}

/// What a branch or a truth value depends on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Test {
    IsFalse,
    IsNil,
    /// A guarded compare of two operands, the flags that mean yes, and the built-in for other cases.
    Relation(Primitive, Condition, &'static Builtin),
}

#[derive(Debug)]
pub(super) enum Action {
    Move,
    /// A field of a tuple that is known to have it.
    Field(usize),
    /// A global's cell. If it may be unset, the operand is its name.
    Load(u64),
    Store(u64),
    /// A guarded instruction on the first two operands, or else a built-in on all of them.
    Guarded(Primitive, &'static Builtin),
    /// A tuple of the operands.
    Make(Tag),
    /// The truth value of a test.
    Truth(Test),
    /// Goes to the label if the test comes out so.
    Branch(Test, bool, Label),
    Jump(Label),
    Label(Label),
    /// With its count of arguments. A call without a result is a tail call.
    Call(Callee, usize),
    Return,
    /// Puts the operand in the register.
    Set(u8),
}

#[derive(Debug)]
pub(super) struct Op {
    pub(super) action: Action,
    pub(super) result: Option<Temp>,
    pub(super) operands: SmallVec<[Operand; 3]>,
    pub(super) span: Span,
}

impl Op {
    pub(super) fn temps(&self) -> impl Iterator<Item = Temp> {
        self.operands.iter().filter_map(|operand| match operand {
            Operand::Temp(temp) => Some(*temp),
            _ => None,
        })
    }
}

/// The two ways into a function.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entries {
    /// Checks the count of arguments.
    pub(super) general: Label,
    pub(super) direct: Label,
}

#[derive(Debug)]
pub(super) struct Function {
    pub(super) entries: Entries,
    /// The count of arguments, unless there is a rest parameter.
    pub(super) count: Option<usize>,
    /// A count of arguments that another function deals with.
    pub(super) shortcut: Option<(usize, Label)>,
    /// The temporaries that arrive in registers.
    pub(super) inputs: Vec<(u8, Temp)>,
    pub(super) ops: Vec<Op>,
    /// For each temporary, the name of the local that it is.
    pub(super) names: Vec<Option<Name>>,
    /// The names of the locals that its closures hold.
    pub(super) captures: Vec<Name>,
    pub(super) is_library: bool,
    pub(super) span: Span,
}

impl Function {
    /// The temporary that holds the function's own closure.
    pub(super) const CLOSURE: Temp = Temp(0);
}
