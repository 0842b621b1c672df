//! The rules of the generator's grammar.
//!
//! A rule makes one kind of text from a template. A kind is a GAL type, or a word such as
//! `statement` or `key int`. `T` stands for each type that the program uses, and `K` for each key
//! type. Backticks in a template enclose holes:
//!
//! | hole | filled with |
//! |---|---|
//! | `KIND` | text of that kind |
//! | `#TYPE` | a variable or element in scope |
//! | `@TYPE` | one that may be changed |
//! | `&TYPE` | one that may be a `ref` argument |
//! | `var TYPE`, `let TYPE` | a new name, which other rules may change, or only read |
//! | `0`, `1`, ... | the same text as that earlier hole |
//! | `body` | the nested statements |

use std::collections::HashMap;

use super::seed::Seed;

const KEY_TYPES: [&str; 4] = ["int", "string", "vertex", "edge"];

#[derive(Clone)]
pub struct Rule {
    pub weight: usize,
    pub kind: String,
    pub template: String,
    /// Roughly the steps that it takes; for a loop, its trips.
    pub cost: usize,
    pub is_loop: bool,
    /// Likely to end the run with an error.
    pub is_risky: bool,
    pub reach: Reach,
    /// A type and a template: an element of its first variable, which the body may use.
    pub element: Option<(String, String)>,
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
    let (kind, template) = (kind.to_owned(), template.to_owned());
    let reach = Reach::Operands;
    Rule { weight, kind, template, cost: 1, is_loop: false, is_risky: false, reach, element: None }
}

impl Rule {
    pub fn costing(self, cost: usize) -> Rule {
        Rule { cost, ..self }
    }

    pub fn looping(self, trips: usize) -> Rule {
        Rule { cost: trips, is_loop: true, ..self }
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

    pub fn holes(&self) -> impl Iterator<Item = &str> {
        self.template.split('`').skip(1).step_by(2)
    }

    /// One rule for each type that `parameter` can stand for.
    fn instances(self, parameter: char, types: &[&str]) -> Vec<Rule> {
        if !self.kind.contains(parameter) && !self.template.contains(parameter) {
            return vec![self];
        }
        let instance = |ty: &&str| {
            let fill = |text: &String| text.replace(parameter, ty);
            let element = self.element.as_ref().map(|(ty, template)| (fill(ty), fill(template)));
            Rule { kind: fill(&self.kind), template: fill(&self.template), element, ..self }
        };
        types.iter().map(instance).collect()
    }

    /// Whether every container type that it names is one of `types`.
    fn stays_within(&self, types: &[&str]) -> bool {
        self.holes().chain([self.kind.as_str()]).all(|kind| {
            let ty = kind.trim_start_matches(['#', '@', '&']);
            let is_known = |known: &&str| {
                ty.strip_suffix(known).is_some_and(|word| word.is_empty() || word.ends_with(' '))
            };
            !ty.contains('<') || types.iter().any(is_known)
        })
    }
}

/// The rules that one program draws from, by kind.
#[derive(Clone, Default)]
pub struct Grammar(HashMap<String, Vec<Rule>>);

impl Grammar {
    /// Adds the instances of `generic` over `types`, which share its weight.
    pub fn add(&mut self, generic: Rule, types: &[&str]) {
        let is_kind_generic = generic.kind.contains(['T', 'K']);
        let instances: Vec<Rule> = (generic.instances('T', types).into_iter())
            .flat_map(|rule| rule.instances('K', &KEY_TYPES))
            .filter(|rule| rule.stays_within(types))
            .collect();
        let rivals = if is_kind_generic { 1 } else { instances.len() };
        for mut instance in instances {
            instance.weight = instance.weight * 1000 / rivals;
            self.add_instance(instance);
        }
    }

    /// Adds a rule as it is. Its weight is in thousandths.
    pub fn add_instance(&mut self, instance: Rule) {
        self.0.entry(instance.kind.clone()).or_default().push(instance);
    }

    pub fn drop_rules_beyond(&mut self, reach: Reach) {
        self.0.values_mut().for_each(|rules| rules.retain(|rule| rule.reach <= reach));
    }

    /// A weighted choice among the rules for `kind` that `is_allowed` accepts.
    pub fn pick(&self, kind: &str, seed: Seed, is_allowed: impl Fn(&Rule) -> bool) -> Option<Rule> {
        // Each rule draws its own exponential waiting time and the first wins, so that shrinking
        // away one rule does not change the choice among the others.
        let waiting_time = |rule: &&Rule| {
            let uniform = seed.child(&rule.template).0 as f64 / u64::MAX as f64;
            -uniform.ln() / rule.weight as f64
        };
        (self.0.get(kind)?.iter().filter(|rule| is_allowed(rule)))
            .map(|rule| (waiting_time(&rule), rule))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, rule)| rule.clone())
    }
}
