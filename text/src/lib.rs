//! Internal to galrun: guessing encodings, and the wording that messages share.
//!
//! Programs and graph files follow the same rules here, and this crate knows neither.

#![forbid(unsafe_code)]

pub mod encoding;
mod lists;
mod sizes;
mod suggestions;

pub use lists::{join_with_and, join_with_or};
pub use sizes::format_bytes;
pub use suggestions::closest_name;
