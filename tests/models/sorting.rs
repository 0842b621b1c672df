//! `sort` and `sorted`, with and without a key, beside Rust's stable sort.
//!
//! A program makes each element from one number `x` of its argument.

use std::cmp::Ordering;

use galrun_tests::generator::Seed;
use galrun_tests::modes::{Mode, Script, output_difference};
use proptest::prelude::*;

use crate::check;

/// Either side of where the runtime turns from comparing elements to ranking them.
const SHORT_LENGTHS: [usize; 8] = [0, 1, 2, 6, 7, 8, 64, 500];
/// Either side of where it moves elements in chunks, and of where it partitions them.
const LONG_LENGTHS: [usize; 4] = [1 << 14, (1 << 14) + 1, 1 << 16, (1 << 16) + 1];

const PROGRAM: &str = r#"
struct Row { string text; int few; float odd; }
list<float> ODD = [0.0, -0.0, INF - INF, -(INF - INF), INF, -INF, 1.5, -1.5];
list<string> STARTS = ["", "a", "é", "one long start/", "one long start/and more of it/"];
float odd(int x) { return ODD[x >> 8 & 7]; }
string text(int x) { return STARTS[(x >> 16 & 255) % 5] + to_string(x >> 24 & 15); }

void main() {
    for (i in range(arg_count())) {
        list<int> numbers = transform(split(arg(i + 1)), word => to_int(word));
        auto elements = transform(numbers, x => ELEMENT);
        print(join(sorted(elements), '\n'));
        sort(numbers, x => ELEMENT);
        print(join(numbers, '\n'));
    }
}"#;

enum Value {
    Int(i64),
    Float(f64),
    Text(String),
    List(Vec<Value>),
    Tuple(Vec<Value>),
    Row(Box<[Value; 3]>),
}
use Value::{Float, Int, List, Row, Text, Tuple};

/// An expression in `x`, and the same in Rust.
type Element = (&'static str, fn(i64) -> Value);

const INTS: Element = ("x", Int);
const FLOATS: Element = ("(x >> 44) / 4.0", |x| Float((x >> 44) as f64 / 4.0));
/// Its leaves have more bits than one word holds.
const WIDE_TUPLES: Element =
    ("(x & 1, x << 60, x)", |x| Tuple(vec![Int(x & 1), Int(x << 60), Int(x)]));
const ROWS: Element =
    ("Row(text(x), x % 3, odd(x))", |x| Row([text(x), Int(x % 3), odd(x)].into()));
const ELEMENTS: [Element; 10] = [
    INTS,
    ("x % 3", |x| Int(x % 3)),
    FLOATS,
    ("odd(x)", odd),
    ("text(x)", text),
    ("(x % 2, odd(x))", |x| Tuple(vec![Int(x % 2), odd(x)])),
    ("((7, text(x)), text(x >> 9))", |x| Tuple(vec![Tuple(vec![Int(7), text(x)]), text(x >> 9)])),
    ("(x & 1, [odd(x)][:x >> 1 & 1])", |x| {
        Tuple(vec![Int(x & 1), List((0..x >> 1 & 1).map(|_| odd(x)).collect())])
    }),
    WIDE_TUPLES,
    ROWS,
];

#[test]
fn short_lists_of_every_type() {
    check(any::<u64>().no_shrink(), |seed| {
        for element in ELEMENTS {
            check_sorts(element, &SHORT_LENGTHS, Seed(seed), &[Mode::REFERENCE, Mode::DEFAULT]);
        }
        Ok(())
    });
}

#[test]
fn long_lists_on_one_thread_and_on_several() {
    let modes = [1, 3].map(|threads| Mode { threads, ..Mode::EAGER });
    check_sorts(INTS, &LONG_LENGTHS, Seed(0), &modes);
    for element in [FLOATS, WIDE_TUPLES, ROWS] {
        check_sorts(element, &LONG_LENGTHS[3..], Seed(0), &modes);
    }
}

fn check_sorts((expression, model): Element, lengths: &[usize], seed: Seed, modes: &[Mode]) {
    let (mut args, mut expected) = (Vec::new(), String::new());
    for &length in lengths {
        let numbers = (0..length).map(|index| seed.nth(length).nth(index).0 as i64);
        let mut pairs: Vec<_> = numbers.map(|x| (model(x), x.to_string())).collect();
        args.push(pairs.iter().map(|pair| &*pair.1).collect::<Vec<_>>().join(" "));
        pairs.sort_by(|a, b| a.0.order(&b.0));
        let (elements, numbers): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|(element, x)| (element.shown(), x)).unzip();
        expected += &format!("{}\n{}\n", elements.join("\n"), numbers.join("\n"));
    }
    let script =
        Script { args, verify: false, ..Script::gal(PROGRAM.replace("ELEMENT", expression)) };
    let run = script.agreed_run(modes).unwrap_or_else(|problem| panic!("{expression}: {problem}"));
    assert_eq!(run.outcome.error, None);
    assert_eq!(output_difference(&expected, &run.stdout), None, "{expression}");
}

fn odd(x: i64) -> Value {
    let all = [0.0, -0.0, f64::NAN, f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 1.5, -1.5];
    Float(all[(x >> 8 & 7) as usize])
}

fn text(x: i64) -> Value {
    let starts = ["", "a", "é", "one long start/", "one long start/and more of it/"];
    Text(format!("{}{}", starts[(x >> 16 & 255) as usize % 5], x >> 24 & 15))
}

impl Value {
    /// The two zeros tie, and so do all NaNs, which come last.
    fn order(&self, other: &Value) -> Ordering {
        match (self, other) {
            (Int(a), Int(b)) => a.cmp(b),
            (Float(a), Float(b)) => a.partial_cmp(b).unwrap_or(a.is_nan().cmp(&b.is_nan())),
            (Text(a), Text(b)) => a.chars().cmp(b.chars()),
            _ => {
                let (a, b) = (self.parts(), other.parts());
                let difference = a.iter().zip(b).map(|(a, b)| a.order(b)).find(|it| it.is_ne());
                difference.unwrap_or(a.len().cmp(&b.len()))
            }
        }
    }

    fn parts(&self) -> &[Value] {
        match self {
            List(parts) | Tuple(parts) => parts,
            Row(fields) => &fields[..],
            Int(_) | Float(_) | Text(_) => &[],
        }
    }

    fn shown(&self) -> String {
        let parts: Vec<_> = self.parts().iter().map(Value::shown).collect();
        match self {
            Int(x) => x.to_string(),
            Float(x) => x.to_string().to_lowercase(),
            Text(text) => text.clone(),
            List(_) => format!("[{}]", parts.join("; ")),
            Tuple(_) => format!("({})", parts.join(", ")),
            Row(_) => format!("Row(text: {}, few: {}, odd: {})", parts[0], parts[1], parts[2]),
        }
    }
}
