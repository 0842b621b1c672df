//! What a parallel loop does with each of its operands.

/// How the iterations use an outer variable.
///
/// Each *reduction* is a parameter of the loop's body and one of its results. The runtime gives
/// the body either the variable itself or a partial value that it then combines with the others.
/// A container is reduced element by element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Read,
    /// A list or map whose elements are not counted, for `store_shared`. The loop unshares it
    /// first, and yields its new version.
    Shared,
    /// Of numbers or strings. An int wraps, and the body reports that to the builtin `carry`.
    Sum,
    Min,
    Max,
    /// `And`, `Or` and `Xor` combine the bits of ints.
    And,
    Or,
    Xor,
    /// Combines sets.
    Union,
    /// Combines lists.
    Append,
}

impl Role {
    pub const ALL: [Role; 10] = [
        Role::Read,
        Role::Shared,
        Role::Sum,
        Role::Min,
        Role::Max,
        Role::And,
        Role::Or,
        Role::Xor,
        Role::Union,
        Role::Append,
    ];

    pub fn is_reduction(self) -> bool {
        !matches!(self, Role::Read | Role::Shared)
    }

    /// The role of an instruction's operand. The bounds come first, and passes may add more to
    /// the end. All of those are read.
    pub fn of_operand(roles: &[Role], operand: usize) -> Role {
        operand.checked_sub(2).and_then(|index| roles.get(index)).copied().unwrap_or(Role::Read)
    }
}
