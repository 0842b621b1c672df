//! Random choices that do not depend on each other, so that shrinking one leaves the rest alone.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed(pub u64);

impl Seed {
    /// An independent seed for the part called `label`.
    pub fn child(self, label: &str) -> Seed {
        let hash = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        self.with(Seed(label.bytes().fold(0, hash)))
    }

    /// An independent seed for the part at `index`.
    pub fn nth(self, index: usize) -> Seed {
        self.with(Seed(index as u64))
    }

    /// A seed that is independent of both, by SplitMix64's mixing function.
    pub fn with(self, other: Seed) -> Seed {
        let sum = self.0.wrapping_add(other.0.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mixed = (sum ^ (sum >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        Seed(mixed ^ (mixed >> 31))
    }

    pub fn below(self, bound: usize) -> usize {
        (self.0 % bound as u64) as usize
    }

    pub fn one_in(self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T>(self, choices: &[T]) -> &T {
        &choices[self.below(choices.len())]
    }

    /// Of several rivals that each draw this, the least wins in proportion to its weight. Taking
    /// one rival away does not change the choice among the others.
    pub(super) fn waiting_time(self, weight: usize) -> f64 {
        -(self.0 as f64 / u64::MAX as f64).ln() / weight as f64
    }
}
