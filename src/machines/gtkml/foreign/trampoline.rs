//! Native code that calls a C function whose signature is known only at run time.
//!
//! This is libffi's job, but building libffi takes `make` and a shell. Cranelift is here anyway, and
//! knows the calling convention of every host that it supports.

use std::error::Error;
use std::sync::{LazyLock, Mutex, PoisonError};

use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Value, types};
use cranelift_codegen::settings;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};
use rustc_hash::FxHashMap;

use crate::machines::gtkml::import::{CType, Signature};

type Entry = unsafe extern "C" fn(function: unsafe extern "C" fn(), words: *const u64) -> u64;

/// Converts words to the arguments of one signature, makes the call, and converts the result.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trampoline(Entry);

impl Trampoline {
    /// Each signature is compiled once, and its code stays for the life of the process.
    pub(super) fn of(signature: &Signature) -> Result<Trampoline, Box<dyn Error>> {
        static KNOWN: LazyLock<Mutex<FxHashMap<Signature, Trampoline>>> = LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(signature) {
            known.insert(signature.clone(), compile(signature)?);
        }
        Ok(known[signature])
    }

    /// # Safety
    ///
    /// `function` must have this trampoline's signature and be safe to call on `words`, of which
    /// there must be one for each argument.
    pub(super) unsafe fn call(self, function: unsafe extern "C" fn(), words: &[u64]) -> u64 {
        // SAFETY: the code reads those words, and does nothing else but the call.
        unsafe { (self.0)(function, words.as_ptr()) }
    }
}

fn compile(signature: &Signature) -> Result<Trampoline, Box<dyn Error>> {
    let host = cranelift_native::builder()?.finish(settings::Flags::new(settings::builder()))?;
    let mut module = JITModule::new(JITBuilder::with_isa(host, default_libcall_names()));
    let mut callee = module.make_signature();
    callee.params.extend(signature.arguments.iter().copied().map(parameter));
    callee.returns.extend(signature.result.map(parameter));

    let mut context = module.make_context();
    context.func.signature.params = vec![AbiParam::new(types::I64); 2];
    context.func.signature.returns = vec![AbiParam::new(types::I64)];
    let id = module.declare_anonymous_function(&context.func.signature)?;
    let mut scratch = FunctionBuilderContext::new();
    let mut builder = FunctionBuilder::new(&mut context.func, &mut scratch);
    write_body(&mut builder, signature, callee);
    builder.finalize(module.target_config());

    module.define_function(id, &mut context)?;
    module.finalize_definitions()?;
    // SAFETY: the code has the signature of `Entry`, and dropping a `JITModule` does not free it.
    Ok(Trampoline(unsafe { std::mem::transmute::<*const u8, Entry>(module.get_finalized_function(id)) }))
}

fn write_body(builder: &mut FunctionBuilder<'_>, signature: &Signature, callee: ir::Signature) {
    let block = builder.create_block();
    builder.append_block_params_for_function_params(block);
    builder.switch_to_block(block);
    builder.seal_block(block);
    let (function, words) = (builder.block_params(block)[0], builder.block_params(block)[1]);

    let argument = |(&kind, offset): (&CType, i32)| {
        let word = builder.ins().load(types::I64, MemFlagsData::trusted(), words, offset);
        from_word(builder, kind, word)
    };
    let arguments: Vec<_> = signature.arguments.iter().zip((0..).step_by(8)).map(argument).collect();
    let callee = builder.import_signature(callee);
    let call = builder.ins().call_indirect(callee, function, &arguments);
    let word = match signature.result {
        Some(kind) => to_word(builder, kind, builder.inst_results(call)[0]),
        None => builder.ins().iconst(types::I64, 0),
    };
    builder.ins().return_(&[word]);
}

fn parameter(kind: CType) -> AbiParam {
    match kind {
        CType::I32 => AbiParam::new(types::I32).sext(),
        CType::U32 => AbiParam::new(types::I32).uext(),
        CType::I64 | CType::U64 | CType::Pointer => AbiParam::new(types::I64),
        CType::F32 => AbiParam::new(types::F32),
        CType::F64 => AbiParam::new(types::F64),
    }
}

fn from_word(builder: &mut FunctionBuilder<'_>, kind: CType, word: Value) -> Value {
    match kind {
        CType::I32 | CType::U32 => builder.ins().ireduce(types::I32, word),
        CType::I64 | CType::U64 | CType::Pointer => word,
        CType::F32 => {
            let double = from_word(builder, CType::F64, word);
            builder.ins().fdemote(types::F32, double)
        }
        CType::F64 => builder.ins().bitcast(types::F64, MemFlagsData::new(), word),
    }
}

fn to_word(builder: &mut FunctionBuilder<'_>, kind: CType, value: Value) -> Value {
    match kind {
        CType::I32 => builder.ins().sextend(types::I64, value),
        CType::U32 => builder.ins().uextend(types::I64, value),
        CType::I64 | CType::U64 | CType::Pointer => value,
        CType::F32 => {
            let double = builder.ins().fpromote(types::F64, value);
            to_word(builder, CType::F64, double)
        }
        CType::F64 => builder.ins().bitcast(types::I64, MemFlagsData::new(), value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// More integers than any host passes in registers, mixed with floats of both sizes.
    #[rustfmt::skip]
    extern "C" fn digits(
        a: i32, b: f32, c: u32, d: f64, e: i64, f: u64, g: i32, h: i32,
        i: f32, j: i64, k: u32, l: i32, m: i32, n: f64, o: u64, p: i32,
    ) -> i64 {
        let first = [a.into(), b as i64, c.into(), d as i64, e, f as i64, g.into(), h.into()];
        let second = [i as i64, j, k.into(), l.into(), m.into(), n as i64, o as i64, p.into()];
        first.into_iter().chain(second).fold(0, |number, digit| number << 4 | digit)
    }

    #[test]
    fn sixteen_arguments_arrive_in_order() {
        let signature = "i64(i32,f32,u32,f64,i64,u64,i32,i32,f32,i64,u32,i32,i32,f64,u64,i32)";
        let signature = Signature::parse(signature).unwrap();
        let word = |(digit, kind): (u64, &CType)| match kind {
            CType::F32 | CType::F64 => (digit as f64).to_bits(),
            CType::I32 | CType::U32 => digit | 0xdead << 32,
            _ => digit,
        };
        let words: Vec<_> = (0..).zip(&signature.arguments).map(word).collect();
        // SAFETY: `digits` has this signature, and is only called through its trampoline.
        let result = unsafe {
            let function = std::mem::transmute::<*const (), unsafe extern "C" fn()>(digits as *const ());
            Trampoline::of(&signature).unwrap().call(function, &words)
        };
        assert_eq!(result, 0x0123_4567_89ab_cdef);
    }
}
