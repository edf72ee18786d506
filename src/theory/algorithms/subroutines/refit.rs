//! Updates a classifier on points after new labels. In this file, `h` holds the classifier's
//! prediction for each element.

use super::elimination::decided_cone;
use crate::theory::order::RemainingSlots;
use crate::theory::problem::{Label, Points, Vote};

/// Changes `h` as little as it takes to give some elements the given labels, which must not
/// violate monotonicity.
pub(crate) fn impose_labels(points: &Points, labels: &[(u64, Label)], h: &mut [Label]) {
    let elements = points.tree().items();
    let mut unforced = RemainingSlots::new(points.tree());
    for &(element, label) in labels {
        unforced.drain(decided_cone(label), points.ranks(element), |slot| {
            h[elements[slot] as usize] = label;
        });
    }
}

/// Makes `h` positive above all its positives. That restores monotonicity after a person has
/// skipped an element: the skipped element keeps its first prediction, negative, even if an element
/// below it is later found to be positive.
pub(crate) fn close_upwards(points: &Points, h: &mut [Label]) {
    let closure = points.classifier_above(|element| h[element as usize].is_positive());
    let lowest_positives: Vec<(u64, Label)> = closure
        .elements()
        .iter()
        .map(|&element| (element, Label::Positive))
        .collect();
    impose_labels(points, &lowest_positives, h);
}

/// Makes a monotone `h` a best fit to the `known` labels, and returns its errors on them.
///
/// Of several best fits, it takes one that changes the fewest predictions of labelled points.
/// Other points change only if they must.
pub(crate) fn fit_known_labels(points: &Points, known: &[(u64, Label)], h: &mut [Label]) -> u64 {
    // One label outweighs all the old predictions together, so those only break ties.
    let label_weight = known.len() as i128 + 1;
    let mut votes = Vec::with_capacity(known.len());
    for &(element, label) in known {
        let tie_break = i128::from(h[element as usize].sign());
        let gain = label_weight * i128::from(label.sign()) + tie_break;
        votes.push(Vote { element, gain });
    }
    let fit = points.predictions(&points.best_fit(&votes));

    let mut changes = Vec::new();
    for &(element, _) in known {
        let fitted = fit[element as usize];
        if h[element as usize] != fitted {
            changes.push((element, fitted));
        }
    }
    impose_labels(points, &changes, h);

    let errors = known
        .iter()
        .filter(|&&(element, label)| h[element as usize] != label);
    errors.count() as u64
}
