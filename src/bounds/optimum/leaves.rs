//! The best answer at a leaf, where some inputs can no longer be told apart.

use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use super::family::Family;
use super::set::Inputs;
use super::{Goal, fraction, too_large};
use crate::error::Result;
use crate::theory::order::Locations;
use crate::theory::problem::{Classifier, Instance, Vote};

/// Steps of the search for classifiers, each on one input.
const MAX_STEPS: u64 = 100_000_000;

pub(super) enum Leaves<const W: usize> {
    /// The maximal sets of inputs on which one classifier succeeds, each with such a classifier.
    Success(Vec<(Inputs<W>, Classifier)>),
    /// `k*` of each input, times its weight. The best answer is the best fit to all inputs' labels together.
    Expected(Vec<u128>),
}

impl<const W: usize> Leaves<W> {
    pub(super) fn new(family: &Family<W>, goal: &Goal) -> Result<Self> {
        let optima = family.inputs.iter().map(Instance::k_star);
        let Goal::Success { ratio, .. } = goal else {
            let weighted = optima
                .enumerate()
                .map(|(i, k)| u128::from(k) * family.weights.of(Inputs::<W>::of([i])));
            return Ok(Self::Expected(weighted.collect()));
        };
        let slack_of = |k: BigRational| (ratio * &k - k).floor().to_i64().unwrap_or(i64::MAX);
        let slack = optima.map(|k| slack_of(fraction(k.into()))).collect();
        let inputs: Vec<Instance> = family
            .inputs
            .iter()
            .map(Instance::materialised)
            .collect::<Result<_>>()?;
        let mut search = Enumeration::new(family, &inputs, slack);
        search.descend(0, family.all)?;
        Ok(Self::Success(search.found))
    }

    /// Roughly the steps that one answer takes.
    pub(super) fn work(&self, family: &Family<W>) -> usize {
        match self {
            Self::Success(found) => found.len(),
            Self::Expected(optima) => 4 * family.positive_in.len() + optima.len() / W,
        }
    }

    /// The `errs` that no tree can avoid on the whole family.
    pub(super) fn unavoidable(&self) -> u128 {
        match self {
            Self::Success(_) => 0,
            Self::Expected(optima) => optima.iter().sum(),
        }
    }

    /// The least `errs` of one answer for all of `set`, beyond what is unavoidable.
    pub(super) fn excess(&self, family: &Family<W>, set: Inputs<W>) -> u128 {
        let weight = |set| family.weights.of(set);
        match self {
            Self::Success(found) => found
                .iter()
                .map(|&(served, _)| weight(set - served))
                .min()
                .unwrap_or(weight(set)),
            Self::Expected(optima) => {
                let predictions = family.inputs[0]
                    .geometry()
                    .predictions(&self.answer(family, set))
                    .expect("a fit names elements that exist");
                let wrong =
                    predictions
                        .iter()
                        .zip(&family.positive_in)
                        .map(|(label, &positive)| {
                            if label.is_positive() {
                                set - positive
                            } else {
                                set & positive
                            }
                        });
                let unavoidable = (0..optima.len())
                    .filter(|&i| set.contains(i))
                    .map(|i| optima[i]);
                wrong.map(weight).sum::<u128>() - unavoidable.sum::<u128>()
            }
        }
    }

    pub(super) fn answer(&self, family: &Family<W>, set: Inputs<W>) -> Classifier {
        let weight = |set| family.weights.of(set);
        match self {
            Self::Success(found) => found
                .iter()
                .min_by_key(|&&(served, _)| weight(set - served))
                .map(|best| best.1.clone())
                .unwrap_or_default(),
            Self::Expected(_) => {
                let gain = |positive: Inputs<W>| {
                    weight(set & positive) as i128 - weight(set - positive) as i128
                };
                let mut votes: Vec<Vote> = (0..)
                    .zip(&family.positive_in)
                    .map(|(element, &positive)| Vote {
                        element,
                        gain: gain(positive),
                    })
                    .collect();
                family.inputs[0].geometry().weighted_fit(&mut votes)
            }
        }
    }
}

/// A branch-and-bound search over all monotone classifiers, deciding locations from the bottom up.
///
/// An input's `k*` disjoint violating pairs cost every classifier one error each. Only a second error in a pair,
/// or one outside the pairs, uses up its slack. That bound is exact as soon as an error is made.
struct Enumeration<'a, const W: usize> {
    locations: &'a Locations,
    positive_in: &'a [Inputs<W>],
    /// For each input and element, its partner in a violating pair.
    partners: Vec<Vec<Option<u32>>>,
    slack: Vec<i64>,
    /// For the locations decided so far.
    is_positive: Vec<bool>,
    minimal: Vec<u32>,
    found: Vec<(Inputs<W>, Classifier)>,
    steps: u64,
}

impl<'a, const W: usize> Enumeration<'a, W> {
    fn new(family: &'a Family<W>, inputs: &'a [Instance], slack: Vec<i64>) -> Self {
        let partners = inputs.iter().map(|input| {
            let mut partners = vec![None; family.positive_in.len()];
            for &[p, q] in input
                .optimum()
                .iter()
                .flat_map(|optimum| &optimum.violations)
            {
                (partners[p as usize], partners[q as usize]) = (Some(q as u32), Some(p as u32));
            }
            partners
        });
        let locations = inputs[0]
            .points()
            .expect("the inputs are materialised")
            .locations();
        let (is_positive, minimal, found) = Default::default();
        Self {
            locations,
            positive_in: &family.positive_in,
            partners: partners.collect(),
            slack,
            is_positive,
            minimal,
            found,
            steps: 0,
        }
    }

    /// Decides the locations from `location` on. `alive` are the inputs that are still within their slack.
    fn descend(&mut self, location: u32, alive: Inputs<W>) -> Result<()> {
        self.steps += (self.slack.len() + self.found.len() + self.minimal.len()) as u64;
        if self.steps > MAX_STEPS {
            return Err(too_large(&format!(
                "{MAX_STEPS} steps to find the classifiers that matter"
            )));
        } else if alive == Inputs::NONE
            || self
                .found
                .iter()
                .any(|&(served, _)| alive.is_within(served))
        {
            return Ok(());
        } else if location as usize == self.locations.len() {
            self.found.retain(|&(served, _)| !served.is_within(alive));
            self.found.push((
                alive,
                Classifier::above(
                    self.minimal
                        .iter()
                        .map(|&l| self.locations.members(l)[0].into()),
                ),
            ));
            return Ok(());
        }
        let is_forced = self
            .minimal
            .iter()
            .any(|&lower| self.locations.dominates(location, lower));
        for positive in [false, true].into_iter().skip(usize::from(is_forced)) {
            let depth = self.minimal.len();
            self.minimal
                .extend((positive && !is_forced).then_some(location));
            self.is_positive.push(positive);
            self.charge(location, alive, 1);
            self.descend(
                location + 1,
                alive & Inputs::of((0..self.slack.len()).filter(|&i| self.slack[i] >= 0)),
            )?;
            self.charge(location, alive, -1);
            self.is_positive.pop();
            self.minimal.truncate(depth);
        }
        Ok(())
    }

    /// Takes `amount` from an input's slack for each avoidable error at a location that has just been decided.
    fn charge(&mut self, location: u32, alive: Inputs<W>, amount: i64) {
        let positive = self.is_positive[location as usize];
        for &element in self.locations.members(location) {
            let labelled_positive = self.positive_in[element as usize];
            let wrong = if positive {
                alive - labelled_positive
            } else {
                alive & labelled_positive
            };
            for input in (0..self.slack.len()).filter(|&input| wrong.contains(input)) {
                // A pair's second error falls on its negative, which lies higher and is decided later.
                let partner = self.partners[input][element as usize]
                    .map(|partner| self.locations.location_of(partner));
                if partner.is_none_or(|partner| positive && !self.is_positive[partner as usize]) {
                    self.slack[input] -= amount;
                }
            }
        }
    }
}
