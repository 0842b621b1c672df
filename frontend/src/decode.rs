//! Turns a program file's bytes into text, whichever editor saved it.

/// The text of a file, with no byte order mark and with `\n` for every line end.
///
/// A `#!` first line is left empty, so that line numbers stay right.
pub fn decode(bytes: &[u8]) -> String {
    let text = galrun_text::encoding::decode(bytes);
    let mut text = match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.into_owned(),
    };
    if text.starts_with("#!") {
        text.drain(..text.find('\n').unwrap_or(text.len()));
    }
    text
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn keeps_line_numbers() {
        assert_eq!(decode(b"#!/usr/bin/env galrun\r\na\rb\r\nc"), "\na\nb\nc");
    }
}
