//! What galrun's end-to-end tests share. Internal to galrun.
//!
//! Everything here goes through the public API, as an embedder would.

#![forbid(unsafe_code)]

pub mod expectations;
pub mod generator;
pub mod modes;
pub mod rendered_error;
pub mod table;
