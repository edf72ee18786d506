//! Typesets formulas as MathML, which a browser shows with no script and no other file.
//!
//! `tree` turns a formula's syntax tree into a [`Row`] of elements. The tree does not keep the
//! brackets that the user wrote, so a formula gets those that its meaning needs. `statement` adds
//! what a claim says of its formulas. Only elements of MathML Core are used, and no bracket has to
//! stretch, which would need a font for mathematics.

mod row;
mod statement;
#[cfg(test)]
mod tests;
mod tree;

use maud::{Markup, html};

use self::row::Row;
pub(crate) use self::statement::statement;
use self::tree::Fractions;
use crate::plan::formula::Formula;

/// The letters of asymptotic notation, which [`prose`] allows around a formula.
const ORDERS: [&str; 3] = ["O", "Õ", "Ω"];

/// A formula for a line of text, with a slash for each division.
pub(crate) fn inline(formula: &Formula) -> Markup {
    tree::row(formula, Fractions::Slashed).into_markup()
}

/// A text of our own in which formulas stand between dollar signs, as in `at most $2 * k_star$`.
/// A formula may be wrapped in `O(…)`, `Õ(…)` or `Ω(…)`. Panics if a formula is not valid, so this
/// is never for a user's text.
pub(crate) fn prose(text: &str) -> Markup {
    html! {
        @for (position, part) in text.split('$').enumerate() {
            @if position % 2 == 0 { (part) } @else { (formula_or_order(part).into_markup()) }
        }
    }
}

fn formula_or_order(text: &str) -> Row {
    let parse = |text| tree::row(&Formula::parse_valid(text), Fractions::Slashed);
    for order in ORDERS {
        if let Some(argument) = text.strip_prefix(order) {
            return Row::upright(order).then(parse(argument).in_brackets(row::ROUND));
        }
    }
    parse(text)
}
