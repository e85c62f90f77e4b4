//! Calls of real C functions, which only `--allow-ffi` permits.

#![allow(unsafe_code)]

mod trampoline;

use std::error::Error;
use std::ffi::{c_int, c_void};
use std::sync::Arc;

use libloading::Library;
use smallvec::SmallVec;

use super::host::Reply;
use super::import::{CImport, CType, Import, MAX_ARGUMENTS};
use super::{ALLOW_FFI, Gtkml};
use crate::isa::{Host, Trap};
use crate::source::text::{printable, quoted};
use trampoline::Trampoline;

unsafe extern "C" {
    fn fflush(stream: *mut c_void) -> c_int;
}

/// A C import that is ready to call.
#[derive(Clone, Copy, Debug)]
pub(super) struct CFunction {
    /// Its real signature is the one that `trampoline` was made for.
    code: unsafe extern "C" fn(),
    trampoline: Trampoline,
}

/// Finds every C import of a program that is about to start, if it is allowed to have any.
pub(super) fn link(host: &mut Host<'_, Gtkml>) -> Result<(), String> {
    let settings = &host.environment.settings;
    let refusal = match settings.flag(ALLOW_FFI) {
        _ if settings.is_confined() => {
            Some("which an untrusted program may not call, even under --allow-ffi")
        }
        None => Some("and C code can do anything; if you trust the program, run it with --allow-ffi"),
        Some(_) => None,
    };
    let machine = host.machine();
    let linked = machine.module.imports.iter().map(|import| match (import, refusal) {
        (Import::Host(_) | Import::Lisp(_), _) => Ok(None),
        (Import::C(import), None) => find(import).map(Some),
        (Import::C(import), Some(why)) => {
            Err(format!("the program imports the C function {}, {why}", quoted(&import.name)))
        }
    });
    machine.c_functions = linked.collect::<Result<_, _>>()?;
    Ok(())
}

fn find(CImport { name, library, signature, symbol }: &CImport) -> Result<CFunction, String> {
    let failure = |what: String, error| format!("cannot import {}: {what} ({})", quoted(name), cause(&error));
    // SAFETY: opening a library runs its code, which is what the user has allowed with `--allow-ffi`.
    let opened = unsafe { Library::new(library.as_str()) }
        .map_err(|error| failure(format!("the library {} does not open", quoted(library)), error))?;
    // SAFETY: a symbol is an address, and `Option` covers a null one. Nothing is called here.
    let code = *unsafe { opened.get::<Option<unsafe extern "C" fn()>>(symbol.as_str()) }
        .map_err(|error| failure(format!("{} has no symbol {}", quoted(library), quoted(symbol)), error))?;
    // A library stays open for good, since C may have handed out pointers into it.
    std::mem::forget(opened);
    Ok(CFunction {
        code: code.ok_or_else(|| format!("cannot import {}: its symbol is null", quoted(name)))?,
        trampoline: Trampoline::of(signature)
            .map_err(|why| format!("cannot call C functions on this computer: {why}"))?,
    })
}

/// What the system's loader said.
pub(super) fn cause(error: &libloading::Error) -> String {
    printable(&error.source().unwrap_or(error).to_string()).into_owned()
}

/// Calls the C import with this index, on as many words as it has arguments.
pub(super) fn call(host: &mut Host<'_, Gtkml>, index: usize, words: &[u64]) -> Result<Reply, Trap> {
    let machine = host.machine();
    let module = Arc::clone(&machine.module);
    let (Import::C(import), Some(&Some(function))) = (&module.imports[index], machine.c_functions.get(index))
    else {
        return Err(Trap::fault("a C function cannot be called while a program is built"));
    };

    let mut arguments = SmallVec::<[u64; MAX_ARGUMENTS]>::from_slice(words);
    for (word, &kind) in arguments.iter_mut().zip(&import.signature.arguments) {
        if kind == CType::Pointer && *word != 0 {
            *word = host_pointer(host, *word)?.expose_provenance() as u64;
        }
    }
    host.raise_wall("a C function")?;
    host.flush()?;
    // SAFETY: with `--allow-ffi` the user vouches for the signature and for what the function does.
    // `arguments` has a word for each parameter, and the memory that they point into never moves.
    let result = unsafe { function.trampoline.call(function.code, &arguments) };
    // SAFETY: with a null stream, `fflush` flushes all of C's own.
    unsafe { fflush(std::ptr::null_mut()) };
    Ok(import.signature.result.map_or(Reply::Nothing, |_| Reply::One(result)))
}

fn host_pointer(host: &mut Host<'_, Gtkml>, address: u64) -> Result<*mut u8, Trap> {
    let memory = host.memory();
    let segment = memory.area_of(address, 1).ok_or_else(|| memory.refusal(address))?;
    // C may write anywhere from there on, and a checkpoint must not miss it.
    let length = memory.segment(segment).end - address;
    Ok(host.bytes_mut(address, length)?.as_mut_ptr())
}
