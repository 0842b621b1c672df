//! Each habit from Python, C++ or NetworkX gets GAL's form in its first error.

use crate::rejected;

/// A statement, and a part of the help that it gets.
const STATEMENTS: &[(&str, &str)] = &[
    ("if (n > 0 and n < 3) {}", "`&&`"),
    ("if (n or (n)) {}", "`||`"),
    ("if (not n) {}", "`!`"),
    ("if (not (n)) {}", "`!`"),
    ("if (n not in l) {}", "`!(x in c)`"),
    ("if (n is 2) {}", "`==`"),
    ("if (n is not 2) {}", "`!=`"),
    ("if (n) {} elif (n > 1) {}", "`else if`"),
    ("if (n) {} elif (n > 1) print(n);", "`else if`"),
    ("if n > 0: print(n)", "in parentheses"),
    ("if (n > 0): print(n)", "in braces"),
    ("n = 1 if n else 2;", "`condition ? a : b`"),
    ("print(str(n));", "`to_string(x)`"),
    ("n = int(\"3\");", "`to_int(x)`"),
    ("print(int(2.5));", "`to_int(x)`"),
    ("n = (int) 2.5;", "`to_int(x)`"),
    ("print(float(n));", "`to_float(x)`"),
    ("print((float) n);", "`to_float(x)`"),
    ("print(input());", "`lines(\"-\")`"),
    ("cin >> n;", "`lines(\"-\")`"),
    ("cout << n << endl;", "`print(a, b)`"),
    ("std::cout << n;", "leave out `std::`"),
    ("std::vector<int> v;", "leave out `std::`"),
    ("printf(\"%d\", n);", "`print(a, b)`"),
    ("x = 3;", "`auto x = ...;`"),
    ("n = True;", "`true`"),
    ("n = None;", "no null"),
    ("n = n ** 2;", "`pow(x, y)`"),
    ("n = n // 2;\n print(n);", "`/` on two ints"),
    ("for (vertex v : g) {}", "`for (x in c)"),
    ("for (auto& v : g) {}", "`for (x in c)"),
    ("for (const auto& v : g) {}", "`for (x in c)"),
    ("for (int& x : l) {}", "`for (x in c)"),
    ("for x in l: print(x)", "`for (x in c)"),
    ("for (node in g) {}", "another name"),
    ("parallel for (edge in edges(g)) {}", "another name"),
    ("parallel for (int i = 0; i < n; i++) {}", "`parallel for (i in range(0, n))`"),
    ("insert(l, 1, 5);", "`l = l[:i] + [x] + l[i:];`"),
    ("parallel while (n > 0) {}", "`parallel for (i in range(0, n))`"),
    ("remove(l, 2);", "`l = l[:i] + l[i + 1:];`"),
    ("n = 1; struct P { int x; }", "outside any function"),
    ("l = [x for x in l];", "`transform("),
    ("heap<(int, int)> h;", "tuple<int, int>"),
    ("heap<(float, vertex)> h;", "tuple<int, int>"),
    ("list<(int, int)> h;", "tuple<int, int>"),
    ("map<int, (int, int)> h;", "tuple<int, int>"),
    ("vector<int> v;", "`list`"),
    ("vector<vertex> v;", "`list`"),
    ("vector<int> v(n, 0);", "`list"),
    ("queue<int> q;", "`list`"),
    ("queue<vertex> q;", "`list`"),
    ("list<int> v(n);", "`list<int> a = repeat(0, n);`"),
    ("int a[10];", "`list<int> a = repeat(0, n);`"),
    ("pair<int, int> p;", "`tuple`"),
    ("pair<vertex, vertex> p;", "`tuple`"),
    ("double d;", "`float`"),
    ("long big;", "`int`"),
    ("long long big;", "`int`"),
    ("auto s = set();", "`{}`"),
    ("auto d = dict();", "`map`"),
    ("print((1, 2).first);", "`t[0]`"),
    ("auto [a, b] = (1, 2);", "`auto (a, b) = t;`"),
    ("n, n = n, n;", "`(a, b) = (b, a);`"),
    ("print(l.size());", "`len(c)`"),
    ("print(l.length);", "`len(c)`"),
    ("l.push_back(1);", "`append(l, x)`"),
    ("l.push(1);", "`append(l, x)`"),
    ("l.insert(1);", "`add(s, x)`"),
    ("print(\",\".join(l));", "`join(l, separator)`"),
    ("for (k, v in {1: 2}.items()) {}", "`for (k, v in m)`"),
    ("print(g.nodes());", "`vertices(g)`"),
    ("print(g.nodes);", "`vertices(g)`"),
    ("print(g.adj[n]);", "`neighbors(g, u)`"),
    ("print(nx.pagerank(g));", "no prefix"),
    ("sort(l, lambda x: x);", "`x => x + 1`"),
    ("sort(l, [&](int x) { return x; });", "`x => x + 1`"),
    ("sort(l, [](int x) { return x; });", "`x => x + 1`"),
    ("auto a = Arc{1, 2};", "`Arc(1, 2)`"),
    ("Arc a = {1, 2};", "`Arc(1, 2)`"),
    ("print(f\"{n}\");", "`print(\"n is\", n)`"),
    (r#"print("say \"hi\"");"#, "single quotes"),
    (r#"print("\"" + "a");"#, "single quotes"),
    ("if (n) { f = fopen('a'); } else { f = fopen('b'); } scan(f, int, ' ');", "`file f;`"),
];

/// Likewise for what stands outside a function.
const ITEMS: &[(&str, &str)] = &[
    ("def f(x):\n    return x\n", "`int twice(int x)"),
    ("int f(x) {}", "a type and a name"),
    ("int f(int x = 1) {}", "no default"),
    ("#include <vector>\n", "needs no import"),
    ("import networkx as nx\n", "needs no import"),
    ("using namespace std;", "no namespaces"),
    ("void f(list<int>& l) {}", "`ref list<int> l`"),
    ("void f(set<vertex>& s) {}", "`ref list<int> l`"),
    ("void f(const graph& g) {}", "`ref list<int> l`"),
    ("void f(int *p) {}", "`ref list<int> l`"),
    ("(int, int) f() {}", "tuple<int, int>"),
    ("struct P { int x = 0; }", "no default"),
    ("struct P { int x; int f() { return x; } }", "outside a struct"),
    ("class P { int x; }", "`struct`"),
    ("limit = 3;", "`auto x = 1;`"),
];

#[test]
fn each_gets_the_form_that_gal_has() {
    let statements = STATEMENTS.iter().map(|(statement, help)| {
        let start = "struct Arc { int a, b; } void main() { int n; list<int> l; graph g;";
        (format!("{start}\n{statement}\n}}"), help)
    });
    let items = ITEMS.iter().map(|(item, help)| (format!("{item}\nvoid main() {{}}"), help));
    let unhelpful = statements.chain(items).filter_map(|(source, help)| {
        let errors = rejected(&source);
        let mut first = errors.lines().take_while(|line| !line.is_empty());
        let is_helped = first.any(|line| line.contains("= help:") && line.contains(help));
        (!is_helped).then(|| format!("wanted {help} in\n{errors}\n"))
    });
    let unhelpful: String = unhelpful.collect();
    assert!(unhelpful.is_empty(), "{unhelpful}");
}

#[test]
fn a_name_is_suggested_only_when_it_is_close() {
    let suggests =
        |call| rejected(&format!("void main() {{ {call}(1); }}")).contains("did you mean");
    assert!(["pirnt", "rpint", "rint", "neigbors", "Sorted"].into_iter().all(suggests));
    assert!(!["unsert", "hoist", "zzz"].into_iter().any(suggests));
}
