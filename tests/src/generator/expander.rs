//! Expands rules into source text, keeping track of the scope and of the work that it will take.

use super::rule::{Grammar, Reach, Rule};
use super::seed::Seed;
use super::tree::StatementTree;

/// How many rules are tried for one hole before it is given up.
const ATTEMPTS: u32 = 8;

pub struct Expander {
    pub grammar: Grammar,
    pub scope: Vec<Place>,
    /// The most steps that one rule may take, over all trips of the loops around it.
    pub budget: usize,
    /// The steps that the text so far may take.
    pub work: usize,
    /// How often the current statement may run.
    pub trips: usize,
}

/// A variable, or an element of one.
#[derive(Clone)]
pub struct Place {
    pub text: String,
    pub ty: String,
    pub access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// Claimed by a parallel loop, whose body may not mention it.
    Hidden,
    Read,
    /// A global: no `ref` argument, because the callee may use it too.
    Write,
    Lend,
}

/// One use of a rule, as far as it has been filled.
#[derive(Default)]
struct Filling {
    holes: Vec<String>,
    /// Names that are declared, but not yet in scope.
    declared: Vec<Place>,
    places: Vec<Place>,
}

impl Expander {
    pub fn new(grammar: Grammar, budget: usize) -> Expander {
        Expander { grammar, scope: Vec::new(), budget, work: 0, trips: 1 }
    }

    /// One statement a line. What they declare stays in scope.
    pub fn statements(&mut self, trees: &[StatementTree]) -> String {
        trees.iter().map(|tree| self.statement(tree)).collect()
    }

    fn statement(&mut self, tree: &StatementTree) -> String {
        let is_parallel = tree.has_header && tree.seed.child("parallel").below(4) == 0;
        if is_parallel
            && !tree.body.is_empty()
            && let Some(text) = self.parallel_loop(tree)
        {
            return text;
        }
        let is_in_loop = self.trips > 1;
        let kind = match (tree.body.is_empty(), tree.has_header) {
            (true, _) if is_in_loop && tree.seed.below(10) == 0 => "jump",
            (true, _) => "statement",
            (false, true) => "compound",
            (false, false) => return self.statements(&tree.body),
        };
        self.choose(kind, tree.seed, tree.depth + 1, &tree.body).unwrap_or_default() + "\n"
    }

    /// Text of `kind`, or `None` if nothing in scope can make it.
    pub fn text(&mut self, kind: &str, seed: Seed, depth: u32) -> Option<String> {
        self.choose(kind, seed, depth, &[])
    }

    fn choose(
        &mut self,
        kind: &str,
        seed: Seed,
        depth: u32,
        body: &[StatementTree],
    ) -> Option<String> {
        // Only types have variables, and only they can nest without end.
        let is_type = self.scope.iter().any(|place| place.ty == kind);
        (0..ATTEMPTS).find_map(|attempt| {
            let seed = seed.child(attempt);
            let rule = self.grammar.pick(kind, seed, |rule| {
                let is_leaf = || rule.holes().all(|hole| hole.starts_with('#') || hole == "digit");
                self.can_afford(rule) && (depth > 0 || !is_type || is_leaf())
            })?;
            self.expand(&rule, seed, depth.saturating_sub(1), body)
        })
    }

    pub fn can_afford(&self, rule: &Rule) -> bool {
        rule.cost == 1 || self.trips * rule.cost <= self.budget
    }

    /// Makes everything in scope read-only, and drops the rules that go beyond `reach`.
    pub fn confine(&mut self, reach: Reach) {
        self.scope.iter_mut().for_each(|place| place.access = place.access.min(Access::Read));
        self.grammar.drop_rules_beyond(reach);
    }

    pub fn expand(
        &mut self,
        rule: &Rule,
        seed: Seed,
        depth: u32,
        body: &[StatementTree],
    ) -> Option<String> {
        let mut filling = Filling::default();
        for (index, hole) in rule.holes().enumerate() {
            let text = match hole {
                "body" => self.body(rule, &mut filling, body),
                _ => self.fill(hole, seed.child(index), depth, &mut filling)?,
            };
            filling.holes.push(text);
        }
        self.scope.append(&mut filling.declared);
        if rule.cost > 1 || rule.kind == "statement" {
            self.work += self.trips * rule.cost;
        }
        Some(substitute(&rule.template, |index, _| &filling.holes[index]))
    }

    fn fill(&mut self, hole: &str, seed: Seed, depth: u32, so_far: &mut Filling) -> Option<String> {
        if let Ok(earlier) = hole.parse::<usize>() {
            return Some(so_far.holes[earlier].clone());
        }
        for (prefix, access) in [("var ", Access::Lend), ("let ", Access::Read)] {
            if let Some(ty) = hole.strip_prefix(prefix) {
                so_far.declared.push(Place { text: seed.identifier(), ty: ty.to_owned(), access });
                return Some(seed.identifier());
            }
        }
        for (prefix, access) in [("#", Access::Read), ("@", Access::Write), ("&", Access::Lend)] {
            if let Some(ty) = hole.strip_prefix(prefix) {
                let place = self.place(ty, access, seed, &so_far.places)?;
                so_far.places.push(place.clone());
                return Some(place.text);
            }
        }
        self.text(hole, seed, depth)
    }

    /// Prefers what was declared last, such as loop variables and the elements that they index.
    fn place(&self, ty: &str, access: Access, seed: Seed, used: &[Place]) -> Option<Place> {
        let is_taken = |place: &Place| used.iter().any(|other| other.root() == place.root());
        let mut candidates = (self.scope.iter())
            .filter(|place| place.ty == ty && place.access >= access)
            .filter(|place| access != Access::Lend || !is_taken(place));
        match seed.below(3) {
            0 => candidates.next_back().cloned(),
            _ => candidates.min_by_key(|place| seed.child(&place.text).0).cloned(),
        }
    }

    fn body(&mut self, rule: &Rule, filling: &mut Filling, trees: &[StatementTree]) -> String {
        let (outer_scope, outer_trips) = (self.scope.len(), self.trips);
        self.scope.append(&mut filling.declared);
        if let Some((ty, template)) = &rule.element {
            let earlier = |_, hole: &str| &filling.holes[hole.parse::<usize>().expect("a number")];
            let text = substitute(template, earlier);
            self.scope.push(Place { text, ty: ty.clone(), access: filling.places[0].access });
        }
        if rule.is_loop {
            self.trips *= rule.cost;
        }
        let text = self.statements(trees);
        self.scope.truncate(outer_scope);
        self.trips = outer_trips;
        format!("\n{}", indented(&text))
    }
}

impl Place {
    pub fn root(&self) -> &str {
        self.text.split('[').next().unwrap_or(&self.text)
    }
}

/// Replaces each hole, given its position among the holes and its contents.
fn substitute<'a>(template: &str, text_of: impl Fn(usize, &str) -> &'a String) -> String {
    let parts = template.split('`').enumerate();
    parts.map(|(at, part)| if at % 2 == 0 { part } else { text_of(at / 2, part) }).collect()
}

pub fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}
