//! The shape of the IR where speed depends on it, and what inference decides.

use crate::accepted;
use bumpalo::Bump;
use galrun_ir::{Builtin, Direction, Function, Module, Op};

fn function<'m, 'a>(module: &'m Module<'a>, name: &str) -> &'m Function<'a> {
    module.functions.values().find(|function| function.name == name).expect("it is reachable")
}

/// How often `main` holds the instruction.
fn count_in_main(source: &str, op: Op<'static>) -> usize {
    let arena = Bump::new();
    function(&accepted(&arena, source), "main").insts().filter(|inst| inst.op == op).count()
}

/// The signature of each specialisation of `name`.
fn signatures(source: &str, name: &str) -> Vec<String> {
    let arena = Bump::new();
    let module = accepted(&arena, source);
    let named = module.functions.values().filter(|function| function.name == name);
    let describe = |function: &Function| {
        let params: Vec<_> =
            function.params().iter().map(|p| function.ty(*p).to_string()).collect();
        let results: Vec<_> = function.results.iter().map(ToString::to_string).collect();
        format!("{} -> {}", params.join(", "), results.join(", "))
    };
    named.map(describe).collect()
}

#[test]
fn only_reachable_functions_are_lowered() {
    let arena = Bump::new();
    let module = accepted(&arena, "void unused() {} int main() { print(1); }");
    assert_eq!(module.functions.len(), 2);
}

#[test]
fn references_and_globals_become_parameters_and_results() {
    let source = "float limit; string log; edge untouched;
        void record() { log += to_string(limit); }
        int visit(ref set<int> seen) { record(); }
        int main() { set<int> s; visit(s); }";
    assert_eq!(signatures(source, "visit"), ["set<int>, float, string -> set<int>, int, string"]);
}

#[test]
fn a_bare_list_is_specialised_through_mutual_recursion() {
    let source = "list odd(list l) { if (len(l) == 0) { return []; } pop(l); return even(l); }
        list even(list l) { if (len(l) == 0) { return odd(l); } return append(odd(l), l[0]); }
        int main() { odd([1.5]); odd(['a']); }";
    let expected = ["list<float> -> list<float>", "list<string> -> list<string>"];
    assert_eq!(signatures(source, "odd"), expected);
}

#[test]
fn a_local_takes_its_element_type_from_its_uses() {
    let source = "list rows() { list (table, list, 2); list row; append(row, 'a');
            table[0] = row; return table; }
        int main() { rows(); }";
    assert_eq!(signatures(source, "rows"), [" -> list<list<string>>"]);
}

#[test]
fn a_function_that_is_never_called_assumes_no_element_type() {
    let source = "string first(list l) { list kept; append(kept, l[0]); return kept[0]; }
        int main() {}";
    assert!(signatures(source, "first").is_empty());
}

#[test]
fn an_overwritten_element_is_moved_only_if_nothing_can_see_it() {
    let takes = |statement: &str| {
        let source = format!(
            "list<list<int>> a; int size() {{ return len(a); }} int main() {{ int i; {statement} }}"
        );
        count_in_main(&source, Op::Take(0))
    };
    assert_eq!(takes("a[i + 1] = append(a[i + 1], i);"), 1);
    assert_eq!(takes("a[i] = append(a[i + 1], i);"), 0);
    assert_eq!(takes("a[i] = append(a[i], len(a[i]));"), 0);
    assert_eq!(takes("a[i] = append(a[i], size());"), 0);
    assert_eq!(takes("a[i] = append(a[i], i++);"), 0);
}

#[test]
fn a_neighbour_loop_copies_only_if_it_changes_the_graph() {
    let arcs = |body: &str| {
        let source = format!(
            "graph g; void cut(vertex v) {{ remove_vertex(g, v); }}
             int main() {{ graph h; vertex u; for (v in neighbors(g, u)) {{ {body} }} }}"
        );
        count_in_main(&source, Op::Arcs(Direction::Out))
    };
    assert_eq!(arcs("add_edge(h, u, v);"), 1);
    assert_eq!(arcs("add_edge(g, v, u);"), 0);
    assert_eq!(arcs("cut(v);"), 0);
}

#[test]
fn a_range_loop_builds_no_list() {
    let source = "int main() { for (i in range(1, 5)) { for (j in range(i)) { print(j); } } }";
    assert_eq!(count_in_main(source, Op::Builtin(Builtin::Range)), 0);
}

#[test]
fn the_words_of_the_extensions_stay_free() {
    let source = "int in(int ref) { return ref; }
        graph include(ref set<vertex> unused);
        int main() {
            int set, map, in, ref, vertex; float min= 1; nlist graph;
            print(set < map, map > in, in in [in], in(ref), in--1, --5, 1 +.5);
            if (set) in = 1;
            min min= 2;
            for (vertex in [1]) { print(|'a', vertex, 'b'| == |'a', 1, 'b'||| ref); }
            print(-9223372036854775808, |'a':|, |'a': (1, 'b')(2, 'c')|);
        }";
    assert_eq!(signatures(source, "in"), ["int -> int"]);
}
