//! Makes `parallel for` loops that are free of races.
//!
//! A loop claims a few variables, each for one reduction or for its own slots. Its body sees no
//! claimed variable, may only read the other outer ones, and draws on no serial rule.
//!
//! In these templates `$` is the claimed variable and `^` the loop's variable. A rule of the kind
//! `before KIND` or `after KIND` goes around a loop that has a claim of `KIND`.

use super::expander::{Access, Expander, Place, indented};
use super::rule::{Reach, Rule, rule};
use super::seed::Seed;
use super::statements::LENGTH;
use super::tree::StatementTree;

/// How the message starts of the assertion that only a parallel loop's body has.
pub const FAILED_ITERATION: &str = "failed in iteration";

const DISTINCT_HEADER: &str = "distinct header";
const REPEATING_HEADER: &str = "repeating header";
const MOST_CLAIMS: usize = 4;

/// A variable that a loop changes, and the statement that does it.
struct Claim {
    variable: Place,
    change: Rule,
    is_reduction: bool,
}

impl Expander {
    /// `None` if the budget allows no loop here.
    pub fn parallel_loop(&mut self, tree: &StatementTree) -> Option<String> {
        let (seed, outer_scope, outer_trips) = (tree.seed, self.scope.clone(), self.trips);
        let kind = *seed.pick(&[DISTINCT_HEADER, DISTINCT_HEADER, REPEATING_HEADER]);
        let header = self.grammar.pick(kind, seed, |rule| self.can_afford(rule))?;
        let claims = self.claims(&header, seed);
        let before = self.around("before", &claims, seed);
        let after = self.around("after", &claims, seed);
        let header_text = self.expand(&header, seed.child("header"), 1, &[])?;
        let key = self.scope[outer_scope.len()].text.clone();

        let is_global = |claim: &Claim| claim.variable.access == Access::Write;
        let reach = if claims.iter().any(is_global) { Reach::Operands } else { Reach::Globals };
        let outer_grammar = self.grammar.clone();
        self.confine(reach);
        (self.scope.iter_mut())
            .filter(|place| claims.iter().any(|claim| claim.variable.text == place.root()))
            .for_each(|place| place.access = Access::Hidden);
        self.trips *= header.cost;
        let body = self.parallel_body(&claims, &key, tree);
        (self.scope, self.grammar, self.trips) = (outer_scope, outer_grammar, outer_trips);
        Some(format!("{before}parallel for ({header_text}) {{\n{}}}\n{after}", indented(&body)))
    }

    fn claims(&self, header: &Rule, seed: Seed) -> Vec<Claim> {
        let key_type = header.holes().next().and_then(|hole| hole.strip_prefix("let "));
        let key_type = key_type.filter(|_| header.kind == DISTINCT_HEADER);
        let claim = |variable: &Place| {
            let seed = seed.child(&variable.text);
            let change = |way: &str| {
                let change =
                    self.grammar.pick(&format!("{way} {}", variable.ty), seed, |_| true)?;
                Some(naming(change, variable))
            };
            let slot = key_type.and_then(|key_type| change(&format!("{key_type} slot")));
            let slot = slot.filter(|_| seed.child("way").below(3) > 0);
            let is_reduction = slot.is_none();
            let change = slot.or_else(|| change("reduce"))?;
            Some(Claim { variable: variable.clone(), change, is_reduction })
        };
        // A loop that claims no global is free to call functions, which may read them all.
        let least_access = *seed.child("globals").pick(&[Access::Write, Access::Lend]);
        let mut variables: Vec<&Place> = (self.scope.iter())
            .filter(|place| place.access >= least_access && place.root() == place.text)
            .collect();
        variables.sort_by_key(|place| seed.child("claim").child(&place.text).0);
        variables.into_iter().filter_map(claim).take(1 + seed.below(MOST_CLAIMS)).collect()
    }

    fn around(&mut self, side: &str, claims: &[Claim], seed: Seed) -> String {
        let mut text = String::new();
        for Claim { variable, change, .. } in claims {
            let kinds = [format!("{side} {}", variable.ty), format!("{side} {}", change.kind)];
            for kind in kinds {
                text += &self.line(&kind, seed.child(&variable.text)).replace('$', &variable.text);
            }
        }
        text
    }

    /// Each claim's statement comes once for certain. A reduction may come anywhere else too.
    fn parallel_body(&mut self, claims: &[Claim], key: &str, tree: &StatementTree) -> String {
        let mut start = self.line("private", tree.seed.child("private"));
        start += &self.line("private call", tree.seed.child("call"));
        let mut end = self.line("failure", tree.seed.child("failure"));
        for Claim { variable, change, is_reduction } in claims {
            let text = self.expand(change, tree.seed.child(&variable.text), 2, &[]);
            let Some(text) = text.map(|text| text + "\n") else { continue };
            if *is_reduction {
                end += &text;
                let kind = "statement".to_owned();
                self.grammar.add_instance(Rule { kind, weight: 20_000, ..change.clone() });
                continue;
            }
            start += &text;
            if let Some((ty, text)) = change.element.clone() {
                self.scope.push(Place {
                    text: text.replace('^', key),
                    ty,
                    access: variable.access,
                });
            }
        }
        (start + &self.statements(&tree.body) + &end).replace('^', key)
    }

    fn line(&mut self, kind: &str, seed: Seed) -> String {
        self.text(kind, seed, 2).map_or(String::new(), |text| text + "\n")
    }
}

fn naming(rule: Rule, variable: &Place) -> Rule {
    let fill = |template: &str| template.replace('$', &variable.text);
    let element = rule.element.as_ref().map(|(ty, template)| (ty.clone(), fill(template)));
    Rule { template: fill(&rule.template), element, ..rule }
}

pub fn rules(vertex_count: usize) -> Vec<Rule> {
    let failure = format!("assert(`int` % 4 != 1, '{FAILED_ITERATION} ' + to_string(^));");
    let others = vec![
        rule(1, "private", "T `var T` = `T`; int `var int` = `int`;"),
        rule(1, "failure", &failure).risky(),
        rule(1, "after T", "print($);").costing(10).serial(),
    ];
    [headers(vertex_count), reductions(), own_slots(), others].concat()
}

fn headers(vertex_count: usize) -> Vec<Rule> {
    let distinct = |weight, template| rule(weight, DISTINCT_HEADER, template);
    let most_keys = vertex_count.max(LENGTH);
    vec![
        distinct(2, "`let int` in range(`int` % 5, `int` % 20)").looping(LENGTH),
        distinct(4, "`let int` in range(-3, 130)").looping(133),
        distinct(2, "`let int` in range(1100)").looping(1100),
        distinct(6, "`let vertex` in vertices(`graph`)").looping(vertex_count),
        distinct(2, "`let vertex` in `graph`").looping(vertex_count),
        distinct(3, "`let K` in `set<K>`").looping(most_keys),
        distinct(4, "`let K`, `let T` in `map<K, T>`").looping(most_keys),
        rule(3, REPEATING_HEADER, "`let T` in `list<T>`").looping(LENGTH),
        rule(3, REPEATING_HEADER, "`let vertex` in all").looping(vertex_count),
        rule(1, REPEATING_HEADER, "`let vertex`, `let float` in neighbors(`graph`, `vertex`)")
            .looping(5),
    ]
}

/// A body cannot check the size of what it reduces, so that is cut back after the loop.
fn reductions() -> Vec<Rule> {
    let others = vec![
        rule(1, "reduce int", "$++;"),
        rule(2, "reduce int", "$ += `extreme` / `divisor`;").risky(),
        rule(3, "reduce float", "$ += 1.0 / (`int` + 0.1);"),
        rule(2, "reduce string", "$ += `key string`;"),
        rule(1, "reduce string", "$ min= `string`;"),
        rule(1, "reduce string", "$ max= `string`;"),
        rule(1, "after reduce string", "if (len($) > 40) { $ = to_string(len($)); }"),
        rule(1, "reduce set<K>", "add($, `key K`);"),
        rule(3, "reduce list<T>", "append($, `T`);"),
        rule(1, "before reduce list<T>", &fill_list()),
        rule(1, "after reduce list<T>", &format!("while (len($) > {LENGTH}) {{ pop($); }}")),
    ];
    let numeric = ["+=", "min=", "max="].into_iter().flat_map(|operator| {
        [("int", "`int` % 100"), ("float", "`float`")].into_iter().flat_map(move |(ty, operand)| {
            numeric_reductions(ty, &format!("{operator} {operand};"))
        })
    });
    numeric.chain(others).collect()
}

fn numeric_reductions(ty: &str, change: &str) -> [Rule; 4] {
    let list_kind = format!("reduce list<{ty}>");
    [
        rule(3, &format!("reduce {ty}"), &format!("$ {change}")),
        rule(3, &format!("reduce map<K, {ty}>"), &format!("$[`key K`] {change}")),
        rule(1, &list_kind, &format!("$[abs(`int`) % {LENGTH}] {change}")),
        rule(1, &list_kind, &format!("$[`int`] {change}")).risky(),
    ]
}

fn own_slots() -> Vec<Rule> {
    let skip_beyond_list = format!("if (^ < 0 || ^ >= {LENGTH}) {{ continue; }}");
    let drop_large_keys = "for (key in $) { if (abs(key) > 12) { remove($, key); } }";
    vec![
        rule(3, "K slot map<K, T>", "$[^] = `T`;").exposing("T", "$[^]"),
        rule(2, "K slot map<K, T>", "if (`condition`) { $[^] = `T`; }"),
        rule(1, "K slot map<K, T>", "`@T` = $[^];").exposing("T", "$[^]").risky(),
        rule(2, "K slot map<K, int>", "$[^] `sign`= `digit`; $[^] `bound`= `int`;"),
        rule(1, "after int slot map<int, T>", drop_large_keys),
        rule(3, "int slot list<T>", &format!("{skip_beyond_list} $[^] = `T`;"))
            .exposing("T", "$[^]"),
        rule(1, "int slot list<T>", "$[^] = `T`;").risky(),
        rule(1, "before int slot list<T>", &fill_list()),
    ]
}

fn fill_list() -> String {
    format!("for (i in range(len($), {LENGTH})) {{ append($, `T`); }}")
}
