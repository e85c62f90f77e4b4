//! Executable memory, and the one call into it.

use cranelift_codegen::ir::AbiParam;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::function::{Emitter, Exit};
use crate::engine::jit::places::Home;
use crate::engine::jit::plan::Plan;
use crate::engine::jit::region::Region;
use crate::isa::{Memory, State};

const OUTBOX_BYTES: usize = 1 << 16;

type Function = unsafe extern "C" fn(slots: *mut u64, frame: *mut u64, entry: u32) -> u32;

/// A region's machine code. Dropping it gives its memory back.
pub(in crate::engine::jit) struct Native {
    _module: OwnedModule,
    _tables: Vec<Box<[u16]>>,
    function: Function,
    exits: Vec<Exit>,
    /// Empty unless the code writes output.
    pub(in crate::engine::jit) outbox: Vec<u8>,
}

struct OwnedModule(Option<JITModule>);

impl Drop for OwnedModule {
    #[allow(unsafe_code)]
    fn drop(&mut self) {
        if let Some(module) = self.0.take() {
            // SAFETY: the only pointer into the module is `Native::function`, which goes with it, and
            // compiled code calls nothing that could drop it while it runs.
            unsafe { module.free_memory() };
        }
    }
}

impl Native {
    /// Gives `None` if Cranelift has no back end for this host, or the host refuses executable memory.
    #[allow(unsafe_code)]
    pub(in crate::engine::jit) fn compile(region: &Region, plan: &Plan, memory: &Memory) -> Option<Native> {
        if cfg!(any(target_endian = "big", not(target_pointer_width = "64"))) {
            return None;
        }
        // The region is simplified and scheduled already. Cranelift's optimiser would move what only
        // exits need into the loops, and takes as long as all the rest.
        let mut flags = settings::builder();
        let verifies = if cfg!(debug_assertions) { "true" } else { "false" };
        for (name, value) in [("opt_level", "none"), ("enable_verifier", verifies), ("unwind_info", "false")]
        {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let mut owned = OwnedModule(None);
        let module = owned.0.insert(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())));

        let mut context = module.make_context();
        context.func.signature.params = [I64, I64, I32].map(AbiParam::new).to_vec();
        context.func.signature.returns = vec![AbiParam::new(I32)];
        let id = module.declare_anonymous_function(&context.func.signature).ok()?;
        let mut outbox = vec![0; if region.places.homes.contains(&Home::Outbox) { OUTBOX_BYTES } else { 0 }];
        let outbox_end = outbox.as_mut_ptr_range().end.expose_provenance() as u64;
        let mut scratch = FunctionBuilderContext::new();
        let emitter = Emitter::emit(
            FunctionBuilder::new(&mut context.func, &mut scratch),
            region,
            plan,
            memory,
            outbox_end,
        );
        let Emitter { builder, exits, tables, .. } = emitter;
        builder.finalize(module.target_config());

        let defined = module.define_function(id, &mut context);
        debug_assert!(!matches!(defined, Err(cranelift_module::ModuleError::Compilation(_))), "{defined:?}");
        defined.ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was defined with this signature and the host's C calling convention.
        let function =
            unsafe { std::mem::transmute::<*const u8, Function>(module.get_finalized_function(id)) };
        Some(Native { _module: owned, _tables: tables, function, exits, outbox })
    }

    /// Runs from an entry.
    ///
    /// # Safety
    ///
    /// `state` must have the memory that this was compiled for. The region's footprint must have been
    /// measured into `frame` since that memory's epoch last changed, and have been found to fit.
    /// The frame's position in the outbox must be within it.
    #[inline]
    #[allow(unsafe_code)]
    pub(in crate::engine::jit) unsafe fn call(
        &self,
        entry: u32,
        state: &mut State,
        frame: &mut [u64],
    ) -> Exit {
        // SAFETY: the code touches slots by a `u8`, the frame by the index of a window, and memory at
        // fixed words or within windows. The caller vouches that all of those are live. It writes to the
        // outbox only while the position, which it counts up, is not 0.
        let exit = unsafe { (self.function)(state.slots.as_mut_ptr(), frame.as_mut_ptr(), entry) };
        self.exits[exit as usize]
    }
}
