//! GAL's form for the syntax that users bring from Python and C++.

use super::foreign_names;

/// Patterns over the tokens around a syntax error, each with its help. The first match wins.
///
/// `@` marks the token at which the parser stopped, and `a/b` is either. `_` is any token, `NAME` any
/// word, `TYPE` a capitalised one and `TEXT` any string. What stands before `...` starts the statement.
const HABITS: &[(&[&str], &str)] = &[
    (&["@not in"], "write `!(x in c)` to ask whether `x` is absent"),
    (&["@and"], AND),
    (&["@or"], OR),
    (&["not @_"], NOT),
    (&["@is not", "< @>"], "write `!=`"),
    (&["@is", "== @="], "write `==`"),
    (&["* @*"], "write `pow(x, y)`, which yields a `float`, or `x * x`"),
    (&["elif/elsif/elseif ... @_"], ELSE_IF),
    (
        &["def NAME @(", "function/func/fn NAME ... @_", ") @- >"],
        "a function starts with the type of its result: `int twice(int x) { return 2 * x; }`",
    ),
    (
        &["lambda @NAME :/,", "lambda @:", "[ @&/=", "[ ] @("],
        "a lambda is written `x => x + 1` or `(a, b) => a + b`, with one expression",
    ),
    (
        &["auto [ _ @,", "auto & @["],
        "unpack with parentheses: `auto (a, b) = t;`, or `for (k, v in m)`",
    ),
    (&["@for NAME in/,"], "build a list with `transform(c, x => ...)` and `filter(c, x => ...)`"),
    (&["@if NAME"], "write `condition ? a : b`"),
    (&["for @NAME", "foreach ... @_"], FOR_EACH),
    (&["if/while @_"], "a condition stands in parentheses: `if (x > 0) { ... }`"),
    (&["if/while/for ... ) @:", "else @:"], "a body stands in braces, with no `:`"),
    (&["for ( ... @:/of", "for ( ... @& NAME :"], FOR_EACH),
    (&["std @::", "using NAME ... @_"], "GAL has no namespaces: leave out `std::` and `using`"),
    (&["import/from NAME ... @_"], foreign_names::NO_IMPORT),
    (&["f @TEXT"], "write `print(\"n is\", n)`, or join strings: `\"n is \" + to_string(n)`"),
    (
        &["list/set/map/heap < ( ... @_", "list/set/map/heap < @(", "@( int/string/float/vertex ,"],
        TUPLE_TYPE,
    ),
    (&["@int (", "int @(", "( @int )", "( int @)"], foreign_names::TO_INT),
    (&["( float/double ) @NAME"], foreign_names::TO_FLOAT),
    (&["@string (", "string @("], foreign_names::TO_STRING),
    (
        &["@list (", "list @( )"],
        "a list is written `[1, 2]` or `[]`, and `keys(c)` lists a set or a map",
    ),
    (&["list @["], "a type's arguments stand in angle brackets: `list<int>`"),
    (&["int/string @[", "NAME [ @] NAME", "> NAME @( _ ) ;", "> NAME @( _ , _ ) ;"], SIZED_LIST),
    (
        &["class NAME ... @_"],
        "declare a `struct`, and functions that take it: `x.f(a)` calls `f(x, a)`",
    ),
    (&["switch/match ... @{"], "write a chain of `if` and `else if`"),
    (
        &["try @{/:", "throw/raise NAME ... @_"],
        "GAL has no exceptions: `assert(c, message)` ends the run",
    ),
    (&["template < ... @_"], "with `auto` in its signature, a function takes any type"),
    (&["enum NAME ... @_", "enum @{"], "declare constants: `const int RED = 0;`"),
    (&["typedef ... @_"], "GAL has no type aliases: write the type out, or declare a `struct`"),
    (&["del NAME ... @_"], "`remove(c, k)` drops a key"),
    (&["assert @_"], "write `assert(c, message);`"),
    (&["print @TEXT"], "write `print(x);`"),
    (&["@: ="], "declare a variable as `auto x = 1;`"),
    (&["- @>"], "a field is `x.name`, and a lambda is `x => x + 1`"),
    (&["new @NAME (/[/<", "=/(/,/return/[ TYPE @{"], "a struct is made as `Arc(1, 2)`"),
    (&["NAME ... @, NAME ="], "unpack with parentheses: `(a, b) = (b, a);`"),
    (&["return ... @,"], "a tuple stands in parentheses: `return (a, b);`"),
];

pub const AND: &str = "write `&&`";
pub const OR: &str = "write `||`";
pub const NOT: &str = "write `!`, as in `!done` and `!(x in c)`";
pub const ELSE_IF: &str = "write `else if`";
pub const SIZED_LIST: &str = "declare a list as `list<int> a = repeat(0, n);`";
pub const TUPLE_TYPE: &str =
    "a tuple's type is written `tuple<int, int>`, as in `heap<tuple<int, int>>`";
const FOR_EACH: &str = "write `for (x in c) { ... }`";

/// Help for a syntax error. `before` is the statement so far, and `after` starts with the token at
/// which the parser stopped.
pub fn explain(before: &[&str], after: &[&str]) -> Option<&'static str> {
    let mut habits = HABITS.iter();
    let habit = habits.find(|(patterns, _)| patterns.iter().any(|it| matches(it, before, after)));
    habit.map(|(_, help)| *help).or_else(|| foreign_type(before, after))
}

/// As in `pair<vertex, vertex> p` and `long long n`, which do not parse as declarations.
fn foreign_type(before: &[&str], after: &[&str]) -> Option<&'static str> {
    let openers = ["("].iter().chain(before);
    let followers = before.iter().chain(after).skip(1);
    let mut heads = before
        .iter()
        .zip(openers.zip(followers))
        .filter(|(_, (opener, next))| fits("(/,/</const", opener) && fits("NAME/<", next));
    heads.find_map(|(word, _)| foreign_names::explain_type(word))
}

fn matches(pattern: &str, before: &[&str], after: &[&str]) -> bool {
    let (start, rest) = pattern.split_once("...").unwrap_or(("", pattern));
    let (earlier, later) = rest.split_once('@').unwrap_or_default();
    all_fit(start.split_whitespace(), before.iter())
        && all_fit(earlier.split_whitespace().rev(), before.iter().rev())
        && all_fit(later.split_whitespace(), after.iter())
}

fn all_fit<'t>(
    mut parts: impl Iterator<Item = &'t str>,
    mut tokens: impl Iterator<Item = &'t &'t str>,
) -> bool {
    parts.all(|part| tokens.next().is_some_and(|token| fits(part, token)))
}

fn fits(part: &str, token: &str) -> bool {
    part.split('/').any(|choice| match choice {
        "_" => true,
        "NAME" => token.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_'),
        "TYPE" => token.starts_with(|first: char| first.is_ascii_uppercase()),
        "TEXT" => token.starts_with(['"', '\'']),
        _ => choice == token,
    })
}
