//! Writes a claim in symbols, as in `E[probes] ≤ 2 * w`.
//!
//! `E[…]` is an expectation over a cell's trials, and `Pr[…]` the probability of a condition. The
//! text is shown with the verdict, and is the title of a claim that has none.

use super::claim::{Bounds, Claim, ClaimForm};
use crate::plan::columns::{MEASURED_COLUMNS, column_of_either};
use crate::plan::formula::Formula;

impl Claim {
    /// What is claimed, with the formulas as the config wrote them.
    pub(crate) fn statement(&self) -> String {
        let statement = form_in_symbols(&self.form);
        match &self.versus {
            Some(versus) => format!("{statement}, versus {versus}"),
            None => statement,
        }
    }

    /// Whether a bound on a mean names a result of trials, and so stands for its expectation.
    pub(crate) fn is_bound_measured(bound: &Formula) -> bool {
        let is_measured = |name: &str| MEASURED_COLUMNS.contains(&column_of_either(name));
        bound.names().any(is_measured)
    }
}

/// What a claim says, without its partners.
fn form_in_symbols(form: &ClaimForm) -> String {
    match form {
        ClaimForm::Mean { of, bounds } => {
            let operator = if of.is_condition() { "Pr" } else { "E" };
            let subject = format!("{operator}[{}]", of.text());
            // As an f32, 100 · 0.07 is shown as 7, and not as 7.000000000000001.
            let show_tolerance = |within: f64| format!("within {}%", (within * 100.0) as f32);
            bounds_in_symbols(&subject, bounds, show_bound_on_mean, show_tolerance)
        }
        ClaimForm::Always(condition) => format!("always {}", condition.text()),
        ClaimForm::Slope {
            of,
            against,
            bounds,
            ..
        } => {
            let subject = format!("log-log slope[{} against {}]", of.text(), against.text());
            let show_tolerance = |within: f64| format!("± {within}");
            bounds_in_symbols(&subject, bounds, f64::to_string, show_tolerance)
        }
    }
}

/// The `subject` with its bounds, as in `1 ≤ subject ≤ 2`.
fn bounds_in_symbols<T>(
    subject: &str,
    bounds: &Bounds<T>,
    show_bound: impl Fn(&T) -> String,
    show_tolerance: impl Fn(f64) -> String,
) -> String {
    match bounds {
        Bounds::Equals { value, within, .. } => {
            let value = show_bound(value);
            format!("{subject} = {value} {}", show_tolerance(*within))
        }
        Bounds::Between { at_least, at_most } => {
            let low = at_least.as_ref().map(&show_bound);
            let high = at_most.as_ref().map(&show_bound);
            match (low, high) {
                (Some(low), Some(high)) => format!("{low} ≤ {subject} ≤ {high}"),
                (Some(low), None) => format!("{subject} ≥ {low}"),
                (None, Some(high)) => format!("{subject} ≤ {high}"),
                (None, None) => subject.to_owned(),
            }
        }
    }
}

/// A bound on a mean. A bound that differs from trial to trial is shown as its expectation.
fn show_bound_on_mean(bound: &Formula) -> String {
    if Claim::is_bound_measured(bound) {
        format!("E[{}]", bound.text())
    } else {
        bound.text().to_owned()
    }
}
