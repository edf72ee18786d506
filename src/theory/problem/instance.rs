//! A labelled input: what a family draws, and what scores an algorithm's answer.

use std::sync::Arc;

use super::point_labels::PointLabels;
use super::{ChainLabels, Chains, Classifier, Geometry, Label, Optimum, Points, Vote};
use crate::error::{Error, Result};

/// An input of the paper's Problem 1: a geometry, with a label for each element. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Instance {
    geometry: Geometry,
    pub(super) labels: Arc<InstanceLabels>,
}

/// An instance's labels, beside the chains or points that they belong to.
#[derive(Debug)]
pub(super) enum InstanceLabels {
    /// The chains, and the labels of each.
    Chains(Chains, Vec<ChainLabels>),
    Points(Box<PointLabels>),
}

impl Instance {
    /// Chains, with the labels of each.
    ///
    /// # Errors
    /// If the numbers of chains differ.
    pub fn on_chains(chains: Chains, labels: Vec<ChainLabels>) -> Result<Self> {
        if labels.len() as u64 != chains.w() {
            return Err(Error::input(format!(
                "{} chains have labels for {}",
                chains.w(),
                labels.len()
            )));
        }
        Ok(Self {
            geometry: chains.clone().into(),
            labels: Arc::new(InstanceLabels::Chains(chains, labels)),
        })
    }

    /// Points, with the label of each.
    ///
    /// # Errors
    /// If the numbers of points and labels differ.
    pub fn on_points(points: Points, labels: Vec<Label>) -> Result<Self> {
        if labels.len() as u64 != points.n() {
            return Err(Error::input(format!(
                "{} points have {} labels",
                points.n(),
                labels.len()
            )));
        }
        let geometry = points.clone().into();
        let labels = PointLabels::new(points, labels);
        Ok(Self {
            geometry,
            labels: Arc::new(InstanceLabels::Points(Box::new(labels))),
        })
    }

    /// The positions of the elements.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The optimal monotone error `k*`: a scan on chains, a minimum cut (done once) on points.
    pub fn k_star(&self) -> u64 {
        match &*self.labels {
            InstanceLabels::Chains(chains, labels) => chains
                .spans()
                .zip(labels)
                .map(|(span, labels)| labels.least_error(span))
                .sum(),
            InstanceLabels::Points(points) => points.k_star(),
        }
    }

    /// All labels as votes: one for each point, or one for each location of the chains.
    pub(crate) fn votes(&self) -> Vec<Vote> {
        match &*self.labels {
            InstanceLabels::Points(points) => (0..)
                .zip(&points.labels)
                .map(|(element, &label)| Vote::unit(element, label))
                .collect(),
            InstanceLabels::Chains(chains, labels) => votes_by_location(chains, labels),
        }
    }

    /// An optimal classifier, with the proof that no error is below `k*`. `None` for an instance on
    /// chains.
    ///
    /// # Example
    /// ```
    /// use monoprobe::{Instance, Label, Points};
    ///
    /// let labels = [true, false, false, true].map(Label::from).to_vec();
    /// let instance = Instance::on_points(Points::new(1, vec![0.0, 1.0, 2.0, 3.0])?, labels)?;
    /// let optimum = instance.optimum().unwrap();
    /// assert_eq!(optimum.classifier.elements(), [3]);
    /// assert_eq!(optimum.violations.len() as u64, instance.error(&optimum.classifier)?);
    /// # Ok::<(), monoprobe::Error>(())
    /// ```
    pub fn optimum(&self) -> Option<&Optimum> {
        match &*self.labels {
            InstanceLabels::Chains(..) => None,
            InstanceLabels::Points(points) => Some(points.optimum()),
        }
    }

    /// The number of elements, probed or not, that `classifier` gets wrong.
    ///
    /// # Errors
    /// If the classifier names an element that does not exist.
    pub fn error(&self, classifier: &Classifier) -> Result<u64> {
        self.geometry.check_classifier(classifier)?;
        match &*self.labels {
            InstanceLabels::Chains(chains, labels) => {
                let thresholds = chains.thresholds(classifier);
                let mut error = 0;
                for ((span, threshold), labels) in chains.spans().zip(thresholds).zip(labels) {
                    error += labels.error(span.len, threshold);
                }
                Ok(error)
            }
            InstanceLabels::Points(points) => Ok(points.error(classifier)),
        }
    }

    /// Every label, in the order of the elements.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn labels(&self) -> Box<dyn Iterator<Item = Label> + '_> {
        match &*self.labels {
            InstanceLabels::Chains(chains, labels) => Box::new(
                chains
                    .spans()
                    .zip(labels)
                    .flat_map(|(span, labels)| (0..span.len).map(|rank| labels.label_at(rank))),
            ),
            InstanceLabels::Points(points) => Box::new(points.labels.iter().copied()),
        }
    }

    /// An equivalent instance on explicit points: chains are laid out in the plane. Takes `O(n)`
    /// memory.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn materialised(&self) -> Result<Self> {
        let Geometry::Chains(chains) = &self.geometry else {
            return Ok(self.clone());
        };

        Self::on_points(chains.points()?, self.labels().collect())
    }

    /// The points of an instance that is on points.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn points(&self) -> Option<&Points> {
        match &self.geometry {
            Geometry::Chains(_) => None,
            Geometry::Points(points) => Some(points),
        }
    }
}

/// A vote for each location of the chains, on the location's lowest element.
fn votes_by_location(chains: &Chains, labels: &[ChainLabels]) -> Vec<Vote> {
    let mut votes = Vec::new();
    for (span, labels) in chains.spans().zip(labels) {
        for location in 0..span.sizes.count() {
            let first_rank = span.sizes.start(location);
            let size = span.sizes.size(location);
            let positives = labels.positives_in(first_rank, size);
            let negatives = size - positives;
            votes.push(Vote {
                element: span.start + first_rank,
                gain: i128::from(positives) - i128::from(negatives),
            });
        }
    }
    votes
}

#[cfg(test)]
pub(crate) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, dominates, labelled_points};
    use crate::theory::problem::LocationSizes;
    use crate::theory::random::Random;

    /// A few short chains with labels of every kind.
    pub(crate) fn any_chains(rng: &mut Random) -> Instance {
        let group = |rng: &mut Random| {
            let count = 1 + rng.below(2);
            let sizes = match rng.below(4) {
                0 => LocationSizes::equal(1, 1 + rng.below(9)),
                1 => LocationSizes::equal(1 + rng.below(9), 1),
                2 => LocationSizes::equal(2 + rng.below(3), 2 + rng.below(2)),
                _ => {
                    let count = 2 + rng.below(3);
                    let list: Vec<u64> = (0..count).map(|_| 1 + rng.below(4)).collect();
                    LocationSizes::listed(&list)
                }
            };
            let chains = Chains::of_sizes(count, sizes).unwrap();
            chains.groups().next().unwrap().clone()
        };
        let chains = Chains::from_groups((0..=rng.below(2)).map(|_| group(rng))).unwrap();
        let labels = chains.spans().map(|span| match rng.below(4) {
            0 => {
                let sizes = span.sizes.iter();
                let positives: Vec<u64> = sizes.map(|size| rng.below(size + 1)).collect();
                ChainLabels::shuffled(span.sizes.clone(), &positives, rng)
            }
            1 => ChainLabels::alternating(rng.below(span.len)),
            2 => ChainLabels::threshold(rng.below(span.len + 1)),
            _ => ChainLabels::runs((0..5).map(|_| (rng.below(4), rng.chance(0.5).into()))),
        });
        let labels = labels.collect();
        Instance::on_chains(chains, labels).unwrap()
    }

    /// An instance from rows of coordinates, with `true` for a positive label.
    pub(crate) fn on_points(points: &[Vec<f64>], labels: &[bool]) -> Instance {
        let points = Points::new(points[0].len(), points.concat()).unwrap();
        Instance::on_points(points, labels.iter().map(|&label| label.into()).collect()).unwrap()
    }

    #[test]
    fn chains_agree_with_their_materialised_points() {
        let mut rng = Random::new(0);
        for _ in 0..3000 {
            let chains = any_chains(&mut rng);
            let points = chains.materialised().unwrap();
            let n = chains.geometry.n();
            assert_eq!(
                (chains.k_star(), chains.geometry.w()),
                (points.k_star(), points.geometry.w())
            );

            let h = Classifier::above(rng.subset(n, 3));
            assert_eq!(chains.error(&h).unwrap(), points.error(&h).unwrap());
            assert_eq!(
                chains.geometry.predictions(&h).unwrap(),
                points.geometry.predictions(&h).unwrap()
            );

            let sample: Vec<(u64, Label)> = (0..n)
                .map(|_| (rng.below(n), rng.chance(0.5).into()))
                .collect();
            let fit = |Instance { geometry, .. }: &Instance| {
                geometry.predictions(&geometry.best_fit(sample.clone()).unwrap())
            };
            assert_eq!(fit(&chains).unwrap(), fit(&points).unwrap());
        }
    }

    #[test]
    fn bad_parts_are_refused() {
        assert!(
            Points::new(2, vec![1.0, f64::NAN])
                .unwrap_err()
                .to_string()
                .contains("NaN")
        );
        assert!(Points::new(2, vec![1.0; 3]).is_err() && Points::new(0, vec![]).is_err());
        assert!(
            Chains::distinct(2, 1 << 52).is_ok()
                && Chains::new([(2, 1 << 52, false), (1, 1, false)]).is_err()
        );
        assert!(Chains::tied(u64::MAX, u64::MAX).is_err() && Chains::tied(1, 0).is_err());
        assert!(
            on_points(&[vec![0.0]], &[true])
                .error(&Classifier::above([1]))
                .is_err()
        );
    }

    proptest! {
        #![proptest_config(cases(100))]

        #[test]
        fn the_error_is_counted_as_defined((points, labels) in labelled_points(400), seed: u64) {
            let h = Classifier::above(Random::new(seed).subset(points.len() as u64, seed % 5));
            let predict = |p: &[f64]| {
                h.elements()
                    .iter()
                    .any(|&z| dominates(p, &points[z as usize]))
            };
            let wrong = points
                .iter()
                .zip(&labels)
                .filter(|&(p, &label)| predict(p) != label)
                .count();
            prop_assert_eq!(on_points(&points, &labels).error(&h).unwrap(), wrong as u64);
        }
    }
}
