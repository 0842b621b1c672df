//! What the checker says about ill-typed programs.

use crate::with_errors;
use insta::assert_snapshot;

#[test]
fn a_search_that_confuses_names_with_edges() {
    assert_snapshot!(with_errors(&[r#"
def list reach(list roads);

int main() {
    def list (found, edge, 0);
    found = reach([|"Oslo", 5, "Bergen"|]);
    return (1);
}

def list reach(list all) {
    def list (seen, edge, 0);
    def list (waiting, string, 0);
    def string town;
    append(seen, src(all[0]));
    waiting = seen;
    town = pop(waiting);
    if (src(all[0]) = town) { ; }
    if (dest(all[0]) != seen[0]) { ; }
    return (seen);
}"#]));
}

#[test]
fn misspelt_names_are_reported_once() {
    assert_snapshot!(with_errors(&["
int main() {
    graph roads;
    int total = totl + 1;
    print(raods, raods + 1, len(raods));
    print(num_vertexes(roads), __fail('x'), main);
}"]));
}

#[test]
fn declarations() {
    assert_snapshot!(with_errors(&[
        "
int early = late;
int late;
int twice(int a) { int a; }
int twice(int a) {}
int len(int a) {}
int differs(string s);
int differs(int s) {}
int absent(int a);
string main() {
    void v;
    set<float> s;
    absent(1);
}",
        "int helper() {}",
    ]));
}

#[test]
fn calls() {
    assert_snapshot!(with_errors(&[r#"
void greet(string who, int times) {}
int main() {
    graph g;
    list<int> numbers;
    greet("you");
    greet(2, 1.5);
    int x = greet("you", 1);
    len(3);
    min();
    degree(g, "a");
    append(numbers, "one");
    pop([1]);
}"#]));
}

#[test]
fn errors_inside_the_library_land_on_the_call() {
    assert_snapshot!(with_errors(&["
int main() {
    map<int, edge> m;
    list<graph> graphs;
    print(min(m));
    print(min(m));
    sort(graphs);
}"]));
}

#[test]
fn operators() {
    assert_snapshot!(with_errors(&[r#"
int main() {
    int n;
    set<int> s;
    n += 0.5;
    print("n = " + n, {1} < {2}, "a" in s, s[0]);
    print([1, "two"], |"a", 1.5, "b"|);
    while (s) {}
}"#]));
}

#[test]
fn loops_and_returns() {
    assert_snapshot!(with_errors(&["
void quiet() { return 1; }
int main() {
    for (i in range(3)) { i++; }
    for (i, x in [1]) {}
    for (i in 3) {}
    for (string s in [1]) {}
    break;
    return;
}"]));
}

#[test]
fn references_that_alias() {
    assert_snapshot!(with_errors(&["
int count;
int read() { return count; }
void bump(ref int n) { n += read(); }
void swap(ref int a, ref int b) {}
void halve(ref float x) {}
int main() {
    list<int> l = [1, 2];
    swap(l[0], l[1]);
    bump(count);
    halve(l[0]);
}"]));
}

#[test]
fn specialisation() {
    assert_snapshot!(with_errors(&[
        r#"
int first(list l) { return l[0]; }
int unused(list l) { print(l[0] + 1); return "text"; }
int main() { first([1]); first(["a"]); }"#,
        "
int deeper(list l) { return deeper([l]); }
int main() { deeper([1]); }",
    ]));
}
