//! Reads weights as people write them: `2.5`, `2,5`, `1,234.5`, `1.234,5` and `1 234,5`.
//!
//! Most values can be read in one way only. For `1,234` and `1.234`, the other weights decide.

use super::Separator;
use crate::FileError;
use crate::error::excerpt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub fn from_word(word: &str) -> Option<Self> {
        match word {
            "point" | "dot" | "." => Some(Self::Point),
            "comma" | "," => Some(Self::Comma),
            _ => None,
        }
    }

    fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    fn character(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }
}

pub(crate) struct WeightParser {
    /// The `decimal=` option.
    required: Option<DecimalMark>,
    /// The only mark that the first rows use.
    sampled: Option<DecimalMark>,
    separator: Separator,
}

/// What the weights so far show about the decimal mark. Both arrays are indexed by mark.
#[derive(Default)]
pub(crate) struct MarkEvidence {
    is_proven: [bool; 2],
    /// The first value that has two readings, by the mark in it, with its line.
    ambiguous: [Option<(u64, String)>; 2],
}

impl MarkEvidence {
    pub fn merge(&mut self, later: Self) {
        for (index, ambiguous) in later.ambiguous.into_iter().enumerate() {
            self.is_proven[index] |= later.is_proven[index];
            self.ambiguous[index] = self.ambiguous[index].take().or(ambiguous);
        }
    }

    fn only_mark(&self) -> Option<DecimalMark> {
        match self.is_proven {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            _ => None,
        }
    }
}

impl WeightParser {
    pub fn new<'a>(
        required: Option<DecimalMark>,
        separator: Separator,
        sample: impl Iterator<Item = &'a str>,
    ) -> Self {
        let parser = Self { required, sampled: None, separator };
        let mut evidence = MarkEvidence::default();
        for text in sample {
            parser.parse(text, 0, &mut evidence);
        }
        Self { sampled: evidence.only_mark(), ..parser }
    }

    /// Reads a weight, which is never NaN.
    #[inline]
    pub fn parse(&self, text: &str, line: u64, evidence: &mut MarkEvidence) -> Option<f64> {
        if let Some(mark) = self.required {
            return parse_with_mark(text, mark);
        }
        let plain = parse_plain(text);
        let may_be_grouped = text.len() <= 8 && text.bytes().nth_back(3) == Some(b'.');
        // Once points are proven, even a value that could be grouped needs no second look.
        if plain.is_some() && (!may_be_grouped || self.sampled == Some(DecimalMark::Point)) {
            let is_proven = &mut evidence.is_proven[DecimalMark::Point as usize];
            *is_proven = *is_proven || text.contains('.');
            return plain;
        }
        self.parse_either_way(text, line, evidence)
    }

    fn parse_either_way(&self, text: &str, line: u64, evidence: &mut MarkEvidence) -> Option<f64> {
        let readings =
            [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse_with_mark(text, mark));
        let mark = match readings {
            [None, None] => return None,
            [point, comma] if point == comma => return point,
            [Some(_), None] => DecimalMark::Point,
            [None, Some(_)] => DecimalMark::Comma,
            [Some(_), Some(_)] => {
                let written =
                    if text.contains('.') { DecimalMark::Point } else { DecimalMark::Comma };
                evidence.ambiguous[written as usize].get_or_insert_with(|| (line, text.to_owned()));
                return readings[self.mark_for_ambiguous(written) as usize];
            }
        };
        evidence.is_proven[mark as usize] = true;
        readings[mark as usize]
    }

    /// A file that separates with commas seldom uses them for decimals too.
    fn mark_for_ambiguous(&self, written: DecimalMark) -> DecimalMark {
        let fallback =
            if self.separator == Separator::COMMA { DecimalMark::Point } else { written };
        self.sampled.unwrap_or(fallback)
    }

    /// Points out a reading that the whole file does not bear out.
    pub fn note_ambiguity(&self, evidence: &MarkEvidence) -> Option<String> {
        [DecimalMark::Comma, DecimalMark::Point].into_iter().find_map(|written| {
            let (line, text) = evidence.ambiguous[written as usize].as_ref()?;
            let mark = self.mark_for_ambiguous(written);
            let is_ordinary =
                written == DecimalMark::Point && self.separator != Separator::SEMICOLON;
            let is_settled = !evidence.is_proven[mark.other() as usize]
                && (evidence.is_proven[mark as usize] || is_ordinary);
            let value = parse_with_mark(text, mark).filter(|_| !is_settled)?;
            Some(format!(
                "line {line}: the weight {} is read as {value}; \
                 `decimal=point` or `decimal=comma` settles it",
                excerpt(text)
            ))
        })
    }
}

pub(crate) fn not_a_weight(text: &str) -> FileError {
    FileError::new(format!("the weight {} is not a number", excerpt(text)))
        .with_help("correct it, pick another column with `weight=`, or load with `unweighted`")
}

pub(crate) fn not_whole(weight: f64) -> FileError {
    FileError::new(format!("the weight {weight} is not a whole number"))
        .with_help("scale the weights, or load with `unweighted`")
}

/// Whether `text` is a number with digits, under either decimal mark.
pub(super) fn is_number(text: &str) -> bool {
    text.contains(|character: char| character.is_ascii_digit())
        && [DecimalMark::Point, DecimalMark::Comma]
            .iter()
            .any(|&mark| parse_with_mark(text, mark).is_some())
}

/// Whether `text` stands in for a number, and so is neither one nor a column's name.
pub(super) fn is_missing(text: &str) -> bool {
    ["", "-", "?", "na", "n/a", "nan", "null", "none", "\\n", "inf", "-inf", "infinity"]
        .iter()
        .any(|mark| text.eq_ignore_ascii_case(mark))
}

/// The text of the value of `name` in a dictionary such as `{'weight': 2.5}`.
pub(super) fn attribute<'a>(dictionary: &'a str, name: &str) -> Option<&'a str> {
    let after_key = dictionary.match_indices(name).find_map(|(start, _)| {
        let rest = dictionary[start + name.len()..].strip_prefix(['\'', '"'])?.strip_prefix(':');
        rest.filter(|_| dictionary[..start].ends_with(['\'', '"']))
    })?;
    let value = after_key.split([',', '}']).next()?.trim();
    // NumPy prints `np.float64(2.5)`.
    let value =
        value.strip_suffix(')').and_then(|call| call.split_once('(')).map_or(value, |call| call.1);
    Some(value.trim_matches(['\'', '"']))
}

#[inline]
pub(crate) fn parse_plain(text: &str) -> Option<f64> {
    let value: f64 = fast_float2::parse(text).ok()?;
    let overflows = || text.contains(|character: char| character.is_ascii_digit());
    (value.is_finite() || value.is_infinite() && !overflows()).then_some(value)
}

fn parse_with_mark(text: &str, mark: DecimalMark) -> Option<f64> {
    if let Some(value) = parse_plain(text).filter(|_| !text.contains(mark.other().character())) {
        return Some(value);
    }
    let (sign, digits) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(digits) => ("-", digits),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let is_group_mark = |character: char| {
        character == mark.other().character()
            || " '\u{2019}\u{a0}\u{202f}\u{2009}".contains(character)
    };
    let (whole, fraction) = match digits.split_once(mark.character()) {
        Some((whole, fraction)) => (whole, format!(".{fraction}")),
        None => (digits, String::new()),
    };
    if whole.starts_with(['-', '+']) {
        return None;
    }
    if whole.contains(is_group_mark) {
        let mut groups = whole.split(is_group_mark);
        let first = groups.next()?;
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups
                .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()));
        if !is_grouped {
            return None;
        }
    }
    parse_plain(&format!("{sign}{}{fraction}", whole.replace(is_group_mark, "")))
}
