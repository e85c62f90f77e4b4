//! A sixth machine, defined through the public API alone. It gets every command of oddcore:
//!
//! ```sh
//! cargo run --example subleq -- run examples/subleq/hello.sq
//! ```
//!
//! Subleq has one instruction, of three words. `A B C` subtracts the word at A from the word at B,
//! and jumps to C unless the result is above zero. If A is -1 it reads a byte into B, and if B is -1
//! it writes the byte at A. A jump to a negative address halts.

use std::collections::HashMap;
use std::process::ExitCode;

use oddcore::machine::{
    Build, Code, Cpu, Example, Flow, Image, Info, Layout, Machine, Memory, Register, Role, Segment,
    SymbolKind, Trap,
};
use oddcore::{Input, Machines};

/// Words have 16 bits, and those from here on are negative. The others are the addresses.
const NEGATIVE: u64 = 0x8000;
const MINUS_ONE: u64 = 0xffff;

const EXAMPLES: &[Example] =
    &[Example::new("hello.sq", "A greeting, by code that changes itself", include_str!("subleq/hello.sq"))];

/// All of a Subleq program is in memory, so there is nothing to keep here.
#[derive(Clone)]
struct Subleq;

impl Machine for Subleq {
    /// There is only one instruction. Programs patch its operands, so `execute` fetches those.
    type Instruction = ();

    const INFO: &'static Info = &{
        let mut info = Info::new("subleq", "Subleq", &["sq"]);
        info.examples = EXAMPLES;
        info
    };
    const LAYOUT: Layout = Layout::words(2);
    const REGISTER_BITS: u32 = 16;

    fn load(input: &Input, build: &mut Build<'_, Self>) -> Option<Image<Self>> {
        let bytes = assemble(input, build).into_iter().flat_map(u16::to_le_bytes);
        Some(Image::new(Subleq, 0, [Segment::new(0..NEGATIVE)]).with_bytes(0, bytes))
    }

    fn registers() -> Vec<Register> {
        vec![Register::counter("pc", 0, 16)]
    }

    fn decode(&self, _pc: u64, _code: &mut Code<'_>) -> Result<(), Trap> {
        Ok(())
    }

    #[inline(always)]
    fn execute<C: Cpu<Self>>(_: &(), pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        let (a, b, c) = (cpu.operand(pc)?, cpu.operand(pc + 1)?, cpu.operand(pc + 2)?);
        if cpu.test(a.eq(MINUS_ONE)) {
            // A bad address must fault before the input is taken.
            cpu.load(b)?;
            let byte = cpu.host([], |host, []| Ok(host.read_byte()?.map_or(MINUS_ONE, u64::from)))?;
            cpu.store(b, byte)?;
        } else if cpu.test(b.eq(MINUS_ONE)) {
            let byte = cpu.load(a)?;
            cpu.host([byte], |host, [byte]| host.write(&[byte as u8]).map(|()| 0))?;
        } else {
            let difference = (cpu.load(b)? - cpu.load(a)?) & MINUS_ONE;
            let jumps = cpu.test(c.ne(pc + 3) & (difference.eq(0) | difference.ge(NEGATIVE)));
            let flow = if jumps { Flow::Jump(cpu.resolve(c)) } else { Flow::Next(pc + 3) };
            cpu.store(b, difference)?;
            return Ok(flow);
        }
        Ok(Flow::Next(pc + 3))
    }

    fn describe(&self, pc: u64, memory: &Memory) -> String {
        let words = (0..3).map_while(|offset| memory.peek(pc.checked_add(offset)?));
        words.map(|word| (word as i16).to_string()).collect::<Vec<_>>().join(" ")
    }

    fn role(_: &()) -> Role {
        Role::Branch
    }

    fn ends_at(&self, pc: u64) -> bool {
        pc >= NEGATIVE
    }
}

/// A line is an instruction, or data if it starts with `.`, and `#` starts a comment. A word is a
/// number, a label, or `?` for the next address. `name:` labels the word after it.
fn assemble(input: &Input, build: &mut Build<'_, Subleq>) -> Vec<u16> {
    let file = build.source(input);
    let (mut labels, mut words) = (HashMap::new(), vec![]);
    for line in file.text().lines() {
        let line = line.split('#').next().unwrap_or_default().trim();
        let (data, start) = (line.strip_prefix('.'), words.len());
        for word in data.unwrap_or(line).split_whitespace() {
            let (address, span) = (words.len() as u64, file.span_of(word));
            match word.strip_suffix(':') {
                Some(name) if labels.insert(name, address as u16).is_some() => {
                    build.report.error(span, format!("`{name}` is already a label"));
                }
                Some(name) => build.map.symbol(name, address, SymbolKind::Label, span),
                None => words.push(word),
            }
        }
        match words.len() - start {
            count if count == 0 || data.is_some() => {}
            3 => build.map.instruction(start as u64, file.span_of(line)),
            count => {
                let message = format!("an instruction has 3 words, and this has {count}");
                build.report.error(file.span_of(line), message).help("start a line of data with `.`");
            }
        }
    }
    if let Some(word) = words.get(NEGATIVE as usize) {
        build.report.error(file.span_of(word), format!("memory has only {NEGATIVE} words"));
    }

    let value = |(address, &word): (usize, &&str)| {
        let number = if word == "?" { Some((address + 1) as i16) } else { word.parse().ok() };
        number.map(i16::cast_unsigned).or(labels.get(word).copied()).unwrap_or_else(|| {
            build.report.error(file.span_of(word), format!("`{word}` is no label and no 16-bit number"));
            0
        })
    };
    words.iter().enumerate().map(value).collect()
}

pub(crate) fn main() -> ExitCode {
    oddcore::main(Machines::builtin().with::<Subleq>())
}
