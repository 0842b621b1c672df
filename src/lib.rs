//! An engine for graph programs.
