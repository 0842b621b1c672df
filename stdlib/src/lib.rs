//! Internal to galrun: the library that is written in GAL, a file for each subject.
//!
//! The front end parses only the functions that a program calls. To be found, a function starts at
//! the beginning of a line, and no other line starts with a letter.

#![forbid(unsafe_code)]

/// The part of the library that every language shares.
pub const SHARED: &str = concat!(
    include_str!("core.gal"),
    include_str!("edge_lists.gal"),
    include_str!("lists.gal"),
    include_str!("positions.gal"),
    include_str!("sets.gal"),
    include_str!("strings.gal"),
    include_str!("typed_lists.gal"),
);
