//! The rules of the generator's grammar.
//!
//! A rule makes one kind of text from a template. A kind is a type, or a word such as `statement`
//! or `key int`. `T` stands for each type that the program uses, and `K` for each key type. In a
//! rule of the kind `fill T` or `show T`, `$` is the variable to set or print. Backticks in a
//! template enclose holes:
//!
//! | hole | filled with |
//! |---|---|
//! | `KIND` | text of that kind |
//! | `#TYPE` | a variable, element or field in scope |
//! | `@TYPE` | one that may be changed |
//! | `&TYPE` | one that may be a `ref` argument |
//! | `var TYPE`, `let TYPE`, `own TYPE` | a new name, for other rules to change, read or shun |
//! | `param TYPE` | a new name, for the next `lambda` hole alone to read |
//! | `lambda KIND` | text of that kind that changes no variable, and runs once for each step of the rule's cost |
//! | `0`, `1`, ... | the same text as that earlier hole |
//! | `show 0`, `show 1`, ... | statements that print that earlier variable |
//! | `enter` | nothing, but the later holes may use the rule's new names |
//! | `body` | the nested statements |

use super::seed::Seed;

/// The kinds that are single tokens.
const TOKENS: [&str; 3] = ["digit", "special", "letter"];

/// The weight of a language's rule that takes the place of a shared one, which the language rejects.
pub const OVERRIDING: usize = 1 << 56;

#[derive(Clone)]
pub struct Rule {
    /// The same for all instances of a generic rule.
    pub id: Seed,
    pub weight: usize,
    pub kind: String,
    pub template: String,
    /// Roughly the steps that it takes; for a loop, its trips.
    pub cost: usize,
    /// Whether the cost is at least the number of vertices.
    pub visits_vertices: bool,
    /// For a loop, the kind of the jumps that its body may hold.
    pub jumps: Option<&'static str>,
    /// Likely to end the run with an error.
    pub is_risky: bool,
    pub reach: Reach,
    /// A type and a template: an element of one of its variables, which the body may use.
    pub element: Option<(String, String)>,
    /// A type that a program must use for the rule to apply, besides those that its holes need.
    pub required_type: Option<&'static str>,
}

/// What a rule's text uses or does, apart from its holes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    Operands,
    /// It may read any global.
    Globals,
    /// It does something that a parallel loop may not.
    Serial,
}

pub fn rule(weight: usize, kind: &str, template: &str) -> Rule {
    Rule {
        id: Seed(0).child(template),
        weight,
        kind: kind.to_owned(),
        template: template.to_owned(),
        cost: 1,
        visits_vertices: false,
        jumps: None,
        is_risky: false,
        reach: Reach::Operands,
        element: None,
        required_type: None,
    }
}

pub fn simple(weight: usize, template: &str) -> Rule {
    rule(weight, "statement", template)
}

pub fn compound(weight: usize, template: &str) -> Rule {
    rule(weight, "compound", template)
}

/// Statements that print what some library functions yield. All are equally likely.
pub fn library(template: &str) -> Rule {
    rule(1, "library", template).costing(100).serial()
}

/// A rule for each of the blank-separated `texts`.
pub fn tokens(kind: &str, texts: &str) -> Vec<Rule> {
    texts.split(' ').map(|text| rule(1, kind, text)).collect()
}

impl Rule {
    pub fn costing(self, cost: usize) -> Rule {
        Rule { cost, ..self }
    }

    pub fn looping(self, trips: usize) -> Rule {
        Rule { cost: trips, jumps: Some("jump"), ..self }
    }

    /// For a loop whose step comes after its body, where `continue` would skip it.
    pub fn stepping_last(self, trips: usize) -> Rule {
        Rule { cost: trips, jumps: Some("break"), ..self }
    }

    pub fn over_vertices(self) -> Rule {
        Rule { visits_vertices: true, ..self }
    }

    pub fn risky(self) -> Rule {
        Rule { is_risky: true, ..self }
    }

    pub fn reaching(self, reach: Reach) -> Rule {
        Rule { reach, ..self }
    }

    pub fn serial(self) -> Rule {
        self.reaching(Reach::Serial)
    }

    pub fn exposing(self, ty: &str, template: &str) -> Rule {
        Rule { element: Some((ty.to_owned(), template.to_owned())), ..self }
    }

    pub fn only_with(self, ty: &'static str) -> Rule {
        Rule { required_type: Some(ty), ..self }
    }

    pub fn holes(&self) -> impl Iterator<Item = &str> {
        self.template.split('`').skip(1).step_by(2)
    }

    /// Whether nothing nests in it.
    pub fn is_leaf(&self) -> bool {
        self.holes().all(|hole| hole.starts_with('#') || TOKENS.contains(&hole))
    }

    /// The same rule with `new` for each `old`.
    pub fn replacing(&self, old: char, new: &str) -> Rule {
        let fill = |text: &String| text.replace(old, new);
        let element = self.element.as_ref().map(|(ty, template)| (fill(ty), fill(template)));
        Rule { kind: fill(&self.kind), template: fill(&self.template), element, ..*self }
    }
}
