//! Lays out a whole program: globals, functions that call only earlier ones, and `main`.

use super::expander::{Access, Expander, Place, indented};
use super::rule::{Grammar, Reach, rule};
use super::seed::Seed;
use super::tree::{FunctionTree, ProgramTree};
use super::{expressions, parallel, statements};

const BASIC_TYPES: [&str; 7] = ["int", "float", "string", "vertex", "edge", "graph", "list<int>"];
/// The step budgets of one statement. A function's is small, so that loops can afford to call it.
const FUNCTION_BUDGET: usize = 300;
const MAIN_BUDGET: usize = 4_000;
/// A caller passes a `digit % 3` as the depth, so a recursive body runs at most this often.
const RECURSION_LEVELS: usize = 3;

impl ProgramTree {
    pub fn source(&self) -> String {
        let types = self.types();
        let mut grammar = Grammar::default();
        (expressions::rules().into_iter().chain(statements::rules(self.vertex_count)))
            .chain(parallel::rules(self.vertex_count))
            .filter(|rule| self.is_reckless || !rule.is_risky)
            .for_each(|rule| grammar.add(rule, &types));
        let mut expander = Expander::new(grammar, MAIN_BUDGET);

        let globals = self.globals(&types, &mut expander);
        // This comes before the functions, so that it calls none while globals are still unset.
        let setup: String = (types.iter())
            .filter_map(|ty| expander.text(&format!("fill {ty}"), self.seed.child(ty), 2))
            .map(|statement| statement + "\n")
            .collect();
        expander.budget = FUNCTION_BUDGET;
        let functions: String =
            self.functions.iter().map(|tree| function(tree, &types, &mut expander)).collect();
        expander.budget = MAIN_BUDGET;
        let body = local_copies(&mut expander) + &expander.statements(&self.main);
        let calls: String = (self.functions.iter())
            .filter_map(|tree| expander.text(&hot_calls_kind(tree), tree.seed, 2))
            .map(|statement| statement + "\n")
            .collect();
        let main = indented(&(setup + &body + &calls + &state_report(&expander.scope)));
        format!("{globals}\n{functions}void main() {{\n{main}}}\n")
    }

    /// The types that have variables, each after the types of its elements.
    fn types(&self) -> Vec<&'static str> {
        let mut types = BASIC_TYPES.to_vec();
        for container in &self.container_types {
            for ty in [element_type(container), container] {
                if !types.contains(&ty) {
                    types.push(ty);
                }
            }
        }
        types
    }

    fn globals(&self, types: &[&str], expander: &mut Expander) -> String {
        let count = self.vertex_count;
        let mut text = format!(
            "graph world = random_graph({count}, {}, {});\n\
             list<vertex> all = vertices(world);\n\
             int trace;\n",
            2 * count,
            self.seed.below(100),
        );
        for ty in types {
            let name = format!("global_{}", ty.replace(['<', ','], "_").replace(['>', ' '], ""));
            text += &match *ty {
                "graph" => format!("graph {name} = world;\n"),
                "vertex" => format!("vertex {name} = all[1];\n"),
                _ => format!("{ty} {name};\n"),
            };
            expander.scope.push(Place { text: name, ty: (*ty).to_owned(), access: Access::Write });
        }
        text
    }
}

/// The type of a container's elements, or of a map's values.
fn element_type(container: &str) -> &str {
    let (_, inside) = container.split_once(['<']).expect("a container type has parameters");
    let inside = &inside[..inside.len() - 1];
    inside.split_once(", ").map_or(inside, |(_key, value)| value)
}

/// Declares a local copy of each global.
fn local_copies(expander: &mut Expander) -> String {
    let mut text = String::new();
    for global in expander.scope.clone() {
        let name = global.text.replace("global", "local");
        text += &format!("{} {name} = {};\n", global.ty, global.text);
        expander.scope.push(Place { text: name, access: Access::Lend, ..global });
    }
    text
}

fn state_report(scope: &[Place]) -> String {
    let lines = scope.iter().map(|Place { text, ty, .. }| match ty.as_str() {
        "graph" => format!("print(edges({text}));\n"),
        _ => format!("print({text});\n"),
    });
    lines.collect::<String>() + "print(trace);\n"
}

/// Defines a function, and adds the rules that call it.
fn function(tree: &FunctionTree, types: &[&str], expander: &mut Expander) -> String {
    let signature = Signature::draw(tree.seed, types);
    let (globals, outer_grammar) = (expander.scope.clone(), expander.grammar.clone());
    if signature.reach < Reach::Serial {
        expander.confine(signature.reach);
    }
    let result = signature.result;
    expander.work = 0;
    expander.scope.extend(signature.parameters.iter().map(|(place, _)| place.clone()));
    let early_return = format!("if (`condition`) {{ return `{result}`; }}");
    expander.grammar.add(rule(8, "statement", &early_return).serial(), types);

    let (before, after) = tree.body.split_at(tree.body.len() / 2);
    let mut body = expander.statements(before);
    let mut line = |template: String| {
        let text = expander.expand(&rule(1, "line", &template), tree.seed.child(&template), 1, &[]);
        text.map_or(String::new(), |text| text + "\n")
    };
    if tree.is_recursive {
        let call = signature.call("depth - 1");
        body += &line(format!("if (depth > 0) {{ `@{result}` = {call}; }}"));
    }
    let last = line(format!("return `{result}`;"));
    body += &(expander.statements(after) + &last);

    expander.scope = globals;
    expander.grammar = outer_grammar;
    add_call_rules(tree, &signature, types, expander);
    format!("{} {{\n{}}}\n\n", signature.header(), indented(&body))
}

fn add_call_rules(
    tree: &FunctionTree,
    signature: &Signature,
    types: &[&str],
    expander: &mut Expander,
) {
    let result = signature.result;
    let cost = (expander.work + 2) * if tree.is_recursive { RECURSION_LEVELS } else { 1 };
    let call = signature.call(&format!("`digit` % {RECURSION_LEVELS}"));
    let calling = |weight, kind: &str, template: &str| {
        rule(weight, kind, template).costing(cost).reaching(signature.reach)
    };
    expander.grammar.add(calling(6, result, &call), types);
    for statement in [format!("{call};"), format!("`@{result}` = {call};")] {
        expander.grammar.add(calling(8, "statement", &statement), types);
    }
    let declaration = format!("{result} `var {result}` = {call};");
    expander.grammar.add(calling(1, "private call", &declaration), types);
    let trips = (MAIN_BUDGET / cost).clamp(3, 100);
    let hot_calls = format!("for (i in range({trips})) {{ `@{result}` = {call}; }}");
    expander.grammar.add(rule(1, &hot_calls_kind(tree), &hot_calls), types);
}

/// The kind of the loop at the end of `main` that calls a function until it is hot.
fn hot_calls_kind(tree: &FunctionTree) -> String {
    format!("hot calls of {}", tree.seed.identifier())
}

struct Signature<'a> {
    name: String,
    result: &'a str,
    parameters: Vec<(Place, Passing)>,
    /// Tells whether a parallel loop may call it.
    reach: Reach,
}

#[derive(Clone, Copy)]
enum Passing {
    ByValue,
    ByRef,
}

impl<'a> Signature<'a> {
    fn draw(seed: Seed, types: &[&'a str]) -> Signature<'a> {
        // Half of the types are one and the same container, so that arguments can alias.
        let favourite = *seed.pick(&types[BASIC_TYPES.len() - 1..]);
        let draw_type = |seed: Seed| *seed.child("mix").pick(&[favourite, *seed.pick(types)]);
        let parameter = |index: usize| {
            let seed = seed.child(index);
            let ty = draw_type(seed).to_owned();
            let passing = *seed.child("passing").pick(&[Passing::ByValue, Passing::ByRef]);
            (Place { text: format!("p{index}"), ty, access: Access::Lend }, passing)
        };
        Signature {
            name: format!("function_{}", seed.identifier()),
            result: draw_type(seed.child("result")),
            parameters: (0..=seed.child("count").below(3)).map(parameter).collect(),
            reach: *seed.child("reach").pick(&[Reach::Globals, Reach::Serial]),
        }
    }

    fn header(&self) -> String {
        let parameters = self.parameters.iter().map(|(Place { text, ty, .. }, passing)| {
            let prefix = if let Passing::ByRef = passing { "ref " } else { "" };
            format!(", {prefix}{ty} {text}")
        });
        format!("{} {}(int depth{})", self.result, self.name, parameters.collect::<String>())
    }

    /// The template of a call.
    fn call(&self, depth: &str) -> String {
        let arguments = self.parameters.iter().map(|(Place { ty, .. }, passing)| match passing {
            Passing::ByValue => format!(", `{ty}`"),
            Passing::ByRef => format!(", `&{ty}`"),
        });
        format!("{}({depth}{})", self.name, arguments.collect::<String>())
    }
}
