//! gtk-ml: a 64-bit register machine that calls C, and the Lisp for GTK that compiles to it.

mod assembler;
mod binary;
mod execute;
mod faults;
mod foreign;
mod gtk;
mod host;
mod import;
mod instruction;
pub(crate) mod lisp;
mod listing;
mod module;
mod registers;
#[cfg(test)]
pub(crate) mod samples;
mod table;

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use crate::isa::{
    Build, Code, Cpu, Example, Fault, Flag, FlagScope, Flow, Host, Image, Info, Layout, Machine, Memory,
    Register, Role, Segment, State, Trap,
};
use crate::source::Input;
use execute::Decoded;
use foreign::CFunction;
use module::{CODE_START, DATA, Module, STACK};

const ALLOW_FFI: &str = "allow-ffi";

/// A loaded program.
#[derive(Clone, Debug)]
pub(crate) struct Gtkml {
    module: Arc<Module>,
    /// For each import, from the start of a run on.
    c_functions: Arc<[Option<CFunction>]>,
    /// For a program of the language, the names of each part that was compiled.
    lisp: Vec<Arc<lisp::DebugInfo>>,
    /// While its application runs.
    conversation: Option<Arc<Mutex<lisp::Conversation>>>,
}

impl Gtkml {
    fn new(module: Module) -> Gtkml {
        Gtkml { module: Arc::new(module), c_functions: Arc::default(), lisp: vec![], conversation: None }
    }

    /// The program before its first step.
    fn into_image(self) -> Image<Gtkml> {
        let module = Arc::clone(&self.module);
        let segments = [Segment::new(STACK), Segment::new(DATA).starting_with(module.data_size).metered()];
        // Touching the last word counts all of the data towards the memory limit from the start.
        let last_word = module.data_size.min(8);
        let mut image = Image::new(self, CODE_START, segments)
            .with_register(registers::SP, STACK.start)
            .with_bytes(DATA.start + module.data_size - last_word, vec![0; last_word as usize]);
        // Pages of zeros are left out, so that they cost nothing until the program uses them.
        const PAGE_WORDS: usize = 512;
        for (address, page) in DATA.step_by(8 * PAGE_WORDS).zip(module.data.chunks(PAGE_WORDS)) {
            if page != [0; PAGE_WORDS] {
                image = image.with_bytes(address, page.iter().flat_map(|word| word.to_le_bytes()));
            }
        }
        image
    }
}

macro_rules! example {
    ($file:literal, $summary:literal) => {
        Example::new($file, $summary, include_str!(concat!("../../../examples/gtkml/", $file)))
    };
}

impl Machine for Gtkml {
    type Instruction = Decoded;

    const INFO: &'static Info = &Info {
        binary_extension: Some("gtkbc"),
        flags: &[
            Flag::switch(ALLOW_FFI, "Let the program call C functions, which can do anything that you can"),
            Flag::switch(lisp::PRINT_RESULT, "Print the value of a .gtkml program's last form")
                .only_when(FlagScope::Running),
            Flag::switch(lisp::GC_STRESS, "Collect garbage at every allocation, to test the collector")
                .only_when(FlagScope::Running),
        ],
        examples: &[
            example!("hello.gtkasm", "A greeting in assembly"),
            example!("factorial.gtkasm", "Recursion through the link register and the stack"),
            example!("newton.gtkasm", "A square root in floating point"),
            example!("hypot.gtkasm", "Calls of real C functions, which need --allow-ffi"),
            example!("greeting.gtkml", "A window with a label and a button, which needs GTK 4"),
            example!("counter.gtkml", "A window whose handlers share a var"),
            example!("todo.gtkml", "A window with an entry, and rows that come and go"),
            example!("queens.gtkml", "The eight queens, with sets, recursion and a macro"),
            example!("words.gtkml", "Counts the words of its input in a persistent map"),
        ],
        reference: include_str!("../../../docs/machines/gtkml.md"),
        ..Info::new("gtkml", "gtk-ml", &["gtkml", "gtkasm"])
    };
    const LAYOUT: Layout = Layout::bytes(8).aligned().below(DATA.end);
    const REGISTER_BITS: u32 = 64;
    const PC_SHIFT: u32 = 3;

    fn load(input: &Input, build: &mut Build<'_, Self>) -> Option<Image<Self>> {
        let machine = if input.is_binary() || input.bytes().starts_with(binary::MAGIC) {
            let read = binary::read(input.bytes());
            let module =
                read.map_err(|why| build.report.error(None, format!("`{}` {why}", input.name))).ok()?;
            let debug = lisp::DebugInfo::restore(&module, &input.name)
                .inspect(|debug| debug.describe(&mut build.map));
            Gtkml { lisp: debug.map(Arc::new).into_iter().collect(), ..Gtkml::new(module) }
        } else if lisp::is_source(input, build.settings()) {
            lisp::compile(input, build)?
        } else {
            let file = build.source(input);
            let module = assembler::assemble(&file, &mut build.report, &mut build.map);
            Gtkml::new((!build.report.has_errors()).then_some(module)?)
        };
        Some(machine.into_image())
    }

    fn registers() -> Vec<Register> {
        let register = |number| match number {
            registers::ZERO => Register::constant(registers::name(number), 0),
            registers::PC => Register::counter(registers::name(number), 0, 64),
            _ => Register::slot(registers::name(number), number),
        };
        (0..=u8::MAX).map(register).collect()
    }

    fn decode(&self, pc: u64, _: &mut Code<'_>) -> Result<Decoded, Trap> {
        Decoded::at(pc, &self.module)
    }

    #[inline(always)]
    fn execute<C: Cpu<Self>>(instruction: &Decoded, pc: u64, cpu: &mut C) -> Result<Flow, Trap> {
        execute::execute(instruction, pc, cpu)
    }

    fn describe(&self, pc: u64, _: &Memory) -> String {
        listing::describe(&self.module, pc)
    }

    fn role(instruction: &Decoded) -> Role {
        instruction.role()
    }

    fn start(host: &mut Host<'_, Self>) -> Result<(), String> {
        foreign::link(host)
    }

    fn explain(&self, fault: Fault, state: &State) -> Fault {
        lisp::explain(&self.lisp, fault, state)
    }

    fn callers(&self, state: &State) -> Option<Vec<u64>> {
        (!self.lisp.is_empty()).then(|| lisp::callers(&self.module, state))
    }

    fn inspect(&self, name: &str, state: &State) -> Option<String> {
        lisp::inspect(&self.lisp, name, state)
    }

    fn assemble(&self) -> Option<Vec<u8>> {
        Some(match self.lisp.first() {
            Some(debug) => binary::write(&Module { extra: debug.store(), ..Module::clone(&self.module) }),
            None => binary::write(&self.module),
        })
    }

    fn disassemble(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::disassemble(&self.module, self.lisp.first().map(Arc::as_ref), out)
    }

    fn dump(&self, out: &mut dyn Write) -> io::Result<()> {
        listing::dump(&self.module, out)
    }
}
