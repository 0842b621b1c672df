//! Guesses the encoding of text that does not name one: UTF-16, UTF-8 or Windows-1252.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// A whole text, without its byte order mark. It never fails: in UTF-8, a stray byte that was
/// pasted in from elsewhere is read as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let marked = Encoding::for_bom(bytes);
    let encoding = (marked.map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes)))
        .unwrap_or_else(|| Utf8Evidence::of_whole(bytes).likely_encoding());
    let bytes = &bytes[marked.map_or(0, |(_, length)| length)..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text.into()
}

/// The byte order of a text, or of its start, if it is UTF-16 with no byte order mark.
///
/// An ASCII character has a zero byte in UTF-16, always on the same side of its code unit. Either
/// most of the text is ASCII, or the separators and line ends of its first lines are.
pub fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    const FIRST_UNITS: usize = 2048;
    if !bytes.contains(&0) {
        return None;
    }
    let (units, _) = bytes.as_chunks::<2>();
    let first = &units[..units.len().min(FIRST_UNITS)];
    let zeros = |units: &[[u8; 2]], side: usize| units.iter().filter(|it| it[side] == 0).count();
    let is_mostly_zero = |side| zeros(units, side) > units.len() / 2;
    let dominates = |side| zeros(first, side) > (first.len() / 8).max(4 * zeros(first, 1 - side));
    [&is_mostly_zero as &dyn Fn(usize) -> bool, &dominates].into_iter().find_map(|is_high_side| {
        match (is_high_side(0), is_high_side(1)) {
            (true, false) => Some(UTF_16BE),
            (false, true) => Some(UTF_16LE),
            _ => None,
        }
    })
}

/// What the non-ASCII bytes of a text say for and against UTF-8.
#[derive(Clone, Copy, Debug, Default)]
pub struct Utf8Evidence {
    valid_characters: usize,
    invalid_bytes: usize,
}

impl Utf8Evidence {
    /// For bytes that reach the end of the text.
    pub fn of_whole(bytes: &[u8]) -> Self {
        let mut evidence = Self::default();
        for chunk in bytes.utf8_chunks() {
            evidence.valid_characters += chunk.valid().bytes().filter(|&byte| byte >= 0xc0).count();
            evidence.invalid_bytes += chunk.invalid().len();
        }
        evidence
    }

    /// For bytes that may end inside a character, which then does not count against the others.
    pub fn of_part(bytes: &[u8]) -> Self {
        let mut evidence = Self::of_whole(bytes);
        if evidence.valid_characters > 0 {
            let last = bytes.utf8_chunks().last();
            evidence.invalid_bytes -= last.map_or(0, |chunk| chunk.invalid().len());
        }
        evidence
    }

    /// Whether nothing speaks against UTF-8.
    pub fn is_valid(self) -> bool {
        self.invalid_bytes == 0
    }

    /// UTF-8 unless most of the evidence is against it, since text in a one-byte encoding is hardly
    /// ever valid UTF-8 by chance.
    pub fn likely_encoding(self) -> &'static Encoding {
        if self.invalid_bytes > self.valid_characters { WINDOWS_1252 } else { UTF_8 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "print(\"caf\u{e9}\");\n";

    #[test]
    fn reads_utf16_with_and_without_a_mark() {
        let few_separators = "東京都 大阪府\n".repeat(3);
        let late_ascii = "語".repeat(3000) + &TEXT.repeat(300);
        let zeros_on_both_sides = "\u{3000}\u{3000}a = 1;\n".to_owned();
        for text in [TEXT.to_owned(), few_separators, late_ascii, zeros_on_both_sides] {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
                assert_eq!(decode(&bytes), text);
                assert_eq!(decode(&[&to_bytes(0xfeff), &bytes[..]].concat()), text);
            }
        }
    }

    #[test]
    fn a_stray_zero_or_a_run_of_them_is_not_utf16() {
        assert_eq!(unmarked_utf16(b"void main() {} // \0"), None);
        assert_eq!(unmarked_utf16(&[0; 100]), None);
    }

    #[test]
    fn reads_utf8_and_falls_back_to_windows_1252() {
        assert_eq!(decode(format!("\u{feff}{TEXT}").as_bytes()), TEXT);
        assert_eq!(decode(b"print(\"caf\xe9\");\n"), TEXT);
    }

    #[test]
    fn a_stray_byte_leaves_utf8_as_it_is() {
        assert_eq!(decode(b"\"caf\xc3\xa9\" // \xe5"), "\"caf\u{e9}\" // \u{e5}");
    }

    #[test]
    fn a_part_may_end_inside_a_character() {
        let cut = &"é😀".as_bytes()[..5];
        assert!(Utf8Evidence::of_part(cut).is_valid());
        assert_eq!(Utf8Evidence::of_whole(cut).likely_encoding(), WINDOWS_1252);
        assert_eq!(Utf8Evidence::of_part(b"caf\xe9").likely_encoding(), WINDOWS_1252);
    }
}
