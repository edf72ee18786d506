//! Turns the syntax tree of a formula into a row of MathML elements.
//!
//! An operand gets brackets if its operator binds less tightly than its place needs. They are also
//! added where print could be misread: `a / b * c` becomes (a/b)·c, and `a - -b` becomes a − (−b).

use super::row::{Brackets, ROUND, Row, Spacing};
use crate::plan::formula::{BinaryOp, Expr, Formula, Precedence, Relation, UnaryOp};
use crate::plan::partner_column;
use crate::report::typeset;

/// A stacked fraction cannot break, so a wider one than this gets a slash. A rough choice.
const MAX_STACKED_CHARS: usize = 24;

/// The operator of a product that is written without a sign, as in 2n.
const INVISIBLE_TIMES: &str = "\u{2062}";

/// How a division is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fractions {
    /// With a slash.
    Slashed,
    /// With the numerator above the denominator, except in brackets, scripts and other fractions.
    Stacked,
}

/// What a typeset part of a formula looks like from outside, which decides its brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// A number in plain digits.
    Digits,
    /// A name, a call, or anything in brackets.
    Closed,
    /// A name with a raised star.
    Starred,
    StackedFraction,
    SlashedFraction,
    /// Any other operation, which binds as tightly as this.
    Operation(Precedence),
}

impl Form {
    fn binds_at_least(self, needed: Precedence) -> bool {
        match self {
            Self::Digits | Self::Closed | Self::Starred | Self::StackedFraction => true,
            Self::SlashedFraction => needed <= Precedence::Sum,
            Self::Operation(precedence) => precedence >= needed,
        }
    }
}

/// A formula as a row.
pub(super) fn row(formula: &Formula, fractions: Fractions) -> Row {
    Writer { formula, fractions }.row(formula.root())
}

/// A formula as one side of a comparison.
pub(super) fn side(formula: &Formula, fractions: Fractions) -> Row {
    Writer { formula, fractions }.operand(formula.root(), Precedence::Sum)
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    formula: &'a Formula,
    fractions: Fractions,
}

impl Writer<'_> {
    /// The writer for what stands in brackets, in a script or in a fraction.
    fn nested(self) -> Self {
        Self {
            fractions: Fractions::Slashed,
            ..self
        }
    }

    /// The form that [`Self::row`] gives an expression.
    fn form(self, expr: &Expr) -> Form {
        match expr {
            Expr::Number(_, span) => match split_exponent(&self.formula.text()[span.clone()]) {
                None => Form::Digits,
                Some(("1", _)) => Form::Operation(Precedence::Power),
                Some(_) => Form::Operation(Precedence::Product),
            },
            Expr::Name(index) if self.formula.name(*index).ends_with("k_star") => Form::Starred,
            Expr::Name(_) | Expr::Text(..) => Form::Closed,
            Expr::Unary(UnaryOp::Not, _) => Form::Operation(Precedence::Not),
            // In print, a minus sign binds as it does in a sum.
            Expr::Unary(UnaryOp::Negate, _) => Form::Operation(Precedence::Sum),
            Expr::Unary(..) => Form::Closed,
            Expr::Binary(op, sides) => match op {
                BinaryOp::Or => Form::Operation(Precedence::Or),
                BinaryOp::And => Form::Operation(Precedence::And),
                BinaryOp::Compare(_) => Form::Operation(Precedence::Comparison),
                BinaryOp::Add | BinaryOp::Subtract => Form::Operation(Precedence::Sum),
                BinaryOp::Multiply => Form::Operation(Precedence::Product),
                BinaryOp::Divide if self.stacks(sides) => Form::StackedFraction,
                BinaryOp::Divide => Form::SlashedFraction,
                BinaryOp::Power => Form::Operation(Precedence::Power),
                BinaryOp::Min | BinaryOp::Max | BinaryOp::Mod => Form::Closed,
            },
        }
    }

    /// Whether the division of these two is written as a stacked fraction.
    fn stacks(self, sides: &[Expr; 2]) -> bool {
        let is_narrow = |side| self.nested().row(side).chars() <= MAX_STACKED_CHARS;
        self.fractions == Fractions::Stacked && sides.iter().all(is_narrow)
    }

    fn row(self, expr: &Expr) -> Row {
        match expr {
            Expr::Number(_, span) => number(&self.formula.text()[span.clone()]),
            Expr::Text(text, _) => Row::text(&format!("“{text}”")),
            Expr::Name(index) => name(self.formula.name(*index)),
            Expr::Unary(op, operand) => self.unary(*op, operand),
            Expr::Binary(op, sides) => self.binary(*op, sides),
        }
    }

    fn bracketed(self, expr: &Expr, brackets: Brackets) -> Row {
        self.nested().row(expr).in_brackets(brackets)
    }

    /// An expression, in brackets unless it binds as tightly as is `needed`.
    fn operand(self, expr: &Expr, needed: Precedence) -> Row {
        if self.form(expr).binds_at_least(needed) {
            self.row(expr)
        } else {
            self.bracketed(expr, ROUND)
        }
    }

    /// What follows a plus or a minus sign. A slashed fraction needs no brackets there.
    fn term(self, expr: &Expr) -> Row {
        match self.form(expr) {
            Form::SlashedFraction => self.row(expr),
            _ => self.operand(expr, Precedence::Product),
        }
    }

    fn unary(self, op: UnaryOp, operand: &Expr) -> Row {
        let call = |function: Row| function.then(self.bracketed(operand, ROUND));
        let logarithm = |base| Row::identifier("log").with_subscript(Row::number(base));
        match op {
            UnaryOp::Negate => Row::sign("−").then(self.term(operand)),
            UnaryOp::Not => Row::operator("not", [Spacing::None, Spacing::Relation])
                .then(self.operand(operand, Precedence::Power)),
            UnaryOp::Sqrt => self.nested().row(operand).under_root(),
            UnaryOp::Abs => self.bracketed(operand, ["|", "|"]),
            UnaryOp::Floor => self.bracketed(operand, ["⌊", "⌋"]),
            UnaryOp::Ceil => self.bracketed(operand, ["⌈", "⌉"]),
            UnaryOp::Log2 => call(logarithm("2")),
            UnaryOp::Log10 => call(logarithm("10")),
            UnaryOp::Ln => call(Row::identifier("ln")),
            UnaryOp::Log => call(Row::identifier("Log")),
            UnaryOp::Harmonic => call(Row::identifier("H")),
            UnaryOp::Exp => call(Row::identifier("exp")),
            UnaryOp::Round => call(Row::identifier("round")),
        }
    }

    fn binary(self, op: BinaryOp, sides: &[Expr; 2]) -> Row {
        let [left, right] = sides;
        let infix = |sign, spacing, [left_needs, right_needs]: [Precedence; 2]| {
            let left = self.operand(left, left_needs);
            left.infix(sign, spacing, self.operand(right, right_needs))
        };
        let sum = |sign| {
            let left = self.operand(left, Precedence::Sum);
            left.infix(sign, Spacing::Sum, self.term(right))
        };
        let call =
            |function| Row::identifier(function).then(self.arguments(op, sides).in_brackets(ROUND));
        match op {
            BinaryOp::Or => {
                // A reader need not know that `and` binds more tightly than `or`.
                let is_or = self.form(left) == Form::Operation(Precedence::Or);
                let left_needs = if is_or {
                    Precedence::Or
                } else {
                    Precedence::Not
                };
                infix("or", Spacing::Word, [left_needs, Precedence::Not])
            }
            BinaryOp::And => infix("and", Spacing::Word, [Precedence::And, Precedence::Not]),
            BinaryOp::Compare(relation) => infix(
                relation_sign(relation),
                Spacing::Relation,
                [Precedence::Sum; 2],
            ),
            BinaryOp::Add => sum("+"),
            BinaryOp::Subtract => sum("−"),
            BinaryOp::Multiply if self.is_coefficient(sides) => {
                let left = self.operand(left, Precedence::Product);
                left.then(Row::sign(INVISIBLE_TIMES)).then(self.row(right))
            }
            BinaryOp::Multiply => infix("⋅", Spacing::Product, [Precedence::Product; 2]),
            BinaryOp::Divide if self.stacks(sides) => {
                Row::fraction(self.nested().row(left), self.nested().row(right))
            }
            BinaryOp::Divide => {
                let numerator = self.nested().operand(left, Precedence::Product);
                let denominator = self.nested().operand(right, Precedence::Power);
                numerator.then(Row::sign("/")).then(denominator)
            }
            BinaryOp::Power => self.power(left, right),
            BinaryOp::Min => call("min"),
            BinaryOp::Max => call("max"),
            BinaryOp::Mod => call("mod"),
        }
    }

    /// Whether a product needs no sign, since a number or a sum stands before a letter or its
    /// power: 2n², or (1 + ε)k*.
    fn is_coefficient(self, [left, right]: &[Expr; 2]) -> bool {
        let base = match right {
            Expr::Binary(BinaryOp::Power, sides) => &sides[0],
            _ => right,
        };
        let Expr::Name(index) = base else {
            return false;
        };
        let name = self.formula.name(*index);
        let is_letter = name.chars().count() == 1 || typeset::symbol(name).is_some();
        let is_factor = matches!(
            self.form(left),
            Form::Digits | Form::Operation(Precedence::Sum)
        );
        is_factor && is_letter
    }

    fn power(self, base: &Expr, exponent: &Expr) -> Row {
        let base = match self.form(base) {
            Form::Digits | Form::Closed => self.row(base),
            _ => self.bracketed(base, ROUND),
        };
        base.with_superscript(self.nested().row(exponent))
    }

    /// The arguments of a call, with commas. The tree holds `min(a, b, c)` as `min(min(a, b), c)`.
    fn arguments(self, op: BinaryOp, [left, right]: &[Expr; 2]) -> Row {
        let first = match left {
            Expr::Binary(inner, sides) if *inner == op && op != BinaryOp::Mod => {
                self.arguments(op, sides)
            }
            _ => self.nested().row(left),
        };
        let comma = Row::operator(",", [Spacing::None, Spacing::Sum]);
        first.then(comma).then(self.nested().row(right))
    }
}

fn relation_sign(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "<",
        Relation::LessOrEqual => "≤",
        Relation::Equal => "=",
        Relation::NotEqual => "≠",
        Relation::GreaterOrEqual => "≥",
        Relation::Greater => ">",
    }
}

/// The two parts of a number such as `2e-5`. The words `true` and `false` are numbers too, but
/// have no exponent.
fn split_exponent(written: &str) -> Option<(&str, &str)> {
    if written.starts_with(char::is_alphabetic) {
        return None;
    }
    written.split_once(['e', 'E'])
}

/// A number with the digits that were written: `2e-5` becomes 2·10⁻⁵, and `1e6` becomes 10⁶.
pub(super) fn number(written: &str) -> Row {
    let digits = |text: &str| Row::number(&text.replace(['_', '+'], "").replace('-', "−"));
    let Some((mantissa, exponent)) = split_exponent(written) else {
        return digits(written);
    };
    let power = Row::number("10").with_superscript(digits(exponent));
    if mantissa == "1" {
        return power;
    }
    digits(mantissa).then(Row::sign("⋅")).then(power)
}

/// A name, as the paper's symbol if it has one. A column of the partner gets a subscript.
fn name(written: &str) -> Row {
    let column = partner_column(written).unwrap_or(written);
    let symbol = match column {
        "k_star" => Row::identifier("k").with_superscript(Row::sign("∗")),
        _ => Row::identifier(typeset::symbol(column).unwrap_or(column)),
    };
    if column == written {
        return symbol;
    }
    symbol.with_subscript(Row::text("versus"))
}
