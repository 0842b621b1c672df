//! The rules of each language. `numbers`, `values`, `control`, `lists`, `maps` and `library` hold
//! the groups that several share.
//!
//! Unless a rule is risky, it does not fail, and a number that it makes is no more than a constant
//! larger than its operands. So values stay small however often a loop feeds them back. Whatever
//! grows a container or a string first checks its size, and keys come from small ranges. That
//! bounds the trips of every loop, so every program terminates.

mod control;
mod dots;
mod gal;
mod gal_tabs;
mod gpl;
mod library;
mod lists;
mod maps;
mod numbers;
mod values;
mod yagl;

use super::dialect::Dialect;
use super::rule::Rule;

pub static DIALECTS: [&Dialect; 5] =
    [&gal::GAL, &gal_tabs::GAL_TABS, &dots::DOTS, &yagl::YAGL, &gpl::GPL];

/// About how long a list, or a map that is not keyed by vertex, can get.
const LENGTH: usize = 16;

/// What all five languages can say.
fn common() -> Vec<Rule> {
    [
        numbers::ints(),
        numbers::conditions(),
        values::variables(),
        values::strings_and_vertices(),
        control::branches(),
        control::while_loops(),
        lists::indexing(),
        library::in_every_language(),
    ]
    .concat()
}
