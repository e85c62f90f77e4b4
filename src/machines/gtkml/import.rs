//! The functions outside a program that `CALL_FFI` can name.

use std::fmt;

use super::host::HostFunction;
use super::lisp::Builtin;
use super::registers;
use crate::source::text::quoted;

/// The most arguments that a C function may have.
pub(crate) const MAX_ARGUMENTS: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Import {
    Host(&'static HostFunction),
    /// A built-in of the language, whose arguments travel in registers.
    Lisp(&'static Builtin),
    C(CImport),
}

/// A C function, as the program describes it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct CImport {
    pub(crate) name: String,
    pub(crate) library: String,
    pub(crate) signature: Signature,
    pub(crate) symbol: String,
}

impl Import {
    /// The import with this name that needs no library.
    pub(crate) fn built_in(name: &str) -> Option<Import> {
        HostFunction::named(name).map(Import::Host).or_else(|| Builtin::imported_as(name).map(Import::Lisp))
    }

    pub(crate) fn name(&self) -> &str {
        match self {
            Import::Host(function) => function.name,
            Import::Lisp(builtin) => builtin.import,
            Import::C(function) => &function.name,
        }
    }
}

/// Whether `text` can name a label, a constant or an import.
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && registers::parse(text).is_none()
}

/// Whether `text` can name a library or a C symbol.
pub(crate) fn is_field(text: &str) -> bool {
    !text.is_empty() && !text.contains(char::is_control)
}

/// The type of a C function's argument or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CType {
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    /// An address in the program's memory.
    Pointer,
}

impl CType {
    const ALL: [CType; 7] = [Self::I32, Self::U32, Self::I64, Self::U64, Self::F32, Self::F64, Self::Pointer];

    fn name(self) -> &'static str {
        match self {
            CType::I32 => "i32",
            CType::U32 => "u32",
            CType::I64 => "i64",
            CType::U64 => "u64",
            CType::F32 => "f32",
            CType::F64 => "f64",
            CType::Pointer => "ptr",
        }
    }

    fn parse(text: &str) -> Result<CType, String> {
        match text.trim() {
            "" => Err("a type is missing".to_owned()),
            "void" => Err("only the result can be `void`".to_owned()),
            text => (Self::ALL.into_iter().find(|known| known.name() == text))
                .ok_or_else(|| format!("there is no type {}", quoted(text))),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    /// `None` for `void`, and never a pointer.
    pub(crate) result: Option<CType>,
    pub(crate) arguments: Vec<CType>,
}

impl Signature {
    /// Reads `RESULT(ARGUMENT, …)`, or says what is wrong with it.
    pub(crate) fn parse(text: &str) -> Result<Signature, String> {
        let parts = text.trim().strip_suffix(')').and_then(|text| text.split_once('('));
        let (result, arguments) = parts.ok_or("the arguments must stand last, in parentheses")?;
        let result = match result.trim() {
            "void" => None,
            "ptr" => return Err("the result cannot be `ptr`; a pointer that C owns is a `u64`".to_owned()),
            result => Some(CType::parse(result)?),
        };
        let arguments = match arguments.trim() {
            "" => vec![],
            list => list.split(',').map(CType::parse).collect::<Result<_, _>>()?,
        };
        if arguments.len() > MAX_ARGUMENTS {
            return Err(format!("it has more than {MAX_ARGUMENTS} arguments"));
        }
        Ok(Signature { result, arguments })
    }
}

/// Without blanks, as a `.gtkbc` file has it.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments: Vec<_> = self.arguments.iter().map(|argument| argument.name()).collect();
        write!(f, "{}({})", self.result.map_or("void", CType::name), arguments.join(","))
    }
}
