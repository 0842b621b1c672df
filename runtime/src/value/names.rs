//! The names of a run's vertices. A vertex is its name's position in the order of interning.
//!
//! Most graphs number their vertices, so the names that come first, while they are ascending
//! numbers, are kept as runs of consecutive numbers.

use crate::object::{Str, Symbols};
use foldhash::fast::RandomState;
use galrun_formats::NameList;
use galrun_graph::Vertex;
use galrun_graph::failure::{Failure, Fallible};
use galrun_graph::limits::{Grow, checkpoint, collected, filled, or_stop, polled};
use hashbrown::HashTable;
use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::OnceLock;

const MAX_NAMES: usize = i32::MAX as usize;

#[derive(Default)]
pub(crate) struct Names {
    pub count: usize,
    /// How many of the first names are ascending numbers.
    numbered: usize,
    runs: Vec<Run>,
    /// The rest, one after another, and where each ends.
    text: String,
    ends: Vec<usize>,
    /// Positions in `ends`, by the hash of the name. It is built on first use.
    index: OnceLock<HashTable<u32>>,
    hasher: RandomState,
    /// Each name as a string value, made on first use.
    strings: OnceLock<Vec<OnceLock<Str>>>,
}

/// Consecutive numbers that name consecutive vertices, as far as the next run.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Run {
    number: u64,
    vertex: Vertex,
}

impl Names {
    pub fn spelling(&self, vertex: Vertex) -> Cow<'_, str> {
        let position = vertex as usize;
        if position < self.numbered {
            let run = self.runs[self.runs.partition_point(|run| run.vertex <= vertex) - 1];
            (run.number + u64::from(vertex - run.vertex)).to_string().into()
        } else {
            piece(&self.text, &self.ends, position - self.numbered).into()
        }
    }

    /// The name as an interned string, so that two compare without reading characters.
    pub fn string(&self, vertex: Vertex, symbols: &Symbols) -> Str {
        let strings = self.strings.get_or_init(|| filled(OnceLock::new(), self.count));
        *strings[vertex as usize].get_or_init(|| symbols.intern_or_stop(&self.spelling(vertex)))
    }

    pub fn find(&self, name: &str) -> Option<Vertex> {
        let numbered = canonical_number(name).and_then(|number| self.find_number(number));
        numbered.or_else(|| self.find_text(name))
    }

    /// The vertex of that name, which is new if the run has not interned it.
    pub fn intern(&mut self, name: &str) -> Fallible<Vertex> {
        match canonical_number(name) {
            Some(number) => self.intern_number(number),
            None => self.intern_text(name),
        }
    }

    /// The same for each of many distinct names. A run's first are taken over as they are.
    pub fn intern_all(&mut self, names: NameList) -> Fallible<Vec<Vertex>> {
        if self.count > 0 || names.len() > MAX_NAMES {
            return Ok(collected(names.iter().map(|name| or_stop(self.intern(name)))));
        }
        let (count, (text, ends)) = (names.len(), names.into_parts());
        *self = Names { count, text, ends, ..Names::default() };
        Ok(collected(0..count as Vertex))
    }

    pub fn intern_number(&mut self, number: u64) -> Fallible<Vertex> {
        let next =
            self.runs.last().map(|run| run.number + self.numbered as u64 - u64::from(run.vertex));
        if !self.ends.is_empty() || next.is_some_and(|next| number < next) {
            return self
                .find_number(number)
                .map_or_else(|| self.intern_text(&number.to_string()), Ok);
        }
        let vertex = self.next_vertex()?;
        self.runs.grow_by(1).extend((next != Some(number)).then_some(Run { number, vertex }));
        self.numbered += 1;
        Ok(vertex)
    }

    fn intern_text(&mut self, name: &str) -> Fallible<Vertex> {
        if let Some(vertex) = self.find_text(name) {
            return Ok(vertex);
        }
        let vertex = self.next_vertex()?;
        self.text.grow_by(name.len()).push_str(name);
        self.ends.grow_by(1).push(self.text.len());
        let hash = |&at: &u32| self.hasher.hash_one(piece(&self.text, &self.ends, at as usize));
        let position = self.ends.len() as u32 - 1;
        let index = self.index.get_mut().expect("the search has built it");
        let rehash = |at: &u32| {
            checkpoint();
            hash(at)
        };
        index.try_reserve(1, rehash).map_err(|_| Failure::out_of_memory())?;
        index.insert_unique(hash(&position), position, hash);
        Ok(vertex)
    }

    fn find_number(&self, number: u64) -> Option<Vertex> {
        let after = self.runs.partition_point(|run| run.number <= number);
        let run = self.runs[after.checked_sub(1)?];
        let end = self.runs.get(after).map_or(self.numbered as Vertex, |next| next.vertex);
        let offset = Vertex::try_from(number - run.number).ok()?;
        (offset < end - run.vertex).then(|| run.vertex + offset)
    }

    fn find_text(&self, name: &str) -> Option<Vertex> {
        let is_name = |&at: &u32| piece(&self.text, &self.ends, at as usize) == name;
        let position = self.index().find(self.hasher.hash_one(name), is_name)?;
        Some(self.numbered as Vertex + position)
    }

    fn index(&self) -> &HashTable<u32> {
        self.index.get_or_init(|| {
            let hash = |&at: &u32| self.hasher.hash_one(piece(&self.text, &self.ends, at as usize));
            let mut index = HashTable::new();
            or_stop(index.try_reserve(self.ends.len(), hash).map_err(|_| Failure::out_of_memory()));
            polled(0..self.ends.len() as u32)
                .for_each(|at| _ = index.insert_unique(hash(&at), at, hash));
            index
        })
    }

    fn next_vertex(&mut self) -> Fallible<Vertex> {
        if self.count >= MAX_NAMES {
            return Err(Failure::error(format!("a run can have at most {MAX_NAMES} vertex names")));
        }
        if let Some(strings) = self.strings.get_mut() {
            strings.grow_by(1).push(OnceLock::new());
        }
        self.count += 1;
        Ok(self.count as Vertex - 1)
    }
}

fn piece<'t>(text: &'t str, ends: &[usize], position: usize) -> &'t str {
    &text[position.checked_sub(1).map_or(0, |previous| ends[previous])..ends[position]]
}

/// The number that `name` spells, if that is the only way to spell it.
fn canonical_number(name: &str) -> Option<u64> {
    let is_canonical = name == "0" || name.starts_with(|c| matches!(c, '1'..='9'));
    is_canonical.then(|| name.parse::<i64>().ok())?.map(|number| number as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_vertex_is_the_position_of_first_meeting(
            given in prop::collection::vec("[0-9]|1[0-9]|0[0-2]|[ab]|\\+1", 0..30),
            ascending in 0..12usize,
        ) {
            let mut given = given;
            let prefix = ascending.min(given.len());
            given[..prefix].sort_by_key(|name| (name.len(), name.clone()));
            let (mut names, mut model) = (Names::default(), Vec::new());
            for name in &given {
                let known = model.iter().position(|other| other == name);
                prop_assert_eq!(names.find(name), known.map(|at| at as Vertex));
                prop_assert_eq!(names.intern(name).unwrap() as usize, known.unwrap_or(model.len()));
                model.extend(known.is_none().then(|| name.clone()));
            }
            for (vertex, name) in model.iter().enumerate() {
                prop_assert_eq!(&names.spelling(vertex as Vertex), name);
            }
        }
    }
}
