//! The profiler: where a run's time went, and what to change.
//!
//! ```text
//! the sampler's samples ┐
//! the runtime's counts  ├─▶ summary ─▶ rows ─▶ data ─▶ tables ─▶ text or html
//! the compiler's jobs   ┘
//! ```

mod data;
mod hints;
mod html;
mod pictures;
mod rows;
mod sampler;
mod serial_loops;
mod summary;
mod tables;
mod text;
mod units;

pub(crate) use sampler::Sampler;

use std::fmt;
use std::sync::Arc;

/// Where a run's time went. It displays as a table that fits a screen.
#[derive(Clone, PartialEq, Eq)]
pub struct Profile(Arc<data::Report>);

impl Profile {
    /// The whole profile as JSON, in a versioned schema.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(&*self.0).expect("a report has only strings as keys") + "\n"
    }

    /// A page that needs no other file, with a flame graph, a timeline and the source.
    pub fn to_html(&self) -> String {
        html::page(&self.0)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        text::write(f, &self.0)
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Profile").finish_non_exhaustive()
    }
}
