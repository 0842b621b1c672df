//! The examples that need a file, on small graphs. NetworkX 3.6.1 and igraph 1.0.0 gave the answers.

use galrun_tests::modes::Mode;
use libtest_mimic::{Failed, Trial};

const ROADS: &str = "a b 4/a c 2/c b 1/b d 5/c d 8/c e 10/d e 2/d f 6/e f 3";

/// The example, the edges, the arguments after their file, and the output.
pub const CASES: &[(&str, &str, &[&str], &str)] = &[
    ("a_star", ROADS, &["a", "f", "undirected"], "distance: 13\nroute: [a; c; b; d; e; f]\n"),
    ("a_star", ROADS, &["f", "a"], "no route from f to a\n"),
    (
        "max_flow",
        "s a 16/s b 13/b a 4/a c 12/c b 9/b d 14/d c 7/c t 20/d t 4",
        &["s", "t"],
        "maximum flow: 23\nvertices on the source's side of the cut: 4\n",
    ),
    ("kruskal", ROADS, &[], "trees: 1\nedges: 5\ntotal weight: 13\n"),
    ("prim", ROADS, &[], "trees: 1\nedges: 5\ntotal weight: 13\n"),
    (
        "topological_order",
        "shirt tie/tie jacket/shirt belt/belt jacket/trousers belt/trousers shoes/socks shoes",
        &[],
        "ordered: 7 of 7\norder: shirt, trousers, socks, tie, belt, shoes, jacket\n",
    ),
    (
        "topological_order",
        "a b/b c/c d/d b/d e/a e",
        &[],
        "ordered: 1 of 5\nno order exists, because of the cycle d -> b -> c -> d\n",
    ),
    (
        "louvain",
        "a b/b c/a c/d e/e f/d f/g h/h i/g i/c d/f g",
        &[],
        "communities: 3\nmodularity: 0.4835\n",
    ),
];

pub fn trials() -> impl Iterator<Item = Trial> {
    CASES.iter().enumerate().map(|(number, &(example, edges, args, output))| {
        Trial::test(format!("{example}/{number}"), move || check(example, edges, args, output))
    })
}

fn check(example: &str, edges: &str, args: &[&str], output: &str) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("edges.txt");
    std::fs::write(&path, edges.replace('/', "\n"))?;
    let script = crate::script(example, &[&[&*path.to_string_lossy()], args].concat())?;
    assert_eq!(script.agreed_run(&Mode::STANDARD)?.stdout, output);
    Ok(())
}
