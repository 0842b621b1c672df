//! The shape of a random program: what proptest draws and shrinks.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::dialect::Dialect;
use super::seed::Seed;

/// A whole program. `Debug` shows its source, which is what a failure should print.
#[derive(Clone)]
pub struct ProgramTree {
    pub(super) dialect: &'static Dialect,
    pub(super) seed: Seed,
    /// Whether it may use the rules that are likely to end in a run-time error.
    pub(super) is_reckless: bool,
    pub(super) vertex_count: usize,
    pub(super) container_types: Vec<&'static str>,
    pub(super) functions: Vec<FunctionTree>,
    pub(super) main: Vec<StatementTree>,
    /// For a call at the end, where even a costly one fits.
    pub(super) library_call: Option<Seed>,
}

#[derive(Clone, Debug)]
pub struct FunctionTree {
    pub seed: Seed,
    pub is_recursive: bool,
    /// Whether the program ends by calling it until it is hot.
    pub is_hot: bool,
    pub body: Vec<StatementTree>,
}

#[derive(Clone, Debug)]
pub struct StatementTree {
    pub seed: Seed,
    /// How deep its expressions may nest.
    pub depth: i32,
    /// Empty for a simple statement.
    pub body: Vec<StatementTree>,
    /// Shrinks to false, which replaces a compound statement with its body.
    pub has_header: bool,
}

pub fn programs(dialect: &'static Dialect) -> impl Strategy<Value = ProgramTree> {
    let function =
        (vec(statements(1), 0..4), any::<bool>(), proptest::bool::weighted(0.8), seeds()).prop_map(
            |(body, is_recursive, is_hot, seed)| FunctionTree { seed, is_recursive, is_hot, body },
        );
    (
        vec(statements(3), 0..4),
        prop_oneof![3 => vec(function.clone(), 0..2), 1 => vec(function, 2)],
        vec(select(dialect.container_types), 1..3),
        proptest::option::weighted(0.4, seeds()),
        select(dialect.vertex_counts),
        proptest::bool::weighted(0.35),
        seeds(),
    )
        .prop_filter("it has a statement", |(main, functions, _, library_call, ..)| {
            !main.is_empty()
                || library_call.is_some()
                || functions.iter().any(|function| !function.body.is_empty())
        })
        .prop_map(
            move |(
                main,
                functions,
                container_types,
                library_call,
                vertex_count,
                is_reckless,
                seed,
            )| {
                ProgramTree {
                    dialect,
                    seed,
                    is_reckless,
                    vertex_count,
                    container_types,
                    functions,
                    main,
                    library_call,
                }
            },
        )
}

/// With blocks nested up to `levels` deep.
fn statements(levels: usize) -> BoxedStrategy<StatementTree> {
    let simple = statement_around(Just(Vec::new())).boxed();
    (1..=levels as u32).fold(simple.clone(), |inner, level| {
        prop_oneof![2 => simple.clone(), level => statement_around(vec(inner, 1..4))].boxed()
    })
}

fn statement_around(
    body: impl Strategy<Value = Vec<StatementTree>>,
) -> impl Strategy<Value = StatementTree> {
    (body, proptest::bool::weighted(0.99), 0..3, seeds())
        .prop_map(|(body, has_header, depth, seed)| StatementTree { seed, depth, body, has_header })
}

/// A smaller seed is no simpler, so seeds do not shrink.
pub fn seeds() -> impl Strategy<Value = Seed> + Clone {
    any::<u64>().no_shrink().prop_map(Seed)
}

impl std::fmt::Debug for ProgramTree {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "\n{}", self.source())
    }
}
