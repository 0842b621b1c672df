//! Internal to galrun: the interpreter.
