//! Internal to galrun: machine code through Cranelift.
