//! Internal to galrun: the SSA form, its verifier and its optimiser.
