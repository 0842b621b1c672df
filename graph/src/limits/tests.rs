//! Long work gives up part of the way, and not only once it is done.

use super::{Grow, Limits, Watchdog, sort_by, sort_unstable_by_key};
use crate::algorithms::{self, Network, Rounds};
use crate::data::generate;
use crate::{Failure, Pool};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[track_caller]
fn assert_gives_up<T>(work: impl FnOnce() -> T) {
    let interrupt = Some(Arc::new(AtomicBool::new(true)));
    let watchdog = Watchdog::start(Limits { interrupt, ..Limits::default() }).unwrap();
    let outcome = watchdog.run(|_| Ok(work()));
    assert_eq!(outcome.err().as_deref(), Some(&Failure::Interrupted));
}

#[test]
fn algorithms_and_generators_give_up() {
    for pool in &[Pool::serial(), Pool::fine_grained(3)] {
        let graph = generate::rmat(6, 8, 1, pool).unwrap();
        let network = &Network::of(&graph, pool).unwrap();
        assert_gives_up(|| algorithms::bfs(network, 0, drop));
        assert_gives_up(|| algorithms::shortest_paths(network, 0));
        assert_gives_up(|| algorithms::pagerank(network, 0.5, Rounds::Exactly(1)));
        assert_gives_up(|| algorithms::components(network));
        assert_gives_up(|| algorithms::communities(network, 1));
        assert_gives_up(|| algorithms::clustering(network));
        assert_gives_up(|| algorithms::triangles(network));
        assert_gives_up(|| algorithms::betweenness(network, &[0]));
        assert_gives_up(|| graph.reversed(pool));
        assert_gives_up(|| generate::rmat(6, 8, 1, pool));
        assert_gives_up(|| generate::grid(9, 9, 1, pool));
        assert_gives_up(|| generate::uniform(9, 9, 1, pool));
    }
}

#[test]
fn copying_and_growing_give_up() {
    const LONG: usize = 1 << 18;
    let graph = generate::grid(300, 300, 1, &Pool::serial()).unwrap();
    assert_gives_up(|| graph.clone());
    let mut table: foldhash::HashMap<_, _> = (0..LONG).zip(0..LONG).collect();
    assert_gives_up(|| table.grow_by(4 * LONG).len());
}

#[test]
fn long_sorts_give_up() {
    let items = &mut vec![0u64; 1 << 21];
    assert_gives_up(|| sort_by(items, u64::cmp));
    assert_gives_up(|| sort_unstable_by_key(items, |&item| item));
    assert_gives_up(|| Pool::fine_grained(3).workers(9).sort_by_key(items, |&item| item));
}
