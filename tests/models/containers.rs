//! Each container's operations, beside the same on a Rust collection.

// An operation that prints nothing passes its effect to `silent`.
#![expect(clippy::unit_arg)]

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fmt::Display;

use crate::driver::{GAL, KEYS, Operation, Skeleton, TAB_GAL};

/// Keys and values in insertion order.
type Entries = Vec<(i64, i64)>;

const DOTS_PRINT: (&str, &str) = ("END", r#""\n""#);

#[test]
fn gal_list() {
    let operations: &[Operation<VecDeque<i64>>] = &[
        ("append(a, x);", |a, x, _| silent(a.push_back(x))),
        ("a = iadd(x, a);", |a, x, _| silent(a.push_front(x))),
        ("if (len(a) > 0) { print(pop(a)); }", |a, _, _| maybe(a.pop_front())),
        ("if (len(a) > 0) { print(pop_back(a)); }", |a, _, _| maybe(a.pop_back())),
        ("if (x < len(a)) { a[x] += y; }", |a, x, y| {
            silent(a.get_mut(x as usize).map(|e| *e += y))
        }),
        ("sort(a);", |a, _, _| silent(a.make_contiguous().sort())),
        ("print(x in a, len(a));", |a, x, _| format!("{} {}", u8::from(a.contains(&x)), a.len())),
        ("print(a);", |a, _, _| format!("[{}]", joined(a.iter(), "; "))),
    ];
    GAL.check(&[("TYPE", "list<int>")], operations);
}

/// A long slice of a list that `b` shares is a view, and one of an unshared list is that list.
#[test]
fn gal_list_of_tuples_and_its_slices() {
    type Pairs = Vec<(i64, String)>;
    fn pair(x: i64) -> (i64, String) {
        (x, format!("s{x}"))
    }
    fn show((number, text): &(i64, String)) -> String {
        format!("({number}, {text})")
    }
    let operations: &[Operation<Pairs>] = &[
        ("if (len(a) < 90) { a += transform(range(x), i => PAIR(i)); }", |a, x, _| {
            silent((a.len() < 90).then(|| a.extend((0..x).map(pair))))
        }),
        ("if (x + y < len(a)) { a = a[x:len(a) - y]; }", |a, x, y| {
            let (x, y) = (x as usize, y as usize);
            silent((x + y < a.len()).then(|| *a = a[x..a.len() - y].to_vec()))
        }),
        ("if (x < len(a)) { a = a[x:] + a[:x]; }", |a, x, _| {
            silent((x < a.len() as i64).then(|| a.rotate_left(x as usize)))
        }),
        (
            "if (x < len(a)) { auto tail = a[x:]; a[x][1] += '!'; print(tail[0], len(tail)); }",
            |a, x, _| {
                let rest = a.len() as i64 - x;
                maybe(a.get_mut(x as usize).map(|element| {
                    let before = format!("{} {rest}", show(element));
                    element.1 += "!";
                    before
                }))
            },
        ),
        (
            "if (x < len(a)) { auto head = a[:x]; append(head, PAIR(y)); print(a[x], head[x]); }",
            |a, x, y| {
                maybe(
                    a.get(x as usize)
                        .map(|element| format!("{} {}", show(element), show(&pair(y)))),
                )
            },
        ),
        ("if (max(x, y) < len(a)) { (a[x], a[y]) = (a[y], a[x]); }", |a, x, y| {
            silent((x.max(y) < a.len() as i64).then(|| a.swap(x as usize, y as usize)))
        }),
        ("append(a, PAIR(x));", |a, x, _| silent(a.push(pair(x)))),
        ("if (len(a) > 0) { print(pop(a)); }", |a, _, _| {
            maybe((!a.is_empty()).then(|| show(&a.remove(0))))
        }),
        ("if (len(a) > 0) { print(pop_back(a)); }", |a, _, _| maybe(a.pop().as_ref().map(show))),
        ("if (x < 1) { sort(a); }", |a, x, _| silent((x < 1).then(|| a.sort()))),
        ("if (x < 1) { print(a); }", |a, x, _| {
            maybe((x < 1).then(|| format!("[{}]", joined(a.iter().map(show), "; "))))
        }),
    ];
    let pairs =
        ["i", "x", "y"].map(|n| (format!("PAIR({n})"), format!("({n}, 's' + to_string({n}))")));
    let mut words = vec![("TYPE", "list<tuple<int, string>>")];
    words.extend(pairs.iter().map(|(old, new)| (old.as_str(), new.as_str())));
    GAL.check(&words, operations);
}

/// The model holds the number that a key is made from, and the one that its value is made from.
#[test]
fn gal_maps_of_tuples() {
    fn value(y: i64) -> String {
        format!("({y}, [{y}])")
    }
    let operations: &[Operation<Entries>] = &[
        ("a[KEY] = (y, [y]);", |a, x, y| silent(*entry(a, x, 0) = y)),
        ("a[KEY][0] += y; a[KEY][1] = [a[KEY][0]];", |a, x, y| silent(*entry(a, x, 0) += y)),
        ("if (KEY in a) { a[KEY][0]++; a[KEY][1][0]++; }", |a, x, _| {
            silent(find(a, x).map(|_| *entry(a, x, 0) += 1))
        }),
        ("a[KEY] min= (y, [y]);", |a, x, y| silent(*entry(a, x, y) = y.min(*entry(a, x, y)))),
        ("remove(a, KEY);", |a, x, _| silent(a.retain(|entry| entry.0 != x))),
        ("for (k, (v, _) in a) { if (v < y) { remove(a, k); } }", |a, _, y| {
            silent(a.retain(|e| e.1 >= y))
        }),
        ("print(get(a, KEY, (-1, [-1])), len(a));", |a, x, _| {
            format!("{} {}", value(find(a, x).unwrap_or(-1)), a.len())
        }),
        ("if (x < 2) { print(transform(a, k => NUMBER), values(a)); }", |a, x, _| {
            let (keys, values) = (a.iter().map(|it| it.0), a.iter().map(|it| value(it.1)));
            maybe((x < 2).then(|| format!("[{}] [{}]", joined(keys, "; "), joined(values, "; "))))
        }),
    ];
    let setup = vertices(KEYS);
    for (key_type, key, number) in [
        ("int, int", "(x / 9, x % 9)", "k[0] * 9 + k[1]"),
        // One key in seven is negative, which no direct index covers.
        ("int, int", "(x % 7 == 6 ? -x : 0, x)", "k[1]"),
        (
            "vertex, string",
            "(all[x / 20], to_string(x % 20))",
            "position(world, k[0]) * 20 + to_int(k[1])",
        ),
    ] {
        let ty = format!("map<tuple<{key_type}>, tuple<int, list<int>>>");
        GAL.check(
            &[("TYPE", &ty), ("KEY", key), ("NUMBER", number), ("SETUP", &setup)],
            operations,
        );
    }
}

#[test]
fn gal_maps_in_insertion_order() {
    let operations: &[Operation<Entries>] = &[
        ("a[KEY] = y;", |a, x, y| silent(*entry(a, x, 0) = y)),
        ("a[KEY] += y;", |a, x, y| silent(*entry(a, x, 0) += y)),
        ("a[KEY] min= y;", |a, x, y| silent(*entry(a, x, y) = y.min(*entry(a, x, y)))),
        ("remove(a, KEY);", |a, x, _| silent(a.retain(|entry| entry.0 != x))),
        ("for (k, v in a) { if (v < y) { remove(a, k); } }", |a, _, y| {
            silent(a.retain(|e| e.1 >= y))
        }),
        ("print(get(a, KEY, -1), len(a));", |a, x, _| {
            format!("{} {}", find(a, x).unwrap_or(-1), a.len())
        }),
        ("print(a);", |a, _, _| shown(a.iter().copied(), "; ")),
    ];
    GAL.check(&[("TYPE", "map<int, int>"), ("KEY", "x")], operations);
    GAL.check(&[("TYPE", "map<string, int>"), ("KEY", "to_string(x)")], operations);
}

#[test]
fn gal_map_of_vertices() {
    let operations: &[Operation<BTreeMap<i64, i64>>] = &[
        ("a[all[x]] = y;", |a, x, y| silent(a.insert(x, y))),
        ("a[all[x]] += y;", |a, x, y| silent(*a.entry(x).or_default() += y)),
        ("remove(a, all[x]);", |a, x, _| silent(a.remove(&x))),
        ("if (x == 5) { clear(a); }", |a, x, _| silent((x == 5).then(|| a.clear()))),
        ("if (x == 5) { a = vertex_map(world, y); }", |a, x, y| {
            silent((x == 5).then(|| a.extend((0..KEYS).map(|key| (key, y)))))
        }),
        ("for (k, v in a) { if (v < y) { remove(a, k); } }", |a, _, y| {
            silent(a.retain(|_, v| *v >= y))
        }),
        ("print(get(a, all[x], -1), len(a));", |a, x, _| {
            format!("{} {}", a.get(&x).unwrap_or(&-1), a.len())
        }),
        ("print(a);", |a, _, _| shown(a.clone(), "; ")),
    ];
    GAL.check(&[("TYPE", "map<vertex, int>"), ("SETUP", &vertices(KEYS))], operations);
}

#[test]
fn gal_set_of_vertices() {
    let operations: &[Operation<BTreeSet<i64>>] = &[
        ("add(a, all[x]);", |a, x, _| silent(a.insert(x))),
        ("remove(a, all[x]);", |a, x, _| silent(a.remove(&x))),
        ("for (v in a) { if (v > all[x]) { remove(a, v); } }", |a, x, _| {
            silent(a.retain(|v| *v <= x))
        }),
        ("print(all[x] in a, len(a));", |a, x, _| {
            format!("{} {}", u8::from(a.contains(&x)), a.len())
        }),
        ("print(a);", |a, _, _| format!("{{{}}}", joined(a.iter(), "; "))),
    ];
    GAL.check(&[("TYPE", "set<vertex>"), ("SETUP", &vertices(4 * KEYS))], operations);
}

/// Ties leave in no promised order, so an element follows from its priority.
#[test]
fn gal_heap() {
    let operations: &[Operation<Vec<i64>>] = &[
        ("push(a, 2 * (x - y), x - y);", |a, x, y| silent(a.push(x - y))),
        ("if (len(a) > 0) { print(peek_priority(a), pop(a)); }", |a, _, _| {
            a.sort_by_key(|priority| -priority);
            maybe(a.pop().map(|least| format!("{least} {}", 2 * least)))
        }),
        ("print(len(a));", |a, _, _| a.len().to_string()),
    ];
    GAL.check(&[("TYPE", "heap<int>")], operations);
}

/// The runtime has code of its own for items of up to three words.
#[test]
fn gal_heaps_of_tuples() {
    let operations: &[Operation<Vec<i64>>] = &[
        ("int n = x - y; push(a, ITEM, n);", |a, x, y| silent(a.push(x - y))),
        (
            "if (len(a) > 0) { int n = to_int(peek_priority(a)); print(n, peek(a) == ITEM, pop(a) == ITEM); }",
            |a, _, _| {
                a.sort_by_key(|priority| -priority);
                maybe(a.pop().map(|least| format!("{least} 1 1")))
            },
        ),
    ];
    for (parts, item) in [
        ("int, int", "(n, -n)"),
        ("int, string, float", "(n, to_string(n), n / 2.0)"),
        ("list<int>, int, tuple<int, string>, int", "([n], n, (-n, to_string(n)), 2 * n)"),
    ] {
        GAL.check(&[("TYPE", &format!("heap<tuple<{parts}>>")), ("ITEM", item)], operations);
    }
}

/// The model lists the edges in the order added. An edge's weight is its target's number.
#[test]
fn gal_graph() {
    let operations: &[Operation<Entries>] = &[
        ("add_edge(a, all[x], all[y], y);", |a, x, y| silent(a.push((x, y)))),
        ("add_edge(a, all[x % 2], all[y], y);", |a, x, y| silent(a.push((x % 2, y)))),
        ("remove_edge(a, all[x], all[y]);", |a, x, y| {
            silent(a.iter().position(|edge| *edge == (x, y)).map(|first| a.remove(first)))
        }),
        ("if (y < 2) { remove_vertex(a, all[x]); add_vertex(a, all[x]); }", |a, x, y| {
            silent(a.retain(|edge| y >= 2 || edge.0 != x && edge.1 != x))
        }),
        ("print(has_edge(a, all[x], all[y]), num_edges(a), in_degree(a, all[y]));", |a, x, y| {
            let incoming = a.iter().filter(|edge| edge.1 == y).count();
            format!("{} {} {incoming}", u8::from(a.contains(&(x, y))), a.len())
        }),
        (
            "map<int, string> arcs; \
          for (v, w in neighbors(a, all[x])) { arcs[len(arcs)] = name(v) + ' ' + to_string(w); } \
          print(values(arcs));",
            |a, x, _| {
                let arcs = a.iter().filter(|edge| edge.0 == x).map(|(_, to)| format!("{to} {to}"));
                format!("[{}]", joined(arcs, "; "))
            },
        ),
    ];
    let setup = vertices(KEYS) + "for (v in all) { add_vertex(a, v); } b = a;";
    GAL.check(&[("TYPE", "graph"), ("SETUP", &setup)], operations);
}

#[test]
fn dots_list() {
    let operations: &[Operation<VecDeque<i64>>] = &[
        ("a.enqueue(x);", |a, x, _| silent(a.push_back(x))),
        ("a.push(x);", |a, x, _| silent(a.push_front(x))),
        ("if (!isEmpty(a)) { print(a.pop(), END); }", |a, _, _| maybe(a.pop_front())),
        ("if (!isEmpty(a)) { print(a.dequeue(), END); }", |a, _, _| maybe(a.pop_front())),
        ("if (x < len(a)) { a[x] = y; }", |a, x, y| silent(a.get_mut(x as usize).map(|e| *e = y))),
        ("print(a, END);", |a, _, _| format!("[{}]", joined(a.iter(), ", "))),
    ];
    Skeleton::top_level("dots").check(&[("TYPE", "list<num>"), DOTS_PRINT], operations);
}

#[test]
fn dots_dict() {
    let operations: &[Operation<Entries>] = &[
        ("a[x] = y;", |a, x, y| silent(*entry(a, x, 0) = y)),
        ("a[x] += y;", |a, x, y| silent(*entry(a, x, 0) += y)),
        ("a.remove(x);", |a, x, _| silent(a.retain(|entry| entry.0 != x))),
        ("if (!isEmpty(a)) { a.remove(min(a)); }", |a, _, _| {
            silent((0..a.len()).min_by_key(|&at| a[at].1).map(|first| a.remove(first)))
        }),
        ("print(a[x], END);", |a, x, _| {
            find(a, x).map_or("null".into(), |value| value.to_string())
        }),
        ("print(a, END);", |a, _, _| shown(a.iter().copied(), ", ")),
    ];
    Skeleton::top_level("dots").check(&[("TYPE", "dict<num, num>"), DOTS_PRINT], operations);
}

/// The model lists the edges in insertion order, each as one number with its weight.
#[test]
fn yagl_graph() {
    let operations: &[Operation<Entries>] = &[
        ("a: (all[x]) ->{x + y} (all[y]);", |a, x, y| silent(*entry(a, x * KEYS + y, 0) = x + y)),
        ("a: (all[1]) ->x (all[y]);", |a, x, y| silent(*entry(a, KEYS + y, 0) = x)),
        ("if (y < 1) { a - all[x]; a + all[x]; }", |a, x, y| {
            silent(a.retain(|(edge, _)| y >= 1 || edge / KEYS != x && edge % KEYS != x))
        }),
        ("print(a.weight[all[x], all[y]]);", |a, x, y| {
            find(a, x * KEYS + y).unwrap_or(-100_000).to_string()
        }),
        ("print(a.neighbor[all[x], y]);", |a, x, y| {
            let mut edges = a.iter().filter(|(edge, _)| edge / KEYS == x);
            edges.nth(y as usize).map_or(x, |(edge, _)| edge % KEYS).to_string()
        }),
    ];
    let setup = format!(
        "Node[{KEYS}] all; int made; \
         while (made < {KEYS}) {{ Node n(to_string(made)); all.add(n); a + n; \
         made = made + 1; }} b = a;"
    );
    Skeleton::top_level("ygl").check(&[("TYPE", "Graph"), ("SETUP", &setup)], operations);
}

#[test]
fn tab_gal_set() {
    let operations: &[Operation<Entries>] = &[
        ("a += {x, y}", |a, x, y| silent([x, y].map(|key| *entry(a, key, 0)))),
        ("a -= {x}", |a, x, _| silent(a.retain(|entry| entry.0 != x))),
        ("a <- a - {x..y}", |a, x, y| silent(a.retain(|entry| !(x..=y).contains(&entry.0)))),
        ("if (x < len(a))\n\t\t\tprint(a[x])", |a, x, _| {
            maybe(a.get(x as usize).map(|entry| entry.0))
        }),
        ("print(x in a, len(a))", |a, x, _| format!("{} {}", find(a, x).is_some(), a.len())),
        ("print(a)", |a, _, _| format!("{{{}}}", joined(a.iter().map(|entry| entry.0), ", "))),
    ];
    TAB_GAL.check(&[("TYPE", "set")], operations);
}

/// The model holds the elements and their priorities in the order of leaving.
#[test]
fn tab_gal_queue() {
    fn push(queue: &mut Entries, element: i64, priority: i64) {
        queue.insert(queue.partition_point(|entry| entry.1 >= priority), (element, priority));
    }
    let operations: &[Operation<Entries>] = &[
        ("a.push(x, y)", |a, x, y| silent(push(a, x, y))),
        ("if (len(a) > 0)\n\t\t\tprint(a.pop())", |a, _, _| {
            maybe((!a.is_empty()).then(|| a.remove(0).0))
        }),
        ("print(x in a, len(a))", |a, x, _| format!("{} {}", find(a, x).is_some(), a.len())),
        ("if (x < 1)\n\t\t\tprint(a)", |a, x, _| {
            maybe((x < 1).then(|| format!("[{}]", joined(a.iter().map(|entry| entry.0), ", "))))
        }),
    ];
    TAB_GAL.check(&[("TYPE", "queue")], operations);
}

/// GAL that makes `all[i]` the vertex named `i`, in that order.
fn vertices(count: i64) -> String {
    format!(
        "graph world; list<vertex> all; \
         for (n in range({count})) {{ append(all, add_vertex(world, to_string(n))); }}"
    )
}

fn entry(entries: &mut Entries, key: i64, first_value: i64) -> &mut i64 {
    let position = entries.iter().position(|entry| entry.0 == key).unwrap_or_else(|| {
        entries.push((key, first_value));
        entries.len() - 1
    });
    &mut entries[position].1
}

fn find(entries: &Entries, key: i64) -> Option<i64> {
    entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
}

fn silent<T>(_: T) -> String {
    String::new()
}

fn maybe(printed: Option<impl Display>) -> String {
    printed.map_or(String::new(), |value| value.to_string())
}

fn joined(items: impl Iterator<Item = impl Display>, separator: &str) -> String {
    items.map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

fn shown(entries: impl IntoIterator<Item = (i64, i64)>, separator: &str) -> String {
    format!("{{{}}}", joined(entries.into_iter().map(|(k, v)| format!("{k}: {v}")), separator))
}
