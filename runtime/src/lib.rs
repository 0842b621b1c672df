//! Internal to galrun: values, graphs, graph files and the library.

pub mod files;
