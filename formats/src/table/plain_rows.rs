//! The fast path for rows that are two ids, perhaps a weight, and single separators between them.
//!
//! It stops at the first row that is anything but plain, and leaves that row whole to `body`.

use super::Separator;
use super::body::ParsedBlock;
use super::layout::Layout;
use super::rows::{Position, is_padding};
use crate::id_key::{EACH_BYTE, leading_number};

pub(super) struct PlainRows<'a> {
    layout: &'a Layout,
    /// Twice the same, unless white space separates.
    separators: [u8; 2],
    third: Third,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Third {
    Absent,
    Weight,
    Ignored,
}

impl<'a> PlainRows<'a> {
    /// Declines a layout that has no plain rows.
    pub fn of(layout: &'a Layout) -> Option<Self> {
        let columns = &layout.columns;
        let third = match (layout.width, columns.weight.as_ref().map(|weight| weight.index)) {
            (2, None) => Third::Absent,
            (3, Some(2)) => Third::Weight,
            (3, None) if layout.blank_weight.is_none() => Third::Ignored,
            _ => return None,
        };
        let separators = match columns.separator {
            Separator::Whitespace => [b' ', b'\t'],
            Separator::Character(byte) => [byte; 2],
        };
        let is_plain = !layout.has_dictionaries
            && layout.undirected_column.is_none()
            && !separators[0].is_ascii_digit()
            && (columns.source.index, columns.target.index) == (0, 1);
        is_plain.then_some(Self { layout, separators, third })
    }

    pub fn add_to(&self, parsed: &mut ParsedBlock, text: &str, position: &mut Position) {
        let Position { offset, mut line } = *position;
        let mut rest = &text.as_bytes()[offset..];
        let mut last_source = &[][..];
        loop {
            let after = (self.add_number_row(parsed, text, rest, line))
                .inspect(|_| last_source = &[])
                .or_else(|| self.add_text_row(parsed, text, rest, line, &mut last_source));
            let Some(after) = after else { break };
            rest = after;
            line += 1;
        }
        *position = Position { offset: text.len() - rest.len(), line };
    }

    /// `row` is a suffix of `text`. Returns what follows the row.
    #[inline(always)]
    fn add_number_row<'t>(
        &self,
        parsed: &mut ParsedBlock,
        text: &'t str,
        row: &'t [u8],
        line: u64,
    ) -> Option<&'t [u8]> {
        let (source, rest) = leading_number(row)?;
        let (target, rest) = leading_number(self.after_separator(rest)?)?;
        let rest = self.add_third(parsed, text, rest, line)?;
        parsed.ids.push_number(source);
        parsed.ids.push_number(target);
        Some(rest)
    }

    /// `last_source` is how the row above starts, up to its target, or else empty.
    #[inline(always)]
    fn add_text_row<'t>(
        &self,
        parsed: &mut ParsedBlock,
        text: &'t str,
        row: &'t [u8],
        line: u64,
        last_source: &mut &'t [u8],
    ) -> Option<&'t [u8]> {
        let (source, rest) = match row.strip_prefix(*last_source) {
            Some(rest) if !last_source.is_empty() => (None, rest),
            _ => {
                let (source, rest) = self.field(text, row)?;
                if self.layout.columns.source.name.as_deref() == Some(source) {
                    return None;
                }
                (Some(source), self.after_separator(rest)?)
            }
        };
        *last_source = &row[..row.len() - rest.len()];
        let (target, rest) = self.field(text, rest)?;
        let rest = self.add_third(parsed, text, rest, line)?;
        match source {
            Some(source) => parsed.ids.push(source),
            None => parsed.ids.repeat_source(),
        }
        parsed.ids.push(target);
        Some(rest)
    }

    /// Reads from the end of the target to the end of the row.
    #[inline(always)]
    fn add_third<'t>(
        &self,
        parsed: &mut ParsedBlock,
        text: &'t str,
        rest: &'t [u8],
        line: u64,
    ) -> Option<&'t [u8]> {
        if self.third == Third::Absent {
            return rest.strip_prefix(b"\n");
        }
        let rest = self.after_separator(rest)?;
        if let Some((number, [b'\n', after @ ..])) = leading_number(rest) {
            if self.third == Third::Weight {
                parsed.weights.push(number as i64 as f64);
            }
            return Some(after);
        }
        let (field, rest) = self.field(text, rest)?;
        let after = rest.strip_prefix(b"\n")?;
        if self.third == Third::Weight {
            let weight = self.layout.weight_parser.parse(field, line, &mut parsed.remarks.marks);
            parsed.weights.push(weight.filter(|&weight| self.layout.allows(weight))?);
        }
        Some(after)
    }

    #[inline(always)]
    fn after_separator<'t>(&self, bytes: &'t [u8]) -> Option<&'t [u8]> {
        let (&first, rest) = bytes.split_first()?;
        ((first == self.separators[0]) | (first == self.separators[1])).then_some(rest)
    }

    /// A field with no padding, which starts no quote, comment, escape or dictionary.
    #[inline(always)]
    fn field<'t>(&self, text: &'t str, bytes: &'t [u8]) -> Option<(&'t str, &'t [u8])> {
        let length = self.field_length(bytes)?;
        let field = &text[text.len() - bytes.len()..][..length];
        let (&first, &last) = (field.as_bytes().first()?, field.as_bytes().last()?);
        let is_plain = first.is_ascii_alphanumeric() && last.is_ascii_graphic()
            || !matches!(first, b'"' | b'#' | b'%' | b'\'' | b'`' | b'{')
                && !field.starts_with(is_padding)
                && !field.ends_with(is_padding);
        is_plain.then(|| (field, &bytes[length..]))
    }

    /// Looks at eight bytes at a time, which for a short field beats a call to `memchr`. Gives up
    /// in the last bytes of a block.
    #[inline(always)]
    fn field_length(&self, bytes: &[u8]) -> Option<usize> {
        let [first, second] = self.separators;
        bytes.as_chunks::<8>().0.iter().enumerate().find_map(|(index, &chunk)| {
            // The lowest top bit that is set marks the first byte that equals `stop`.
            let matches = |stop: u8| {
                let difference = u64::from_le_bytes(chunk) ^ (EACH_BYTE * u64::from(stop));
                difference.wrapping_sub(EACH_BYTE) & !difference & (EACH_BYTE * 0x80)
            };
            let stops = matches(first) | matches(second) | matches(b'\n');
            (stops != 0).then(|| index * 8 + stops.trailing_zeros() as usize / 8)
        })
    }
}
