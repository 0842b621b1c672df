//! Internal to galrun: parsers, the type checker and the SSA builder.
