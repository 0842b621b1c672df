//! Applies the same random operations to a container in a program and to its model.
//!
//! The program has two variables, `a` and `b`. It reads each operation from its arguments, as a
//! number and two operands `x` and `y`. Besides a container's own operations on `a`, there are two
//! that copy and exchange the variables, so that copies are seen to stay apart.

use galrun_tests::modes::output_difference;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{check, run};

/// Operands are below this.
pub const KEYS: i64 = 300;

/// A statement, and the same on the model, which yields the line that it prints or else "".
pub type Operation<M> = (&'static str, fn(&mut M, i64, i64) -> String);

/// A program around `SETUP` and `BRANCHES`, with `TYPE` for the container's type.
pub struct Skeleton {
    extension: &'static str,
    program: &'static str,
    /// With `NUMBER` and `STATEMENT`.
    branch: &'static str,
    copy: &'static str,
    exchange: &'static str,
}

pub const GAL: Skeleton = Skeleton {
    extension: "gal",
    program: "void main() { TYPE a; TYPE b; int i = 1; SETUP
        while (i < arg_count()) {
            int number = to_int(arg(i)); int x = to_int(arg(i + 1)); int y = to_int(arg(i + 2));
            BRANCHES i = i + 3;
        } }",
    branch: "if (number == NUMBER) { STATEMENT }\n",
    copy: "b = a;",
    exchange: "TYPE old = a; a = b; b = old;",
};

pub const TAB_GAL: Skeleton = Skeleton {
    extension: "gal",
    program: "TYPE a\nTYPE b\ni <- 1\nwhile (i < arg_count())\n\tnumber <- to_int(arg(i))\n\
        \tx <- to_int(arg(i + 1))\n\ty <- to_int(arg(i + 2))\nBRANCHES\ti += 3\n",
    branch: "\tif (number = NUMBER)\n\t\tSTATEMENT\n",
    copy: "b <- a",
    exchange: "old <- a\n\t\ta <- b\n\t\tb <- old",
};

impl Skeleton {
    /// GAL's statements, which d.o.t.s. and YAGL run outside any function.
    pub fn top_level(extension: &'static str) -> Skeleton {
        let body = GAL.program.trim_start_matches("void main() {");
        Skeleton { extension, program: &body[..body.len() - 1], ..GAL }
    }

    /// `words` are replaced in the whole program, and say what `TYPE` and `SETUP` are.
    pub fn check<M: Clone + Default>(&self, words: &[(&str, &str)], operations: &[Operation<M>]) {
        let statements =
            operations.iter().map(|operation| operation.0).chain([self.copy, self.exchange]);
        let branch = |(number, statement): (usize, &str)| {
            self.branch.replace("NUMBER", &number.to_string()).replace("STATEMENT", statement)
        };
        let source = self
            .program
            .replace("BRANCHES", &statements.enumerate().map(branch).collect::<String>());
        let source = words.iter().fold(source, |source, (old, new)| source.replace(old, new));

        check(steps(operations.len() + 2), |steps| {
            let (mut a, mut b, mut expected) = (M::default(), M::default(), String::new());
            for &[number, x, y] in &steps {
                match operations.get(number as usize) {
                    Some((_, apply)) => {
                        let line = apply(&mut a, x, y);
                        expected += &if line.is_empty() { line } else { line + "\n" };
                    }
                    None if number as usize == operations.len() => b = a.clone(),
                    None => std::mem::swap(&mut a, &mut b),
                }
            }
            let args = steps.as_flattened().iter().map(i64::to_string).collect();
            let run = run(self.extension, &source.replace("SETUP", ""), args)?;
            prop_assert_eq!(run.outcome.error, None);
            prop_assert_eq!(output_difference(&expected, &run.stdout), None);
            Ok(())
        });
    }
}

/// In bursts of one operation, so that containers fill up and drain again.
fn steps(operations: usize) -> impl Strategy<Value = Vec<[i64; 3]>> {
    let operands = vec((0..KEYS, 0..KEYS), 1..40);
    let burst = (0..operations as i64, select(&[3, 20, KEYS][..]), operands);
    let steps = |(number, limit, operands): (i64, i64, Vec<(i64, i64)>)| {
        operands.into_iter().map(move |(x, y)| [number, x % limit, y % limit])
    };
    vec(burst, 1..300).prop_map(move |bursts| bursts.into_iter().flat_map(steps).collect())
}
