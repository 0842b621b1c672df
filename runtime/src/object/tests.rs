//! Long work on a container gives up part of the way, and not only once it is done.

use super::{Map, zero};
use crate::{Context, Output, Pool, Word};
use galrun_graph::Failure;
use galrun_graph::limits::{Limits, Watchdog};
use galrun_ir::Type;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[track_caller]
fn assert_gives_up_in<T>(cx: &mut Context, work: impl FnOnce(&mut Context) -> T) {
    let interrupt = Some(Arc::new(AtomicBool::new(true)));
    let watchdog = Watchdog::start(Limits { interrupt, ..Limits::default() }).unwrap();
    let outcome = cx.under(&watchdog, |cx| Ok(work(cx)));
    assert_eq!(outcome.err().as_deref(), Some(&Failure::Interrupted));
}

#[test]
fn copying_and_growing_a_map_give_up() {
    const LONG: usize = 1 << 18;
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
