//! GAL's operators on bits: how they group with the others, and what range analysis makes of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::arithmetic::{compare, int_literal, ints};
use crate::{check, check_prints, run};

/// From loosest to tightest, as `docs/gal.md` has them. `?:` is looser still.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*"],
];
const ON_BITS: [&str; 5] = ["&", "|", "^", "<<", ">>"];

#[derive(Clone, Debug)]
enum Expr {
    Literal(i64),
    /// A number that the optimiser cannot see.
    Hidden(i64),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
}

#[test]
fn expressions_group_and_compute_as_documented() {
    check(vec(expressions(), 100), |expressions| {
        let lines = expressions.iter().filter_map(|expression| {
            Some((format!("print({});", expression.text(0)), expression.value()?.to_string()))
        });
        check_prints(lines)
    });
}

/// Each result is compared with itself, under guards that bound the operands. Bounds for the result
/// that leave it out would decide one of those comparisons wrongly.
#[test]
fn results_lie_within_the_bounds_that_the_optimiser_finds() {
    let bounded = |numbers: BoxedStrategy<i64>| {
        let slack = || select(&[0, 0, 1, 5, 70, i64::MAX][..]);
        (numbers, slack(), slack())
            .prop_map(|(x, below, above)| [x.saturating_sub(below), x, x.saturating_add(above)])
    };
    let operand = || bounded(prop_oneof![-9..64i64, ints(64)].boxed());
    check(vec((operand(), select(&ON_BITS[..]), operand()), 100), |operations| {
        let lines = operations.iter().filter_map(|&(a, operator, b)| {
            let result = apply(a[1], operator, b[1])?;
            let [[a_low, a, a_high], [b_low, b, b_high]] = [a, b].map(|it| it.map(int_literal));
            let line = format!(
                "if (true) {{ int a = {a} * arg_count(), b = {b} * arg_count(); \
                 if (a >= {a_low} && a <= {a_high} && b >= {b_low} && b <= {b_high}) {{ \
                 int r = a {operator} b; print(r < {0} ? 'less' : r > {0} ? 'more' : to_string(r)); }} }}",
                int_literal(result)
            );
            Some((line, result.to_string()))
        });
        check_prints(lines)
    });
}

#[test]
fn a_count_outside_0_to_63_is_an_error() {
    let counts =
        ["-1", "64", "4294967296", "(arg_count() & 1) + 63", "trailing_zeros(arg_count() - 1)"];
    for (count, operator) in counts.into_iter().flat_map(|count| [(count, "<<"), (count, ">>")]) {
        let source = format!("void main() {{ int unused = 0 {operator} {count}; }}");
        let error = run("gal", &source, vec![String::new()]).unwrap().outcome.error;
        assert!(error.is_some_and(|error| error.contains("shift")), "{source}");
    }
}

fn expressions() -> impl Strategy<Value = Expr> {
    let number = || prop_oneof![4 => 0..8i64, 1 => 60..64i64, 2 => ints(64)];
    let leaf = prop_oneof![number().prop_map(Expr::Literal), number().prop_map(Expr::Hidden)];
    leaf.prop_recursive(4, 16, 2, |inner| {
        let operator = prop_oneof![select(LEVELS.concat()), select(&ON_BITS[..])];
        let unary = select(&["~", "-", "!", "popcount", "trailing_zeros"][..]);
        prop_oneof![
            8 => (operator, [inner.clone(), inner.clone()]).prop_map(|(sign, both)| Expr::Binary(sign, both.into())),
            2 => (unary, inner.clone()).prop_map(|(sign, operand)| Expr::Unary(sign, operand.into())),
            1 => [inner.clone(), inner.clone(), inner].prop_map(|parts| Expr::Conditional(parts.into())),
        ]
    })
}

impl Expr {
    /// With parentheses only if it binds less tightly than `least`, where `?:` has level 0.
    fn text(&self, least: usize) -> String {
        let (level, text) = match self {
            Expr::Literal(x) => return int_literal(*x),
            Expr::Hidden(x) => return format!("({} * arg_count())", int_literal(*x)),
            Expr::Unary(name, operand) if name.len() > 1 => {
                return format!("{name}({})", operand.text(0));
            }
            Expr::Unary(sign, operand) => return format!("{sign} {}", operand.text(usize::MAX)),
            Expr::Binary(sign, both) => {
                let level = 1 + LEVELS.iter().take_while(|level| !level.contains(sign)).count();
                (level, format!("{} {sign} {}", both[0].text(level), both[1].text(level + 1)))
            }
            Expr::Conditional(parts) => {
                (0, format!("{} ? {} : {}", parts[0].text(1), parts[1].text(0), parts[2].text(0)))
            }
        };
        if level < least { format!("({text})") } else { text }
    }

    /// `None` for a run-time error.
    fn value(&self) -> Option<i64> {
        match self {
            Expr::Literal(x) | Expr::Hidden(x) => Some(*x),
            Expr::Unary(sign, operand) => match (*sign, operand.value()?) {
                ("~", x) => Some(!x),
                ("-", x) => x.checked_neg(),
                ("!", x) => Some((x == 0).into()),
                ("popcount", x) => Some(x.count_ones().into()),
                (_, x) => Some(x.trailing_zeros().into()),
            },
            Expr::Binary(sign, both) => match (*sign, both[0].value()?) {
                ("&&", 0) => Some(0),
                ("||", a) if a != 0 => Some(1),
                ("&&" | "||", _) => Some((both[1].value()? != 0).into()),
                (_, a) => apply(a, sign, both[1].value()?),
            },
            Expr::Conditional(parts) => parts[if parts[0].value()? != 0 { 1 } else { 2 }].value(),
        }
    }
}

fn apply(a: i64, operator: &str, b: i64) -> Option<i64> {
    match operator {
        "&" => Some(a & b),
        "|" => Some(a | b),
        "^" => Some(a ^ b),
        "<<" => a.checked_shl(b.try_into().ok()?),
        ">>" => a.checked_shr(b.try_into().ok()?),
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        _ => compare(a, operator, b).map(i64::from),
    }
}
