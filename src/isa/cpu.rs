//! The operations that an instruction's meaning is written with.

use super::{Host, Machine, Trap, Value, Word};

/// Where a completed instruction leaves the program counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flow {
    /// At the instruction that follows in order.
    Next(u64),
    /// At the target of a jump, a call, a return or a taken branch.
    Jump(u64),
    /// The program has halted.
    Halt(u64),
}

impl Flow {
    /// The new program counter.
    pub(crate) fn pc(self) -> u64 {
        let (Flow::Next(pc) | Flow::Jump(pc) | Flow::Halt(pc)) = self;
        pc
    }
}

/// What [`Machine::execute`] acts on. The interpreter, the analyses and the compiler each supply one.
///
/// An instruction that returns a [`Trap`] must have changed nothing, so make every check and load
/// before the first [`set`](Cpu::set) or [`store`](Cpu::store).
///
/// Only oddcore implements this trait, and it may gain methods.
pub trait Cpu<M: Machine> {
    /// What this processor's words are made of.
    type Value: Value;

    /// Reads one of the 256 register slots, which start at zero.
    fn get(&mut self, slot: u8) -> Word<Self::Value>;

    /// Writes the low [`Machine::REGISTER_BITS`] of `value` to a register slot.
    fn set(&mut self, slot: u8, value: impl Into<Word<Self::Value>>);

    /// Writes a register slot if `condition` is not zero. It compiles without a branch.
    #[inline(always)]
    fn set_if(&mut self, condition: Word<Self::Value>, slot: u8, value: impl Into<Word<Self::Value>>) {
        if self.test(condition) {
            self.set(slot, value);
        }
    }

    /// The same as [`Word::select`], for a condition that programs tend to meet always or never,
    /// such as an overflow. Where that is so, it compiles to a branch.
    #[inline(always)]
    fn choose(
        &mut self,
        condition: Word<Self::Value>,
        if_not_zero: Word<Self::Value>,
        if_zero: Word<Self::Value>,
    ) -> Word<Self::Value> {
        condition.select(if_not_zero, if_zero)
    }

    /// Reads the word at `address`.
    fn load(&mut self, address: impl Into<Word<Self::Value>>) -> Result<Word<Self::Value>, Trap>;

    /// Writes as many low bits of `value` as a word of memory has.
    fn store(
        &mut self,
        address: impl Into<Word<Self::Value>>,
        value: impl Into<Word<Self::Value>>,
    ) -> Result<(), Trap>;

    /// Reads a part of the instruction itself that programs are likely to patch.
    ///
    /// It compiles to a constant until the word keeps changing, and from then on to a load. Reading
    /// the same word in [`Machine::decode`] would leave a patched instruction to the interpreter.
    fn operand(&mut self, address: u64) -> Result<Word<Self::Value>, Trap>;

    /// The plain value of `word`, such as the target of a computed jump.
    ///
    /// The compiler makes one path for each value that it has seen here, so there should be few.
    fn resolve(&mut self, word: Word<Self::Value>) -> u64;

    /// Whether `condition` is not zero. This is how a meaning branches.
    #[inline(always)]
    fn test(&mut self, condition: Word<Self::Value>) -> bool {
        self.resolve(condition.ne(0)) != 0
    }

    /// Writes the low 8 bits to standard output. Unlike a host call, it stays in compiled code.
    #[inline(always)]
    fn write_byte(&mut self, byte: Word<Self::Value>) -> Result<(), Trap> {
        self.host([byte], |host, [byte]| host.write(&[byte as u8]).and(Ok(0))).map(drop)
    }

    /// Runs ordinary Rust, for input, output and whatever else the operations above cannot say.
    ///
    /// `call` gets the values of `arguments` and gives the result. It must be deterministic, and it
    /// must read its input before it changes anything: when input is not ready, or the user
    /// interrupts, the instruction is run again later.
    fn host<const N: usize>(
        &mut self,
        arguments: [Word<Self::Value>; N],
        call: impl FnOnce(&mut Host<'_, M>, [u64; N]) -> Result<u64, Trap>,
    ) -> Result<Word<Self::Value>, Trap>;
}
