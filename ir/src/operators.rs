//! The operations on numbers that instructions are made with, and what each computes.

/// An operation on integers. Division truncates, and a remainder has the dividend's sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arith {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
}

/// Whether integer arithmetic can fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Check {
    /// Overflow and division by zero are errors.
    Checked,
    /// Neither can happen where the instruction stands, and a divisor is not -1.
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

    /// The same comparison with its operands exchanged.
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
