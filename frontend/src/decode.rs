//! Turns a program file's bytes into text, whichever editor saved it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, with no byte order mark and with `\n` for every line end.
///
/// A `#!` first line is left empty, so that line numbers stay right.
pub fn decode(bytes: &[u8]) -> String {
    let (text, ..) = guess_encoding(bytes).decode(bytes);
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
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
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
    fn keeps_line_numbers() {
        assert_eq!(decode(b"#!/usr/bin/env galrun\r\na\rb\r\nc"), "\na\nb\nc");
    }
}
