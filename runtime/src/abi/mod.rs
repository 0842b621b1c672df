//! How both tiers reach the runtime: the calling convention, the general form of each instruction,
//! and the offsets of fields.

pub(crate) mod instructions;
pub mod layout;
pub(crate) mod native;
