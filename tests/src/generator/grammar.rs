//! A language's rules, made concrete once for all programs.

use std::collections::HashMap;

use super::rule::Rule;
use super::seed::Seed;
use super::spelling::words;
use super::types::composite_in;

/// Some of a grammar's types, as a bit for each.
pub type TypeSet = u64;
/// The bit for vertices, edges and graphs, which some programs do without.
pub const GRAPHS: TypeSet = 1 << 63;

pub struct Grammar {
    types: Vec<&'static str>,
    families: HashMap<String, Vec<Family>>,
}

/// The instances of one generic rule that make one kind of text. They share its weight.
#[derive(Clone)]
pub struct Family {
    pub is_leaf: bool,
    /// Not empty. Each has the containers that a program must use for it to apply.
    pub instances: Vec<(TypeSet, Rule)>,
}

impl Grammar {
    pub fn new(rules: Vec<Rule>, types: Vec<&'static str>, keys: &[&str]) -> Grammar {
        assert!(types.len() <= GRAPHS.ilog2() as usize, "a `TypeSet` has no bit for some type");
        let mut grammar = Grammar { types, families: HashMap::new() };
        for generic in rules {
            let mut by_kind = HashMap::<String, Vec<_>>::new();
            for with_type in instances(&generic, 'T', &grammar.types) {
                for instance in instances(&with_type, 'K', keys) {
                    if let Some(needs) = grammar.needs(&generic, &instance) {
                        by_kind.entry(instance.kind.clone()).or_default().push((needs, instance));
                    }
                }
            }
            for (kind, instances) in by_kind {
                let family = Family { instances, ..Family::of(generic.clone()) };
                grammar.families.entry(kind).or_default().push(family);
            }
        }
        grammar
    }

    pub fn families(&self, kind: &str) -> &[Family] {
        self.families.get(kind).map_or(&[], Vec::as_slice)
    }

    /// `None` if the language lacks the type.
    pub fn set_of(&self, ty: &str) -> Option<TypeSet> {
        self.types.iter().position(|known| *known == ty).map(|position| 1 << position)
    }

    /// A rule that names a container outright can make one. `None` if the language lacks one.
    fn needs(&self, generic: &Rule, instance: &Rule) -> Option<TypeSet> {
        composite_in(&instance.kind).map_or(Some(0), |ty| self.set_of(ty))?;
        let on_graphs = concerns_graphs(&instance.kind) || concerns_graphs(&instance.template);
        let graphs = if on_graphs { GRAPHS } else { 0 };
        let required = instance.required_type.map_or(Some(0), |ty| self.set_of(ty))?;
        generic.holes().zip(instance.holes()).try_fold(
            graphs | required,
            |needs, (written, hole)| {
                let Some(ty) = composite_in(hole) else { return Some(needs) };
                let set = self.set_of(ty)?;
                let is_needed = written != hole || hole.starts_with(['#', '@', '&']);
                Some(if is_needed && !instance.kind.contains(ty) { needs | set } else { needs })
            },
        )
    }
}

impl Family {
    pub fn of(rule: Rule) -> Family {
        Family { is_leaf: rule.is_leaf(), instances: vec![(0, rule)] }
    }

    /// What all instances have in common is read from this one.
    pub fn first(&self) -> &Rule {
        &self.instances[0].1
    }

    /// One of those that apply to a program with these types. It prefers those on containers.
    pub fn instance(&self, types: TypeSet, seed: Seed) -> Option<&Rule> {
        let (mut best, mut shortest) = (None, f64::INFINITY);
        for (index, (needs, rule)) in self.instances.iter().enumerate() {
            if needs & !types == 0 {
                let time = seed.nth(index).waiting_time(if needs & !GRAPHS == 0 { 1 } else { 4 });
                if time < shortest {
                    (best, shortest) = (Some(rule), time);
                }
            }
        }
        best
    }
}

pub fn concerns_graphs(text: &str) -> bool {
    words(text).any(|word| matches!(word, "vertex" | "edge" | "graph" | "world" | "all"))
}

/// One rule for each type that `parameter` can stand for.
fn instances(rule: &Rule, parameter: char, types: &[&str]) -> Vec<Rule> {
    if !rule.kind.contains(parameter) && !rule.template.contains(parameter) {
        return vec![rule.clone()];
    }
    types.iter().map(|ty| rule.replacing(parameter, ty)).collect()
}
