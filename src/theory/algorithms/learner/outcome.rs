//! What a run gives: the algorithm's own [`Outcome`], and the [`Trial`] that scores it.

use serde::{Deserialize, Serialize};

use crate::theory::problem::{Classifier, Vote};

/// What an algorithm returns. Its cost and error are not its to report: the oracle and the instance
/// count them.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) classifier: Classifier,
    /// The name and value of each column that the algorithm has filled.
    pub(crate) extras: Vec<(String, f64)>,
    /// A coreset whose distortion is to be measured.
    pub(crate) coreset: Option<Vec<Vote>>,
}

impl Outcome {
    /// Fills a column that was declared with [`Algorithm::extra`](crate::Algorithm::extra) or
    /// [`Algorithm::flag`](crate::Algorithm::flag).
    #[must_use]
    pub fn extra(mut self, name: &str, value: f64) -> Self {
        self.extras.push((name.to_owned(), value));
        self
    }

    /// The classifier that the algorithm answers with.
    pub fn classifier(&self) -> &Classifier {
        &self.classifier
    }

    /// The columns that were filled.
    pub fn extras(&self) -> &[(String, f64)] {
        &self.extras
    }
}

impl From<Classifier> for Outcome {
    fn from(classifier: Classifier) -> Self {
        Self {
            classifier,
            extras: Vec::new(),
            coreset: None,
        }
    }
}

/// One run of an algorithm, as the oracle and the instance scored it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// The algorithm's answer.
    pub classifier: Classifier,
    /// The number of distinct elements that were probed.
    pub probes: u64,
    /// The number of elements that the answer gets wrong.
    pub error: u64,
    /// The least error of any monotone classifier.
    pub k_star: u64,
    /// The name and value of each column that the algorithm added.
    pub extras: Vec<(String, f64)>,
}

impl Trial {
    /// The approximation ratio `error/k*`, or 1 if both are 0.
    pub fn ratio(&self) -> f64 {
        if self.error == self.k_star {
            1.0
        } else {
            self.error as f64 / self.k_star as f64
        }
    }

    /// The value of a column that the algorithm added.
    pub fn extra(&self, name: &str) -> Option<f64> {
        let (_, value) = self.extras.iter().rfind(|(column, _)| column == name)?;
        Some(*value)
    }
}
