//! Cranelift's settings, the code's memory, and the table through which code is published.

use crate::alignment::{self, LINE};
use crate::limits::is_narrow_enough;
use crate::lower::{self, Imports};
use crate::{prefetch, stubs};
use bumpalo::Bump;
use cranelift_codegen::ir::{self, Signature};
use cranelift_codegen::isa::CallConv;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId as Symbol, Linkage, Module as _, ModuleError, ModuleReloc};
use galrun_ir::entity::{PrimaryMap, SecondaryMap};
use galrun_ir::speculation::{Feedback, Unit, Version, speculate};
use galrun_ir::{FuncId, Module, Op};
use galrun_runtime::object::Symbols;
use galrun_runtime::stack::{LARGEST_FRAME, PROBE_INTERVAL};
use galrun_runtime::{Compiled, Context, RunParallel, Word};
use std::fmt;
use std::mem::ManuallyDrop;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Address space for one run's code. Keeping it together keeps direct calls in range.
const CODE_SPACE: usize = 256 << 20;
/// The space for code where the system limits address space.
const SCARCE_CODE_SPACE: usize = 16 << 20;

/// How compiled code calls a function that is not compiled yet. Otherwise as [`Compiled`].
pub type Bridge = unsafe extern "C" fn(&mut Context, *mut Word, u32) -> bool;

/// The ways from compiled code to whoever drives the tiers.
#[derive(Clone, Copy)]
pub struct Host {
    pub call: Bridge,
    /// Finishes a call that has left by a side exit. The array starts with what the exit leaves.
    pub resume: Compiled,
    pub run_parallel: RunParallel,
}

/// A form in which to show compiled code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Clif,
    Assembly,
}

/// A function or a loop that has been compiled.
pub struct MachineCode {
    pub entry: Compiled,
    /// The addresses of its instructions.
    pub body: Range<usize>,
}

/// Why no code could be made. The interpreter can always go on instead.
#[derive(Debug)]
pub struct JitError(String);

/// Compiles parts of one module, for one run. Dropping it frees the code.
pub struct Jit<'m> {
    module: &'m Module<'m>,
    backend: Backend,
    symbols: Arc<Symbols>,
    host: Host,
    /// Each function's latest code, or 0.
    table: PrimaryMap<FuncId, AtomicUsize>,
    /// The functions that have no side exit, and so are never replaced. They are called directly.
    compiled: SecondaryMap<FuncId, Option<Symbol>>,
    /// The stub that runs a slow path.
    general: Symbol,
    fails_guards: bool,
    sites: Bump,
}

impl<'m> Jit<'m> {
    pub fn new(
        module: &'m Module<'m>,
        symbols: Arc<Symbols>,
        host: Host,
    ) -> Result<Self, JitError> {
        let mut backend = Backend::new()?;
        let (convention, preserving) =
            (backend.convention(), Signature::new(CallConv::PreserveAll));
        let general =
            backend.define(None, &preserving, |b, _, _| stubs::build_general(b, convention))?;
        Ok(Jit {
            module,
            backend,
            symbols,
            host,
            table: module.functions.values().map(|_| AtomicUsize::new(0)).collect(),
            compiled: SecondaryMap::with_capacity(module.functions.len()),
            general,
            fails_guards: false,
            sites: Bump::new(),
        })
    }

    /// Makes every guard also fail at random, by the context's `guard_noise`.
    pub fn failing_guards(self, fails_guards: bool) -> Self {
        Jit { fails_guards, ..self }
    }

    /// Compiles a function, which other compiled code calls from then on, or one loop of it.
    ///
    /// Gives `None` if it has too many operands in one place, or too large a frame.
    pub fn compile(
        &mut self,
        unit: Unit,
        name: Option<&str>,
    ) -> Result<Option<MachineCode>, JitError> {
        let Some((body, has_exits)) = self.define(unit, name)? else { return Ok(None) };
        let (id, size, mut entry) = (unit.version.function, self.backend.latest_size(), body);
        if unit.region.is_none() {
            let signature = stubs::host_signature(self.backend.convention(), 2);
            entry = self.backend.define(None, &signature, |builder, backend, _| {
                let callee = backend.declare_func_in_func(body, builder.func);
                stubs::build_entry(builder, &self.module[id], callee);
            })?;
            if !self.backend.latest_frame_fits() {
                return Ok(None);
            }
        }
        let entry = self.backend.finalize(entry)?;
        let address = self.backend.code.get_finalized_function(body).expose_provenance();
        if unit.region.is_none() {
            self.compiled[id] = (!has_exits).then_some(body);
            self.table[id].store(address, Ordering::Release);
        }
        Ok(Some(MachineCode { entry, body: address..address + size }))
    }

    /// Compiles a function only to show it.
    pub fn list(&mut self, id: FuncId, listing: Listing) -> Result<String, JitError> {
        self.backend.keeps_assembly = listing == Listing::Assembly;
        let version = Version { function: id, header: None, number: 0 };
        let unit = Unit { version, region: None, feedback: &Feedback::new(&self.module[id]) };
        if self.define(unit, None)?.is_none() {
            return Ok("; too large to compile, so it is interpreted\n".to_owned());
        }
        let context = &self.backend.context;
        let assembly = context.compiled_code().and_then(|code| code.vcode.clone());
        Ok(assembly.unwrap_or_else(|| context.func.display().to_string()))
    }

    /// Also tells whether the code has exits. Under `perf`, Cranelift writes a map of its own, in which
    /// the code has that `name`.
    fn define(
        &mut self,
        unit: Unit,
        name: Option<&str>,
    ) -> Result<Option<(Symbol, bool)>, JitError> {
        let (id, arena) = (unit.version.function, Bump::new());
        let speculated = speculate(&arena, &self.module[id], unit);
        if !is_narrow_enough(&speculated.function) {
            return Ok(None);
        }
        let convention = self.backend.convention();
        let signature = match unit.region {
            None => stubs::internal_signature(&self.module[id]),
            Some(_) => stubs::host_signature(convention, 2),
        };
        let symbol = self.backend.define(name, &signature, |builder, code, own| {
            let general = code.declare_func_in_func(self.general, builder.func);
            let mut callee = |callee: FuncId, caller: &mut ir::Function| {
                let is_own = callee == id && unit.region.is_none();
                let symbol = if is_own { Some(own) } else { self.compiled[callee] };
                symbol.map(|symbol| code.declare_func_in_func(symbol, caller))
            };
            let imports = Imports {
                convention,
                general,
                host: self.host,
                table: &self.table,
                compiled: &mut callee,
                symbols: &self.symbols,
                sites: &self.sites,
                fails_guards: self.fails_guards,
            };
            lower::lower(builder, imports, self.module, &speculated, unit.version);
        })?;
        let has_exits =
            speculated.function.insts().any(|it| matches!(it.op, Op::Guard(_) | Op::Exit(_)));
        Ok(self.backend.latest_frame_fits().then_some((symbol, has_exits)))
    }
}

/// Cranelift's module and the contexts that it reuses for each function.
struct Backend {
    code: ManuallyDrop<JITModule>,
    context: cranelift_codegen::Context,
    builder_context: FunctionBuilderContext,
    keeps_assembly: bool,
}

impl Backend {
    fn new() -> Result<Backend, JitError> {
        // Executable memory is tried out here, since Cranelift panics if it is refused any.
        memmap2::MmapMut::map_anon(1)
            .and_then(memmap2::MmapMut::make_exec)
            .map_err(JitError::from)?;
        let mut flags = settings::builder();
        let probe_interval_log2 = PROBE_INTERVAL.ilog2().to_string();
        let choices = [
            // Its optimiser would undo what `ir` has hoisted, and the copies in `inner_loops`.
            ("opt_level", "none"),
            ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
            ("enable_pinned_reg", "true"),
            ("enable_multi_ret_implicit_sret", "true"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("probestack_size_log2", &probe_interval_log2),
            ("unwind_info", "false"),
        ];
        for (name, value) in choices {
            flags.set(name, value).map_err(JitError::from)?;
        }
        let isa = cranelift_native::builder().map_err(JitError::from)?;
        let isa = isa.finish(settings::Flags::new(flags)).map_err(JitError::from)?;
        let memory = ArenaMemoryProvider::new_with_size(CODE_SPACE)
            .or_else(|_| ArenaMemoryProvider::new_with_size(SCARCE_CODE_SPACE))
            .map_err(JitError::from)?;
        let mut builder = JITBuilder::with_isa(isa, cranelift_module::default_libcall_names());
        builder.memory_provider(Box::new(memory));
        Ok(Backend {
            code: ManuallyDrop::new(JITModule::new(builder)),
            context: cranelift_codegen::Context::new(),
            builder_context: FunctionBuilderContext::new(),
            keeps_assembly: false,
        })
    }

    /// The convention of `extern "C"`.
    fn convention(&self) -> CallConv {
        self.code.isa().default_call_conv()
    }

    fn define(
        &mut self,
        name: Option<&str>,
        signature: &Signature,
        build: impl FnOnce(&mut FunctionBuilder, &mut JITModule, Symbol),
    ) -> Result<Symbol, JitError> {
        let symbol = match name {
            Some(name) => {
                let mut names =
                    std::iter::once(name.to_owned()).chain((2..).map(|n| format!("{name} #{n}")));
                let unique =
                    names.find(|name| self.code.get_name(name).is_none()).unwrap_or_default();
                self.code.declare_function(&unique, Linkage::Local, signature)
            }
            None => self.code.declare_anonymous_function(signature),
        };
        let symbol = symbol.map_err(JitError::from)?;
        self.context.clear();
        self.context.set_disasm(self.keeps_assembly);
        self.context.func.signature = signature.clone();
        // Otherwise the builder makes "nowhere" the base, and every location is lost.
        self.context.func.params.ensure_base_srcloc(ir::SourceLoc::new(0));
        let mut builder = FunctionBuilder::new(&mut self.context.func, &mut self.builder_context);
        build(&mut builder, &mut self.code, symbol);
        builder.seal_all_blocks();
        builder.finalize(self.code.target_config());
        let compiled = self.context.compile(self.code.isa(), &mut Default::default());
        compiled.map_err(|error| JitError(format!("{error:?}")))?;
        let bytes = self.context.compiled_code().and_then(prefetch::patched);
        let bytes = bytes.ok_or_else(|| JitError::from("a prefetch has an unknown encoding"))?;
        self.place(symbol, &bytes).map_err(JitError::from)?;
        Ok(symbol)
    }

    /// Puts what was compiled last into memory, after a filler that gives it its offset in a line.
    fn place(&mut self, symbol: Symbol, bytes: &[u8]) -> Result<(), Box<ModuleError>> {
        let (func, code) =
            (&self.context.func, self.context.compiled_code().expect("it is compiled"));
        let (offset, mut alignment) =
            (alignment::best_offset(code), code.buffer.alignment.max(LINE));
        if offset > 0 {
            let filler = self.code.declare_anonymous_function(&func.signature)?;
            self.code.define_function_bytes(filler, LINE.into(), &vec![0; offset as usize], &[])?;
            alignment = code.buffer.alignment;
        }
        let relocation = |it| ModuleReloc::from_mach_reloc(it, func, symbol);
        let relocations: Vec<_> = code.buffer.relocs().iter().map(relocation).collect();
        Ok(self.code.define_function_bytes(symbol, alignment.into(), bytes, &relocations)?)
    }

    /// The bytes of what was defined last.
    fn latest_size(&self) -> usize {
        self.context.compiled_code().map_or(0, |code| code.code_buffer().len())
    }

    /// Whether the stack's margin holds the frame of what was defined last, with its spill slots
    /// and outgoing arguments.
    fn latest_frame_fits(&self) -> bool {
        let frame = self.context.compiled_code().and_then(|code| code.buffer.frame_layout());
        frame.is_some_and(|frame| frame.frame_to_fp_offset as usize <= LARGEST_FRAME)
    }

    /// `symbol` has the signature of a [`Compiled`].
    fn finalize(&mut self, symbol: Symbol) -> Result<Compiled, JitError> {
        self.code.finalize_definitions().map_err(JitError::from)?;
        let address = self.code.get_finalized_function(symbol);
        // SAFETY: the code is executable now, and has that signature.
        Ok(unsafe { std::mem::transmute::<*const u8, Compiled>(address) })
    }
}

impl Drop for Backend {
    fn drop(&mut self) {
        // SAFETY: calling a `Compiled` is unsafe, and its `Jit` must be alive for it.
        unsafe { ManuallyDrop::take(&mut self.code).free_memory() }
    }
}

impl JitError {
    fn from(cause: impl fmt::Display) -> JitError {
        JitError(cause.to_string())
    }
}

impl fmt::Display for JitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
