//! The classifiers that a tree needs when the goal is a probability of success, found by branch and
//! bound over all monotone classifiers.
//!
//! A classifier *succeeds* on an input if its error is at most `ratio·k*`. A *violating pair* is a
//! negative element that dominates or equals a positive one. An input has `k*` disjoint violating
//! pairs, and each pair costs every classifier one error.
//!
//! The input's *slack* is the number of further errors that are allowed: `⌊ratio·k*⌋ − k*`. Only a
//! second error in a pair, or an error outside the pairs, uses up slack. The search charges such an
//! error at once, and so can give up a branch early.
//!
//! The family is a finite list of inputs on one geometry, and a set of them is a bit mask of `W`
//! 64-bit words. To *materialise* an input is to lay it out as explicit points.

use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use super::family::IndexedFamily;
use super::input_set::InputSet;
use super::too_large;
use crate::bounds::optimum::fraction;
use crate::error::Result;
use crate::theory::order::Locations;
use crate::theory::problem::{Classifier, Instance, Points};

/// The most steps, each on one input or classifier. The limit is a rough choice, which bounds the
/// wait for a refusal.
const MAX_STEPS: u64 = 100_000_000;

/// A classifier, and the inputs on which it succeeds. No other classifier succeeds on these inputs
/// and more.
pub(super) struct UsefulClassifier<const W: usize> {
    pub(super) classifier: Classifier,
    pub(super) succeeds_on: InputSet<W>,
}

/// One classifier for each maximal set of inputs on which a single classifier can succeed.
pub(super) fn useful_classifiers<const W: usize>(
    family: &IndexedFamily<W>,
    ratio: &BigRational,
) -> Result<Vec<UsefulClassifier<W>>> {
    let slack_of = |input: &Instance| {
        let k_star = fraction(input.k_star().into());
        (ratio * &k_star - k_star)
            .floor()
            .to_i64()
            .unwrap_or(i64::MAX)
    };
    let slack = family.inputs.iter().map(slack_of).collect();

    // Only an instance on points has violating pairs.
    let inputs: Vec<Instance> = family
        .inputs
        .iter()
        .map(Instance::materialised)
        .collect::<Result<_>>()?;
    let points = inputs[0].points().expect("the inputs are materialised");
    let mut search = ClassifierSearch {
        family,
        points,
        locations: points.locations(),
        partners: inputs.iter().map(violation_partners).collect(),
        slack,
        is_positive: Vec::new(),
        minimal_positives: Vec::new(),
        found: Vec::new(),
        steps: 0,
    };
    search.decide_from(0, family.all)?;
    Ok(search.found)
}

/// For each element of an input on points, the other element of its violating pair, if it is in
/// one.
fn violation_partners(input: &Instance) -> Vec<Option<u32>> {
    let mut partners = vec![None; input.geometry().n() as usize];
    let optimum = input.optimum().expect("the input is materialised");
    for &[negative, positive] in &optimum.violations {
        partners[negative as usize] = Some(positive as u32);
        partners[positive as usize] = Some(negative as u32);
    }
    partners
}

/// The state of the search. It labels the locations in their order, which is from the bottom up.
struct ClassifierSearch<'a, const W: usize> {
    family: &'a IndexedFamily<'a, W>,
    points: &'a Points,
    locations: &'a Locations,
    /// For each input and element, its partner in a violating pair.
    partners: Vec<Vec<Option<u32>>>,
    /// For each input, the slack that is left on this branch. It is negative once the input has
    /// failed.
    slack: Vec<i64>,
    /// The label of each location that has been decided on this branch.
    is_positive: Vec<bool>,
    /// The positive locations of this branch that dominate no other positive one.
    minimal_positives: Vec<u32>,
    found: Vec<UsefulClassifier<W>>,
    steps: u64,
}

impl<const W: usize> ClassifierSearch<'_, W> {
    /// Tries all labels for the locations from `location` on. `alive` are the inputs that are still
    /// within their slack.
    fn decide_from(&mut self, location: u32, alive: InputSet<W>) -> Result<()> {
        self.steps += (self.slack.len() + self.found.len() + self.minimal_positives.len()) as u64;
        if self.steps > MAX_STEPS {
            return Err(too_large(&format!(
                "{MAX_STEPS} steps to find the classifiers that matter"
            )));
        }

        // Give up a branch that can do no better than a classifier already found.
        let is_as_good = |found: &UsefulClassifier<W>| alive.is_subset(found.succeeds_on);
        if alive == InputSet::EMPTY || self.found.iter().any(is_as_good) {
            return Ok(());
        }

        // A complete classifier replaces those that it improves on.
        if location as usize == self.locations.len() {
            self.found
                .retain(|found| !found.succeeds_on.is_subset(alive));
            self.found.push(UsefulClassifier {
                classifier: self
                    .points
                    .classifier_above_locations(&self.minimal_positives),
                succeeds_on: alive,
            });
            return Ok(());
        }

        // Above a positive location there is no choice. Elsewhere, try both labels.
        let is_beneath = |&lower: &u32| self.locations.dominates(location, lower);
        if self.minimal_positives.iter().any(is_beneath) {
            return self.try_label(location, true, alive);
        }
        self.try_label(location, false, alive)?;
        self.minimal_positives.push(location);
        self.try_label(location, true, alive)?;
        self.minimal_positives.pop();
        Ok(())
    }

    /// Gives `location` a label, searches on from the next location, and takes the label back.
    fn try_label(&mut self, location: u32, is_positive: bool, alive: InputSet<W>) -> Result<()> {
        self.is_positive.push(is_positive);
        self.charge_errors(location, alive, 1);
        let within_slack = (0..self.slack.len()).filter(|&input| self.slack[input] >= 0);
        let still_alive = alive & InputSet::from_members(within_slack);
        self.decide_from(location + 1, still_alive)?;
        self.charge_errors(location, alive, -1);
        self.is_positive.pop();
        Ok(())
    }

    /// Takes `amount` from an input's slack for each avoidable error at a location that has just
    /// been labelled. An amount of −1 undoes a charge.
    fn charge_errors(&mut self, location: u32, alive: InputSet<W>, amount: i64) {
        let is_positive = self.is_positive[location as usize];
        for &element in self.locations.members(location) {
            let wrong = self.family.wrong_in(alive, element as usize, is_positive);
            for input in (0..self.slack.len()).filter(|&input| wrong.contains(input)) {
                let is_avoidable = match self.partners[input][element as usize] {
                    // The element is in no violating pair.
                    None => true,
                    // One error in a pair is unavoidable. Both elements are wrong only if the
                    // negative one, which lies higher and is decided later, is called positive
                    // after its partner was called negative. That second error is charged.
                    Some(partner) => {
                        let partner_location = self.locations.location_of(partner);
                        is_positive && !self.is_positive[partner_location as usize]
                    }
                };
                if is_avoidable {
                    self.slack[input] -= amount;
                }
            }
        }
    }
}
