//! Tests that need more than a program and its output: generated source, or a run's statistics.

mod generated;
mod limits;
mod profile;
mod repeatability;
mod speculation;
mod stopping;
mod tiering;
