//! Numbers of shortest paths. Across a lattice 600 wide there are more than a float can hold.

use std::ops::AddAssign;

/// A count that starts at zero.
pub(super) trait PathCount: Copy + Default + AddAssign {
    const ONE: Self;

    /// This count over one that is no smaller.
    fn share_of(self, whole: Self) -> f64;

    fn has_overflowed(self) -> bool;
}

impl PathCount for f64 {
    const ONE: f64 = 1.0;

    #[inline]
    fn share_of(self, whole: f64) -> f64 {
        self / whole
    }

    #[inline]
    fn has_overflowed(self) -> bool {
        self.is_infinite()
    }
}

/// `digits` times [`BASE`] to the power of `scale`.
#[derive(Clone, Copy, Default)]
pub(super) struct HugeCount {
    digits: f64,
    scale: u32,
}

/// 2^512.
const BASE: f64 = f64::from_bits((1023 + 512) << 52);

impl HugeCount {
    /// The digits at a scale that is no smaller. Four steps take any to zero.
    #[inline]
    fn digits_at(self, scale: u32) -> f64 {
        (0..(scale - self.scale).min(4)).fold(self.digits, |digits, _| digits / BASE)
    }
}

impl AddAssign for HugeCount {
    #[inline]
    fn add_assign(&mut self, other: HugeCount) {
        let scale = self.scale.max(other.scale);
        *self = HugeCount { digits: self.digits_at(scale) + other.digits_at(scale), scale };
        if self.digits >= BASE {
            *self = HugeCount { digits: self.digits / BASE, scale: scale + 1 };
        }
    }
}

impl PathCount for HugeCount {
    const ONE: HugeCount = HugeCount { digits: 1.0, scale: 0 };

    #[inline]
    fn share_of(self, whole: HugeCount) -> f64 {
        self.digits_at(whole.scale) / whole.digits
    }

    fn has_overflowed(self) -> bool {
        false
    }
}
