//! Makes `parallel for` loops that are free of races.
//!
//! A loop claims a few variables, each for one reduction or for its own slots. Its body sees no
//! claimed variable, may only read the other outer ones, and draws on no serial rule.
//!
//! In the templates `$` is the claimed variable and `^` the loop's variable. A rule of the kind
//! `before KIND` or `after KIND` goes around a loop that has a claim of `KIND`.

use super::expander::{Access, Expander, Place};
use super::rule::{Reach, Rule};
use super::seed::Seed;
use super::tree::StatementTree;

/// The kinds of a header that visits each element once, and of one that may not.
pub const DISTINCT_HEADER: &str = "distinct header";
pub const REPEATING_HEADER: &str = "repeating header";
const MOST_CLAIMS: usize = 3;

/// A variable that a loop changes, and the statement that does it.
struct Claim {
    variable: Place,
    change: Rule,
    is_reduction: bool,
}

impl Expander<'_> {
    /// `None` if the language or the budget allows no loop here.
    pub fn parallel_loop(&mut self, tree: &StatementTree) -> Option<String> {
        let seed = tree.seed;
        let kind = *seed.pick(&[DISTINCT_HEADER, DISTINCT_HEADER, REPEATING_HEADER]);
        let header = self.pick(kind, seed, |_| true)?;
        let (outside, claims) = (self.here.clone(), self.claims(&header, seed));
        let before = self.around("before", &claims, seed);
        let after = self.around("after", &claims, seed);
        let header_text = self.expand(&header, seed.child("header"), 1, &[])?;
        let key = self.here.scope[outside.scope.len()].text.clone();

        let is_global = |claim: &Claim| claim.variable.access == Access::Write;
        let reach = if claims.iter().any(is_global) { Reach::Operands } else { Reach::Globals };
        self.here.confine(reach);
        (self.here.scope.iter_mut())
            .filter(|place| claims.iter().any(|claim| claim.variable.text == place.root()))
            .for_each(|place| place.access = Access::Hidden);
        (self.here.trips, self.here.jumps) = (outside.trips * self.cost(&header), Some("continue"));
        let body = self.parallel_body(&claims, &key, tree);
        self.here = outside;
        Some(format!("{before}parallel for ({header_text}) {{ {body} }} {after}"))
    }

    fn claims(&self, header: &Rule, seed: Seed) -> Vec<Claim> {
        let key_type = header.holes().next().and_then(|hole| hole.strip_prefix("let "));
        let key_type = key_type.filter(|_| header.kind == DISTINCT_HEADER);
        let claim = |variable: &Place| {
            let seed = seed.with(variable.id);
            let change = |way: &str| {
                let change = self.pick(&format!("{way} {}", variable.ty), seed, |_| true)?;
                Some(change.replacing('$', &variable.text))
            };
            let slot = key_type.and_then(|key_type| change(&format!("{key_type} slot")));
            let slot = slot.filter(|_| !seed.child("way").one_in(3));
            let is_reduction = slot.is_none();
            let change = slot.or_else(|| change("reduce"))?;
            Some(Claim { variable: variable.clone(), change, is_reduction })
        };
        // A loop that claims no global is free to call functions, which may read them all.
        let least_access = *seed.child("globals").pick(&[Access::Write, Access::Lend]);
        let mut variables: Vec<&Place> = (self.here.scope.iter())
            .filter(|place| place.access >= least_access && place.root() == place.text)
            .collect();
        variables.sort_by_key(|place| seed.child("claim").with(place.id).0);
        variables
            .into_iter()
            .filter_map(claim)
            .take(1 + seed.child("claims").below(MOST_CLAIMS))
            .collect()
    }

    fn around(&mut self, side: &str, claims: &[Claim], seed: Seed) -> String {
        let mut text = String::new();
        for Claim { variable, change, .. } in claims {
            let way = change.kind.strip_suffix(&variable.ty).unwrap_or_default();
            text +=
                &self.action(format!("{side} {way}").trim_end(), variable, seed.with(variable.id));
        }
        text
    }

    /// Each claim's statement comes once for certain. A reduction may come anywhere else too.
    fn parallel_body(&mut self, claims: &[Claim], key: &str, tree: &StatementTree) -> String {
        let mut line = |kind| self.text(kind, tree.seed.child(kind), 1).unwrap_or_default() + " ";
        let (mut start, mut end) = (line("private") + &line("private call"), line("failure"));
        for Claim { variable, change, is_reduction } in claims {
            let text = self.expand(change, tree.seed.with(variable.id), 1, &[]);
            let Some(text) = text.map(|text| text + " ") else { continue };
            if *is_reduction {
                end += &text;
                self.here.add_rule(Rule { kind: "statement".into(), weight: 20, ..change.clone() });
                continue;
            }
            start += &text;
            if let Some((ty, text)) = change.element.clone() {
                self.here.scope.push(Place { text: text.replace('^', key), ty, ..*variable });
            }
        }
        (start + &self.statements(&tree.body) + &end).replace('^', key)
    }
}
