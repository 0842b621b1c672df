//! Bitmaps, and the size of the intersection of two, with vector instructions where there are any.

/// As many bits as a vector register holds.
pub(super) type Block = [u64; 4];

#[inline]
pub(super) fn set_bit(bits: &mut [Block], index: u32) {
    bits.as_flattened_mut()[index as usize / 64] |= 1 << (index % 64);
}

#[inline]
pub(super) fn has_bit(bits: &[Block], index: u32) -> bool {
    bits.as_flattened()[index as usize / 64] >> (index % 64) & 1 == 1
}

/// The number of bits that are set in both, as far as the shorter goes.
#[inline]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code, reason = "calls code for one processor"))]
pub(super) fn count_common_bits(one: &[Block], other: &[Block]) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has the feature.
        return unsafe { count_with_avx2(one, other) };
    }
    count_by_words(one, other)
}

fn count_by_words(one: &[Block], other: &[Block]) -> u64 {
    let words = one.as_flattened().iter().zip(other.as_flattened());
    words.map(|(one, other)| u64::from((one & other).count_ones())).sum()
}

/// Looks up the count of each half byte in a table that fits a register (Muła's method).
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn count_with_avx2(one: &[Block], other: &[Block]) -> u64 {
    use bytemuck::cast;
    use std::arch::x86_64::*;
    let table = cast([[0u8, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4]; 2]);
    let look_up = |bits| _mm256_shuffle_epi8(table, _mm256_and_si256(bits, _mm256_set1_epi8(15)));
    let mut sums = _mm256_setzero_si256();
    for (&one, &other) in one.iter().zip(other) {
        let common = _mm256_and_si256(cast(one), cast(other));
        let by_byte = _mm256_add_epi8(look_up(common), look_up(_mm256_srli_epi16::<4>(common)));
        sums = _mm256_add_epi64(sums, _mm256_sad_epu8(by_byte, _mm256_setzero_si256()));
    }
    cast::<_, Block>(sums).iter().sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn every_processor_counts_alike(one: Vec<Block>, other: Vec<Block>) {
            assert_eq!(count_common_bits(&one, &other), count_by_words(&one, &other));
        }
    }
}
