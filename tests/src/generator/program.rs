//! Puts a whole program together: variables, functions that call only earlier ones, and its body.
//!
//! Ints, each container and some other types have a global and a local variable, which get a first
//! value and are printed at the end. Whatever no statement mentions is left out.

use std::collections::HashSet;

use super::expander::{Access, Expander, Place};
use super::function::{define, hot_calls_kind};
use super::grammar::concerns_graphs;
use super::spelling::words;
use super::tree::ProgramTree;
use super::types::{Field, fields, parts, struct_name};

/// The steps that one statement of the program's body may take.
pub const BUDGET: usize = 3_000;

/// The text that one name brings into the program.
#[derive(Default)]
struct Definition {
    name: String,
    outside: String,
    before_body: String,
    after_body: String,
}

impl ProgramTree {
    pub fn source(&self) -> String {
        let types = self.types();
        let mut expander = Expander::new(self, &types, BUDGET);
        let mut definitions = self.helpers();
        // These come before the functions, so that a first value calls none.
        for access in [Access::Write, Access::Lend] {
            definitions
                .extend(types.iter().filter_map(|ty| self.variable(ty, access, &mut expander)));
        }
        let globals = expander.here.scope.partition_point(|place| place.access == Access::Write);
        let locals = expander.here.scope.split_off(globals);
        expander.here.allows_risks = self.is_reckless;
        for (index, tree) in self.functions.iter().enumerate() {
            let name = format!("function_{index}");
            let outside = define(&name, tree, self.dialect, &types, &mut expander);
            definitions.push(Definition { name, outside, ..Definition::default() });
        }
        expander.here.scope.extend(locals);
        let body = self.body(&mut expander);

        let whole = only_needed(definitions, &body);
        let body = whole.before_body + &body + &whole.after_body;
        let entry = self.seed.child("entry").pick(self.dialect.entries).replace("BODY", &body);
        self.dialect.blocks.lay_out(&self.dialect.spelling.apply(&(whole.outside + &entry)))
    }

    /// The types that have variables, each after the types of its parts.
    fn types(&self) -> Vec<&'static str> {
        let mut types = self.dialect.basic_types.to_vec();
        self.container_types.iter().for_each(|ty| add_type(&mut types, ty));
        types.retain(|ty| self.vertex_count > 0 || !concerns_graphs(ty));
        types
    }

    fn helpers(&self) -> Vec<Definition> {
        let (count, seed) = (self.vertex_count, self.seed.below(100));
        let world = format!("graph world = random_graph({count}, {}, {seed});", 2 * count);
        let helper = |&(name, text): &(&str, &str)| Definition {
            name: name.to_owned(),
            outside: format!("{text} "),
            ..Definition::default()
        };
        let after_body = "print(trace); ".to_owned();
        let trace = Definition { after_body, ..helper(&("trace", "int trace = 0;")) };
        let structs = self.dialect.container_types.iter().copied().filter_map(struct_definition);
        let world = [("world", &*world)];
        structs.chain(world.iter().chain(self.dialect.helpers).map(helper)).chain([trace]).collect()
    }

    fn variable(&self, ty: &str, access: Access, expander: &mut Expander) -> Option<Definition> {
        let prefix = if access == Access::Write { "global" } else { "local" };
        let name = format!("{prefix}_{}", ty.replace(['<', ','], "_").replace(['>', ' '], ""));
        let place = Place::named(name.clone(), ty, access);
        let (declaration, seed) = (format!("{ty} {name}; "), self.seed.with(place.id));
        if ty != "int" && !ty.contains('<') && !seed.child("exists").one_in(3) {
            return None;
        }
        let fill = expander.action("fill", &place, seed);
        let after_body = expander.action("show", &place, seed);
        expander.here.scope.push(place);
        let (outside, before_body) = match access {
            Access::Write => (declaration, fill),
            _ => (String::new(), declaration + &fill),
        };
        Some(Definition { name, outside, before_body, after_body })
    }

    fn body(&self, expander: &mut Expander) -> String {
        let first_declared = expander.here.scope.len();
        let mut body = expander.statements(&self.main);
        for tree in self.functions.iter().filter(|tree| tree.is_hot) {
            body.extend(expander.text(&hot_calls_kind(tree), tree.seed, 1).map(|text| text + " "));
        }
        let library_call = self.library_call.and_then(|seed| expander.text("library", seed, 1));
        body.extend(library_call.map(|text| text + " "));
        let mut declared = expander.here.scope.split_off(first_declared);
        declared.retain(|place| place.access > Access::Hidden);
        body.extend(declared.iter().map(|place| expander.action("show", place, place.id)));
        body
    }
}

/// Joins those that `body` needs. A definition mentions only earlier ones.
fn only_needed(definitions: Vec<Definition>, body: &str) -> Definition {
    let (mut mentioned, mut whole) = (words(body).collect::<HashSet<_>>(), Definition::default());
    for Definition { name, outside, before_body, after_body } in definitions.iter().rev() {
        if mentioned.contains(name.as_str()) {
            mentioned.extend([outside, before_body, after_body].into_iter().flat_map(|t| words(t)));
            whole.outside.insert_str(0, outside);
            whole.before_body.insert_str(0, before_body);
            whole.after_body.insert_str(0, after_body);
        }
    }
    whole
}

/// Adds `ty` after the types of its parts, unless it is there.
fn add_type(types: &mut Vec<&'static str>, ty: &'static str) {
    if !types.contains(&ty) {
        parts(ty).into_iter().for_each(|part| add_type(types, part));
        types.push(ty);
    }
}

/// `None` if the type is no struct.
fn struct_definition(ty: &str) -> Option<Definition> {
    let name = struct_name(ty)?.to_owned();
    let declare = |field: Field| format!("{} {}; ", field.ty, &field.selector[1..]);
    let outside =
        format!("struct {name} {{ {}}} ", String::from_iter(fields(ty).into_iter().map(declare)));
    Some(Definition { name, outside, ..Definition::default() })
}
