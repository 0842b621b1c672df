//! Long work of the runtime gives up part of the way, and not only once it is done.

use super::{Grow, Limits, Watch, sort_by, sort_unstable_by_key};
use crate::algorithms::{self, Network, Rounds};
use crate::graph::generate;
use crate::object::{Map, zero};
use crate::{Context, Failure, Output, Pool, Word, files};
use galrun_ir::Type;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[track_caller]
fn assert_gives_up<T>(work: impl FnOnce() -> T) {
    let mut cx = Context::new(&[], Output::nowhere(), Pool::serial());
    assert_gives_up_in(&mut cx, |_| work());
}

#[track_caller]
fn assert_gives_up_in<T>(cx: &mut Context, work: impl FnOnce(&mut Context) -> T) {
    let interrupt = Some(Arc::new(AtomicBool::new(true)));
    let watch = Watch::start(Limits { interrupt, ..Limits::default() }).unwrap();
    let outcome = cx.under(&watch, |cx| Ok(work(cx)));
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

    for ty in [&Type::Map(&Type::Int, &Type::Int), &Type::Map(&Type::Vertex, &Type::Int)] {
        let cx = &mut Context::new(&[], Output::nowhere(), Pool::serial());
        // SAFETY: this is the empty map of that type.
        let mut map = unsafe { Map::from_word(zero(ty)) };
        let mut add = |cx: &mut Context, mut keys: Range<usize>| {
            keys.try_for_each(|key| map.entry(cx, ty, key as Word).map(drop)).map(|()| map.word())
        };
        let long = add(cx, 0..LONG).unwrap();
        // SAFETY: the map is live.
        assert_gives_up_in(cx, |cx| unsafe { cx.copy(long) });
        assert_gives_up_in(cx, |cx| add(cx, LONG..4 * LONG));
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
