//! What a profiled program does in order to be observed.
//!
//! Each thread has a current [`Site`], which the sampler reads, and an array of words. Those hold
//! counts, and the place from which each function was last called.

use crate::Loc;

/// The word that holds one more than the number of the long builtin that is running, or 0.
pub const TASK_WORD: u32 = 0;

/// An instruction that only the profiler can observe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// `int ->`: adds to a figure of the instruction's place. The `probes` pass makes it an `Add`.
    Count(Tally),
    /// `int ->`: adds to that word.
    Add(u32),
    /// `->`: makes that the current site.
    Mark(u32),
    /// `->`: notes the site of a call in the callee's word.
    Call { word: u32, site: u32 },
}

/// What can be counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tally {
    /// How often a loop starts.
    Entries,
    Trips,
    /// The edges that the library has scanned on a loop's behalf.
    Edges,
    /// How often a list is searched, and the sum of its lengths.
    Searches,
    SearchedLength,
}

/// A line, with the loops and the inlined calls around it.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// One of its instructions'.
    pub loc: Loc,
    pub kind: SiteKind,
    /// The word that holds the site from which its function was called. Functions that call each
    /// other share one, so a recursion shows as a single call.
    pub caller_word: u32,
    /// Whether it has none of the user's frames, so that only its caller has a line.
    pub is_in_library: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SiteKind {
    Plain,
    /// A call that loads a graph file.
    Load,
    /// The start of a parallel loop.
    Parallel,
}

/// What the words of a profiled module mean.
#[derive(Clone, Debug)]
pub struct Probes {
    /// The first stands for no place.
    pub sites: Vec<Site>,
    /// The site and the figure of each word from `first_counter` on.
    pub counters: Vec<(u32, Tally)>,
    pub first_counter: u32,
}

impl Probes {
    /// The words that instructions use.
    pub fn word_count(&self) -> usize {
        self.first_counter as usize + self.counters.len()
    }
}
