//! Packs an id into words, so that hashing and comparing it need no loop over bytes.

use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;

use super::NameList;

/// Fills the last word of a text. UTF-8 never holds it.
const PADDING: u8 = 0xff;
pub(crate) const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// An id in 64 bits: a number, up to seven bytes of text, or a longer text's count of words and
/// hash. Only the last kind needs its words to be compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Key(pub u64);

/// A key, with its words if it is long.
pub(crate) type Id<'a> = (Key, &'a [u64]);

impl Key {
    const LONG: u64 = 0b10 << 62;
    /// The top byte of a short text is always padding.
    const SHORT: u64 = (PADDING as u64) << 56;
    /// Leaves 24 bits for the count, which is enough for the longest token.
    const HASH_BITS: u32 = 38;

    /// Appends the words of a long id to `words`.
    #[inline(always)]
    pub fn of(id: &str, words: &mut Vec<u64>) -> Self {
        let bytes = id.as_bytes();
        if bytes.first().is_some_and(u8::is_ascii_digit)
            && let Some((number, [])) = leading_number(bytes)
        {
            return Self(number);
        }
        let Some(&last_eight) = bytes.last_chunk::<8>() else {
            return Self(pack_short(bytes) | u64::MAX << (8 * bytes.len()));
        };
        let (chunks, tail) = bytes.as_chunks::<8>();
        let mut hasher = FixedState::default().build_hasher();
        let mut push = |word: u64| {
            hasher.write_u64(word);
            words.push(word);
        };
        chunks.iter().for_each(|&chunk| push(u64::from_le_bytes(chunk)));
        if !tail.is_empty() {
            let bits = 8 * tail.len();
            push(u64::from_le_bytes(last_eight) >> (64 - bits) | u64::MAX << bits);
        }
        let count = bytes.len().div_ceil(8) as u64;
        Self(Self::LONG | count << Self::HASH_BITS | hasher.finish() >> (64 - Self::HASH_BITS))
    }

    pub fn is_number(self) -> bool {
        self.0 < Self::LONG
    }

    /// The number of words that the id takes, which is zero unless the key is long.
    #[inline(always)]
    pub fn word_count(self) -> usize {
        let is_long = (Self::LONG..Self::SHORT).contains(&self.0);
        if is_long { ((self.0 - Self::LONG) >> Self::HASH_BITS) as usize } else { 0 }
    }
}

/// Pairs each key with its share of `words`, which holds those of all long keys in order.
#[inline]
pub(crate) fn with_words<'a>(
    keys: &'a [Key],
    mut words: &'a [u64],
) -> impl Iterator<Item = Id<'a>> {
    keys.iter().map(move |&key| {
        let own;
        (own, words) = words.split_at(key.word_count());
        (key, own)
    })
}

pub(crate) fn spell<'a>(ids: impl Iterator<Item = Id<'a>>) -> NameList {
    let (mut list, mut bytes) = (NameList::default(), Vec::new());
    for (key, words) in ids {
        if key.is_number() {
            list.push(itoa::Buffer::new().format(key.0));
            continue;
        }
        bytes.clear();
        let words = if words.is_empty() { &[key.0] } else { words };
        words.iter().for_each(|word| bytes.extend_from_slice(&word.to_le_bytes()));
        while bytes.pop_if(|byte| *byte == PADDING).is_some() {}
        list.push(str::from_utf8(&bytes).expect("an id is UTF-8"));
    }
    list
}

/// Reads up to seven bytes into a word, by loads that overlap.
#[inline(always)]
fn pack_short(bytes: &[u8]) -> u64 {
    match (bytes.first_chunk::<4>(), bytes.last_chunk::<4>()) {
        (Some(&first), Some(&last)) => {
            let [first, last] = [first, last].map(|half| u64::from(u32::from_le_bytes(half)));
            first | last << (8 * (bytes.len() - 4))
        }
        _ => bytes.iter().rev().fold(0, |packed, &byte| packed << 8 | u64::from(byte)),
    }
}

/// Reads a number below 2^63 with no leading zero, and returns it with the bytes after it.
#[inline(always)]
pub(crate) fn leading_number(bytes: &[u8]) -> Option<(u64, &[u8])> {
    if let Some((number, length)) = short_number(bytes) {
        return (length == 1 || bytes[0] != b'0').then(|| (number, &bytes[length..]));
    }
    let mut number = 0u64;
    let mut length = 0;
    while let Some(digit @ 0..=9) = bytes.get(length).map(|byte| byte.wrapping_sub(b'0')) {
        number = number.wrapping_mul(10).wrapping_add(u64::from(digit));
        length += 1;
    }
    // Nineteen digits cannot wrap.
    let is_canonical = length == 1 || (2..=19).contains(&length) && bytes[0] != b'0';
    (is_canonical && number < Key::LONG).then(|| (number, &bytes[length..]))
}

/// The value and count of one to seven leading digits. It reads eight bytes at once, since a loop
/// over digits mispredicts its end.
#[inline(always)]
fn short_number(bytes: &[u8]) -> Option<(u64, usize)> {
    let digits = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH_BYTE * u64::from(b'0'));
    // A byte above 9 has its top bit set, or gets it from the sum. A carry only spoils later bytes.
    let others = (digits | digits.wrapping_add(EACH_BYTE * 0x76)) & (EACH_BYTE * 0x80);
    let length = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&length) {
        return None;
    }
    let digits = digits << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, length))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn an_id_is_spelled_as_it_came(ids in prop::collection::vec("[0-9]{0,21}|.{0,20}", 0..5)) {
            let mut words = Vec::new();
            let keys: Vec<Key> = ids.iter().map(|id| Key::of(id, &mut words)).collect();
            prop_assert_eq!(spell(with_words(&keys, &words)), NameList::from_iter(ids));
        }

        #[test]
        fn leading_number_agrees_with_parse(digits in "[0-9]{0,21}", rest in "([ /:aé].{0,9})?") {
            let parsed = digits.parse::<i64>().ok().filter(|number| number.to_string() == digits);
            let text = format!("{digits}{rest}");
            let expected = parsed.map(|number| (number as u64, rest.as_bytes()));
            prop_assert_eq!(leading_number(text.as_bytes()), expected);
        }
    }
}
