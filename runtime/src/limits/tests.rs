//! Long work of the runtime gives up part of the way, and not only once it is done.

use super::{Limits, Watch, sort_by, sort_unstable_by_key};
use crate::algorithms::{self, Network, Rounds};
use crate::graph::generate;
use crate::{Context, Failure, Output, Pool, files};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[track_caller]
fn assert_gives_up<T>(work: impl FnOnce() -> T) {
    let interrupt = Some(Arc::new(AtomicBool::new(true)));
    let watch = Watch::start(Limits { interrupt, ..Limits::default() }).unwrap();
    let mut cx = Context::new(&[], Output::nowhere(), Pool::serial());
    let outcome = cx.under(&watch, |_| Ok(work()));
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
fn long_sorts_give_up() {
    let items = &mut vec![0u64; 1 << 21];
    assert_gives_up(|| sort_by(items, u64::cmp));
    assert_gives_up(|| sort_unstable_by_key(items, |&item| item));
    assert_gives_up(|| Pool::fine_grained(3).workers(9).sort_by_key(items, |&item| item));
}

#[test]
fn a_load_gives_up_and_so_does_a_save_which_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["old.txt", "old.txt.gz", "old.txt.zst"] {
        let path = folder.path().join(name).display().to_string();
        std::fs::write(&path, "a b\n").unwrap();
        assert_gives_up(|| files::load(&path, ""));
        let (names, edges) = (files::NameList::default(), Vec::new());
        let graph = files::save::PlainGraph { names, edges, directed: false };
        assert_gives_up(|| files::save::save_graph(graph, &path));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "a b\n");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}
