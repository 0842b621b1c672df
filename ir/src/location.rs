//! Where instructions come from, in enough detail to rebuild a call stack after inlining.

use crate::{Site, SiteKind};
use cranelift_entity::{PrimaryMap, entity_impl};

/// A range of bytes. All of a program's files share one space of offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

/// An index into [`Locations`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Loc(pub u32);
entity_impl!(Loc, "loc");

impl Loc {
    /// For code that no source stands behind. It never shows in a call stack, and a call made
    /// here does not count towards the depth limit.
    pub const NONE: Loc = Loc(u32::MAX);
}

/// Who wrote a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    User,
    /// Part of galrun's library. Its frames are left out of call stacks, so its errors land on
    /// the user's call, and it does not count towards the depth limit.
    Library,
}

/// A place in the source, and the inlined call through which control got there.
#[derive(Clone, Copy, Debug)]
pub struct Location<'a> {
    pub span: Span,
    /// The name of the function whose source holds `span`.
    pub function: &'a str,
    pub origin: Origin,
    pub inlined_at: Loc,
    /// The innermost loop around it in that function, among [`Locations::loops`].
    pub within: Option<u32>,
}

/// A loop that the user wrote, in one instance of its function.
#[derive(Clone, Copy, Debug)]
pub struct SourceLoop<'a> {
    pub header: Span,
    pub function: &'a str,
    /// The first instance of the same loop, which stands for all in a report.
    pub first: u32,
    /// The first instance of the loop around it.
    pub parent: Option<u32>,
    pub scan: Scan,
    pub parallelism: Parallelism,
}

/// Whether a loop is a `parallel for`, or could be one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parallelism {
    Impossible,
    /// It is a plain loop that would pass the race check.
    Possible(Deviations),
    Declared,
}

/// How a loop's results would change if it ran as a `parallel for`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Deviations {
    pub sums_floats: bool,
    pub draws_random: bool,
}

/// Whether each trip of a loop visits an edge. Of two that fit, the later holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scan {
    Nothing,
    EdgeList,
    Neighbors,
}

/// Every location of a module.
#[derive(Clone, Debug, Default)]
pub struct Locations<'a> {
    all: PrimaryMap<Loc, Location<'a>>,
    /// Empty unless the module is to be profiled.
    pub loops: Vec<SourceLoop<'a>>,
}

impl<'a> Locations<'a> {
    pub fn add(&mut self, location: Location<'a>) -> Loc {
        self.all.push(location)
    }

    pub fn get(&self, loc: Loc) -> Option<&Location<'a>> {
        self.all.get(loc)
    }

    /// The user's frames that `loc` stands for, innermost first.
    pub fn frames(&self, loc: Loc) -> impl Iterator<Item = &Location<'a>> {
        std::iter::successors(self.get(loc), |location| self.get(location.inlined_at))
            .filter(|location| location.origin == Origin::User)
    }

    /// The same for a site. A parallel loop's own frame is left out of call stacks, but not here.
    pub fn frames_of(&self, site: Site) -> impl Iterator<Item = &Location<'a>> {
        let own = self.get(site.loc).filter(|_| site.kind == SiteKind::Parallel);
        own.into_iter().chain(self.frames(site.loc))
    }
}
