//! Turns a program file's bytes into text, whichever editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, with no byte order mark and with `\n` for every line end.
///
/// A `#!` first line is left empty, so that line numbers stay right.
pub fn decode(bytes: &[u8]) -> String {
    let text = match Encoding::for_bom(bytes).map_or_else(|| guess_encoding(bytes), |it| it.0) {
        encoding if encoding == UTF_8 => {
            forgiving_utf8(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)).into()
        }
        encoding => encoding.decode(bytes).0,
    };
    let mut text = match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.into_owned(),
    };
    if text.starts_with("#!") {
        text.drain(..text.find('\n').unwrap_or(text.len()));
    }
    text
}

/// The encoding to use if there is no byte order mark.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // Programs are mostly ASCII, so in UTF-16 most code units have a zero high byte.
    let units = bytes.len() / 2;
    let mostly_zero = |half: usize| {
        bytes.iter().skip(half).step_by(2).filter(|byte| **byte == 0).count() > units / 2
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => UTF_16BE,
        (false, true) => UTF_16LE,
        _ if is_mostly_utf8(bytes) => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Text in a one-byte encoding is hardly ever valid UTF-8 by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let balance = bytes.utf8_chunks().map(|chunk| {
        let valid = chunk.valid().chars().filter(|each| !each.is_ascii()).count();
        valid as isize - chunk.invalid().len() as isize
    });
    balance.sum::<isize>() >= 0
}

/// A byte that was pasted in from another encoding does not spoil the rest.
fn forgiving_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "print(\"caf\u{e9}\");\n";

    #[test]
    fn reads_utf16_with_and_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
                let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
                assert_eq!(decode(&bytes), TEXT);
            }
        }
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
    fn keeps_line_numbers() {
        assert_eq!(decode(b"#!/usr/bin/env galrun\r\na\rb\r\nc"), "\na\nb\nc");
    }
}
