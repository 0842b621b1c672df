//! Small functions that compiled code shares, and the conventions that it follows.

use crate::sites::run_requested;
use cranelift_codegen::ir::types::{F64, I8, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use galrun_ir::{Function, Ty, Type};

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
