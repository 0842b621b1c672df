//! What the checker says about parallel loops that could race: both accesses, and the way out.

use crate::with_errors;
use insta::assert_snapshot;

#[test]
fn writes_that_can_collide() {
    assert_snapshot!(with_errors(&["
void spread(graph g, list<vertex> chosen, map<vertex, float> rank, float total) {
    parallel for (u in vertices(g)) {
        for (v in neighbors(g, u)) { rank[v] = rank[v] + 1; }
    }
    parallel for (u in chosen) {
        rank[u] = 0;
    }
    parallel for (u in vertices(g)) {
        total = total + rank[u];
    }
}
void main() {}"]));
}

#[test]
fn uses_that_do_not_mix() {
    assert_snapshot!(with_errors(&["
void relax(graph g, map<vertex, float> distance, int extreme) {
    parallel for (u in vertices(g)) {
        float so_far = distance[u];
        for (v, w in neighbors(g, u)) { distance[v] min= so_far + w; }
    }
    parallel for (u in vertices(g)) {
        extreme min= degree(g, u);
        extreme max= degree(g, u);
    }
}
void main() {}"]));
}

#[test]
fn races_through_calls() {
    assert_snapshot!(with_errors(&["
list<int> sizes = [1, 2];
int calls;
int first_size() { return sizes[0]; }
void count() { calls++; }
void report(int i) { print(i); }
void main() {
    parallel for (i in range(2)) {
        sizes[i] = 0;
        int first = first_size();
    }
    parallel for (i in range(2)) { count(); }
    parallel for (i in range(2)) { report(i); }
}"]));
}
