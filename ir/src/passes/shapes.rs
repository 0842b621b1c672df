//! Which versions of a container have the same *shape*: the same length, keys and slots.
//!
//! Storing into a container keeps its shape, so what was learnt about one version, such as a
//! key's slot, holds for the next.

use super::dead_code::alias_constant_params;
use crate::analysis::Cfg;
use crate::edit::Aliases;
use crate::{Function, Op, Value};

pub(super) struct Shapes(Aliases);

impl Shapes {
    pub fn new(function: &Function, cfg: &Cfg) -> Shapes {
        Shapes::kept_by(function, cfg, |op| op.keeps_shape())
    }

    /// The shapes that maps would have if they could gain no key.
    pub fn if_total(function: &Function, cfg: &Cfg) -> Shapes {
        Shapes::kept_by(function, cfg, |op| op.keeps_shape() || op == Op::MapEntry)
    }

    fn kept_by(function: &Function, cfg: &Cfg, keeps: impl Fn(Op) -> bool) -> Shapes {
        let mut aliases = Aliases::default();
        for inst in cfg.order.iter().flat_map(|&block| function[block].insts) {
            if keeps(inst.op) {
                aliases.set(inst.results[0], inst.args[0]);
            }
        }
        alias_constant_params(function, cfg, &mut aliases);
        Shapes(aliases)
    }

    /// The earliest version that has the same shape.
    pub fn of(&self, container: Value) -> Value {
        self.0.resolve(container)
    }
}
