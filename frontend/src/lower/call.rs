//! Lowers calls of functions, builtins and intrinsics.
//!
//! All three yield the new versions of the arguments that they change, and then their result.

use super::by_reference::referenced_path;
use super::place::{OpenPlace, Path};
use super::variants::Variant;
use super::{Lowering, result_types};
use crate::typed::{Argument, Callee, Expr, MissingKey, Variable};
use crate::types::VOID;
use galrun_ir::{Op, Value};

pub(super) enum Evaluated {
    Value(Value),
    Changed(Path, MissingKey),
    ByReference(Path),
}

/// Where the new version of a changed argument goes.
enum Destination<'a> {
    Open(OpenPlace<'a>),
    /// The argument was copied in, and is stored back at this path.
    Closed(Path),
    Nowhere,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn call(
        &mut self,
        callee: Callee,
        arguments: &[Argument<'a>],
        call: &Expr<'a>,
    ) -> Option<Value> {
        let mut evaluated: Vec<_> =
            arguments.iter().map(|argument| self.argument(argument)).collect();
        let variant = if let Callee::Function(id) = callee {
            Some(Variant {
                rows: self.rows_passed(id, arguments),
                ..self.variant_for(id, &evaluated)
            })
        } else {
            None
        };
        let changed = variant
            .as_ref()
            .map(|v| v.changed_params(self.program.function(v.id)))
            .unwrap_or_default();
        let (mut overwritten, mut emptied) = (Vec::new(), Vec::new());
        if let Callee::Function(id) = callee {
            overwritten
                .extend((0..evaluated.len()).filter(|&it| self.is_overwritten(id, &evaluated, it)));
            changed.iter().for_each(|&index| self.move_if_unseen(id, &mut evaluated, index));
            emptied.extend(
                changed
                    .iter()
                    .filter_map(|&it| Some((it, self.place_to_empty(id, &evaluated, it)?))),
            );
        }
        // A changed argument is read only now, after everything that could change it first.
        let (mut values, mut destinations, mut types) = (Vec::new(), Vec::new(), Vec::new());
        let (mut keys, mut zeros) = (Vec::new(), Vec::new());
        for (index, argument) in evaluated.into_iter().enumerate() {
            let (value, destination) = match argument {
                _ if variant.as_ref().is_some_and(|variant| variant.aliases[index].is_some()) => {
                    keys.extend(referenced_path(&argument).into_iter().flat_map(Path::keys));
                    continue;
                }
                Evaluated::Value(value) => (value, Destination::Nowhere),
                Evaluated::ByReference(path) => (self.read(&path), Destination::Closed(path)),
                Evaluated::Changed(path, missing_key) => {
                    let mut place = self.open(&path, missing_key);
                    (self.take(&mut place), Destination::Open(place))
                }
            };
            values.push(value);
            if emptied.iter().any(|(position, _)| *position == index) {
                zeros.push(self.zero(self.builder.ty(value)));
            }
            if changed.contains(&index) || matches!(destination, Destination::Open(_)) {
                destinations.push((destination, None));
                types.push(self.builder.ty(value));
            } else if overwritten.contains(&index) {
                destinations.push((destination, Some(value)));
            }
        }
        emptied.iter().zip(zeros).for_each(|((_, path), zero)| self.write(path, zero));
        types.extend(Some(call.ty).filter(|ty| *ty != VOID));
        self.at(call.span);
        self.notice_search(callee, &values);
        let results = match (callee, variant) {
            (Callee::Builtin(builtin), _) => self.builtin(builtin, &values, &types).to_vec(),
            (Callee::Intrinsic(intrinsic), _) => self.intrinsic(intrinsic, &values, &types),
            (Callee::Function(_), variant) => self.call_function(variant?, values, &keys).to_vec(),
        };
        let mut results = results.into_iter();
        let returned = destinations.into_iter().filter_map(|(destination, unchanged)| {
            Some((destination, unchanged.or_else(|| results.next())?))
        });
        self.store_back(returned.collect());
        results.next().inspect(|&result| self.notice_scanner(callee, result))
    }

    fn store_back(&mut self, mut returned: Vec<(Destination<'a>, Value)>) {
        // Whole variables first, since a copied element may be stored back into one of them.
        returned.sort_by_key(|(to, _)| matches!(to, Destination::Closed(path) if !path.is_whole()));
        for (destination, value) in returned {
            match destination {
                Destination::Open(place) => self.close(place, value),
                Destination::Closed(path) => self.write(&path, value),
                Destination::Nowhere => {}
            }
        }
    }

    fn argument(&mut self, argument: &Argument<'a>) -> Evaluated {
        match *argument {
            Argument::Value(expr) => Evaluated::Value(self.value(expr)),
            Argument::Changed(place, missing_key) => {
                Evaluated::Changed(self.path(place), missing_key)
            }
            Argument::ByReference(place) => {
                self.notice_reference(place);
                Evaluated::ByReference(self.path(place))
            }
        }
    }

    /// Passes the globals that the callee uses, and takes back those that it writes.
    pub(super) fn call_function(
        &mut self,
        variant: Variant,
        mut arguments: Vec<Value>,
        keys: &[Value],
    ) -> &'a [Value] {
        let callee = self.program.function(variant.id);
        arguments.extend(variant.used_globals(callee).map(|it| self.get(Variable::Global(it))));
        arguments.extend(keys);
        let (types, written) =
            (result_types(self.program, &variant), variant.changed_globals(callee));
        let returns_edges = variant.returns_edges(callee);
        let results = self.builder.inst(Op::Call(self.shared.func_id(variant)), &arguments, &types);
        let (results, edges) = results.split_at(results.len() - usize::from(returns_edges));
        edges.iter().for_each(|&edges| self.count_edges(edges));
        let (results, globals) = results.split_at(results.len() - written.len());
        for (global, value) in written.into_iter().zip(globals) {
            self.set(Variable::Global(global), *value);
        }
        results
    }
}
