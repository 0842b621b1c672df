//! Random numbers. A run that never calls `seed` starts from seed 0.

use crate::abi::native::Call;
use galrun_graph::RandomStream;
use galrun_graph::failure::{Failure, Fallible};

pub(super) fn random_float(call: &mut Call) -> Fallible<f64> {
    Ok((call.random.bits() >> 11) as f64 / (1u64 << 53) as f64)
}

pub(super) fn random_int(call: &mut Call, bound: i64) -> Fallible<u64> {
    if bound < 1 {
        return Err(Failure::error(format!("`random` needs a bound of at least 1, not {bound}")));
    }
    Ok(call.random.below(bound as u64))
}

pub(super) fn seed(call: &mut Call, seed: i64) -> Fallible<()> {
    call.random = RandomStream::seeded(seed);
    Ok(())
}

pub(super) fn random_bits(call: &mut Call) -> Fallible<u64> {
    Ok(call.random.bits())
}

pub(super) fn seed_iteration(call: &mut Call, bits: u64, position: u64) -> Fallible<()> {
    call.random = RandomStream::seeded((bits ^ RandomStream::scramble(position)) as i64);
    Ok(())
}
