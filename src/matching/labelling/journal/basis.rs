//! The hash of what a checkpoint or a certificate rests on: the points, `δ`, and the answers so
//! far.
//!
//! If a stored hash equals that of today's points and answers, then neither the points, nor `δ`,
//! nor those answers have changed. `δ` is the allowed chance of a wrong certificate.
//!
//! A *checkpoint* is a line of the journal that is written before each random draw of questions. A
//! *certificate* bounds a classifier's error less `k*` from above, by `excess`, and `k*` from
//! below, by `least_k_star`. An *answer* is an element with its label, or with `None` for a *skip*:
//! the person was asked, but gave no label.

use sha2::{Digest as _, Sha256};

use crate::theory::algorithms::ProbeAnswer;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::problem::{Classifier, Label, Points};

/// A running hash. The order and the encoding of what goes into it are part of the journal's
/// format.
pub(crate) struct BasisHash(Sha256);

impl BasisHash {
    pub(crate) fn new(points: &Points, delta: f64, answers: &[ProbeAnswer]) -> Self {
        let mut hasher = Sha256::new();
        hasher.update(delta.to_le_bytes());
        hasher.update((points.d() as f64).to_le_bytes());
        for element in 0..points.n() {
            for x in points.point(element) {
                hasher.update(x.to_le_bytes());
            }
        }
        let mut basis = Self(hasher);
        basis.add(answers);
        basis
    }

    /// Adds the answers that follow those already hashed.
    pub(crate) fn add(&mut self, answers: &[ProbeAnswer]) {
        for &(element, answer) in answers {
            self.0.update(element.to_le_bytes());
            // A skip is hashed as 0.
            self.0.update(answer.map_or(0, Label::sign).to_le_bytes());
        }
    }

    /// Adds a certificate and its classifier, so that an edit of either is noticed.
    pub(crate) fn add_certificate(&mut self, certificate: Certificate, classifier: &Classifier) {
        self.0.update(certificate.excess.to_le_bytes());
        self.0.update(certificate.least_k_star.to_le_bytes());
        for element in classifier.elements() {
            self.0.update(element.to_le_bytes());
        }
    }

    pub(crate) fn digest(&self) -> String {
        format!("{:x}", self.0.clone().finalize())
    }
}
