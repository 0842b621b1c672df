//! Small functions that compiled code shares, and the conventions that it follows.

use crate::sites::run_requested;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I8, I32, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use galrun_ir::{Function, Ty, Type};
use galrun_runtime::object::HASH_MULTIPLIER;
use galrun_runtime::{NO_VERTEX, layout};

/// The flags of an access to memory that is known to be valid and aligned.
pub(crate) const TRUSTED: MemFlagsData = MemFlagsData::trusted();

pub(crate) fn machine_type(ty: Ty) -> ir::Type {
    if *ty == Type::Float { F64 } else { I64 }
}

/// The offset of a word of an array.
pub(crate) fn word(index: usize) -> i32 {
    8 * index as i32
}

/// How compiled functions call each other. The first result tells whether the call failed.
pub(crate) fn internal_signature(function: &Function) -> Signature {
    let mut signature = Signature::new(CallConv::Tail);
    let param = |ty| AbiParam::new(machine_type(ty));
    signature.params.extend(function.params().iter().map(|&value| param(function.ty(value))));
    signature.returns.push(AbiParam::new(I8));
    signature.returns.extend(function.results.iter().map(|ty| param(ty)));
    signature
}

/// A Rust function that takes that many words, and returns whether it failed.
pub(crate) fn host_signature(convention: CallConv, params: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params.resize(params, AbiParam::new(I64));
    signature.returns.push(AbiParam::new(I8).uext());
    signature
}

/// Starts a function, and returns its parameters.
pub(crate) fn begin(builder: &mut FunctionBuilder) -> Vec<Value> {
    let entry = builder.create_block();
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    builder.block_params(entry).to_vec()
}

/// Runs the context's request.
pub(crate) fn build_general(builder: &mut FunctionBuilder, host: CallConv) {
    begin(builder);
    let mut signature = host_signature(host, 1);
    signature.returns.clear();
    let signature = builder.import_signature(signature);
    let cx = builder.ins().get_pinned_reg(I64);
    let callee = builder.ins().iconst(I64, run_requested as *const () as i64);
    builder.ins().call_indirect(signature, callee, &[cx]);
    builder.ins().return_(&[]);
}

/// Looks the request's second operand up in the hash table of its first, a vertex table. The
/// result is the slot, or -1. It is a function of its own because a loop inside a slow path
/// would draw registers away from the loop around it.
pub(crate) fn build_probe(builder: &mut FunctionBuilder) {
    begin(builder);
    let [probe, occupied, next, done] = [(); 4].map(|()| builder.create_block());
    let [position, slot] = [probe, done].map(|block| builder.append_block_param(block, I64));
    let cx = builder.ins().get_pinned_reg(I64);
    let table = builder.ins().load(I64, TRUSTED, cx, layout::REQUEST + word(1));
    let key = builder.ins().load(I32, TRUSTED, cx, layout::REQUEST + word(2));
    let keys = builder.ins().load(I64, TRUSTED, table, layout::TABLE_KEYS);
    let positions = builder.ins().uload32(TRUSTED, table, layout::TABLE_POSITIONS);
    let hash = builder.ins().imul_imm_u(key, i64::from(HASH_MULTIPLIER));
    let hash = builder.ins().uextend(I64, hash);
    let scaled = builder.ins().imul(hash, positions);
    let home = builder.ins().ushr_imm_u(scaled, 32);
    builder.ins().jump(probe, &[home.into()]);

    builder.switch_to_block(probe);
    let offset = builder.ins().ishl_imm_u(position, 2);
    let address = builder.ins().iadd(keys, offset);
    let entry = builder.ins().load(I32, TRUSTED, address, 0);
    let is_vacant = builder.ins().icmp_imm_u(IntCC::Equal, entry, i64::from(NO_VERTEX));
    let missing = builder.ins().iconst(I64, -1);
    builder.ins().brif(is_vacant, done, &[missing.into()], occupied, &[]);

    builder.switch_to_block(occupied);
    let is_key = builder.ins().icmp(IntCC::Equal, entry, key);
    builder.ins().brif(is_key, done, &[position.into()], next, &[]);

    builder.switch_to_block(next);
    let following = builder.ins().iadd_imm_s(position, 1);
    let mask = builder.ins().iadd_imm_s(positions, -1);
    let wrapped = builder.ins().band(following, mask);
    builder.ins().jump(probe, &[wrapped.into()]);

    builder.switch_to_block(done);
    builder.ins().store(TRUSTED, slot, cx, layout::RESULTS);
    builder.ins().return_(&[]);
}

/// Makes `callee`, which is compiled from `function`, a [`galrun_runtime::Compiled`].
pub(crate) fn build_entry(builder: &mut FunctionBuilder, function: &Function, callee: ir::FuncRef) {
    let [cx, values] = begin(builder)[..] else { unreachable!("an entry has two parameters") };
    let outer = pin(builder, cx);
    let params = function.params().iter().enumerate();
    let args: Vec<_> = params
        .map(|(i, &v)| builder.ins().load(machine_type(function.ty(v)), TRUSTED, values, word(i)))
        .collect();
    let call = builder.ins().call(callee, &args);
    let results = builder.inst_results(call).to_vec();
    store_all(builder, &results[1..], values, 0);
    builder.ins().set_pinned_reg(outer);
    builder.ins().return_(&results[..1]);
}

/// Puts the context in the pinned register, and returns what Rust expects to find there again.
pub(crate) fn pin(builder: &mut FunctionBuilder, cx: Value) -> Value {
    let outer = builder.ins().get_pinned_reg(I64);
    builder.ins().set_pinned_reg(cx);
    outer
}

/// Stores `values` as consecutive words.
pub(crate) fn store_all(builder: &mut FunctionBuilder, values: &[Value], base: Value, offset: i32) {
    for (index, &value) in values.iter().enumerate() {
        builder.ins().store(TRUSTED, value, base, offset + word(index));
    }
}
