//! All that an algorithm may know for free: where the elements are.

pub(super) mod chain;
pub(super) mod chains;
pub(super) mod location_sizes;
pub(super) mod points;
mod stored_chains;

use self::chain::ChainLayout;
use super::{Chain, Chains, Classifier, Label, Points, Vote};
use crate::error::{Error, Result};

/// The positions of an input's elements, which are numbered `0..n`.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Geometry {
    /// Mutually incomparable chains of any length.
    Chains(Chains),
    /// Explicit coordinates.
    Points(Points),
}

impl Geometry {
    /// The number of elements.
    pub fn n(&self) -> u64 {
        match self {
            Self::Chains(chains) => chains.n(),
            Self::Points(points) => points.n(),
        }
    }

    /// The dominance width. For points, the first call computes a chain decomposition.
    pub fn w(&self) -> u64 {
        match self {
            Self::Chains(chains) => chains.w(),
            Self::Points(points) => points.decomposition().chains.len() as u64,
        }
    }

    /// A decomposition into `w` chains. Tied elements share a chain.
    pub fn chains(&self) -> impl Iterator<Item = Chain<'_>> {
        // Both cases must give one type of iterator, so two are joined, of which one is empty.
        let (chains, points) = match self {
            Self::Chains(chains) => (Some(chains), None),
            Self::Points(points) => (None, Some(points)),
        };
        let implicit = chains
            .into_iter()
            .flat_map(Chains::spans)
            .map(ChainLayout::Implicit);
        let listed = points.into_iter().flat_map(Points::chain_layouts);
        implicit.chain(listed).map(Chain)
    }

    /// The classifier with the fewest errors on some labelled elements; of several, the least
    /// positive.
    ///
    /// An element that is given twice counts twice. On chains this takes a sort, and on points a
    /// minimum cut.
    ///
    /// # Errors
    /// If an element does not exist.
    ///
    /// # Example
    /// ```
    /// use monoprobe::Label::{Negative, Positive};
    /// use monoprobe::{Geometry, Points};
    ///
    /// let line = Geometry::from(Points::new(1, vec![0.0, 1.0, 2.0, 3.0, 4.0])?);
    /// let fit = line.best_fit([(0, Positive), (1, Negative), (2, Negative), (3, Positive)])?;
    /// assert_eq!(line.predictions(&fit)?, [Negative, Negative, Negative, Positive, Positive]);
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn best_fit(&self, sample: impl IntoIterator<Item = (u64, Label)>) -> Result<Classifier> {
        let mut votes: Vec<Vote> = sample
            .into_iter()
            .map(|(element, label)| Vote::unit(element, label))
            .collect();
        for vote in &votes {
            self.check_element(vote.element)?;
        }
        Ok(self.weighted_fit(&mut votes))
    }

    /// The classifier of least weighted error. Of several, it is the one that calls the fewest
    /// elements positive. May reorder the votes.
    pub(crate) fn weighted_fit(&self, votes: &mut [Vote]) -> Classifier {
        match self {
            Self::Chains(chains) => {
                // The stable sort is the quicker here: it merges sorted runs, and samples arrive
                // sorted.
                votes.sort_by_key(|vote| vote.element);
                chains.best_fit(votes)
            }
            Self::Points(points) => points.best_fit(votes),
        }
    }

    /// The label that `classifier` gives to each element. Takes `O(n)` memory.
    ///
    /// # Errors
    /// If the classifier names an element that does not exist.
    pub fn predictions(&self, classifier: &Classifier) -> Result<Vec<Label>> {
        self.check_classifier(classifier)?;
        let chains = match self {
            Self::Chains(chains) => chains,
            Self::Points(points) => return Ok(points.predictions(classifier)),
        };
        let mut predictions = vec![Label::Positive; self.n() as usize];
        for (span, threshold) in chains.spans().zip(chains.thresholds(classifier)) {
            predictions[span.start as usize..][..threshold as usize].fill(Label::Negative);
        }
        Ok(predictions)
    }

    /// A classifier as a function from elements to labels. On chains it takes no memory.
    ///
    /// Panics on points if the classifier names an element that does not exist.
    pub(crate) fn predictor<'a>(
        &'a self,
        classifier: &'a Classifier,
    ) -> Box<dyn Fn(u64) -> Label + 'a> {
        match self {
            Self::Chains(chains) => Box::new(move |element| chains.predict(classifier, element)),
            Self::Points(_) => {
                let predictions = self
                    .predictions(classifier)
                    .expect("the classifier is valid");
                Box::new(move |element| predictions[element as usize])
            }
        }
    }

    /// Fails unless `element` exists.
    pub(super) fn check_element(&self, element: u64) -> Result<()> {
        if element < self.n() {
            Ok(())
        } else {
            Err(self.no_such_element(element))
        }
    }

    /// Fails if `classifier` names an element that does not exist.
    pub(super) fn check_classifier(&self, classifier: &Classifier) -> Result<()> {
        match classifier.elements().last() {
            Some(&highest) => self.check_element(highest),
            None => Ok(()),
        }
    }

    /// The error for an element that does not exist.
    #[cold]
    pub(super) fn no_such_element(&self, element: u64) -> Error {
        Error::run(format!(
            "there is no element {element}: they are numbered from 0 to {}",
            self.n() - 1
        ))
    }
}

impl From<Chains> for Geometry {
    fn from(chains: Chains) -> Self {
        Self::Chains(chains)
    }
}

impl From<Points> for Geometry {
    fn from(points: Points) -> Self {
        Self::Points(points)
    }
}
