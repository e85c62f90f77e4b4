//! What each instruction does.

use super::address::{self, CONT, INSTR, RET, SECTORS, SHARED, STATES, TRYTE_BITS, WIDTH};
use super::instruction::{self, Instruction};
use super::opcode::Opcode;
use super::{Tera, streams};
use crate::isa::{Cpu, Fault, Flow, Trap, Word};

type Tryte<C> = Word<<C as Cpu<Tera>>::Value>;

/// One instruction while it runs.
pub(super) struct Step<'a, C> {
    pub(super) instruction: &'a Instruction,
    pub(super) pc: u64,
    pub(super) cpu: &'a mut C,
}

impl<C: Cpu<Tera>> Step<'_, C> {
    #[inline(always)]
    pub(super) fn execute(mut self) -> Result<Flow, Trap> {
        let opcode = match self.instruction.opcode {
            Some(opcode) => opcode,
            None => {
                let tryte = self.shared(self.here());
                instruction::opcode(self.cpu.resolve(tryte))?
            }
        };
        match opcode {
            Opcode::Kill => Ok(Flow::Halt(self.pc)),
            Opcode::Put => {
                let (a, b) = self.operands()?;
                self.write(a, b)
            }
            Opcode::Cpy => {
                let (a, b) = self.operands()?;
                let value = self.read(a)?;
                self.write(b, value)
            }
            Opcode::Incr => self.with_literal(Self::sum),
            Opcode::Decr => self.with_literal(Self::difference),
            Opcode::Jump | Opcode::JumpBack => self.jump(opcode),
            Opcode::IfControl => {
                let control = self.shared(CONT);
                if self.cpu.test(control) { Ok(self.next()) } else { self.skip(opcode) }
            }
            Opcode::IfNever => self.skip(opcode),
            Opcode::Endif => Ok(self.next()),
            Opcode::AndEq => self.and(|x, y| x.eq(y)),
            Opcode::AndNeq => self.and(|x, y| x.ne(y)),
            Opcode::AndLess => self.and(|x, y| x.lt(y)),
            Opcode::AndGreater => self.and(|x, y| x.gt(y)),
            Opcode::OrEq => self.or(|x, y| x.eq(y)),
            Opcode::OrNeq => self.or(|x, y| x.ne(y)),
            Opcode::OrLess => self.or(|x, y| x.lt(y)),
            Opcode::OrGreater => self.or(|x, y| x.gt(y)),
            Opcode::Out => self.output(),
            Opcode::Inp => self.input(),
            Opcode::Sector => {
                let a = self.operand(0)?;
                let sector = self.cpu.resolve(a % SECTORS);
                Ok(Flow::Next(address::pc(sector, self.here() + WIDTH as u64)))
            }
            Opcode::Add => self.with_cell(Self::sum),
            Opcode::Subtract => self.with_cell(Self::difference),
            Opcode::Mult => self.with_cell(Self::product),
            Opcode::Div => self.divide(|x, y| x / y),
            Opcode::Mod => self.divide(|x, y| x % y),
        }
    }

    #[inline(always)]
    fn sum(cpu: &mut C, x: Tryte<C>, y: Tryte<C>) -> Tryte<C> {
        cpu.choose((x + y).lt(STATES), x + y, x + y - STATES)
    }

    #[inline(always)]
    fn difference(cpu: &mut C, x: Tryte<C>, y: Tryte<C>) -> Tryte<C> {
        cpu.choose((x - y).lt(STATES), x - y, x - y + STATES)
    }

    #[inline(always)]
    fn product(cpu: &mut C, x: Tryte<C>, y: Tryte<C>) -> Tryte<C> {
        cpu.choose((x * y).lt(STATES), x * y, x * y % STATES)
    }

    #[inline(always)]
    fn with_literal(
        &mut self,
        operation: impl FnOnce(&mut C, Tryte<C>, Tryte<C>) -> Tryte<C>,
    ) -> Result<Flow, Trap> {
        let (a, b) = self.operands()?;
        let x = self.read(a)?;
        let result = operation(self.cpu, x, b);
        self.write(a, result)
    }

    #[inline(always)]
    fn with_cell(
        &mut self,
        operation: impl FnOnce(&mut C, Tryte<C>, Tryte<C>) -> Tryte<C>,
    ) -> Result<Flow, Trap> {
        let (a, b) = self.operands()?;
        let (x, y) = (self.read(a)?, self.read(b)?);
        let result = operation(self.cpu, x, y);
        self.write(a, result)
    }

    #[inline(always)]
    fn divide(&mut self, operation: impl FnOnce(Tryte<C>, Tryte<C>) -> Tryte<C>) -> Result<Flow, Trap> {
        let (a, b) = self.operands()?;
        let (x, y) = (self.read(a)?, self.read(b)?);
        if self.cpu.test(y) { self.write(a, operation(x, y)) } else { Err(division_by_zero()) }
    }

    #[inline(always)]
    fn and(&mut self, relation: impl FnOnce(Tryte<C>, Tryte<C>) -> Tryte<C>) -> Result<Flow, Trap> {
        let (a, b) = self.operands()?;
        let holds = relation(self.read(a)?, self.read(b)?) & self.shared(CONT).ne(0);
        self.cpu.set(CONT as u8, holds);
        Ok(self.next())
    }

    #[inline(always)]
    fn or(&mut self, relation: impl FnOnce(Tryte<C>, Tryte<C>) -> Tryte<C>) -> Result<Flow, Trap> {
        let (a, b) = self.operands()?;
        let holds = relation(self.read(a)?, self.read(b)?);
        self.cpu.set_if(holds, CONT as u8, 1);
        Ok(self.next())
    }

    #[inline(always)]
    fn jump(&mut self, opcode: Opcode) -> Result<Flow, Trap> {
        let (a, b) = self.operands()?;
        let target = match self.cpu.resolve(b) {
            0 => self.cpu.resolve(a),
            count => opcode.relative_target(self.here(), count),
        };
        Ok(self.go_to(target))
    }

    #[inline(always)]
    fn skip(&self, opcode: Opcode) -> Result<Flow, Trap> {
        let target = self.instruction.after_skip.ok_or_else(|| missing_endif(opcode))?;
        Ok(self.go_to(target.into()))
    }

    #[inline(always)]
    fn output(&mut self) -> Result<Flow, Trap> {
        let (first, count) = self.operands()?;
        let [instr, cont, ret] = [INSTR, CONT, RET].map(|cell| {
            if self.cpu.test(Self::covers(first, count, cell)) { self.shared(cell) } else { 0.into() }
        });
        let sector_start = self.instruction.sector_start.into();
        self.cpu.host([first, count, instr, cont, ret], |host, [first, count, shared @ ..]| {
            streams::write_cells(host, sector_start, first..first + count, shared).and(Ok(0))
        })?;
        Ok(self.next())
    }

    #[inline(always)]
    fn input(&mut self) -> Result<Flow, Trap> {
        let (first, count) = self.operands()?;
        let sector_start = self.instruction.sector_start.into();
        // A host call has one result, so the three shared cells come back side by side.
        let shared = self.cpu.host([first, count], |host, [first, count]| {
            let shared = streams::read_cells(host, sector_start, first..first + count)?;
            Ok(shared.iter().rfold(0, |packed, tryte| (packed << TRYTE_BITS) | tryte))
        })?;
        let read = |cell| (shared >> (cell * u64::from(TRYTE_BITS))) & ((1 << TRYTE_BITS) - 1);
        for cell in [CONT, RET] {
            self.cpu.set_if(Self::covers(first, count, cell), cell as u8, read(cell));
        }
        let jumps = self.cpu.test(Self::covers(first, count, INSTR));
        Ok(if jumps { self.set_shared(INSTR, read(INSTR)) } else { self.next() })
    }

    #[inline(always)]
    fn covers(first: Tryte<C>, count: Tryte<C>, cell: u64) -> Tryte<C> {
        first.le(cell) & (first + count).gt(cell)
    }

    #[inline(always)]
    fn operands(&mut self) -> Result<(Tryte<C>, Tryte<C>), Trap> {
        Ok((self.operand(0)?, self.operand(1)?))
    }

    #[inline(always)]
    fn operand(&mut self, index: usize) -> Result<Tryte<C>, Trap> {
        match u64::from(self.instruction.operands[index]) {
            cell @ INSTR..=RET => Ok(self.shared(cell)),
            cell => self.cpu.operand(cell),
        }
    }

    #[inline(always)]
    fn read(&mut self, cell: Tryte<C>) -> Result<Tryte<C>, Trap> {
        match self.as_shared(cell) {
            Some(cell) => Ok(self.shared(cell)),
            None => self.cpu.load(cell + u64::from(self.instruction.sector_start)),
        }
    }

    /// Ends the instruction with a write, which is a jump if it goes to `INSTR`.
    #[inline(always)]
    fn write(&mut self, cell: Tryte<C>, value: Tryte<C>) -> Result<Flow, Trap> {
        match self.as_shared(cell) {
            Some(cell) => Ok(self.set_shared(cell, value)),
            None => {
                self.cpu.store(cell + u64::from(self.instruction.sector_start), value)?;
                Ok(self.next())
            }
        }
    }

    /// Testing first keeps a patched address a plain load or store in compiled code.
    #[inline(always)]
    fn as_shared(&mut self, cell: Tryte<C>) -> Option<u64> {
        self.cpu.test(cell.lt(SHARED.len() as u64)).then(|| self.cpu.resolve(cell))
    }

    #[inline(always)]
    fn shared(&mut self, cell: u64) -> Tryte<C> {
        if cell == INSTR { self.here().into() } else { self.cpu.get(cell as u8) }
    }

    #[inline(always)]
    fn set_shared(&mut self, cell: u64, value: Tryte<C>) -> Flow {
        if cell == INSTR {
            let written = self.cpu.resolve(value);
            return self.go_to(written + WIDTH as u64);
        }
        self.cpu.set(cell as u8, value);
        self.next()
    }

    #[inline(always)]
    fn here(&self) -> u64 {
        address::instr_of(self.pc)
    }

    #[inline(always)]
    fn next(&self) -> Flow {
        Flow::Next(self.instruction.next.into())
    }

    #[inline(always)]
    fn go_to(&self, target: u64) -> Flow {
        Flow::Jump(address::pc(address::sector_of(self.pc), target))
    }
}

#[cold]
fn division_by_zero() -> Trap {
    Fault::new("division by zero").with_help("the second operand is the address of the divisor").into()
}

#[cold]
fn missing_endif(opcode: Opcode) -> Trap {
    let message = format!("`{}` skips past the end of the code and finds no `endif`", opcode.mnemonic());
    Fault::new(message).with_help("end the block with `endif`; each `ifControl` in it needs its own").into()
}
