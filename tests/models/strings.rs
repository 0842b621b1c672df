//! GAL's string functions and slices, beside the same on lists of characters.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{check, check_prints};

/// An expression on the strings `s` and `p` and the positions `i <= j` in `s`, and what it prints.
/// `None` stands for an error.
type Function = (&'static str, fn(&[char], &[char], usize, usize) -> Option<String>);

const FUNCTIONS: [Function; 16] = [
    ("len(s + p)", |s, p, _, _| Some((s.len() + p.len()).to_string())),
    ("s[i]", |s, _, i, _| s.get(i).map(char::to_string)),
    // Each subscript starts from where the one before it ended.
    ("s[j] + s[i] + (s + p)[j] + s[0]", |s, _, i, j| Some(text(&[*s.get(j)?, s[i], s[j], s[0]]))),
    ("s[i:j]", |s, _, i, j| Some(text(&s[i..j]))),
    ("s[j:] + '|' + s[:i]", |s, _, i, j| Some(text(&s[j..]) + "|" + &text(&s[..i]))),
    ("find(s, p)", |s, p, _, _| Some(find(s, p).map_or(-1, |at| at as i64).to_string())),
    ("p in s", |s, p, _, _| truth(find(s, p).is_some())),
    ("starts_with(s, p)", |s, p, _, _| truth(s.starts_with(p))),
    ("ends_with(s, p)", |s, p, _, _| truth(s.ends_with(p))),
    ("join(split(s), '|')", |s, _, _, _| {
        let words = s.split(|c| c.is_whitespace()).filter(|word| !word.is_empty());
        Some(words.map(text).collect::<Vec<_>>().join("|"))
    }),
    ("split(s, p)", |s, p, _, _| Some(format!("[{}]", split(s, p)?.join("; ")))),
    ("replace(s, p, s[i:j])", |s, p, i, j| Some(split(s, p)?.join(&text(&s[i..j])))),
    ("trim(s)", |s, _, _, _| Some(text(s).trim().to_owned())),
    ("lower(s) + upper(s)", |s, _, _, _| Some(text(s).to_lowercase() + &text(s).to_uppercase())),
    ("reverse(s)", |s, _, _, _| Some(s.iter().rev().collect())),
    ("join(transform(s, c => c + c), p)", |s, p, _, _| {
        Some(s.iter().map(|&c| text(&[c, c])).collect::<Vec<_>>().join(&text(p)))
    }),
];

#[test]
fn on_ascii() {
    check_functions(&['a', 'a', 'b', 'B', ' ', '\t']);
}

/// With characters of each length in UTF-8, white space, and letters whose other case is longer.
#[test]
fn beyond_ascii() {
    check_functions(&['a', 'é', 'é', 'ß', 'Σ', 'İ', '€', '😀', ' ', '\u{3000}']);
}

fn check_functions(alphabet: &'static [char]) {
    let case = (vec(select(alphabet), 0..12), vec(select(alphabet), 0..3), any::<[u8; 2]>());
    check(vec(case, 12), |cases| {
        let lines = cases.iter().map(|(s, p, positions)| {
            let [i, j] = positions.map(|at| usize::from(at) % (s.len() + 1));
            let (i, j) = (i.min(j), i.max(j));
            let (calls, results): (Vec<_>, Vec<_>) = (FUNCTIONS.iter())
                .filter_map(|(call, model)| Some((*call, model(s, p, i, j)?)))
                .unzip();
            let variables =
                format!("auto (s, p, i, j) = (\"{}\", \"{}\", {i}, {j});", text(s), text(p));
            (
                format!("if (true) {{ {variables} print({}); }}", calls.join(", '/', ")),
                results.join(" / "),
            )
        });
        check_prints(lines)
    });
}

fn find(s: &[char], part: &[char]) -> Option<usize> {
    (0..=s.len()).find(|&at| s[at..].starts_with(part))
}

/// `None` for an empty separator.
fn split(mut s: &[char], separator: &[char]) -> Option<Vec<String>> {
    separator.first()?;
    let mut pieces = Vec::new();
    while let Some(at) = find(s, separator) {
        pieces.push(text(&s[..at]));
        s = &s[at + separator.len()..];
    }
    pieces.push(text(s));
    Some(pieces)
}

fn text(characters: &[char]) -> String {
    characters.iter().collect()
}

fn truth(holds: bool) -> Option<String> {
    Some(u8::from(holds).to_string())
}
