//! `save` in the languages other than GAL.

use crate::Folder;

const ROADS: &str = "source,target,weight\nYork,Bath,7\nBath,Hull,-2\n";

/// Runs a program that copies `roads.csv` to `copy.csv`. Returns its folder and its notes.
fn run_copying(name: &str, source: &str) -> (Folder, String) {
    let folder = Folder::with(&[(name, source), ("roads.csv", ROADS)]);
    let finished = folder.galrun(&[name]);
    assert_eq!(finished.status, 0, "{finished:?}");
    assert_eq!(folder.read("copy.csv"), ROADS);
    (folder, finished.stderr)
}

#[test]
fn gpl_saves_graphs_and_arrays() {
    let source = r#"
void main() {
    graph g = load("roads.csv");
    save(g, "copy.csv");
    save([b -(5)> a;], "literal.csv");
    save(g.getAllNodes(), "nodes.csv");
}"#;
    let (folder, _) = run_copying("program.gpl", source);
    assert_eq!(folder.read("literal.csv"), "source,target,weight\nb,a,5\n");
    assert_eq!(folder.read("nodes.csv"), "key,value\n0,York\n1,Bath\n2,Hull\n");
}

#[test]
fn yagl_saves_nodes_of_one_name_apart() {
    let source = r#"
save(load("roads.csv"), "copy.csv");
Graph g;
Node first("x");
Node second("x");
Node third("x_1");
Node nameless;
g: + first + second + third + nameless;
g: first ->4 second, third -> nameless;
save(g, "twins.csv");
int[2] numbers;
numbers[1] = 9;
save(numbers, "numbers.csv");
"#;
    let (folder, notes) = run_copying("program.ygl", source);
    assert_eq!(folder.read("twins.csv"), "source,target,weight\nx,x_1_,4\nx_1,_3,1\n");
    assert!(notes.contains("twins.csv") && notes.contains("`x_1_`"), "{notes}");
    assert_eq!(folder.read("numbers.csv"), "key,value\n0,0\n1,9\n");
}

#[test]
fn dots_saves_graphs_and_dicts() {
    let source = r#"
save(load("roads.csv"), "copy.csv");
node a, b, outside;
a --> b;
b --> outside;
save(a + b, "pair.csv");
dict<node, num> ranks = {a: 0.25, b: 2};
save(ranks, "ranks.json");
dict<node, node> parents = {b: a};
save(parents, "parents.csv");
"#;
    let (folder, _) = run_copying("program.dots", source);
    assert_eq!(folder.read("pair.csv"), "source,target,weight\na,b,1\n");
    assert_eq!(folder.read("ranks.json"), "{\n  \"a\": 0.25,\n  \"b\": 2\n}\n");
    assert_eq!(folder.read("parents.csv"), "key,value\nb,a\n");
}

#[test]
fn tab_gal_saves_graphs_and_paths() {
    let source = "save(load(\"roads.csv\"), \"copy.csv\")\nsave((4, 0.5, 6), \"path.csv\")\n";
    let (folder, _) = run_copying("program.gal", source);
    assert_eq!(folder.read("path.csv"), "key,value\n0,4\n1,0.5\n2,6\n");
}
