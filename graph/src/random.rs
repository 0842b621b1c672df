//! Repeatable streams of random numbers.

use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub struct RandomStream(Xoshiro256PlusPlus);

impl Default for RandomStream {
    fn default() -> Self {
        RandomStream::seeded(0)
    }
}

impl RandomStream {
    pub fn seeded(seed: i64) -> Self {
        RandomStream(Xoshiro256PlusPlus::seed_from_u64(seed as u64))
    }

    /// Random-looking bits that depend only on `input`.
    #[inline]
    pub fn scramble(input: u64) -> u64 {
        SplitMix64::seed_from_u64(input).next_u64()
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform below `bound`, which is not zero.
    pub fn below(&mut self, bound: u64) -> u64 {
        loop {
            let scaled = u128::from(self.bits()) * u128::from(bound);
            if scaled as u64 >= bound || scaled as u64 >= bound.wrapping_neg() % bound {
                return (scaled >> 64) as u64;
            }
        }
    }
}
