//! Certified classifiers, which a journal stores or which follow from its answers without a new
//! audit.
//!
//! A classifier's *excess* is its error less `k*`. A *certificate* has an upper bound on the excess
//! and a lower bound on `k*`, so the ratio is at most `ratio_bound = 1 + excess/least_k_star`. The
//! certificate is wrong with probability at most `δ`, and is good enough if `ratio_bound < 1 + ε`.
//! See "The certificate" in `docs/certify.md`.
//!
//! A *skip* is an element that the person was asked for, but did not label.
//!
//! A certificate *rests on* the points, `δ` and the journal's answers up to some number. Its
//! *basis* is a hash of all those, by which a later change is noticed. A *best fit* is a monotone
//! classifier with the fewest errors on the labels given so far.

use super::interview::count_errors;
use super::journal::{BasisHash, Journal, StoredCertificate};
use crate::error::Result;
use crate::theory::algorithms::ProbeAnswer;
use crate::theory::algorithms::certify::Certificate;
use crate::theory::algorithms::refine::Refinement;
use crate::theory::problem::{Classifier, Label, Points, Vote};

/// A classifier with a certificate that is true with probability `1 − delta`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct CertifiedClassifier {
    pub(super) classifier: Classifier,
    pub(super) certificate: Certificate,
    pub(super) delta: f64,
    /// The number of the journal's answers, from the first, that the certificate rests on.
    pub(super) answers: usize,
}

impl CertifiedClassifier {
    /// Whether this `ratio_bound` is below that of `other`, or equal with no greater excess.
    pub(super) fn is_as_good_as(&self, other: &Self) -> bool {
        let bound = |certified: &Self| {
            (
                certified.certificate.ratio_bound(),
                certified.certificate.excess,
            )
        };
        bound(self) <= bound(other)
    }

    /// Whether a run of `label` without `--eps` has added labels since the certificate was made.
    /// The model is then a fit to all answers, and not this classifier.
    pub(super) fn is_outdated(&self, journal: &Journal) -> bool {
        self.answers < journal.answers_until_last_uncertified()
    }

    /// Writes the classifier and its certificate into the journal, unless the journal's last
    /// certificate is this one, or answers that it rests on are gone.
    pub(super) fn store(&self, points: &Points, journal: &mut Journal) -> Result<()> {
        let Some(basis) = self.digest(points, journal.answers()) else {
            return Ok(());
        };
        if journal
            .checkpoints()
            .certificates()
            .last()
            .is_some_and(|last| last.basis == basis)
        {
            return Ok(());
        }
        let Self {
            classifier,
            certificate,
            delta,
            answers,
        } = self.clone();
        journal.store_certificate(StoredCertificate {
            certificate,
            delta,
            classifier,
            answers,
            basis,
        })
    }

    /// The hash of the certificate and of all that it rests on. `None` if some of its answers are
    /// gone.
    fn digest(&self, points: &Points, answers: &[ProbeAnswer]) -> Option<String> {
        let mut basis = BasisHash::new(points, self.delta, answers.get(..self.answers)?);
        basis.add_certificate(self.certificate, &self.classifier);
        Some(basis.digest())
    }
}

/// The journal's certificates that are about these points and rest on no changed answer, oldest
/// first.
pub(super) fn stored(points: &Points, journal: &Journal) -> Vec<CertifiedClassifier> {
    let mut valid = Vec::new();
    for stored in journal.checkpoints().certificates() {
        let StoredCertificate {
            certificate,
            delta,
            classifier,
            answers,
            basis,
        } = stored.clone();
        let has_elements = classifier
            .elements()
            .iter()
            .all(|&element| element < points.n());
        let certified = CertifiedClassifier {
            classifier,
            certificate,
            delta,
            answers,
        };
        if has_elements && certified.digest(points, journal.answers()) == Some(basis) {
            valid.push(certified);
        }
    }
    valid
}

/// A best fit to all of a journal's answers.
pub(super) struct BestFit<'a> {
    points: &'a Points,
    journal: &'a Journal<'a>,
    classifier: Classifier,
    predictions: Vec<Label>,
    /// The fit's errors on the answers. No classifier has fewer, so this is at most `k*`.
    errors: u64,
}

impl<'a> BestFit<'a> {
    pub(super) fn new(points: &'a Points, journal: &'a Journal<'a>) -> Self {
        // The state of the algorithm `refine` is made here only for its best fit to the answers.
        let classifier = Refinement::new(points, journal.answers()).classifier();
        let predictions = points.predictions(&classifier);
        let errors = count_errors(journal.answers(), |element| predictions[element as usize]);
        Self {
            points,
            journal,
            classifier,
            predictions,
            errors,
        }
    }

    /// The certificate that this fit inherits from another classifier.
    ///
    /// The fit's error differs from the `earlier` classifier's only where the two disagree. There a
    /// label is counted as it is, and an element without a label is counted against the fit.
    pub(super) fn inherit_certificate(&self, earlier: &CertifiedClassifier) -> CertifiedClassifier {
        let mut more_errors: i64 = 0;
        for (element, earlier_prediction) in self
            .points
            .predictions(&earlier.classifier)
            .into_iter()
            .enumerate()
        {
            let prediction = self.predictions[element];
            if prediction != earlier_prediction {
                // A skipped element, `Some(None)`, has no label, and neither has an unasked one.
                let is_right = self.journal.get(element as u64) == Some(Some(prediction));
                more_errors += if is_right { -1 } else { 1 };
            }
        }
        let excess = earlier
            .certificate
            .excess
            .saturating_add_signed(more_errors);
        let least_k_star = earlier.certificate.least_k_star.max(self.errors);
        self.with_certificate(
            Certificate {
                excess,
                least_k_star,
            },
            earlier.delta,
        )
    }

    /// The sure certificate of this fit, once every element has been asked for. Without skips, the
    /// fit is optimal.
    pub(super) fn exact_certificate(&self, delta: f64) -> (CertifiedClassifier, SkipCost) {
        let cost = SkipCost::new(self.points, self.journal, &self.classifier);
        (
            self.with_certificate(
                Certificate {
                    excess: cost.excess,
                    least_k_star: self.errors,
                },
                delta,
            ),
            cost,
        )
    }

    fn with_certificate(&self, certificate: Certificate, delta: f64) -> CertifiedClassifier {
        CertifiedClassifier {
            classifier: self.classifier.clone(),
            certificate,
            delta,
            answers: self.journal.answers().len(),
        }
    }
}

/// The excess that a classifier may have because of skips, even if it is right on all that was not
/// asked for.
pub(super) struct SkipCost {
    pub(super) excess: u64,
    /// The skipped elements that cause the excess, ascending.
    pub(super) skips: Vec<u64>,
}

impl SkipCost {
    pub(super) fn new(points: &Points, journal: &Journal, classifier: &Classifier) -> Self {
        let predictions = points.predictions(classifier);
        // The labels at their worst: a skipped element, `Some(None)`, is against the classifier. An
        // element that was not asked for, `None`, agrees with it.
        let worst_label = |element: u64| match journal.get(element) {
            Some(Some(label)) => label,
            Some(None) => Label::from(!predictions[element as usize].is_positive()),
            None => predictions[element as usize],
        };
        // Of the best fits to those labels, take one that changes the fewest predictions. One label
        // weighs more than all `n` tie breaks together.
        let weight = i128::from(points.n()) + 1;
        let vote = |element: u64| {
            let tie_break = i128::from(predictions[element as usize].sign());
            Vote {
                element,
                gain: weight * i128::from(worst_label(element).sign()) + tie_break,
            }
        };
        let votes: Vec<Vote> = (0..points.n()).map(vote).collect();
        let rival = points.predictions(&points.best_fit(&votes));

        // The excess is how many more errors than this rival the classifier makes on those labels.
        let mut excess: i64 = 0;
        let mut skips = Vec::new();
        for element in (0..points.n())
            .filter(|&element| rival[element as usize] != predictions[element as usize])
        {
            excess += if rival[element as usize] == worst_label(element) {
                1
            } else {
                -1
            };
            let is_skipped = journal.get(element) == Some(None);
            if is_skipped {
                skips.push(element);
            }
        }
        Self {
            excess: excess as u64,
            skips,
        }
    }
}
