//! Describes a learnt model: its certificate, and how well it does on true labels.
//!
//! A *certificate* proves that the model's error is at most `k*` plus an *excess*, and that `k*` is
//! at least some number. Together these bound the ratio. The certificate is wrong with a
//! probability of at most `delta`. See `docs/certify.md`.

use crate::report::typeset::counted;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::Label;

/// The decimals of a ratio or a proportion, unless it is very near a whole number.
const DECIMALS: i32 = 3;

/// The decimals for a number at this `distance` from a whole number. A very small distance gets
/// enough decimals to show two of its digits: 1.000042 is at 0.000042, and gets six.
fn decimals_for(distance: f64) -> i32 {
    let is_small = 0.0 < distance && distance < 10f64.powi(-DECIMALS);
    if is_small {
        // The first digit stands for 10^exponent, so it takes −exponent decimals to show.
        let exponent = libm::log10(distance).floor() as i32;
        1 - exponent
    } else {
        DECIMALS
    }
}

/// Rounds a bound on the ratio up, so that the printed bound holds too.
fn round_ratio_up(ratio: f64) -> f64 {
    let scale = 10f64.powi(decimals_for(ratio - 1.0));
    (ratio * scale).ceil() / scale
}

/// `1 − delta` as a percentage. It is rounded down, and is never 100.
fn confidence_percent(delta: f64) -> f64 {
    // The confidence is rounded to a multiple of 1/STEPS, so the percentage has ten decimals.
    const STEPS: f64 = 1e12;
    // This fraction of a step outweighs the float's own error, which could turn 99 into
    // 98.9999999999.
    const SLACK: f64 = 1e-3;
    let whole_steps = ((1.0 - delta) * STEPS + SLACK).floor();
    let steps = whole_steps.min(STEPS - 1.0);
    steps / (STEPS / 100.0)
}

/// What a certificate promises, in words. `delta` is the probability that it is wrong.
pub(crate) fn describe_certificate(certificate: Certificate, delta: f64) -> String {
    let ratio = certificate.ratio_bound();
    let bound = if certificate.excess == 0 {
        "no more errors than the best monotone model".to_owned()
    } else if ratio.is_finite() {
        let ratio = round_ratio_up(ratio);
        format!("at most {ratio} times the errors of the best monotone model")
    } else {
        let errors = counted(certificate.excess, "error");
        format!("at most {errors} more than the best monotone model")
    };
    format!("{bound}, with {}% confidence", confidence_percent(delta))
}

/// A sentence with precision, recall and F1, from pairs of a prediction and a true label.
pub(crate) fn precision_and_recall(rows: impl Iterator<Item = (Label, Label)>) -> String {
    let mut true_positives = 0;
    let mut predicted_positives = 0;
    let mut actual_positives = 0;
    for (prediction, label) in rows {
        true_positives += u64::from(prediction.is_positive() && label.is_positive());
        predicted_positives += u64::from(prediction.is_positive());
        actual_positives += u64::from(label.is_positive());
    }
    let precision = proportion(true_positives, predicted_positives);
    let recall = proportion(true_positives, actual_positives);
    // F1 is the harmonic mean of precision and recall.
    let f1 = proportion(2 * true_positives, predicted_positives + actual_positives);
    format!(
        "Precision {precision} ({true_positives} of {predicted_positives}), \
         recall {recall} ({true_positives} of {actual_positives}), F1 {f1}."
    )
}

/// `part / whole`, with enough decimals that it looks like 0 or 1 only if it is.
fn proportion(part: u64, whole: u64) -> String {
    if whole == 0 {
        return "undefined".to_owned();
    }
    let proportion = part as f64 / whole as f64;
    let decimals = decimals_for(proportion.min(1.0 - proportion)) as usize;
    format!("{proportion:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_never_promise_more_than_the_numbers() {
        let text = describe_certificate(
            Certificate {
                excess: 1,
                least_k_star: 30,
            },
            0.01,
        );
        assert_eq!(
            text,
            "at most 1.034 times the errors of the best monotone model, with 99% confidence"
        );
        assert!(
            describe_certificate(
                Certificate {
                    excess: 2,
                    least_k_star: 0
                },
                1e-30
            )
            .contains("2 errors more than the best monotone model, with 99.9")
        );
        let rows = [(true, true), (true, false), (true, false), (false, true)]
            .map(|(a, b)| (a.into(), b.into()));
        assert_eq!(
            precision_and_recall(rows.into_iter()),
            "Precision 0.333 (1 of 3), recall 0.500 (1 of 2), F1 0.400."
        );
    }

    #[test]
    fn a_value_near_1_does_not_look_like_another() {
        assert!(
            describe_certificate(
                Certificate {
                    excess: 1,
                    least_k_star: 30_000
                },
                0.01
            )
            .starts_with("at most 1.000034 times")
        );
        let rows = (0..30_000).map(|i| (true.into(), (i > 0).into()));
        assert!(
            precision_and_recall(rows)
                .starts_with("Precision 0.999967 (29999 of 30000), recall 1.000 ")
        );
    }
}
