//! The labels of an instance on points, with what is computed from them once and then kept: the
//! optimum, and an index for scoring classifiers.
//!
//! The optimum comes from a minimum cut, in `order/fit.rs`. A *violation* is a negative element
//! that dominates or equals a positive one, and `k*` is the greatest number of disjoint violations.
//! To score a classifier, the points' k-d tree lists the slots that it calls negative, and bit
//! masks tell how many of those slots have a positive label. Each mask covers [`FAN_OUT`]
//! consecutive slots.

use std::sync::OnceLock;

use super::{Classifier, Label, Points};
use crate::error::Result;
use crate::theory::order::{self, FAN_OUT, MinimumCut, mask_where};

/// An optimal classifier, and the proof that none is better.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The least optimal classifier, by its minimal positive elements.
    pub classifier: Classifier,
    /// `k*` disjoint pairs `[negative, positive]`, the negative dominating or equal to the
    /// positive. Every monotone classifier errs on at least one element of each.
    pub violations: Vec<[u64; 2]>,
}

/// Points with a label each.
#[derive(Debug)]
pub(super) struct PointLabels {
    pub(super) points: Points,
    /// The label of each element.
    pub(super) labels: Vec<Label>,
    positive_slots: OnceLock<PositiveSlots>,
    /// A minimum cut and the violating pairs. They give `k*` without the work of finding a
    /// classifier.
    cut_and_violations: OnceLock<(MinimumCut, Vec<[u32; 2]>)>,
    optimum: OnceLock<Optimum>,
    /// The least error of a linear classifier, which `plane.rs` computes.
    pub(super) k_star_linear: OnceLock<Result<u64>>,
}

/// The slots of the points' k-d tree that hold a positive label.
#[derive(Debug)]
struct PositiveSlots {
    /// A bit mask for each node of the lowest layer.
    masks: Vec<u16>,
    count: u64,
}

impl PointLabels {
    /// Pairs points with their labels, which must be equally many.
    pub(super) fn new(points: Points, labels: Vec<Label>) -> Self {
        Self {
            points,
            labels,
            positive_slots: OnceLock::new(),
            cut_and_violations: OnceLock::new(),
            optimum: OnceLock::new(),
            k_star_linear: OnceLock::new(),
        }
    }

    fn is_positive(&self, element: u32) -> bool {
        self.labels[element as usize].is_positive()
    }

    fn cut_and_violations(&self) -> &(MinimumCut, Vec<[u32; 2]>) {
        self.cut_and_violations.get_or_init(|| {
            order::cut_and_violations(self.points.locations(), |element| self.is_positive(element))
        })
    }

    /// The optimal monotone error.
    pub(super) fn k_star(&self) -> u64 {
        let (_, violations) = self.cut_and_violations();
        violations.len() as u64
    }

    pub(super) fn optimum(&self) -> &Optimum {
        self.optimum.get_or_init(|| {
            let (cut, violations) = self.cut_and_violations();
            let minimal = cut.minimal_positives(self.points.locations());
            Optimum {
                classifier: self.points.classifier_above_locations(&minimal),
                violations: violations.iter().map(|pair| pair.map(u64::from)).collect(),
            }
        })
    }

    fn positive_slots(&self) -> &PositiveSlots {
        self.positive_slots.get_or_init(|| {
            let nodes = self.points.tree().items().chunks(FAN_OUT);
            let masks: Vec<u16> = nodes
                .map(|node| mask_where(node, |&element| self.is_positive(element)))
                .collect();
            let count = masks.iter().map(|mask| u64::from(mask.count_ones())).sum();
            PositiveSlots { masks, count }
        })
    }

    /// The number of elements that `classifier` gets wrong. Its elements must exist.
    pub(super) fn error(&self, classifier: &Classifier) -> u64 {
        let positives = self.positive_slots();
        let called_negative = self.points.negative_slots(classifier);
        let called_positive = self.points.n() - u64::from(called_negative.len());
        let false_negatives = u64::from(called_negative.count_marked(&positives.masks));
        let true_positives = positives.count - false_negatives;
        let false_positives = called_positive - true_positives;
        false_negatives + false_positives
    }
}
