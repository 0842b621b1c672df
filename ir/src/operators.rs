//! The operations on numbers that instructions are made with, and what each computes.

/// An operation on integers. Division truncates, and a remainder has the dividend's sign. A
/// shift fails unless its count is from 0 to 63.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    /// Drops the bits that leave.
    ShiftLeft,
    /// Keeps the sign.
    ShiftRight,
}

/// An operation on the bits of one integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum IntUnary {
    Popcount,
    /// 64 for zero.
    TrailingZeros,
}

/// Whether integer arithmetic can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    /// Overflow, division by zero and a shift by too much are errors.
    Checked,
    /// None of those can happen where the instruction stands, and a divisor is not -1.
    Proved,
}

/// A comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cond {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

/// An operation on two floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatArith {
    Add,
    Sub,
    Mul,
    Div,
}

/// An operation on one float.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FloatUnary {
    Neg,
    Abs,
    Sqrt,
    Floor,
    Ceil,
    /// Rounds to the nearest 32-bit float.
    Single,
}

impl Arith {
    /// The result, or `None` where the checked instruction fails.
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Arith::Add => left.checked_add(right),
            Arith::Sub => left.checked_sub(right),
            Arith::Mul => left.checked_mul(right),
            Arith::Div => left.checked_div(right),
            Arith::Rem => (right != 0).then(|| left.wrapping_rem(right)),
            Arith::And => Some(left & right),
            Arith::Or => Some(left | right),
            Arith::Xor => Some(left ^ right),
            Arith::ShiftLeft => left.checked_shl(right.try_into().ok()?),
            Arith::ShiftRight => left.checked_shr(right.try_into().ok()?),
        }
    }

    /// Whether it combines its operands bit by bit, and so cannot fail.
    pub fn is_bitwise(self) -> bool {
        matches!(self, Arith::And | Arith::Or | Arith::Xor)
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Arith::ShiftLeft | Arith::ShiftRight)
    }
}

impl IntUnary {
    #[inline]
    pub fn apply(self, operand: i64) -> i64 {
        match self {
            IntUnary::Popcount => operand.count_ones().into(),
            IntUnary::TrailingZeros => operand.trailing_zeros().into(),
        }
    }
}

impl FloatArith {
    pub fn apply(self, left: f64, right: f64) -> f64 {
        match self {
            FloatArith::Add => left + right,
            FloatArith::Sub => left - right,
            FloatArith::Mul => left * right,
            FloatArith::Div => left / right,
        }
    }
}

impl FloatUnary {
    #[inline]
    pub fn apply(self, operand: f64) -> f64 {
        match self {
            FloatUnary::Neg => -operand,
            FloatUnary::Abs => operand.abs(),
            FloatUnary::Sqrt => operand.sqrt(),
            FloatUnary::Floor => operand.floor(),
            FloatUnary::Ceil => operand.ceil(),
            FloatUnary::Single => f64::from(operand as f32),
        }
    }
}

impl Cond {
    pub fn holds<T: PartialOrd>(self, left: T, right: T) -> bool {
        match self {
            Cond::Eq => left == right,
            Cond::Ne => left != right,
            Cond::Lt => left < right,
            Cond::Le => left <= right,
            Cond::Gt => left > right,
            Cond::Ge => left >= right,
        }
    }

    /// The comparison that holds for integers exactly when this one does not.
    pub fn negated(self) -> Cond {
        match self {
            Cond::Eq => Cond::Ne,
            Cond::Ne => Cond::Eq,
            Cond::Lt => Cond::Ge,
            Cond::Le => Cond::Gt,
            Cond::Gt => Cond::Le,
            Cond::Ge => Cond::Lt,
        }
    }

    /// The comparison that gives the same answer with its operands exchanged.
    pub fn swapped(self) -> Cond {
        match self {
            Cond::Lt => Cond::Gt,
            Cond::Le => Cond::Ge,
            Cond::Gt => Cond::Lt,
            Cond::Ge => Cond::Le,
            Cond::Eq | Cond::Ne => self,
        }
    }
}
