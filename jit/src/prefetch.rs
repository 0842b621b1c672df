//! A prefetch instruction, which Cranelift lacks.
//!
//! It is compiled as the load of a byte with a trap code of its own, and so appears in listings. On
//! x86-64 that load has the length and the operand of `prefetcht0`, whose opcode then replaces its own.

use cranelift_codegen::CompiledCode;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, TrapCode, Value};
use cranelift_frontend::FunctionBuilder;

const MARK: TrapCode = TrapCode::unwrap_user(1);

/// Asks for the cache line at an address, which need not be valid.
pub(crate) fn emit(builder: &mut FunctionBuilder, address: Value, offset: i32) {
    if cfg!(target_arch = "x86_64") {
        builder.ins().uload8(I64, MemFlagsData::new().with_trap_code(Some(MARK)), address, offset);
    }
}

/// The machine code with its prefetches, unless one of those loads has an unknown encoding.
pub(crate) fn patched(code: &CompiledCode) -> Option<Vec<u8>> {
    let mut bytes = code.code_buffer().to_vec();
    for trap in code.buffer.traps().iter().filter(|trap| trap.code == MARK) {
        patch(&mut bytes[trap.offset as usize..])?;
    }
    Some(bytes)
}

fn patch(load: &mut [u8]) -> Option<()> {
    let [rex @ 0x40..=0x4F, 0x0F, opcode @ 0xB6, mod_rm, ..] = load else { return None };
    // The bits that named the destination and its width now select the cache level.
    (*rex, *opcode, *mod_rm) = (*rex & !0b1100, 0x18, *mod_rm & !0b11_1000 | 0b1000);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The encodings are those of the GNU assembler.
    #[test]
    fn a_load_becomes_a_prefetch_of_the_same_address() {
        // `movzx r11, byte [r9 + r12*8 + 64]`, and then `prefetcht0` with that operand.
        let mut code = [0x4F, 0x0F, 0xB6, 0x5C, 0xE1, 0x40];
        assert_eq!(patch(&mut code), Some(()));
        assert_eq!(code, [0x43, 0x0F, 0x18, 0x4C, 0xE1, 0x40]);
        assert_eq!(patch(&mut code), None);
    }
}
