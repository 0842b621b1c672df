//! Lowers a function, or one loop of it, to Cranelift's IR: blocks, values and ways out here, and
//! each kind of instruction in a file of its own.

mod aggregates;
mod builtins;
mod calls;
mod containers;
mod control;
mod exits;
mod fields;
mod graphs;
mod inner_loops;
mod key_tests;
mod lookahead;
mod numbers;
mod ordered_index;
mod ordered_tables;
mod probes;
mod records;
mod slow_paths;
mod vectors;
mod vertex_tables;

use crate::stubs::{self, TRUSTED, machine_type, word};
use crate::{Host, spilling};
use bumpalo::Bump;
use cranelift_codegen::entity::{PrimaryMap, SecondaryMap};
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use foldhash::HashMap;
use galrun_ir::analysis::{Cfg, Definitions, Flow, Loops, use_counts};
use galrun_ir::speculation::{Field, Form, Headers, Speculated, Version};
use galrun_ir::{
    Block, Builtin, FuncId, Function, Inst, Module, Op, Target, Terminator, Type, Value,
};
use galrun_runtime::constant_word;
use galrun_runtime::object::Symbols;
use std::sync::atomic::AtomicUsize;

/// What compiled code refers to outside itself.
pub(crate) struct Imports<'i> {
    /// The convention of Rust's functions.
    pub convention: CallConv,
    pub general: clif::FuncRef,
    pub host: Host,
    pub table: &'i PrimaryMap<FuncId, AtomicUsize>,
    /// A direct reference to a function, if it is compiled for good.
    pub compiled: &'i mut dyn FnMut(FuncId, &mut clif::Function) -> Option<clif::FuncRef>,
    pub symbols: &'i Symbols,
    pub sites: &'i Bump,
    pub fails_guards: bool,
}

/// A whole function gets [`stubs::internal_signature`], and a loop becomes a
/// [`galrun_runtime::Compiled`].
pub(crate) fn lower<'m>(
    builder: &mut FunctionBuilder,
    imports: Imports,
    module: &Module<'m>,
    unit: &Speculated<'m>,
    version: Version,
) {
    let (function, Flow { cfg, loops, definitions }) = (&unit.function, &unit.flow);
    let headers = Headers::new(unit);
    let params = stubs::begin(builder);
    let [failing, failed] = [(); 2].map(|()| builder.create_block());
    let mut lowering = Lowering {
        builder,
        imports,
        module,
        unit,
        function,
        cfg,
        loops,
        entrances: HashMap::default(),
        headers: &headers,
        definitions,
        uses: use_counts(function),
        values: SecondaryMap::with_capacity(function.types.len()),
        blocks: SecondaryMap::with_capacity(function.blocks.len()),
        origins: SecondaryMap::new(),
        fields: HashMap::default(),
        tested_keys: HashMap::default(),
        next_values: HashMap::default(),
        latest_element: None,
        current: Block::ENTRY,
        guard: None,
        exits: Vec::new(),
        region: None,
        operand_slot: None,
        failing,
        failed,
    };
    lowering.declare_blocks();
    lowering.list_lookups();
    lowering.enter(version, &params);
    for block in cfg.dominator_preorder() {
        lowering.block(block);
    }
    lowering.finish_exits();
    lowering.finish_failure_blocks();
    let weight = |block| lowering.origins[block].map_or(0.0, |it| unit.share_of_trips(it));
    spilling::run(lowering.builder.func, weight);
    lowering.mark_usual_paths();
}

struct Lowering<'l, 'b, 'i, 'm> {
    builder: &'l mut FunctionBuilder<'b>,
    imports: Imports<'i>,
    module: &'l Module<'m>,
    unit: &'l Speculated<'m>,
    function: &'l Function<'m>,
    cfg: &'l Cfg,
    loops: &'l Loops,
    /// The way into each innermost loop, by its header.
    entrances: HashMap<Block, inner_loops::Entrance>,
    headers: &'l Headers,
    definitions: &'l Definitions<'m>,
    uses: SecondaryMap<Value, u32>,
    /// Cranelift's value for each of the IR's. Constants and packs have none: they are made anew at
    /// each use.
    values: SecondaryMap<Value, Option<clif::Value>>,
    /// Cranelift's block for each of the IR's. Unreachable ones have none.
    blocks: SecondaryMap<Block, Option<clif::Block>>,
    /// The block that each of Cranelift's was made for.
    origins: SecondaryMap<clif::Block, Option<Block>>,
    /// The fields that are in registers, each with the block from which on it is.
    fields: HashMap<(Value, Field), Vec<(Block, clif::Value)>>,
    /// What branches have found out about each key that is looked up, and from which block on.
    tested_keys: HashMap<key_tests::Query<'m>, Vec<(Block, key_tests::Presence)>>,
    /// What each cursor of a prefetch will be a few trips on, and a few more.
    next_values: HashMap<Value, [clif::Value; 2]>,
    /// The element that was moved last, and its address.
    latest_element: Option<(containers::Element, clif::Value)>,
    current: Block,
    /// Where the current instruction goes instead of failing or taking a slow path, and its form.
    guard: Option<(clif::Block, Form)>,
    /// The exits whose blocks are still to be filled.
    exits: Vec<exits::Pending<'m>>,
    region: Option<RegionState>,
    /// The one array through which all calls to the host pass their operands and results.
    operand_slot: Option<clif::StackSlot>,
    /// The block that runs a request which is known to fail.
    failing: clif::Block,
    /// The block that returns after a failure.
    failed: clif::Block,
}

#[derive(Clone, Copy)]
struct RegionState {
    /// The array of inputs and outputs.
    values: clif::Value,
    /// What the pinned register held on entry.
    outer_pinned: clif::Value,
}

impl<'m> Lowering<'_, '_, '_, 'm> {
    fn declare_blocks(&mut self) {
        for &block in &self.cfg.order {
            let lowered = self.builder.create_block();
            self.blocks[block] = Some(lowered);
            for &param in self.function[block].params {
                if self.has_own_value(param) {
                    self.builder.append_block_param(lowered, machine_type(self.function.ty(param)));
                }
                for _ in self.headers.carried(param) {
                    self.builder.append_block_param(lowered, I64);
                }
            }
        }
    }

    fn enter(&mut self, version: Version, params: &[clif::Value]) {
        let inputs = self.function.params();
        if version.header.is_none() {
            inputs.iter().zip(params).for_each(|(&input, &param)| self.define(input, param));
            self.check_stack(version.function, params);
        } else {
            let (values, outer_pinned) = (params[1], stubs::pin(self.builder, params[0]));
            self.region = Some(RegionState { values, outer_pinned });
            for (index, &input) in inputs.iter().enumerate() {
                let ty = machine_type(self.function.ty(input));
                let loaded = self.builder.ins().load(ty, TRUSTED, values, word(index));
                self.define(input, loaded);
            }
        }
        self.follow(Target { block: Block::ENTRY, args: inputs });
    }

    fn block(&mut self, block: Block) {
        let Some(lowered) = self.blocks[block] else { return };
        (self.current, self.origins[lowered]) = (block, Some(block));
        self.builder.switch_to_block(lowered);
        let data = self.function[block];
        if self.unit.is_cold(block) {
            self.builder.set_cold_block(lowered);
        }
        let mut params = self.builder.block_params(lowered).to_vec().into_iter();
        for &param in data.params {
            self.define_version(param, &mut params);
        }
        if let Some(&Inst { op: Op::Exit(number), args, .. }) = data.insts.last() {
            return self.leave(number, args);
        }
        let test = data.insts.last().filter(|last| self.is_only_branched_on(last, data.terminator));
        data.insts[..data.insts.len() - usize::from(test.is_some())]
            .iter()
            .for_each(|inst| self.inst(inst));
        self.load_fields(self.headers.at_end_of(block));
        self.terminator(block, data.terminator, test);
        self.guard = None;
    }

    /// Whether this is a key test whose paths can each branch by themselves.
    fn is_only_branched_on(&self, inst: &Inst, terminator: Terminator) -> bool {
        matches!(terminator, Terminator::Branch(condition, _)
            if inst.op == Op::MapHas
                && inst.results == [condition]
                && self.uses[condition] == 1)
    }

    fn has_vertex_keys(&self, inst: &Inst) -> bool {
        inst.args.first().is_some_and(|&map| self.function.ty(map).key() == Some(&Type::Vertex))
    }

    fn inst(&mut self, inst: &Inst<'m>) {
        let (function, has_vertex_keys) = (self.function, self.has_vertex_keys(inst));
        let has_plain_keys = || function.ty(inst.args[1]).is_plain_key();
        match inst.op {
            Op::Guard(number) => return self.begin_guard(number, inst.args),
            Op::Exit(_) => unreachable!("an exit is a block of its own"),
            Op::Int(_) | Op::Float(_) | Op::String(_) | Op::Zero | Op::Pack => {}
            Op::Arith(arith, check) => self.arith(inst, arith, check),
            Op::Compare(_)
            | Op::Below
            | Op::IntUnary(_)
            | Op::FloatArith(_)
            | Op::FloatUnary(_)
            | Op::FloatCompare(_)
            | Op::IntToFloat
            | Op::Truncate
            | Op::Wrap32
            | Op::HighHalf
            | Op::Reinterpret
            | Op::Select => self.pure_number(inst),
            Op::CheckVertex => self.check_vertex(inst, inst.args[0]),
            Op::StringEqual => self.string_equal(inst),
            Op::Field(index) => self.record_field(inst, index),
            Op::TakeField(index) => self.take_field(inst, index),
            Op::StoreField(index) => self.store_field(inst, index),
            Op::FirstSlot | Op::EndSlot | Op::IsUsed | Op::KeyAt(_) => self.walk_ordered(inst),
            Op::Len => self.len(inst),
            Op::ListIndex => self.list_index(inst),
            Op::CheckNotEmpty => self.check_not_empty(inst),
            Op::MapHas => self.has_key(inst),
            Op::MapFind | Op::MapEntry if let Some(slot) = self.known_slot(inst) => {
                self.reuse_slot(inst, slot);
            }
            Op::MapFind if has_vertex_keys => self.vertex_find(inst),
            Op::MapEntry if has_vertex_keys => self.vertex_entry(inst),
            Op::Builtin(Builtin::Remove)
                if has_vertex_keys && !self.element_type(inst.args[0]).is_counted() =>
            {
                self.vertex_remove(inst);
            }
            Op::MapFind | Op::MapEntry if has_plain_keys() => self.plain_key_slot(inst),
            Op::MapGet if has_plain_keys() => self.plain_key_get(inst),
            Op::Builtin(Builtin::Rare) => {}
            Op::Builtin(Builtin::Fail) => {
                // A call that seems to return would cost the loop around it registers.
                let always = self.builder.ins().iconst(I8, 1);
                self.fail_if(always, inst);
            }
            Op::Builtin(builtin) if builtins::is_inline(builtin) => {
                self.inline_builtin(inst, builtin)
            }
            Op::MapGet | Op::MapFind | Op::MapEntry | Op::Builtin(_) => self.call_native(inst),
            Op::Unshare => self.unshare(inst),
            Op::Load(_) if self.picks_vertex(inst) => self.pick_vertex(inst),
            Op::Load(_) => self.load(inst),
            Op::Refill(_) if self.guard.is_some() => self.unshare_row(inst),
            Op::Store(_) | Op::Refill(_) => self.store(inst),
            Op::Take(_) => self.take(inst),
            Op::Append => self.append(inst),
            Op::PopFront | Op::PopBack => self.pop(inst),
            Op::Arcs(direction) | Op::TotalArcs(direction) => self.arcs(inst, direction),
            Op::IsTotal(direction) => self.is_total(inst, direction),
            Op::ArcTarget | Op::ArcWeight => self.arc_part(inst),
            Op::Call(callee) => self.call(inst, callee),
            Op::Parallel(..) => self.parallel(inst),
            Op::WrappingAdd => self.wrapping_add(inst),
            Op::StoreShared(_) => self.store_shared(inst),
            Op::Deeper => self.deeper(inst),
            Op::Poll => self.safepoint(inst),
            Op::Probe(probe) => self.profile(inst, probe),
            Op::Retain => {
                let object = self.value(inst.args[0]);
                self.retain(object);
            }
            Op::Release => {
                let object = self.value(inst.args[0]);
                self.release(object);
            }
            Op::Get(_) | Op::Set(_) => unreachable!("variables end with SSA construction"),
        }
        self.guard = None;
        self.look_ahead(inst);
    }

    fn define(&mut self, value: Value, lowered: clif::Value) {
        self.values[value] = Some(lowered);
    }

    /// Otherwise an earlier version of the same object stands for it.
    fn has_own_value(&self, value: Value) -> bool {
        self.unit.objects.address(value) == value
    }

    fn value(&mut self, value: Value) -> clif::Value {
        let value = self.unit.objects.address(value);
        if let Some(lowered) = self.values[value] {
            return lowered;
        }
        if self.function.ty(value).is_aggregate() {
            return self.packed(value);
        }
        let op = self.definitions.op(value).filter(Op::is_constant);
        let (op, ty) = (op.expect("a value is lowered before its uses"), self.function.ty(value));
        self.constant(ty, constant_word(op, ty, self.imports.symbols))
    }

    /// Not zero if `value` is not. A comparison is given as it is, so that it can be fused.
    fn condition(&mut self, value: Value) -> clif::Value {
        let lowered = self.value(value);
        let dfg = &self.builder.func.dfg;
        match dfg.value_def(lowered).inst().map(|inst| dfg.insts[inst]) {
            Some(clif::InstructionData::Unary { opcode: clif::Opcode::Uextend, arg }) => arg,
            _ => lowered,
        }
    }

    fn values(&mut self, values: &[Value]) -> Vec<clif::Value> {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn constant(&mut self, ty: galrun_ir::Ty, bits: u64) -> clif::Value {
        self.constant_of(machine_type(ty), bits)
    }

    fn address_of<T>(&mut self, pointer: *const T) -> clif::Value {
        self.builder.ins().iconst(I64, pointer.expose_provenance() as i64)
    }

    fn context(&mut self) -> clif::Value {
        self.builder.ins().get_pinned_reg(I64)
    }

    fn load_word(&mut self, base: clif::Value, offset: i32) -> clif::Value {
        self.builder.ins().load(I64, TRUSTED, base, offset)
    }

    fn context_word(&mut self, offset: i32) -> clif::Value {
        let cx = self.context();
        self.load_word(cx, offset)
    }

    /// The address of an array's element.
    fn index(&mut self, base: clif::Value, index: clif::Value, size: usize) -> clif::Value {
        let offset = match size.is_power_of_two() {
            true => self.builder.ins().ishl_imm_u(index, i64::from(size.ilog2())),
            false => self.builder.ins().imul_imm_u(index, size as i64),
        };
        self.builder.ins().iadd(base, offset)
    }
}
