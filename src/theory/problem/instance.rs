//! A labelled input: what a family draws, and what scores an algorithm's answer.

use std::sync::{Arc, OnceLock};

use super::geometry::chain::Span;
use super::{ChainLabels, Chains, Classifier, Geometry, Label, Plane, Points, Vote};
use crate::error::{Error, Result};
use crate::theory::order::{self, FAN_OUT, MinimumCut};

/// An input of Problem 1, with its labels. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Instance {
    geometry: Geometry,
    pub(super) labels: Arc<Labels>,
}

#[derive(Debug)]
pub(super) enum Labels {
    Chains(Chains, Vec<ChainLabels>),
    Points(Box<PointLabels>),
}

#[derive(Debug)]
pub(super) struct PointLabels {
    pub(super) points: Points,
    pub(super) labels: Vec<Label>,
    /// The positive slots of the points' tree, as bit masks, and their number.
    marks: OnceLock<(Vec<u16>, u64)>,
    /// With the violating pairs. They give `k*` without the work of finding a classifier.
    cut: OnceLock<(MinimumCut, Vec<[u32; 2]>)>,
    optimum: OnceLock<Optimum>,
    k_star_linear: OnceLock<Result<u64>>,
}

/// An optimal classifier, and the proof that none is better.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Optimum {
    /// The least optimal classifier, by its minimal positive elements.
    pub classifier: Classifier,
    /// `k*` disjoint pairs `[negative, positive]`, the negative dominating or equal to the positive.
    /// Every monotone classifier errs on at least one element of each.
    pub violations: Vec<[u64; 2]>,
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
            labels: Arc::new(Labels::Chains(chains, labels)),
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
        let labels = PointLabels {
            points,
            labels,
            marks: OnceLock::new(),
            cut: OnceLock::new(),
            optimum: OnceLock::new(),
            k_star_linear: OnceLock::new(),
        };
        Ok(Self {
            geometry,
            labels: Arc::new(Labels::Points(Box::new(labels))),
        })
    }

    /// The positions of the elements.
    pub fn geometry(&self) -> &Geometry {
        &self.geometry
    }

    /// The optimal monotone error `k*`: a scan on chains, a minimum cut (done once) on points.
    pub fn k_star(&self) -> u64 {
        match &*self.labels {
            Labels::Chains(chains, labels) => chains
                .spans()
                .zip(labels)
                .map(|(span, labels)| least_error(span, labels))
                .sum(),
            Labels::Points(points) => points.cut().1.len() as u64,
        }
    }

    /// The least error of a monotone linear classifier. On points it is found once.
    pub(crate) fn k_star_linear(&self) -> Result<u64> {
        let find = || {
            let plane = Plane::new(&self.geometry)?;
            self.error(&plane.classifier(plane.best_line(&self.votes())))
        };
        match &*self.labels {
            Labels::Chains(..) => find(),
            Labels::Points(points) => points.k_star_linear.get_or_init(find).clone(),
        }
    }

    /// All its labels: a vote for each point, or for each location of the chains.
    pub(crate) fn votes(&self) -> Vec<Vote> {
        let (chains, labels) = match &*self.labels {
            Labels::Points(points) => {
                return (0..)
                    .zip(&points.labels)
                    .map(|(e, &label)| Vote::unit(e, label))
                    .collect();
            }
            Labels::Chains(chains, labels) => (chains, labels),
        };
        let mut votes = Vec::new();
        for (span, labels) in chains.spans().zip(labels) {
            for rank in (0..span.len / span.size).map(|j| j * span.size) {
                let positives =
                    labels.positives_below(rank + span.size) - labels.positives_below(rank);
                votes.push(Vote {
                    element: span.start + rank,
                    gain: 2 * i128::from(positives) - i128::from(span.size),
                });
            }
        }
        votes
    }

    /// The certificate of `k*`. Only an instance on points has one.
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
            Labels::Chains(..) => None,
            Labels::Points(points) => Some(points.optimum()),
        }
    }

    /// The number of elements, probed or not, that `classifier` gets wrong.
    ///
    /// # Errors
    /// If the classifier names an element that does not exist.
    pub fn error(&self, classifier: &Classifier) -> Result<u64> {
        self.geometry.check_classifier(classifier)?;
        Ok(match &*self.labels {
            Labels::Chains(chains, labels) => {
                let thresholds = chains.spans().zip(chains.thresholds(classifier));
                thresholds
                    .zip(labels)
                    .map(|((span, threshold), labels)| labels.error(span.len, threshold))
                    .sum()
            }
            Labels::Points(points) => points.error(classifier),
        })
    }

    /// Every label, in the order of the elements.
    #[cfg(any(test, feature = "harness"))]
    pub(crate) fn labels(&self) -> Box<dyn Iterator<Item = Label> + '_> {
        match &*self.labels {
            Labels::Chains(chains, labels) => Box::new(
                chains
                    .spans()
                    .zip(labels)
                    .flat_map(|(span, labels)| (0..span.len).map(|rank| labels.at(rank))),
            ),
            Labels::Points(points) => Box::new(points.labels.iter().copied()),
        }
    }

    /// The same instance on explicit points; chains are laid out in the plane. Takes `O(n)` memory.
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

fn least_error(span: Span, labels: &ChainLabels) -> u64 {
    if labels.is_one_threshold(span) {
        return 0;
    }
    labels
        .turning_points(span)
        .map(|threshold| labels.error(span.len, threshold))
        .fold(u64::MAX, u64::min)
}

impl PointLabels {
    fn cut(&self) -> &(MinimumCut, Vec<[u32; 2]>) {
        let is_positive = |element: u32| self.labels[element as usize].is_positive();
        self.cut
            .get_or_init(|| order::cut_and_violations(self.points.locations(), is_positive))
    }

    fn optimum(&self) -> &Optimum {
        self.optimum.get_or_init(|| {
            let (cut, pairs) = self.cut();
            let classifier = self
                .points
                .classifier(&cut.minimal_positives(self.points.locations()));
            Optimum {
                classifier,
                violations: pairs.iter().map(|pair| pair.map(u64::from)).collect(),
            }
        })
    }

    pub(super) fn error(&self, classifier: &Classifier) -> u64 {
        let (marks, positives) = self.marks.get_or_init(|| {
            let mark = |mask: u16, &element: &u32| {
                mask << 1 | u16::from(self.labels[element as usize].is_positive())
            };
            let marks: Vec<u16> = self
                .points
                .tree()
                .items()
                .chunks(FAN_OUT)
                .map(|node| node.iter().rfold(0, mark))
                .collect();
            let positives = marks.iter().map(|mask| u64::from(mask.count_ones())).sum();
            (marks, positives)
        });
        let negatives = self.points.negatives(classifier);
        let missed = u64::from(negatives.count_marked(marks));
        let called_positive = self.points.n() - u64::from(negatives.len());
        missed + called_positive - (positives - missed)
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{cases, dominates, labelled_points};
    use crate::theory::random::Random;

    /// A few short chains with labels of every kind.
    pub(crate) fn any_chains(rng: &mut Random) -> Instance {
        let group = |rng: &mut Random| {
            let count = 1 + rng.below(2);
            let (locations, size) = match rng.below(3) {
                0 => (1, 1 + rng.below(9)),
                1 => (1 + rng.below(9), 1),
                _ => (2 + rng.below(3), 2 + rng.below(2)),
            };
            Chains::of_locations(count, locations, size)
                .unwrap()
                .groups()
                .next()
                .unwrap()
        };
        let chains = Chains::of_groups((0..=rng.below(2)).map(|_| group(rng))).unwrap();
        let labels = chains.spans().map(|span| match rng.below(4) {
            0 => {
                let positives: Vec<u64> = (0..span.len / span.size)
                    .map(|_| rng.below(span.size + 1))
                    .collect();
                ChainLabels::shuffled(span.size, &positives, rng)
            }
            1 => ChainLabels::alternating(rng.below(span.len)),
            2 => ChainLabels::threshold(rng.below(span.len + 1)),
            _ => ChainLabels::runs((0..5).map(|_| (rng.below(4), rng.chance(0.5).into()))),
        });
        let labels = labels.collect();
        Instance::on_chains(chains, labels).unwrap()
    }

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
            let predict = |p: &[f64]| h.elements().iter().any(|&z| dominates(p, &points[z as usize]));
            let wrong = points.iter().zip(&labels).filter(|&(p, &label)| predict(p) != label).count();
            prop_assert_eq!(on_points(&points, &labels).error(&h).unwrap(), wrong as u64);
        }
    }
}
