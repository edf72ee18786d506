//! Typesets what a claim says, as in E[probes] ≤ 2w. `plan/outputs/statement.rs` writes the same
//! as plain text.

use maud::{Markup, html};

use super::row::{ROUND, Row, SQUARE, Spacing};
use super::tree::{self, Fractions};
use crate::plan::formula::Formula;
use crate::plan::{Bounds, Claim, ClaimForm};
use crate::report::typeset;

/// A claim in symbols, with its tolerance and its partners in words.
pub(crate) fn statement(claim: &Claim) -> Markup {
    html! {
        (form(&claim.form))
        @if let Some(versus) = &claim.versus { ", versus " (typeset::formula(versus)) }
    }
}

fn form(form: &ClaimForm) -> Markup {
    match form {
        ClaimForm::Always(condition) => {
            html! { (tree::row(condition, Fractions::Stacked).into_markup()) " in every trial" }
        }
        ClaimForm::Mean { of, bounds } => {
            let operator = if of.is_condition() { "Pr" } else { "𝔼" };
            let subject = applied(operator, of);
            html! {
                (with_bounds(subject, bounds, bound_on_mean).into_markup())
                @if let Bounds::Equals { within, .. } = bounds {
                    // As an f32, 100 · 0.07 is shown as 7, and not as 7.000000000000001.
                    ", within " ((within * 100.0) as f32) "%"
                }
            }
        }
        ClaimForm::Slope {
            of,
            against,
            bounds,
            ..
        } => {
            let [y, x] = [of, against].map(|axis| tree::row(axis, Fractions::Slashed));
            let axes = y.infix("against", Spacing::Word, x);
            let subject = Row::text("log-log slope").then(axes.in_brackets(ROUND));
            let mut row = with_bounds(subject, bounds, |&bound| float(bound));
            if let Bounds::Equals { within, .. } = bounds {
                row = row.infix("±", Spacing::Sum, float(*within));
            }
            row.into_markup()
        }
    }
}

/// An expectation or a probability, as in Pr[error = 0].
fn applied(operator: &str, formula: &Formula) -> Row {
    let argument = tree::row(formula, Fractions::Slashed);
    Row::identifier(operator).then(argument.in_brackets(SQUARE))
}

/// A bound on a mean. A bound that differs from trial to trial is shown as its expectation.
fn bound_on_mean(bound: &Formula) -> Row {
    if Claim::is_bound_measured(bound) {
        applied("𝔼", bound)
    } else {
        tree::side(bound, Fractions::Stacked)
    }
}

fn float(value: f64) -> Row {
    tree::number(&typeset::in_full(value))
}

/// The `subject` with its bounds, as in 1 ≤ subject ≤ 2, and without any tolerance.
fn with_bounds<T>(subject: Row, bounds: &Bounds<T>, show: impl Fn(&T) -> Row) -> Row {
    let compare = |left: Row, sign, right| left.infix(sign, Spacing::Relation, right);
    match bounds {
        Bounds::Equals { value, .. } => compare(subject, "=", show(value)),
        Bounds::Between { at_least, at_most } => match (at_least, at_most) {
            (Some(low), Some(high)) => compare(compare(show(low), "≤", subject), "≤", show(high)),
            (Some(low), None) => compare(subject, "≥", show(low)),
            (None, Some(high)) => compare(subject, "≤", show(high)),
            (None, None) => subject,
        },
    }
}
