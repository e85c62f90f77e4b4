//! The processor whose words are plain integers.

use super::step::{Change, Step};
use crate::isa::{Console, Cpu, Environment, Host, Machine, State, Trap, Word, low_bits};

/// Runs instructions on a program's state. If `OBSERVED`, it also notes all that they do.
pub(super) struct Interpreter<'a, M: Machine, const OBSERVED: bool> {
    pub(super) state: &'a mut State,
    pub(super) environment: &'a mut Environment<M>,
    pub(super) console: &'a mut dyn Console,
    pub(super) step: &'a mut Step,
    /// The loop keeps these two here, in host registers. `state` gets them for a host call.
    pub(super) pc: u64,
    pub(super) steps: u64,
    /// Set once decoded instructions may be out of date.
    pub(super) changed_code: bool,
}

impl<M: Machine, const OBSERVED: bool> Cpu<M> for Interpreter<'_, M, OBSERVED> {
    type Value = u64;

    #[inline(always)]
    fn get(&mut self, slot: u8) -> Word<u64> {
        let value = self.state.slot(slot);
        if OBSERVED {
            self.step.reads.push((slot, value));
        }
        Word(value)
    }

    #[inline(always)]
    fn set(&mut self, slot: u8, value: impl Into<Word<u64>>) {
        let new = value.into().0 & low_bits(M::REGISTER_BITS);
        let old = std::mem::replace(&mut self.state.slots[usize::from(slot)], new);
        if OBSERVED {
            self.step.writes.push(Change { place: slot, old, new });
        }
    }

    #[inline(always)]
    fn set_if(&mut self, condition: Word<u64>, slot: u8, value: impl Into<Word<u64>>) {
        if condition.0 != 0 {
            self.set(slot, value);
        }
    }

    #[inline(always)]
    fn choose(&mut self, condition: Word<u64>, if_not_zero: Word<u64>, if_zero: Word<u64>) -> Word<u64> {
        if OBSERVED {
            self.step.leanings[usize::from(condition.0 != 0)] = true;
        }
        condition.select(if_not_zero, if_zero)
    }

    #[inline(always)]
    fn load(&mut self, address: impl Into<Word<u64>>) -> Result<Word<u64>, Trap> {
        let address = address.into().0;
        let value = self.state.memory.load(address, M::LAYOUT)?;
        if OBSERVED {
            self.step.loads.push((address, value));
        }
        Ok(Word(value))
    }

    #[inline(always)]
    fn store(&mut self, address: impl Into<Word<u64>>, value: impl Into<Word<u64>>) -> Result<(), Trap> {
        let (address, new) = (address.into().0, value.into().0 & M::LAYOUT.word_mask());
        if OBSERVED {
            let old = self.state.memory.load(address, M::LAYOUT)?;
            self.step.stores.push(Change { place: address, old, new });
        }
        self.changed_code |= self.state.memory.store(address, new, M::LAYOUT)?;
        Ok(())
    }

    #[inline(always)]
    fn operand(&mut self, address: u64) -> Result<Word<u64>, Trap> {
        if OBSERVED {
            self.step.operands.push(address);
        }
        self.state.memory.load(address, M::LAYOUT).map(Word)
    }

    #[inline(always)]
    fn resolve(&mut self, word: Word<u64>) -> u64 {
        if OBSERVED {
            self.step.choices.push(word.0);
        }
        word.0
    }

    #[inline(always)]
    fn host<const N: usize>(
        &mut self,
        arguments: [Word<u64>; N],
        call: impl FnOnce(&mut Host<'_, M>, [u64; N]) -> Result<u64, Trap>,
    ) -> Result<Word<u64>, Trap> {
        (self.state.pc, self.state.steps) = (self.pc, self.steps);
        if OBSERVED {
            self.step.called_host = true;
        }
        let mut host = Host {
            state: self.state,
            environment: self.environment,
            console: self.console,
            log: OBSERVED.then_some(&mut self.step.host),
        };
        let code_version = host.environment.code_version;
        let result = call_host(&mut host, arguments.map(|word| word.0), call);
        self.changed_code |=
            !self.state.memory.rewritten.is_empty() || self.environment.code_version != code_version;
        result.map(Word)
    }
}

/// Kept out of line, so that host calls do not crowd the interpreter's loop.
#[inline(never)]
fn call_host<M: Machine, const N: usize>(
    host: &mut Host<'_, M>,
    arguments: [u64; N],
    call: impl FnOnce(&mut Host<'_, M>, [u64; N]) -> Result<u64, Trap>,
) -> Result<u64, Trap> {
    let position = host.environment.streams.positions;
    let result = call(host, arguments);
    if result.is_err() {
        host.environment.streams.return_to(position);
    }
    result
}
