//! A load or a save gives up part of the way, and not only once it is done.

use galrun_formats::save::{PlainGraph, save_graph};
use galrun_formats::{NameList, load};
use galrun_graph::Failure;
use galrun_graph::limits::{Limits, Watchdog};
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
fn a_load_gives_up_and_so_does_a_save_which_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["old.txt", "old.txt.gz", "old.txt.zst"] {
        let path = folder.path().join(name).display().to_string();
        std::fs::write(&path, "a b\n").unwrap();
        assert_gives_up(|| load(&path, ""));
        let (names, edges) = (NameList::default(), Vec::new());
        let graph = PlainGraph { names, edges, directed: false };
        assert_gives_up(|| save_graph(graph, &path));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "a b\n");
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 3);
}
