//! Translates constants.

use super::translate::Translator;
use super::types::NULL;
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::syntax::Name;
use crate::types::{CHAR, FLOAT, INT, STRING};
use galrun_ir::{Op, Span};

const ESCAPES: &[(char, char)] = &[
    ('n', '\n'),
    ('r', '\r'),
    ('t', '\t'),
    ('b', '\u{8}'),
    ('\\', '\\'),
    ('\'', '\''),
    ('"', '"'),
];

/// An `int` only with a minus sign before it.
const INT_LIMIT: i64 = 1 << 31;

impl<'a> Translator<'a, '_> {
    pub fn int(&mut self, Name { text, span }: Name) -> Tree<'a> {
        match text.parse() {
            Ok(number @ ..=INT_LIMIT) => {
                self.unnegated_limits.extend((number == INT_LIMIT).then_some(span));
                self.constant(Op::Int(number), INT, span)
            }
            _ => self.fail(too_large_for_int(span)),
        }
    }

    pub fn reject_unnegated_limits(&mut self) {
        self.trees.errors.extend(self.unnegated_limits.drain(..).map(too_large_for_int));
    }

    pub fn float(&mut self, Name { text, span }: Name) -> Tree<'a> {
        match text.parse::<f32>() {
            Ok(number) if number.is_finite() => {
                self.constant(Op::Float(f64::from(number).to_bits()), FLOAT, span)
            }
            _ => self.fail(
                Diagnostic::error("this number is too large for a `float`", span)
                    .note("a `float` has 32 bits, and ends near 3.4e38"),
            ),
        }
    }

    pub fn character(&mut self, Name { text, span }: Name) -> Tree<'a> {
        let inner = if text == r"'\'" { "\\" } else { self.unquote(span) };
        match u8::try_from(inner.chars().next().unwrap_or_default()) {
            Ok(code) => self.constant(Op::Int(code.into()), CHAR, span),
            Err(_) => self.fail(
                Diagnostic::error("this character does not fit the 8 bits of a `char`", span)
                    .help("write it as a `String`, in double quotes"),
            ),
        }
    }

    pub fn string(&mut self, span: Span) -> Tree<'a> {
        let text = self.unquote(span);
        self.constant(Op::String(text), STRING, span)
    }

    pub fn null(&self, span: Span) -> Tree<'a> {
        self.constant(Op::Int(0), NULL, span)
    }

    fn unquote(&mut self, span: Span) -> &'a str {
        self.unescape(span, ESCAPES, |error| error)
    }
}

fn too_large_for_int(span: Span) -> Diagnostic {
    Diagnostic::error("this number is too large for an `int`", span).note(format!(
        "an `int` holds {} to {}",
        i32::MIN,
        i32::MAX
    ))
}
