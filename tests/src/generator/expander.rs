//! Expands rules into source text, keeping track of the scope and of the work that it will take.

use std::rc::Rc;

use super::grammar::{Family, GRAPHS, Grammar, TypeSet};
use super::rule::{Reach, Rule};
use super::seed::Seed;
use super::tree::{ProgramTree, StatementTree};
use super::types::fields;

/// How many rules are tried for one hole before it is given up.
const ATTEMPTS: usize = 12;
/// How far below its own depth an expression may go, for the types that have no variable.
const LEAST_DEPTH: i32 = -4;
/// A program favours a quarter of the rules by this factor, so that those meet each other often.
const FAVOUR: usize = 6;

pub struct Expander<'p> {
    program: &'p ProgramTree,
    grammar: &'p Grammar,
    types: TypeSet,
    names_made: usize,
    /// The steps that the text so far may take.
    pub work: usize,
    pub here: Surroundings,
}

/// What decides which text is valid at some point of the program.
#[derive(Clone)]
pub struct Surroundings {
    pub scope: Vec<Place>,
    /// The rules beyond the language's own, such as those that call the program's functions.
    pub extra_rules: Vec<Rc<Family>>,
    pub reach: Reach,
    pub allows_risks: bool,
    /// The most steps that one rule may take, over all trips of the loops around it.
    pub budget: usize,
    /// How often a statement here may run.
    pub trips: usize,
    /// The kind of the jumps that the innermost loop allows.
    pub jumps: Option<&'static str>,
}

/// A variable, or an element or field of one.
#[derive(Clone)]
pub struct Place {
    /// Unlike its name, this stays the same while the program shrinks.
    pub id: Seed,
    pub text: String,
    pub ty: String,
    pub access: Access,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    /// For one rule or one parallel loop alone to mention.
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
    /// Its new names. They come into scope in its body, or else after it.
    declared: Vec<Place>,
    /// Those of the lambda whose body is still to come.
    parameters: Vec<Place>,
    places: Vec<Place>,
}

impl<'p> Expander<'p> {
    pub fn new(program: &'p ProgramTree, types: &[&str], budget: usize) -> Self {
        let grammar = program.dialect.grammar();
        let graphs = if program.vertex_count > 0 { GRAPHS } else { 0 };
        let types =
            types.iter().filter_map(|ty| grammar.set_of(ty)).fold(graphs, |all, ty| all | ty);
        let (scope, extra_rules, reach) = (Vec::new(), Vec::new(), Reach::Serial);
        let here = Surroundings {
            scope,
            extra_rules,
            reach,
            allows_risks: false,
            budget,
            trips: 1,
            jumps: None,
        };
        Expander { program, grammar, types, names_made: 0, work: 0, here }
    }

    /// What they declare stays in scope.
    pub fn statements(&mut self, trees: &[StatementTree]) -> String {
        trees.iter().map(|tree| self.statement(tree) + " ").collect()
    }

    fn statement(&mut self, tree: &StatementTree) -> String {
        let dice = tree.seed.child("kind").below(24);
        let unusual = match (tree.body.is_empty(), tree.has_header, dice) {
            (false, false, _) => return self.statements(&tree.body),
            (false, true, 0..4) => self.parallel_loop(tree),
            (true, _, 0) => self.text("library", tree.seed, tree.depth),
            (true, _, 1..4) => self.here.jumps.and_then(|kind| self.text(kind, tree.seed, 2)),
            _ => None,
        };
        let kind = if tree.body.is_empty() { "statement" } else { "compound" };
        let usual = || self.choose(kind, tree.seed, tree.depth + 1, &tree.body);
        unusual.or_else(usual).unwrap_or_default()
    }

    /// Text of `kind`, or `None` if nothing in scope can make it.
    pub fn text(&mut self, kind: &str, seed: Seed, depth: i32) -> Option<String> {
        self.choose(kind, seed, depth, &[])
    }

    /// Statements of the kind `ACTION TYPE` on that variable, if there are any.
    pub fn action(&mut self, action: &str, variable: &Place, seed: Seed) -> String {
        let (outer, depth) = (self.here.scope.len(), 1 + seed.child("depth").below(2) as i32);
        let text = self.text(&format!("{action} {}", variable.ty), seed, depth);
        self.here.scope.truncate(outer);
        text.map_or(String::new(), |text| text.replace('$', &variable.text) + " ")
    }

    fn choose(
        &mut self,
        kind: &str,
        seed: Seed,
        depth: i32,
        body: &[StatementTree],
    ) -> Option<String> {
        let has_variable = |place: &Place| place.ty == kind && place.access > Access::Hidden;
        let has_literals = || !kind.contains('<') && self.grammar.set_of(kind).is_some();
        let has_leaves = || has_literals() || self.here.scope.iter().any(has_variable);
        let wants_leaf = depth <= 0 && kind != "bool" && has_leaves();
        let is_shallow = |family: &Family| family.is_leaf || !wants_leaf && depth > LEAST_DEPTH;
        let mut tried = Vec::new();
        while tried.len() < ATTEMPTS {
            let rule =
                self.pick(kind, seed, |it| is_shallow(it) && !tried.contains(&it.first().id))?;
            if let Some(text) = self.expand(&rule, seed, depth - 1, body) {
                return Some(text);
            }
            tried.push(rule.id);
        }
        None
    }

    /// A weighted choice among the rules for `kind` that fit here and that `is_wanted` accepts.
    pub fn pick(
        &self,
        kind: &str,
        seed: Seed,
        is_wanted: impl Fn(&Family) -> bool,
    ) -> Option<Rule> {
        let extras = self.here.extra_rules.iter().filter(|family| family.first().kind == kind);
        let (mut best, mut shortest) = (None, f64::INFINITY);
        for family in self.grammar.families(kind).iter().chain(extras.map(Rc::as_ref)) {
            let (rule, seed) = (family.first(), seed.with(family.first().id));
            let favour = if self.program.seed.with(rule.id).one_in(4) { FAVOUR } else { 1 };
            let time = seed.waiting_time(rule.weight * favour);
            if time < shortest
                && self.fits(rule)
                && is_wanted(family)
                && let Some(instance) = family.instance(self.types, seed)
            {
                (best, shortest) = (Some(instance), time);
            }
        }
        best.cloned()
    }

    fn fits(&self, rule: &Rule) -> bool {
        let cost = self.cost(rule);
        (cost == 1 || self.here.trips * cost <= self.here.budget)
            && rule.reach <= self.here.reach
            && (self.here.allows_risks || !rule.is_risky)
    }

    pub fn cost(&self, rule: &Rule) -> usize {
        if rule.visits_vertices { rule.cost.max(self.program.vertex_count) } else { rule.cost }
    }

    pub fn expand(
        &mut self,
        rule: &Rule,
        seed: Seed,
        depth: i32,
        body: &[StatementTree],
    ) -> Option<String> {
        let (mut filling, outer) = (Filling::default(), self.here.scope.len());
        let filled = rule.holes().enumerate().try_for_each(|(index, hole)| {
            let seed = seed.child("hole").nth(index);
            let text = match hole {
                "body" => self.body(rule, &filling, body),
                "enter" => {
                    self.here.scope.extend_from_slice(&filling.declared);
                    String::new()
                }
                _ if let Some(kind) = hole.strip_prefix("lambda ") => {
                    self.lambda_body(rule, kind, seed, depth, &mut filling)?
                }
                _ => self.fill(hole, seed, depth, &mut filling)?,
            };
            filling.holes.push(text);
            Some(())
        });
        self.here.scope.truncate(outer);
        filled?;
        if body.is_empty() {
            self.here.scope.append(&mut filling.declared);
        }
        if self.cost(rule) > 1 || rule.kind == "statement" {
            self.work += self.here.trips * self.cost(rule);
        }
        Some(substitute(&rule.template, |index, _| &filling.holes[index]))
    }

    fn fill(&mut self, hole: &str, seed: Seed, depth: i32, so_far: &mut Filling) -> Option<String> {
        if let Ok(earlier) = hole.parse::<usize>() {
            return Some(so_far.holes[earlier].clone());
        }
        if let Some(earlier) = hole.strip_prefix("show ") {
            let text = &so_far.holes[earlier.parse::<usize>().ok()?];
            let place = so_far.declared.iter().chain(&so_far.places).find(|p| p.text == *text)?;
            return Some(self.action("show", place, seed));
        }
        let kinds = [
            ("var ", Access::Lend),
            ("let ", Access::Read),
            ("param ", Access::Read),
            ("own ", Access::Hidden),
        ];
        for (prefix, access) in kinds {
            if let Some(ty) = hole.strip_prefix(prefix) {
                self.names_made += 1;
                let text = format!("v{}", self.names_made);
                let names =
                    if prefix == "param " { &mut so_far.parameters } else { &mut so_far.declared };
                names.push(Place { id: seed, text: text.clone(), ty: ty.into(), access });
                return Some(text);
            }
        }
        for (prefix, access) in [('#', Access::Read), ('@', Access::Write), ('&', Access::Lend)] {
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
        let mut candidates = Vec::new();
        (self.here.scope.iter())
            .filter(|place| place.access >= access && (access != Access::Lend || !is_taken(place)))
            .for_each(|place| place.find_parts(ty, &mut candidates));
        match seed.below(3) {
            0 => candidates.pop(),
            _ => candidates.into_iter().min_by_key(|place| seed.with(place.id).0),
        }
    }

    /// It is serial only if its rule is, since the callee may call it in a parallel loop.
    fn lambda_body(
        &mut self,
        rule: &Rule,
        kind: &str,
        seed: Seed,
        depth: i32,
        so_far: &mut Filling,
    ) -> Option<String> {
        let outside = self.here.clone();
        // To mention an element would be to capture all of its variable.
        let is_hidden = |name: &str| {
            outside.scope.iter().any(|it| it.text == name && it.access == Access::Hidden)
        };
        self.here.scope.retain(|place| !is_hidden(place.root()));
        self.here.scope.append(&mut so_far.parameters);
        self.here.confine(rule.reach.max(Reach::Globals));
        self.here.trips *= self.cost(rule);
        let text = self.text(kind, seed, depth);
        self.here = outside;
        text
    }

    fn body(&mut self, rule: &Rule, filling: &Filling, trees: &[StatementTree]) -> String {
        let outer = (self.here.scope.len(), self.here.trips, self.here.jumps);
        self.here.scope.extend_from_slice(&filling.declared);
        if let Some((ty, template)) = &rule.element {
            let earlier = |_, hole: &str| &filling.holes[hole.parse::<usize>().expect("a number")];
            let text = substitute(template, earlier);
            let whole =
                filling.places.iter().find(|place| text.starts_with(&format!("{}[", place.text)));
            let (id, access) = whole.map_or((Seed(0), Access::Write), |it| (it.id, it.access));
            self.here.scope.push(Place { id: id.child("element"), text, ty: ty.clone(), access });
        }
        if rule.jumps.is_some() {
            (self.here.trips, self.here.jumps) = (self.here.trips * self.cost(rule), rule.jumps);
        }
        let text = self.statements(trees);
        self.here.scope.truncate(outer.0);
        (self.here.trips, self.here.jumps) = (outer.1, outer.2);
        format!(" {text}")
    }
}

impl Surroundings {
    pub fn add_rule(&mut self, rule: Rule) {
        self.extra_rules.push(Rc::new(Family::of(rule)));
    }

    /// Makes everything in scope read-only, and rules out what goes beyond `reach`.
    pub fn confine(&mut self, reach: Reach) {
        self.scope.iter_mut().for_each(|place| place.access = place.access.min(Access::Read));
        self.reach = self.reach.min(reach);
    }
}

impl Place {
    pub fn named(name: String, ty: &str, access: Access) -> Place {
        Place { id: Seed(0).child(&name), text: name, ty: ty.to_owned(), access }
    }

    pub fn root(&self) -> &str {
        self.text.split(['[', '.']).next().unwrap_or(&self.text)
    }

    /// Adds itself if it has that type, and otherwise its fields that have, at any depth.
    fn find_parts(&self, ty: &str, found: &mut Vec<Place>) {
        if self.ty == ty {
            found.push(self.clone());
        } else if self.ty.contains(ty) {
            for field in fields(&self.ty) {
                let (id, text) =
                    (self.id.child(&field.selector), self.text.clone() + &field.selector);
                Place { id, text, ty: field.ty.to_owned(), access: self.access }
                    .find_parts(ty, found);
            }
        }
    }
}

/// Replaces each hole, given its position among the holes and its contents.
fn substitute<'a>(template: &str, text_of: impl Fn(usize, &str) -> &'a String) -> String {
    let parts = template.split('`').enumerate();
    parts.map(|(at, part)| if at % 2 == 0 { part } else { text_of(at / 2, part) }).collect()
}
