//! Facts about functions that passes and both tiers share.

mod calls;
mod cfg;
mod definitions;
mod flow;
mod liveness;
mod loops;
mod region;

pub use calls::CallGraph;
pub use cfg::{Cfg, Edge};
pub use definitions::{Definition, Definitions, use_counts};
pub use flow::{Flow, Walk};
pub use liveness::{Liveness, ValueSet};
pub use loops::{Loop, Loops};
pub use region::Region;
