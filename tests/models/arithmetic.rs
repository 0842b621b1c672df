//! Each operator, on extreme operands that the optimiser can and cannot see.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{check, check_prints, run};

const OPERATIONS_IN_A_PROGRAM: usize = 100;
const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "<", ">", "==", "!=", "%", "<=", ">="];
/// Those that YAGL has.
const FEWER_OPERATORS: &[&str] = OPERATORS.split_at(8).0;

/// How a language runs some lines. Its programs get one argument, so `arg_count()` is 1.
struct Language {
    extension: &'static str,
    program: &'static str,
    /// These print `$`.
    print_number: &'static str,
    print_truth: &'static str,
    equals: &'static str,
    operators: &'static [&'static str],
}

const GAL: Language = Language {
    extension: "gal",
    program: "void main() {\n$}",
    print_number: "print($);",
    print_truth: "print($);",
    equals: "==",
    operators: &OPERATORS,
};
const GPL: Language = Language { extension: "gpl", ..GAL };
const YAGL: Language =
    Language { extension: "ygl", program: "$", operators: FEWER_OPERATORS, ..GAL };

#[test]
fn gal_ints_fail_beyond_64_bits() {
    check_ints(&GAL, ints(64), |exact| exact.try_into().ok());
}

#[test]
fn gpl_ints_fail_beyond_64_bits() {
    check_ints(&GPL, ints(64), |exact| exact.try_into().ok());
}

#[test]
fn yagl_ints_wrap_at_32_bits() {
    check_ints(&YAGL, ints(32), |exact| Some((exact as i32).into()));
}

#[test]
fn gal_floats_follow_ieee_754() {
    check_floats(&GAL, |x| x, ieee);
}

/// On halves, on their neighbours, and where floats stop having fractions.
#[test]
fn gal_floats_round_to_whole_ones() {
    let halves = [0.0, 0.5, 1.5, 2.5, 7.0, 4503599627370495.5, 9007199254740992.0];
    let numbers = halves.into_iter().flat_map(|x: f64| [x.next_down(), x, x.next_up()]);
    let lines = numbers.flat_map(|x| [x, -x]).flat_map(|x| {
        let expected = format!("{} {} {}", x.floor(), x.ceil(), x.round());
        [format!("{x:e} * 1.0"), format!("{x:e} * arg_count()")]
            .map(|x| (format!("print(floor({x}), ceil({x}), round({x}));"), expected.clone()))
    });
    check_prints(lines).unwrap();
}

#[test]
fn tab_gal_nums_follow_ieee_754() {
    let (print_number, print_truth) = ("print($)", "print($)");
    check_floats(
        &Language { program: "$", print_number, print_truth, equals: "=", ..GAL },
        |x| x,
        ieee,
    );
}

#[test]
fn yagl_floats_have_32_bits() {
    let language = Language { print_number: "print(format($, 60));", ..YAGL };
    // Rounding an exact double's result gives the same as computing in 32 bits.
    check_floats(&language, |x| (x as f32).into(), ieee);
}

#[test]
fn dots_nums_truncate_whole_quotients_and_have_null() {
    let print = r#"print($, "\n");"#;
    let language = Language {
        extension: "dots",
        program: "$",
        print_number: print,
        print_truth: print,
        ..GAL
    };
    check_floats(
        &language,
        |x| x,
        |a, operator, b| match operator {
            "/" if a.trunc() == a && b.trunc() == b => (a / b).trunc(),
            "==" | "!=" if a.is_nan() && b.is_nan() => ieee(0.0, operator, 0.0),
            _ => ieee(a, operator, b),
        },
    );
}

#[derive(Clone, Copy, Debug)]
struct Operation<N> {
    operands: [N; 2],
    are_hidden: [bool; 2],
    operator: &'static str,
}

fn operations<N: std::fmt::Debug>(
    language: &Language,
    numbers: impl Strategy<Value = N> + Clone,
) -> impl Strategy<Value = Vec<Operation<N>>> {
    let parts = ([numbers.clone(), numbers], any::<[bool; 2]>(), select(language.operators));
    let operation = |(operands, are_hidden, operator)| Operation { operands, are_hidden, operator };
    vec(parts.prop_map(operation), 1..2 * OPERATIONS_IN_A_PROGRAM)
}

impl<N: Copy> Operation<N> {
    /// The line that prints its result. `one` hides an operand from the optimiser.
    fn line(&self, language: &Language, literal: impl Fn(N) -> String, one: &str) -> String {
        let [a, b] =
            [0, 1].map(|side| match (literal(self.operands[side]), self.are_hidden[side]) {
                (text, true) => format!("({text} * {one})"),
                (text, false) => text,
            });
        let operator = if self.operator == "==" { language.equals } else { self.operator };
        let is_comparison = compare(0, self.operator, 0).is_some();
        let print = if is_comparison { language.print_truth } else { language.print_number };
        print.replace('$', &format!("{a} {operator} {b}")) + "\n"
    }
}

/// Near each power of two, or anywhere.
pub fn ints(bits: u32) -> impl Strategy<Value = i64> + Clone {
    let exponents = prop_oneof![0..bits, Just(0), Just(bits - 1)];
    let near = (exponents, -2..=2i64, select(&[1i64, -1][..]))
        .prop_map(|(exponent, offset, sign)| (sign << exponent).wrapping_add(offset));
    prop_oneof![3 => near, 1 => any::<i64>()].prop_map(move |x| x << (64 - bits) >> (64 - bits))
}

pub fn int_literal(x: i64) -> String {
    if x < 0 { format!("(-{} - 1)", -(x + 1)) } else { x.to_string() }
}

/// `narrow` gives what becomes of an exact result, or `None` for an error.
fn check_ints(
    language: &Language,
    numbers: impl Strategy<Value = i64> + Clone,
    narrow: fn(i128) -> Option<i64>,
) {
    let result = |&Operation { operands, operator, .. }: &Operation<i64>| {
        let [a, b] = operands.map(i128::from);
        narrow(match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a.checked_div(b)?,
            "%" => a.checked_rem(b)?,
            _ => compare(a, operator, b)?.into(),
        })
    };
    check(operations(language, numbers), |operations| {
        let (sound, failing): (Vec<_>, Vec<_>) =
            operations.iter().partition(|o| result(o).is_some());
        let line =
            |operation: &&Operation<i64>| operation.line(language, int_literal, "arg_count()");
        let printed = outputs(language, &sound.iter().map(line).collect::<String>())?;
        prop_assert_eq!(printed.len(), sound.len());
        for (operation, printed) in sound.iter().zip(printed) {
            prop_assert_eq!(printed.parse().ok(), result(operation), "{}", line(operation));
        }
        // An error ends a run, so each needs a program of its own.
        for line in failing.iter().map(line) {
            prop_assert!(outputs(language, &line)?.is_empty(), "{line} does not fail");
        }
        Ok(())
    });
}

/// `round` gives the nearest number that the language has.
fn check_floats(language: &Language, round: fn(f64) -> f64, result: fn(f64, &str, f64) -> f64) {
    let special =
        select(&[0.0, -0.0, f64::NAN, f64::INFINITY, -f64::INFINITY, f64::MAX, 5e-324][..]);
    let quarters = (-40..40).prop_map(|count| f64::from(count) / 4.0);
    let numbers = prop_oneof![special, quarters, ints(64).prop_map(|x| x as f64), any::<f64>()];
    let literal = |x: f64| match x {
        _ if x.is_nan() => "(0.0 / 0.0)".to_owned(),
        _ if x.is_infinite() => format!("({:.1} / 0.0)", x.signum()),
        _ => format!("({x:.17e})"),
    };
    check(operations(language, numbers.prop_map(round)), |operations| {
        let line = |o: &Operation<f64>| o.line(language, literal, "to_float(arg_count())");
        let printed = outputs(language, &operations.iter().map(line).collect::<String>())?;
        prop_assert_eq!(printed.len(), operations.len());
        for (operation, printed) in operations.iter().zip(printed) {
            let Operation { operands: [a, b], operator, .. } = *operation;
            let (actual, expected) = (round(printed.parse()?), round(result(a, operator, b)));
            let is_same = actual == expected || actual.is_nan() && expected.is_nan();
            prop_assert!(is_same, "{} gives {printed}, not {expected}", line(operation));
        }
        Ok(())
    });
}

fn ieee(a: f64, operator: &str, b: f64) -> f64 {
    match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "%" => a % b,
        _ => compare(a, operator, b).map_or(f64::NAN, f64::from),
    }
}

/// `None` if the operator is no comparison.
pub fn compare<N: PartialOrd>(a: N, operator: &str, b: N) -> Option<bool> {
    let all = [
        ("<", a < b),
        ("<=", a <= b),
        (">", a > b),
        (">=", a >= b),
        ("==", a == b),
        ("!=", a != b),
    ];
    all.into_iter().find(|(sign, _)| *sign == operator).map(|(_, holds)| holds)
}

/// What the lines print, in words that Rust parses as numbers.
fn outputs(language: &Language, lines: &str) -> Result<Vec<String>, TestCaseError> {
    let source = language.program.replace('$', lines);
    let stdout = run(language.extension, &source, vec![String::new()])?.stdout;
    let numeric = stdout.replace("true", "1").replace("false", "0").replace("null", "nan");
    Ok(numeric.lines().map(String::from).collect())
}
