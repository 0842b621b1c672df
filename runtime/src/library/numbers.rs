//! Mathematics, and numbers to and from text.

use crate::abi::native::Call;
use crate::object::Str;
use crate::value::show::{quote_text, show_float};
use galrun_graph::failure::{Failure, Fallible};
use std::num::IntErrorKind;

/// More than the longest exact expansion of a float.
const MAX_DECIMALS: i64 = 1100;

pub(super) fn format(call: &mut Call, number: f64, decimals: i64) -> Fallible<Str> {
    if !(0..=MAX_DECIMALS).contains(&decimals) {
        return Err(Failure::error(format!(
            "the number of decimals must be from 0 to {MAX_DECIMALS}, but it is {decimals}"
        )));
    }
    let decimals = decimals as usize;
    Str::new(call, &if number.is_nan() { "nan".into() } else { format!("{number:.decimals$}") })
}

/// Six significant digits without trailing zeros, and an exponent outside 1e-4 to 1e6.
pub(super) fn format_general(call: &mut Call, number: f64) -> Fallible<Str> {
    let trimmed = |digits: &str| match digits.contains('.') {
        true => digits.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => digits.to_owned(),
    };
    let scientific = format!("{number:.5e}");
    let parts = scientific.split_once('e').and_then(|(d, e)| Some((d, e.parse::<i32>().ok()?)));
    let text = match parts {
        None => scientific.to_lowercase(),
        Some((_, exponent @ -4..6)) => trimmed(&format!("{number:.*}", (5 - exponent) as usize)),
        Some((digits, exponent)) => format!("{}e{exponent:+03}", trimmed(digits)),
    };
    Str::new(call, &text)
}

pub(super) fn parse_int(_: &mut Call, text: Str) -> Fallible<i64> {
    int_from_text(text.as_str()).map_err(Failure::error)
}

pub(super) fn parse_float(_: &mut Call, text: Str) -> Fallible<f64> {
    float_from_text(text.as_str()).map_err(Failure::error)
}

pub(super) fn int_from_text(text: &str) -> Result<i64, String> {
    text.trim().parse::<i64>().map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
            format!("{} does not fit in an int", quote_text(text))
        }
        _ => format!("{} is not a whole number", quote_text(text)),
    })
}

pub(super) fn float_from_text(text: &str) -> Result<f64, String> {
    text.trim().parse().map_err(|_| format!("{} is not a number", quote_text(text)))
}

pub(super) fn float_to_int(_: &mut Call, number: f64) -> Fallible<i64> {
    truncate(number).ok_or_else(|| {
        let mut text = String::new();
        show_float(&mut text, number);
        Failure::error(format!("{text} does not fit in an int"))
    })
}

pub(super) fn truncate(number: f64) -> Option<i64> {
    (i64::MIN as f64..-(i64::MIN as f64)).contains(&number).then_some(number as i64)
}

pub(super) fn float_key(_: &mut Call, number: f64) -> Fallible<i64> {
    // The tiniest floats have small bits, so they move to where those of the NaNs would be.
    let is_tiny = number.to_bits() < 1 << 52;
    let key = if is_tiny { number.to_bits() | f64::INFINITY.to_bits() } else { number.to_bits() };
    Ok(if number.is_nan() || number == 0.0 { i64::MIN } else { key as i64 })
}

pub(super) fn float_remainder(_: &mut Call, dividend: f64, divisor: f64) -> Fallible<f64> {
    Ok(dividend % divisor)
}

/// Defines builtins that are methods of `f64`.
macro_rules! mathematics {
    ($($builtin:ident($($operand:ident),*) = $method:ident;)*) => {$(
        pub(super) fn $builtin(_: &mut Call, $($operand: f64),*) -> Fallible<f64> {
            Ok(f64::$method($($operand),*))
        }
    )*};
}

mathematics! {
    exp(x) = exp;
    pow(base, exponent) = powf;
    log(x) = ln;
    log2(x) = log2;
    log10(x) = log10;
    sin(x) = sin;
    cos(x) = cos;
    tan(x) = tan;
    asin(x) = asin;
    acos(x) = acos;
    atan(x) = atan;
    atan2(y, x) = atan2;
    hypot(x, y) = hypot;
    round(x) = round;
}
