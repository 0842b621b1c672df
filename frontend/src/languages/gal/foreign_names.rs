//! GAL's form for the names that users bring from Python, C++ and NetworkX.

use super::foreign_syntax::{AND, ELSE_IF, NOT, OR};
use galrun_ir::{Ty, Type};

/// Names, separated by spaces, and the help for each of them.
type Table = &'static [(&'static str, &'static str)];

pub const NO_IMPORT: &str =
    "the library needs no import, and `include \"file.gal\"` reads a file of your own";
pub const TO_INT: &str = "write `to_int(x)`";
pub const TO_FLOAT: &str = "write `to_float(x)`";
pub const TO_STRING: &str = "write `to_string(x)`";
const INPUT: &str = "read standard input with `lines(\"-\")`, or with `file f = fopen(\"-\");` and `scan(f, int, ' ')`";
const PRINT: &str = "write `print(a, b)`, which ends the line. `format(x, 2)` gives two decimals";

const TYPES: Table = &[
    ("double real", "a `float` has 64 bits"),
    (
        "long short unsigned size_t int64_t uint64_t int32_t uint32_t Integer",
        "an `int` has 64 bits",
    ),
    ("char str", "use a `string`"),
    ("boolean", "use a `bool`"),
    ("class", "declare a `struct`"),
    ("pair", "use a `tuple`, as in `tuple<int, vertex>`"),
    ("vector array queue stack deque ArrayList", "use a `list`, as in `list<int>`"),
    ("dict unordered_map defaultdict Counter HashMap", "use a `map`, as in `map<string, int>`"),
    ("unordered_set HashSet", "use a `set`, as in `set<int>`"),
    (
        "priority_queue PriorityQueue heapq",
        "use a `heap`, with `push(h, x, priority)` and `pop(h)`",
    ),
    ("Graph DiGraph", "`graph g;` is directed, and `g = undirected(g);` makes it undirected"),
    ("var let", "write `auto`"),
    ("import", NO_IMPORT),
];

const VARIABLES: Table = &[
    ("True False", "write `true` or `false`"),
    (
        "None null NULL nullptr nil",
        "there is no null: a variable starts as zero or empty, and `k in m` tests for a key",
    ),
    ("inf infinity Infinity INFINITY INT_MAX LLONG_MAX DBL_MAX", "`INF` is the infinite `float`"),
    ("cin stdin", INPUT),
    ("cout endl stdout", PRINT),
    ("cerr stderr", "write `eprint(a, b)`"),
    ("argv argc sys", "`arg(1)` is the first argument, and `arg_count()` counts them"),
    (
        "nx networkx math std np",
        "the library's functions need no prefix: write `pagerank(g)`, `sqrt(x)`",
    ),
    ("pass", "an empty body is `{}`"),
    (
        "set map heap tuple",
        "declare it with its types: `set<int> s;`, `map<string, int> m;`, `heap<tuple<int, int>> h;`",
    ),
];

/// Also methods and fields, and functions that GAL has with other parameters.
const FUNCTIONS: Table = &[
    ("and", AND),
    ("or", OR),
    ("not", NOT),
    ("elif", ELSE_IF),
    ("str repr", TO_STRING),
    ("stoi atoi stoll long", TO_INT),
    ("float double stod atof", TO_FLOAT),
    ("input raw_input scanf getline readline", INPUT),
    ("printf println puts", PRINT),
    ("open readlines", "`lines(path)` reads a text file, and `write(path, text)` writes one"),
    ("size length strlen", "write `len(c)`"),
    ("empty is_empty isEmpty", "write `len(c) == 0`"),
    ("count", "`len(c)` is the size, `x in c` searches, and `len(filter(c, test))` counts"),
    ("contains has has_key containsKey includes", "write `x in c`"),
    ("find index indexOf", "`x in c` searches a container, and `find(s, part)` a string"),
    ("push_back emplace_back enqueue", "write `append(l, x)`"),
    ("push heappush", "`append(l, x)` adds to a list, and `push(h, x, priority)` to a heap"),
    (
        "insert emplace put add",
        "`add(s, x)` adds to a set, `append(l, x)` to a list, and `m[k] = x` to a map. `l = l[:i] + [x] + l[i:];` inserts at `i`",
    ),
    ("extend", "write `a += b`"),
    (
        "pop popleft pop_front dequeue heappop",
        "`pop(c)` takes the first, and `pop_back(l)` the last",
    ),
    ("front top", "`peek(c)` is the first of a list or a heap, and `back(l)` the last"),
    ("erase discard", "`remove(c, k)` drops a key from a set or a map"),
    (
        "remove",
        "`remove(c, k)` takes a set or a map. From a list, `l = l[:i] + l[i + 1:];` drops the element at `i`, and `l = filter(l, y => y != x);` drops every `x`",
    ),
    ("items entries", "write `for (k, v in m)`"),
    ("at", "write `c[i]`"),
    ("begin end", "pass the container itself, as in `sort(l)`, and search with `x in c`"),
    ("enumerate zip", "loop over the indices: `for (i in range(len(l)))`"),
    ("xrange", "write `range(a, b)`"),
    ("reversed", "write `reverse(l)`"),
    ("copy deepcopy clone", "assigning makes a copy: `auto b = a;`"),
    ("resize assign", "`repeat(x, n)` is a list of `n` copies of `x`"),
    ("swap", "write `(a, b) = (b, a);`"),
    ("make_pair make_tuple", "a tuple is written `(a, b)`"),
    ("set", "`{}` is an empty set, and `to_set(c)` makes one of a container"),
    ("map", "write `transform(c, x => ...)`"),
    ("substr substring", "write `s[from:to]`"),
    ("strip", "write `trim(s)`"),
    ("rand randint randrange", "`random(n)` is an int from 0 up to `n`"),
    ("time", "`clock()` gives the seconds since the run began"),
    ("nodes", "write `vertices(g)`"),
    ("number_of_nodes num_nodes order", "write `num_vertices(g)`"),
    ("number_of_edges", "write `num_edges(g)`"),
    ("add_node", "write `add_vertex(g, x)`"),
    ("remove_node", "write `remove_vertex(g, v)`"),
    ("has_node", "write `has_vertex(g, x)`"),
    ("adj succ successors neighbours out_edges", "write `neighbors(g, u)`"),
    ("pred predecessors in_edges", "write `in_neighbors(g, u)`"),
    ("out_degree", "write `degree(g, u)`"),
    ("to_undirected", "write `undirected(g)`"),
    ("read_edgelist read_graphml read_gml", "write `load(path)`"),
    ("write_edgelist write_graphml write_gml", "write `save(g, path)`"),
    ("connected_components weakly_connected_components", "write `components(g)`"),
    ("betweenness_centrality", "write `betweenness(g)`"),
    (
        "shortest_path_length single_source_dijkstra_path_length single_source_shortest_path_length",
        "`shortest_paths(g, s)` gives the distances from `s`, and `bfs(g, s)` the hops",
    ),
];

pub fn explain_type(name: &str) -> Option<&'static str> {
    look_up(TYPES, name)
}

/// `vector<vertex> l;` reads as two comparisons, so a type can turn up as a variable. Those that
/// are also everyday names for variables are left to "did you mean".
pub fn explain_variable(name: &str) -> Option<String> {
    let is_everyday = ["real", "str", "var", "class"].contains(&name);
    look_up(VARIABLES, name).or(explain_type(name).filter(|_| !is_everyday)).map(str::to_owned)
}

pub fn explain_function(name: &str) -> Option<&'static str> {
    look_up(FUNCTIONS, name)
}

pub fn explain_field(ty: Ty, name: &str) -> Option<String> {
    match ty {
        Type::Aggregate(tuple) if tuple.is_tuple() => {
            Some("a tuple's parts are `t[0]`, `t[1]` and so on".to_owned())
        }
        Type::Aggregate(_) => None,
        _ if let Some(help) = explain_function(name) => Some(help.to_owned()),
        _ if matches!(name, "first" | "second") => {
            Some("`for (k, v in m)` gives a map's keys and values".to_owned())
        }
        _ => Some(format!("`x.{name}()` calls `{name}(x)`, and needs its parentheses")),
    }
}

fn look_up(table: Table, name: &str) -> Option<&'static str> {
    let row = table.iter().find(|(names, _)| names.split(' ').any(|known| known == name));
    row.map(|(_, help)| *help)
}
