//! Translates `printf`, whose format is read at compile time.
//!
//! ```text
//! printf("%d of %s", n, s)      prints the values      n, " of ", s
//! ```

use super::translate::Translator;
use crate::Diagnostic;
use crate::parsing::Tree;
use crate::syntax::ExprKind;
use crate::types::{BOOL, CHAR, FLOAT, INT, STRING};
use galrun_ir::{Op, Span};

impl<'a> Translator<'a, '_> {
    pub fn printf(&mut self, arguments: &[Tree<'a>], span: Span) -> Tree<'a> {
        match self.formatted_parts(arguments, span) {
            Ok(parts) => {
                let values = self.slice(&parts);
                self.expr(ExprKind::Print { values, separator: "", terminator: "" }, span)
            }
            Err(error) => self.fail(error),
        }
    }

    fn formatted_parts(
        &self,
        arguments: &[Tree<'a>],
        call: Span,
    ) -> Result<Vec<Tree<'a>>, Diagnostic> {
        let span = arguments.first().map_or(call, |format| format.span);
        let Some(ExprKind::Constant(Op::String(mut rest), _)) = arguments.first().map(|f| f.kind)
        else {
            let error = Diagnostic::error("`printf` needs a format in double quotes", span);
            return Err(error.help("write, for example, `printf(\"%s\", text)`"));
        };
        let literal = |text| self.constant(Op::String(text), STRING, span);
        let (mut values, mut parts) = (arguments[1..].iter(), Vec::new());
        while let Some((before, after)) = rest.split_once('%') {
            parts.extend((!before.is_empty()).then(|| literal(before)));
            let mut characters = after.chars();
            parts.push(match characters.next() {
                Some('%') => literal("%"),
                Some(letter @ ('d' | 'f' | 'g' | 's' | 'c' | 'C')) => {
                    let missing =
                        || format!("`printf` is given no value for this format's `%{letter}`");
                    let value = values.next().ok_or_else(|| Diagnostic::error(missing(), span))?;
                    self.converted(letter, value)
                }
                other => {
                    let message =
                        format!("`printf` has no conversion `%{}`", String::from_iter(other));
                    return Err(
                        Diagnostic::error(message, span).note("it has %d %f %g %s %c %C %%")
                    );
                }
            });
            rest = characters.as_str();
        }
        parts.extend((!rest.is_empty()).then(|| literal(rest)));
        match values.next() {
            Some(extra) => {
                Err(Diagnostic::error("the format has no `%` for this value", extra.span))
            }
            None => Ok(parts),
        }
    }

    fn converted(&self, letter: char, value: Tree<'a>) -> Tree<'a> {
        let (ty, role, function) = match letter {
            'd' => {
                let number = self.expect(value, INT, "the value for `%d`");
                return self.if_type(value, BOOL, self.retype(value, INT), number);
            }
            's' => return self.expect(value, STRING, "the value for `%s`"),
            'f' => (FLOAT, "the value for `%f`", "__six_decimals"),
            'g' => (FLOAT, "the value for `%g`", "yagl_to_string"),
            _ => (CHAR, "the value for `%c`", "yagl_to_string"),
        };
        self.library(function, "printf", &[self.expect(value, ty, role)], value.span)
    }
}
