//! Evaluates a formula's syntax tree in any one arithmetic.
//!
//! An *arithmetic* is a type of number with the formulas' operations, such as `f64` or an interval
//! of floats. A `Literal` is a constant in the formula, which every arithmetic can convert. A
//! *span* is a range of bytes in the formula's text, at which an error points.

use super::{Arithmetic, BinaryOp, Expr, Formula, FormulaError, Literal, Relation};

/// The value of a name or of a part of a formula: a number in the arithmetic `N`, or text.
pub(crate) enum Operand<'a, N> {
    Number(N),
    Text(&'a str),
}

impl<'a, N> Operand<'a, N> {
    /// Converts a number, and leaves text as it is.
    pub(crate) fn map<M>(self, convert: impl FnOnce(N) -> M) -> Operand<'a, M> {
        match self {
            Self::Number(number) => Operand::Number(convert(number)),
            Self::Text(text) => Operand::Text(text),
        }
    }
}

impl Formula {
    /// The formula's value in the arithmetic `N`. `value_of(i)` is the value of the name with the
    /// index `i` in [`Self::names`].
    ///
    /// Fails if text is used in any other way than to compare it with text by `==` or `!=`.
    pub(crate) fn evaluate<'a, N: Arithmetic + From<&'a Literal>>(
        &'a self,
        value_of: &impl Fn(usize) -> Operand<'a, N>,
    ) -> Result<N, FormulaError> {
        self.evaluate_number(&self.root, value_of)
    }

    /// The value of a part of the formula, which must be a number. `value_of` is not generic, so
    /// that the recursion is compiled once for each arithmetic, and not for each caller.
    pub(super) fn evaluate_number<'a, N: Arithmetic + From<&'a Literal>>(
        &'a self,
        expr: &'a Expr,
        value_of: &dyn Fn(usize) -> Operand<'a, N>,
    ) -> Result<N, FormulaError> {
        match self.evaluate_operand(expr, value_of)? {
            Operand::Number(number) => Ok(number),
            Operand::Text(_) => Err(self.misplaced_text_error(expr)),
        }
    }

    /// The value of a part of the formula, which may be text.
    fn evaluate_operand<'a, N: Arithmetic + From<&'a Literal>>(
        &'a self,
        expr: &'a Expr,
        value_of: &dyn Fn(usize) -> Operand<'a, N>,
    ) -> Result<Operand<'a, N>, FormulaError> {
        let number = match expr {
            Expr::Number(literal, _) => N::from(literal.as_ref()),
            Expr::Text(text, _) => return Ok(Operand::Text(text)),
            Expr::Name(index) => return Ok(value_of(*index)),
            Expr::Unary(op, inner) => self.evaluate_number(inner, value_of)?.unary(*op),
            Expr::Binary(op, sides) => {
                let left = self.evaluate_operand(&sides[0], value_of)?;
                let right = self.evaluate_operand(&sides[1], value_of)?;
                match (left, *op, right) {
                    (Operand::Number(left), op, Operand::Number(right)) => left.binary(op, right),
                    (
                        Operand::Text(left),
                        BinaryOp::Compare(relation @ (Relation::Equal | Relation::NotEqual)),
                        Operand::Text(right),
                    ) => N::from_bool(relation.holds(left.cmp(right))),
                    (Operand::Text(_), ..) => return Err(self.misplaced_text_error(&sides[0])),
                    _ => return Err(self.misplaced_text_error(&sides[1])),
                }
            }
        };
        Ok(Operand::Number(number))
    }

    #[cold]
    fn misplaced_text_error(&self, expr: &Expr) -> FormulaError {
        let span = match expr {
            Expr::Name(index) => self.names[*index].span.clone(),
            Expr::Text(_, span) => span.clone(),
            _ => 0..self.text.len(),
        };
        let text = self.text.get(span.clone()).unwrap_or("");
        FormulaError::new(
            span,
            format!("`{text}` is text, where a number belongs"),
            "text can only be compared with text, as in algorithm == 'rpe'",
        )
    }
}
