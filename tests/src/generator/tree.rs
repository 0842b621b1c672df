//! The shape of a random program: what proptest draws and shrinks.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::seed::Seed;

/// Each program uses a few of these, so that its statements keep meeting the same variables.
const CONTAINER_TYPES: &[&str] = &[
    "list<float>",
    "list<string>",
    "list<vertex>",
    "list<edge>",
    "list<list<int>>",
    "list<set<vertex>>",
    "set<int>",
    "set<string>",
    "set<vertex>",
    "map<int, int>",
    "map<string, float>",
    "map<edge, string>",
    "map<vertex, int>",
    "map<vertex, float>",
    "map<vertex, vertex>",
    "map<vertex, list<int>>",
    "map<int, set<vertex>>",
    "map<int, map<vertex, int>>",
    "heap<int>",
    "heap<vertex>",
    "heap<list<int>>",
];

/// A whole program. `Debug` shows its source, which is what a failure should print.
#[derive(Clone)]
pub struct ProgramTree {
    pub(super) seed: Seed,
    /// Whether it may use the rules that are likely to end in a run-time error.
    pub(super) is_reckless: bool,
    pub(super) vertex_count: usize,
    pub(super) container_types: Vec<&'static str>,
    pub(super) functions: Vec<FunctionTree>,
    pub(super) main: Vec<StatementTree>,
}

#[derive(Clone, Debug)]
pub struct FunctionTree {
    pub seed: Seed,
    pub is_recursive: bool,
    pub body: Vec<StatementTree>,
}

#[derive(Clone, Debug)]
pub struct StatementTree {
    pub seed: Seed,
    /// How deep its expressions may nest.
    pub depth: u32,
    /// Empty for a simple statement.
    pub body: Vec<StatementTree>,
    /// Shrinks to false, which replaces a compound statement with its body.
    pub has_header: bool,
}

pub fn programs() -> impl Strategy<Value = ProgramTree> {
    let function = (seeds(), any::<bool>(), vec(statements(), 0..6))
        .prop_map(|(seed, is_recursive, body)| FunctionTree { seed, is_recursive, body });
    (
        seeds(),
        proptest::bool::weighted(0.25),
        select(&[12, 70, 300][..]),
        vec(select(CONTAINER_TYPES), 0..4),
        vec(function, 0..3),
        vec(statements(), 1..14),
    )
        .prop_map(|(seed, is_reckless, vertex_count, container_types, functions, main)| {
            ProgramTree { seed, is_reckless, vertex_count, container_types, functions, main }
        })
}

fn statements() -> impl Strategy<Value = StatementTree> {
    let simple = statement_around(Just(Vec::new())).boxed();
    (0..3).fold(simple.clone(), |inner, _| {
        prop_oneof![simple.clone(), statement_around(vec(inner, 1..5))].boxed()
    })
}

fn statement_around(
    body: impl Strategy<Value = Vec<StatementTree>>,
) -> impl Strategy<Value = StatementTree> {
    (body, proptest::bool::weighted(0.99), 0..4u32, seeds())
        .prop_map(|(body, has_header, depth, seed)| StatementTree { seed, depth, body, has_header })
}

/// A smaller seed is no simpler, so seeds do not shrink.
fn seeds() -> impl Strategy<Value = Seed> {
    any::<u64>().no_shrink().prop_map(Seed)
}

impl std::fmt::Debug for ProgramTree {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "\n{}", self.source())
    }
}
