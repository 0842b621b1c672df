//! Changes a graph one vertex or edge at a time.

use super::{Adjacency, GraphData, Span, is_sparse, note_lighter};
use crate::Direction;
use crate::Vertex;
use crate::failure::Fallible;
use crate::limits::{Grow, filled};

impl GraphData {
    /// The vertex's slot, which is new if the graph lacks it.
    #[inline]
    pub fn add_vertex(&mut self, vertex: Vertex) -> usize {
        self.slot(vertex).unwrap_or_else(|| self.add_new_vertex(vertex))
    }

    /// Adds the ends too, if the graph lacks them.
    #[inline(always)]
    pub fn add_edge(&mut self, from: Vertex, to: Vertex, weight: f64) -> Fallible<()> {
        let (from_slot, to_slot) = match (self.slot(from), self.slot(to)) {
            (Some(from_slot), Some(to_slot)) => (from_slot, to_slot),
            _ => {
                // Adding one vertex can give the other a new slot.
                self.add_vertex(from);
                let to_slot = self.add_vertex(to);
                (self.add_vertex(from), to_slot)
            }
        };
        self.outgoing.push(from_slot, to, weight)?;
        self.edge_count += 1;
        let is_directed = self.is_directed();
        if !is_directed {
            if from != to {
                self.outgoing.push(to_slot, from, weight)?;
            }
        } else if let Some(incoming) = self.incoming.get_mut() {
            incoming.push(to_slot, from, weight)?;
        } else {
            self.added.try_reserve(1)?;
            self.added.push(from);
        }
        if let Some(lightest) = self.lightest.get_mut() {
            note_lighter(lightest, [from, to], weight);
            if !is_directed {
                note_lighter(lightest, [to, from], weight);
            }
        }
        Ok(())
    }

    /// Removes the first edge from one vertex to another, if there is one. Each comes with its slot.
    pub fn remove_edge(&mut self, from: (Vertex, usize), to: (Vertex, usize)) -> Fallible<()> {
        if !self.added.is_empty() {
            self.build_incoming()?;
        }
        if !self.outgoing.remove(from.1, to.0) {
            return Ok(());
        }
        self.edge_count -= 1;
        if let Some(incoming) = self.incoming.get_mut() {
            incoming.remove(to.1, from.0);
        } else if !self.is_directed() && from != to {
            self.outgoing.remove(to.1, from.0);
            self.reindex_pair(to, from.0);
        }
        self.reindex_pair(from, to.0);
        Ok(())
    }

    /// Removes the vertex in `slot`, and every edge that touches it.
    pub fn remove_vertex(&mut self, vertex: Vertex, slot: usize) -> Fallible<()> {
        self.build_incoming()?;
        let sources = self.adjacency(Direction::In)?.arcs(slot).0.to_vec();
        let targets = self.outgoing.arcs(slot).0.to_vec();
        let others = |ends: &[Vertex]| -> Vec<usize> {
            ends.iter().filter(|&&end| end != vertex).filter_map(|&end| self.slot(end)).collect()
        };
        let (source_slots, target_slots) = (others(&sources), others(&targets));
        self.edge_count -= targets.len() + if self.is_directed() { source_slots.len() } else { 0 };
        source_slots.iter().for_each(|&source| _ = self.outgoing.remove(source, vertex));
        if let Some(incoming) = self.incoming.get_mut() {
            target_slots.iter().for_each(|&target| _ = incoming.remove(target, vertex));
        }
        if let Some(lightest) = self.lightest.get_mut() {
            sources.iter().for_each(|&source| _ = lightest.remove(&[source, vertex]));
            targets.iter().for_each(|&target| _ = lightest.remove(&[vertex, target]));
        }
        self.adjacencies().for_each(|adjacency| adjacency.vacate(slot));
        self.sparse_slots.iter_mut().for_each(|slots| _ = slots.remove(&vertex));
        self.vertex_count -= 1;
        Ok(())
    }

    fn build_incoming(&mut self) -> Fallible<()> {
        self.adjacency(Direction::In)?;
        self.added = Vec::new();
        Ok(())
    }

    fn reindex_pair(&mut self, (from, slot): (Vertex, usize), to: Vertex) {
        let weight = self.lightest.get().and_then(|_| self.scan_for_lightest(slot, to));
        if let Some(lightest) = self.lightest.get_mut() {
            lightest.remove(&[from, to]);
            lightest.extend(weight.map(|weight| ([from, to], weight)));
        }
    }

    #[inline(never)]
    fn add_new_vertex(&mut self, vertex: Vertex) -> usize {
        let grows = vertex as usize >= self.bound;
        self.vertex_count += 1;
        self.bound = self.bound.max(vertex as usize + 1);
        // The two tests are a factor apart, so that a growing graph does not flip back and forth.
        match self.sparse_slots {
            None if grows && is_sparse(4 * self.vertex_count, self.bound) => self.make_sparse(),
            Some(_) if !is_sparse(self.vertex_count, self.bound) => self.make_direct(),
            _ => {}
        }
        let mut slot = vertex as usize;
        if let Some(slots) = &mut self.sparse_slots {
            slot = self.outgoing.spans.len();
            slots.grow_by(1).insert(vertex, slot as u32);
        }
        for Adjacency { spans, .. } in self.adjacencies() {
            if spans.len() <= slot {
                spans.grow_by(slot + 1 - spans.len()).resize(slot + 1, Span::ABSENT);
            }
            spans[slot] = Span::EMPTY;
        }
        slot
    }

    fn make_sparse(&mut self) {
        let vertices: Vec<_> = self.vertices().collect();
        for Adjacency { spans, .. } in self.adjacencies() {
            *spans = vertices.iter().map(|&vertex| spans[vertex as usize]).collect();
        }
        self.sparse_slots = Some(vertices.into_iter().zip(0..).collect());
    }

    fn make_direct(&mut self) {
        let (slots, bound) = (self.sparse_slots.take().unwrap_or_default(), self.bound);
        for Adjacency { spans, .. } in self.adjacencies() {
            let by_slot = std::mem::replace(spans, filled(Span::ABSENT, bound));
            slots
                .iter()
                .for_each(|(&vertex, &slot)| spans[vertex as usize] = by_slot[slot as usize]);
        }
    }

    fn adjacencies(&mut self) -> impl Iterator<Item = &mut Adjacency> {
        std::iter::once(&mut self.outgoing).chain(self.incoming.get_mut())
    }
}
