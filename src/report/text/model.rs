//! What is said of a model: its certificate, and how it does on true labels.

use crate::report::typeset::counted;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::Label;

/// The decimals of a ratio or a share, unless it is very near a whole number.
const DECIMALS: i32 = 3;

/// The decimals that show two digits of a small `distance` from a whole number.
fn decimals_for(distance: f64) -> i32 {
    let is_small = 0.0 < distance && distance < 10f64.powi(-DECIMALS);
    if is_small {
        1 - libm::log10(distance).floor() as i32
    } else {
        DECIMALS
    }
}

fn rounded_up(ratio: f64) -> f64 {
    let scale = 10f64.powi(decimals_for(ratio - 1.0));
    (ratio * scale).ceil() / scale
}

/// The certificate in words. Its ratio is rounded up.
pub(crate) fn describe_certificate(certificate: Certificate, delta: f64) -> String {
    let ratio = certificate.ratio_bound();
    let bound = if certificate.excess == 0 {
        "no more errors than the best monotone model".to_owned()
    } else if ratio.is_finite() {
        format!(
            "at most {} times the errors of the best monotone model",
            rounded_up(ratio)
        )
    } else {
        format!(
            "at most {} more than the best monotone model",
            counted(certificate.excess, "error")
        )
    };
    // Rounded down, beyond the float's own error.
    format!(
        "{bound}, with {}% confidence",
        ((1.0 - delta) * 1e12 + 1e-3).floor().min(1e12 - 1.0) / 1e10
    )
}

/// Precision, recall and F1, from pairs of a prediction and a true label.
pub(crate) fn precision_and_recall(rows: impl Iterator<Item = (Label, Label)>) -> String {
    let (mut found, mut predicted, mut positive) = (0u64, 0u64, 0u64);
    for (prediction, label) in rows {
        found += u64::from(prediction.is_positive() && label.is_positive());
        predicted += u64::from(prediction.is_positive());
        positive += u64::from(label.is_positive());
    }
    let share = |part: u64, whole: u64| match whole {
        0 => "undefined".to_owned(),
        _ => {
            let share = part as f64 / whole as f64;
            format!("{share:.*}", decimals_for(share.min(1.0 - share)) as usize)
        }
    };
    format!(
        "Precision {} ({found} of {predicted}), recall {} ({found} of {positive}), F1 {}.",
        share(found, predicted),
        share(found, positive),
        share(2 * found, predicted + positive)
    )
}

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
