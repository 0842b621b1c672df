//! Tests that need more than a program and its output: generated source, or a run's statistics.

mod limits;
mod repeatability;
mod tiering;
