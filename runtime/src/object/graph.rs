//! Graphs as counted objects, with the raw view of their arrays that both tiers read inline.

use super::view::LONGEST_COPY;
use super::{Header, Kind, List, Slots, handle};
use crate::{Context, Word};
use foldhash::HashMap;
use galrun_graph::Direction;
use galrun_graph::Vertex;
use galrun_graph::data::{Adjacency, GraphData, Span};
use galrun_graph::failure::Fallible;
use galrun_graph::limits::{Grow, paced};
use std::ptr::NonNull;
use std::sync::atomic::{
    AtomicU64, AtomicUsize,
    Ordering::{AcqRel, Acquire, Relaxed},
};
use std::sync::{LazyLock, OnceLock};

#[repr(C)]
pub(crate) struct GraphObject {
    header: Header,
    pub outgoing: ArcsView,
    /// Covers no vertex until incoming edges are first asked for.
    pub incoming: ArcsView,
    /// As in `data`, where compiled code can reach them.
    pub vertex_count: usize,
    pub edge_count: usize,
    /// The list that `vertices` returns, or 0 before its first use.
    pub listed: AtomicU64,
    /// Each vertex's index in that list. It is made on first use, and only for a graph with gaps.
    positions: OnceLock<HashMap<Vertex, u32>>,
    /// How many more neighbours are copied before a row is a view. An edit beside a view copies the
    /// whole graph, so each edit sets this to what that would cost.
    copy_budget: AtomicUsize,
    data: GraphData,
}

/// The arrays of an [`Adjacency`].
#[repr(C)]
pub(crate) struct ArcsView {
    /// Vertices below this index `spans` directly.
    pub direct: usize,
    /// The same if the graph has all of those vertices, and otherwise 0.
    pub gapless: usize,
    pub spans: *const Span,
    pub targets: *const Vertex,
    pub weights: *const f64,
    /// All ones, or 0 when every vertex shares one run of ones as its weights.
    pub weight_mask: usize,
}

/// One vertex's edges.
#[derive(Clone, Copy)]
pub struct Arcs {
    pub count: usize,
    pub targets: *const Vertex,
    pub weights: *const f64,
}

struct EmptyGraph(GraphObject);

// SAFETY: it is never written, and its views and list are empty.
unsafe impl Send for EmptyGraph {}
// SAFETY: as above.
unsafe impl Sync for EmptyGraph {}

static EMPTY: LazyLock<EmptyGraph> = LazyLock::new(|| {
    let mut object = GraphObject::new(Header::constant(Kind::Graph), GraphData::default());
    object.listed = List::empty().word().into();
    EmptyGraph(object)
});

handle!(
    /// A graph.
    Graph(GraphObject)
);

impl Graph {
    pub(super) fn empty() -> Graph {
        Graph((&raw const EMPTY.0).cast_mut())
    }

    pub(crate) fn new(cx: &mut Context, data: GraphData) -> Fallible<Graph> {
        // SAFETY: the block holds a graph object from here on.
        let finalizer = |block: NonNull<u8>| unsafe { block.cast::<GraphObject>().drop_in_place() };
        let object = GraphObject::new(Header::new(cx, Kind::Graph, Slots::Absent), data);
        let block = cx.memory.allocate_finalized(size_of::<GraphObject>(), finalizer)?.cast();
        // SAFETY: the block is fresh, and has the object's size.
        unsafe { block.write(object) };
        Ok(Graph(block.as_ptr()))
    }

    #[inline]
    pub(crate) fn data(&self) -> &GraphData {
        &self.object().data
    }

    /// The vertex's edges, if the view has them at hand.
    #[inline]
    pub fn viewed_arcs(self, direction: Direction, vertex: Vertex) -> Option<Arcs> {
        let view = self.view(direction);
        // SAFETY: `spans` has `direct` entries.
        let span = ((vertex as usize) < view.direct)
            .then(|| unsafe { *view.spans.add(vertex as usize) })?;
        Some(Arcs {
            count: usize::try_from(span.count).ok()?,
            targets: view.targets.wrapping_add(span.start as usize),
            weights: view.weights.wrapping_add(span.start as usize & view.weight_mask),
        })
    }

    /// The vertex's edges, or `None` if the graph lacks it.
    pub(crate) fn arcs(
        self,
        cx: &Context,
        direction: Direction,
        vertex: Vertex,
    ) -> Fallible<Option<Arcs>> {
        let Some(slot) = self.data().slot(vertex) else { return Ok(None) };
        let (targets, weights) = self.adjacency(cx, direction)?.arcs(slot);
        Ok(Some(Arcs {
            count: targets.len(),
            targets: targets.as_ptr(),
            weights: weights.as_ptr(),
        }))
    }

    /// The edges in that direction. They enter the view too, unless other threads are reading it.
    pub(crate) fn adjacency(&self, cx: &Context, direction: Direction) -> Fallible<&Adjacency> {
        let adjacency = self.data().adjacency_on(&cx.pool, direction)?;
        if direction == Direction::In && self.object().header.count >= cx.sole_reference {
            let view = ArcsView::of(self.data(), Some(adjacency));
            // SAFETY: a counted object belongs to this thread, and no view is borrowed.
            unsafe { (*self.0).incoming = view };
        }
        Ok(adjacency)
    }

    /// Whether the view in that direction has every vertex that the run has interned.
    pub(crate) fn is_total(self, cx: &Context, direction: Direction) -> Fallible<bool> {
        if direction == Direction::In && self.object().outgoing.gapless >= cx.name_count {
            self.adjacency(cx, direction)?;
        }
        Ok(self.view(direction).gapless >= cx.name_count)
    }

    #[inline]
    fn view(&self, direction: Direction) -> &ArcsView {
        match direction {
            Direction::Out => &self.object().outgoing,
            Direction::In => &self.object().incoming,
        }
    }

    /// The vertices in order, borrowed from the graph.
    pub(crate) fn vertices(self, cx: &mut Context) -> Fallible<List> {
        if let Some(list) = self.listed() {
            return Ok(list);
        }
        let vertices = self.data().vertices().map(Word::from);
        let list = List::collect(cx, Slots::Vertex, self.data().vertex_count(), vertices)?;
        // SAFETY: the list is new, and either goes to the graph or, if another thread was quicker,
        // is released.
        unsafe {
            cx.inherit_bias(list.word(), self.word());
            let Err(other) = self.object().listed.compare_exchange(0, list.word(), AcqRel, Acquire)
            else {
                return Ok(list);
            };
            if !list.is_empty() {
                list.destroy(cx);
            }
            Ok(List::from_word(other))
        }
    }

    pub(super) fn listed(self) -> Option<List> {
        let list = self.object().listed.load(Acquire);
        // SAFETY: the graph keeps its list alive.
        (list != 0).then(|| unsafe { List::from_word(list) })
    }

    /// The neighbours of the vertex in that slot, in amortised constant time.
    pub(crate) fn row(self, cx: &mut Context, direction: Direction, slot: usize) -> Fallible<List> {
        let (targets, _) = self.data().adjacency_on(&cx.pool, direction)?.arcs(slot);
        if targets.len() > LONGEST_COPY {
            // Threads may lose each other's updates, which only delays the views.
            match self.object().copy_budget.load(Relaxed) {
                // SAFETY: a graph's arrays stay as they are while it is shared.
                0 => unsafe {
                    let elements = targets.as_ptr().cast_mut().cast();
                    cx.retain(self.word());
                    return List::view(cx, self.word(), Slots::Vertex, elements, targets.len());
                },
                left => {
                    self.object().copy_budget.store(left.saturating_sub(targets.len()), Relaxed)
                }
            }
        }
        self.copied_row(cx, direction, slot)
    }

    /// A row that does not keep the graph alive.
    pub(crate) fn copied_row(
        self,
        cx: &mut Context,
        direction: Direction,
        slot: usize,
    ) -> Fallible<List> {
        let (targets, _) = self.data().adjacency_on(&cx.pool, direction)?.arcs(slot);
        // SAFETY: these are the slots of a list of vertices.
        unsafe {
            List::copied_from(cx, Slots::Vertex, (targets.as_ptr().cast(), targets.len()), [0, 0])
        }
    }

    /// The vertex's index in [`Graph::vertices`], or `None` if the graph lacks it.
    #[inline]
    pub(crate) fn position(self, vertex: Vertex) -> Option<u32> {
        let data = self.data();
        if data.bound() == data.vertex_count() {
            return ((vertex as usize) < data.bound()).then_some(vertex);
        }
        let positions = self.object().positions.get_or_init(|| {
            let mut positions = HashMap::default();
            positions.grow_by(data.vertex_count()).extend(paced(data.vertices()).zip(0..));
            positions
        });
        positions.get(&vertex).copied()
    }

    /// Changes the graph, after copying it if anything else refers to it. Takes over the
    /// reference, and leaves one to the new version.
    #[inline]
    pub(crate) fn edit(
        &mut self,
        cx: &mut Context,
        change: impl FnOnce(&mut GraphData) -> Fallible<()>,
    ) -> Fallible<()> {
        // SAFETY: the caller owns a reference, and after this it is the only one.
        let object = unsafe {
            if !cx.is_sole_reference(self.word()) {
                let copy = Graph::new(cx, self.data().clone())?;
                if !self.object().header.is_constant() {
                    cx.record_copy(|| self.data().size());
                }
                cx.release(std::mem::replace(self, copy).word());
            }
            &mut *self.0
        };
        let (count, bound) = (object.data.vertex_count(), object.data.bound());
        let changed = change(&mut object.data);
        object.refresh_views();
        *object.copy_budget.get_mut() = object.data.edge_count() + object.data.bound();
        if object.data.vertex_count() != count {
            object.update_positions(count, bound);
            object.update_list(cx, count, bound)?;
        }
        changed
    }

    /// # Safety
    /// Nothing refers to the graph any more.
    pub(super) unsafe fn destroy(self, cx: &mut Context) {
        // SAFETY: the graph owns its list and its block.
        unsafe {
            if let Some(list) = self.listed() {
                cx.release(list.word());
            }
            cx.memory.finalize(NonNull::new_unchecked(self.0.cast()));
        }
    }
}

impl GraphObject {
    fn new(header: Header, data: GraphData) -> GraphObject {
        let [outgoing, incoming] = [(); 2].map(|()| ArcsView::of(&data, None));
        let mut object = GraphObject {
            header,
            outgoing,
            incoming,
            vertex_count: 0,
            edge_count: 0,
            listed: AtomicU64::new(0),
            positions: OnceLock::new(),
            copy_budget: AtomicUsize::new(0),
            data,
        };
        object.refresh_views();
        object
    }

    #[inline]
    fn refresh_views(&mut self) {
        (self.vertex_count, self.edge_count) = (self.data.vertex_count(), self.data.edge_count());
        self.outgoing = ArcsView::of(&self.data, Some(self.data.outgoing()));
        if let Some(incoming) = self.data.incoming_if_built() {
            self.incoming = ArcsView::of(&self.data, Some(incoming));
        }
    }

    /// Keeps the positions if one vertex has been added after all the others, and drops them if not.
    fn update_positions(&mut self, old_count: usize, old_bound: usize) {
        let is_appended =
            self.data.vertex_count() == old_count + 1 && self.data.bound() > old_bound;
        match self.positions.get_mut().filter(|_| is_appended) {
            Some(all) => {
                _ = all.grow_by(1).insert(self.data.bound() as Vertex - 1, old_count as u32)
            }
            None => _ = self.positions.take(),
        }
    }

    /// Extends the list of vertices if the new ones come last, and drops it if not.
    fn update_list(
        &mut self,
        cx: &mut Context,
        old_count: usize,
        old_bound: usize,
    ) -> Fallible<()> {
        let list @ 1.. = std::mem::take(self.listed.get_mut()) else { return Ok(()) };
        let added = old_bound..self.data.bound();
        // SAFETY: the graph owned the list.
        unsafe {
            if old_count + added.len() != self.data.vertex_count()
                || !added.clone().all(|vertex| self.data.slot(vertex as Vertex).is_some())
            {
                cx.release(list);
                return Ok(());
            }
            let mut list = List::from_word(cx.unshare(list)?);
            added
                .into_iter()
                .try_for_each(|vertex| list.push(cx, Slots::Vertex, vertex as Word))?;
            self.listed = list.word().into();
        }
        Ok(())
    }
}

impl ArcsView {
    #[inline]
    fn of(data: &GraphData, adjacency: Option<&Adjacency>) -> ArcsView {
        let (spans, targets, weights) =
            adjacency.map_or((&[][..], &[][..], &[][..]), Adjacency::arrays);
        let direct = adjacency.map_or(0, |_| data.direct());
        ArcsView {
            direct,
            gapless: if direct == data.vertex_count() { direct } else { 0 },
            spans: spans.as_ptr(),
            targets: targets.as_ptr(),
            weights: weights.as_ptr(),
            weight_mask: if adjacency.is_some_and(Adjacency::is_weighted) { usize::MAX } else { 0 },
        }
    }
}
