//! Defines one of the program's functions, and adds the rules that call it.

use super::dialect::{Dialect, Parameters};
use super::expander::{Access, Expander, Place};
use super::program::BUDGET;
use super::rule::{Reach, rule, simple};
use super::seed::Seed;
use super::tree::FunctionTree;

/// The steps that one statement may take. It is small, so that loops can afford a call.
const FUNCTION_BUDGET: usize = 300;
/// A caller passes a depth below this, so a recursive body runs at most this often.
const RECURSION_LEVELS: usize = 3;

pub fn define(
    name: &str,
    tree: &FunctionTree,
    dialect: &Dialect,
    types: &[&str],
    expander: &mut Expander,
) -> String {
    let signature = Signature::draw(name, tree.seed, dialect, types);
    let (outside, result) = (expander.here.clone(), signature.result);
    if signature.reach < Reach::Serial {
        expander.here.confine(signature.reach);
    }
    (expander.work, expander.here.budget) = (0, FUNCTION_BUDGET);
    for (place, passing) in &signature.parameters {
        match passing {
            Passing::Function(argument) => {
                let call = format!("{}(`{argument}`)", place.text);
                let uses =
                    [rule(12, &place.ty, &call), simple(20, &format!("`@{}` = {call};", place.ty))];
                uses.into_iter()
                    .for_each(|rule| expander.here.add_rule(rule.reaching(signature.reach)));
            }
            Passing::Unmarked | Passing::Ref => expander.here.scope.push(place.clone()),
        }
    }
    let early_return = simple(15, &format!("if (`bool`) {{ return `{result}`; }}"));
    expander.here.add_rule(early_return.serial());

    let (before, after) = tree.body.split_at(tree.body.len() / 2);
    let line = |expander: &mut Expander, label: &str, template: String| {
        let text = expander.expand(&rule(1, "line", &template), tree.seed.child(label), 1, &[]);
        text.unwrap_or_default() + " "
    };
    let mut body = expander.statements(before);
    if tree.is_recursive {
        let call = signature.call(Caller::Itself);
        body += &line(expander, "call", format!("if (depth > 0) {{ `@{result}` = {call}; }}"));
    }
    body += &expander.statements(after);
    body += &line(expander, "return", format!("return `{result}`;"));

    expander.here = outside;
    add_call_rules(tree, &signature, expander);
    format!("{} {{ {body} }} ", signature.header(dialect))
}

fn add_call_rules(tree: &FunctionTree, signature: &Signature, expander: &mut Expander) {
    let result = signature.result;
    let cost = (expander.work + 2) * if tree.is_recursive { RECURSION_LEVELS } else { 1 };
    let call = signature.call(Caller::Other);
    let assignment = format!("`@{result}` = {call};");
    let uses = [
        (6, result, call.clone()),
        (10, "statement", format!("{call};")),
        (20, "statement", assignment.clone()),
        (1, "private call", format!("{result} `var {result}` = {call};")),
    ];
    for (weight, kind, template) in uses {
        expander
            .here
            .add_rule(rule(weight, kind, &template).costing(cost).reaching(signature.reach));
    }
    let trips = (BUDGET / cost).clamp(3, 40);
    let hot_calls = format!(
        "int `let int` = 0; while (`0` < {trips}) {{ `0` = `0` + 1; `enter`{assignment} }}"
    );
    expander.here.add_rule(rule(1, &hot_calls_kind(tree), &hot_calls).reaching(signature.reach));
}

/// The kind of the loop that calls a function until it is hot.
pub fn hot_calls_kind(tree: &FunctionTree) -> String {
    format!("hot calls of {}", tree.seed.0)
}

struct Signature<'a> {
    name: &'a str,
    result: &'a str,
    parameters: Vec<(Place, Passing<'a>)>,
    /// Tells whether a parallel loop may call it.
    reach: Reach,
}

#[derive(Clone, Copy)]
enum Passing<'a> {
    /// By reference too, in the languages that pass some types so.
    Unmarked,
    Ref,
    /// A function from this type to the parameter's.
    Function(&'a str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Caller {
    Itself,
    Other,
}

impl<'a> Signature<'a> {
    fn draw(name: &'a str, seed: Seed, dialect: &Dialect, types: &[&'a str]) -> Signature<'a> {
        // Half of the types are one and the same container, so that arguments can alias.
        let containers: Vec<_> = types.iter().filter(|ty| ty.contains('<')).collect();
        let favourite = **seed.pick(&containers);
        let draw_type =
            |seed: Seed| *seed.child("mix").pick(&[favourite, favourite, "int", *seed.pick(types)]);
        let is_unusual =
            |seed: Seed| dialect.parameters == Parameters::TypedOfEveryKind && seed.one_in(2);
        let parameter = |index: usize| {
            let seed = seed.nth(index);
            let passing = match is_unusual(seed.child("passing")) {
                true if seed.child("function").one_in(4) => {
                    Passing::Function(draw_type(seed.child("argument")))
                }
                true => Passing::Ref,
                false => Passing::Unmarked,
            };
            (Place::named(format!("p{index}"), draw_type(seed), Access::Lend), passing)
        };
        Signature {
            name,
            result: draw_type(seed.child("result")),
            parameters: (0..=seed.child("count").below(3)).map(parameter).collect(),
            reach: if is_unusual(seed.child("reach")) { Reach::Globals } else { Reach::Serial },
        }
    }

    fn header(&self, dialect: &Dialect) -> String {
        let declare = |ty: &str, name: &str, passing| match (dialect.parameters, passing) {
            (Parameters::Untyped, _) => name.to_owned(),
            (_, Passing::Unmarked) => format!("{ty} {name}"),
            (_, Passing::Ref) => format!("ref {ty} {name}"),
            (_, Passing::Function(argument)) => format!("{ty} {name}({argument})"),
        };
        let mut parameters = vec![declare("int", "depth", Passing::Unmarked)];
        parameters
            .extend(self.parameters.iter().map(|(p, passing)| declare(&p.ty, &p.text, *passing)));
        (dialect.function_header.replace("RESULT", self.result).replace("NAME", self.name))
            .replace("PARAMETERS", &parameters.join(", "))
    }

    /// The template of a call.
    fn call(&self, caller: Caller) -> String {
        let depth = match caller {
            Caller::Itself => "depth - 1".to_owned(),
            Caller::Other => format!("mod(`digit`, {RECURSION_LEVELS})"),
        };
        let arguments =
            self.parameters.iter().map(|(Place { ty, text, .. }, passing)| match passing {
                Passing::Unmarked => format!(", `{ty}`"),
                Passing::Ref => format!(", `&{ty}`"),
                // A new lambda at each level would specialise the function without end.
                Passing::Function(_) if caller == Caller::Itself => format!(", {text}"),
                Passing::Function(argument) => format!(", `param {argument}` => `lambda {ty}`"),
            });
        format!("{}({depth}{})", self.name, arguments.collect::<String>())
    }
}
