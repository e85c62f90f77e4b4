//! The processor that runs nothing: it learns what an instruction *may* do from its one definition.

use smallvec::SmallVec;

use crate::isa::{Binary, Code, Cpu, Flow, Host, Machine, Memory, Trap, Unary, Value, Word, low_bits};

/// Tests after this many in one instruction are only tried as false, which bounds the paths.
const MOST_TESTS: usize = 10;

/// One way in which an instruction can complete.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path {
    /// The register slots that it reads. Those that a host call takes by itself are not seen.
    pub(crate) reads: SmallVec<[u8; 8]>,
    pub(crate) writes: SmallVec<[u8; 8]>,
    /// The next pc, unless the program halts or jumps to a computed target.
    pub(crate) next: Option<u64>,
    /// The constants that the registers hold afterwards.
    pub(crate) constants: Constants,
}

/// The register slots whose values are known, with those values.
pub(crate) type Constants = Vec<(u8, u64)>;

/// The different paths of the instruction at `pc`, as memory is now. One that always faults has none.
pub(super) fn paths<M: Machine>(machine: &M, memory: &Memory, pc: u64, constants: &Constants) -> Vec<Path> {
    let mut paths = vec![];
    if machine.ends_at(pc) {
        return paths;
    }
    let Ok(instruction) = machine.decode(pc, &mut Code { memory, read: &mut vec![] }) else { return paths };
    let mut answers = vec![];
    loop {
        let path = Path { constants: constants.clone(), ..Path::default() };
        let mut cpu = Surveyor { memory, path, answers, tests: 0, has_guessed: false };
        if let Ok(flow) = M::execute(&instruction, pc, &mut cpu) {
            cpu.path.next = match flow {
                Flow::Next(next) => Some(next),
                Flow::Jump(target) if !cpu.has_guessed => Some(target),
                _ => None,
            };
            if !paths.contains(&cpu.path) {
                paths.push(cpu.path);
            }
        }
        // Depth first: the last test that has only been false is true next time.
        answers = cpu.answers;
        let Some(last) = answers.iter().rposition(|&answer| !answer) else { return paths };
        answers.truncate(last);
        answers.push(true);
    }
}

/// A word that is a constant, or else depends on the run.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Known(Option<u64>);

const UNKNOWN: Word<Known> = Word(Known(None));

impl Value for Known {
    fn constant(value: u64) -> Known {
        Known(Some(value))
    }

    fn unary(self, operation: Unary) -> Known {
        Known(self.0.map(|value| operation.apply(value)))
    }

    fn binary(self, operation: Binary, other: Known) -> Known {
        Known(self.0.zip(other.0).map(|(a, b)| operation.apply(a, b)))
    }

    fn select(self, if_not_zero: Known, if_zero: Known) -> Known {
        match self.0 {
            Some(0) => if_zero,
            None if if_not_zero != if_zero => Known(None),
            _ => if_not_zero,
        }
    }
}

struct Surveyor<'a> {
    memory: &'a Memory,
    path: Path,
    /// What to say to each test of an unknown word, in order.
    answers: Vec<bool>,
    tests: usize,
    /// Whether an unknown word was given a made-up value, so that a jump's target means nothing.
    has_guessed: bool,
}

impl<M: Machine> Cpu<M> for Surveyor<'_> {
    type Value = Known;

    fn get(&mut self, slot: u8) -> Word<Known> {
        self.path.reads.push(slot);
        Word(Known(self.path.constants.iter().find(|&&(own, _)| own == slot).map(|&(_, value)| value)))
    }

    fn set(&mut self, slot: u8, value: impl Into<Word<Known>>) {
        let Word(Known(value)) = value.into();
        self.path.writes.push(slot);
        self.path.constants.retain(|&(own, _)| own != slot);
        self.path.constants.extend(value.map(|value| (slot, value & low_bits(M::REGISTER_BITS))));
    }

    fn load(&mut self, _address: impl Into<Word<Known>>) -> Result<Word<Known>, Trap> {
        Ok(UNKNOWN)
    }

    fn store(
        &mut self,
        _address: impl Into<Word<Known>>,
        _value: impl Into<Word<Known>>,
    ) -> Result<(), Trap> {
        Ok(())
    }

    fn operand(&mut self, address: u64) -> Result<Word<Known>, Trap> {
        Ok(Word(Known(self.memory.peek(address))))
    }

    fn resolve(&mut self, Word(Known(value)): Word<Known>) -> u64 {
        self.has_guessed |= value.is_none();
        value.unwrap_or(0)
    }

    fn test(&mut self, Word(Known(condition)): Word<Known>) -> bool {
        if let Some(value) = condition {
            return value != 0;
        }
        if self.tests == self.answers.len() && self.tests < MOST_TESTS {
            self.answers.push(false);
        }
        self.tests += 1;
        self.answers.get(self.tests - 1) == Some(&true)
    }

    fn host<const N: usize>(
        &mut self,
        _arguments: [Word<Known>; N],
        _call: impl FnOnce(&mut Host<'_, M>, [u64; N]) -> Result<u64, Trap>,
    ) -> Result<Word<Known>, Trap> {
        self.path.constants.clear();
        Ok(UNKNOWN)
    }
}
