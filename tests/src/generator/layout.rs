//! Breaks a program into indented lines, with one statement on each.
//!
//! Outside round and square brackets, `;` ends a statement, and a brace with a blank on its inner
//! side belongs to a block. Any other brace belongs to a literal.

#[derive(Clone, Copy)]
pub enum Blocks {
    Braced,
    /// There are no braces or semicolons, and this statement stands in an empty block.
    Indented(&'static str),
}

impl Blocks {
    pub fn lay_out(self, text: &str) -> String {
        let mut result = String::new();
        let mut write = |level: usize, line: &str| match self {
            Blocks::Braced => result += &format!("{}{line}\n", "    ".repeat(level)),
            Blocks::Indented(_) if line == "}" => {}
            Blocks::Indented(_) => {
                let line = line.strip_suffix(" {").or(line.strip_suffix(';')).unwrap_or(line);
                result += &format!("{}{line}\n", "\t".repeat(level));
            }
        };
        let (bytes, mut start, mut brackets, mut level) = (text.as_bytes(), 0, 0, 0);
        let mut is_block_empty = false;
        for (at, &byte) in bytes.iter().enumerate() {
            brackets +=
                i32::from(matches!(byte, b'(' | b'[')) - i32::from(matches!(byte, b')' | b']'));
            let opens = byte == b'{' && bytes.get(at + 1) == Some(&b' ');
            let closes = byte == b'}' && bytes[at - 1] == b' ';
            if brackets > 0 || !(opens || closes || byte == b';') {
                continue;
            }
            if let (true, Blocks::Indented(filler)) = (closes && is_block_empty, self) {
                write(level, filler);
            }
            level -= usize::from(closes);
            write(level, text[start..=at].trim());
            (level, start, is_block_empty) = (level + usize::from(opens), at + 1, opens);
        }
        result
    }
}
