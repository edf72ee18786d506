//! Checks Lemma 15: the two random processes of Section 6 have equal expected cost and error.
//!
//! The input has incomparable locations, each with a positive or a negative *bias*, which each of
//! its labels follows with a fixed probability. The process *RP-1* draws all labels before the
//! algorithm runs. *RP-2* draws each label when it is first needed: at its probe, or when the
//! answer's errors are counted.
//!
//! Both expectations are computed exactly, in integers, for random *decision trees*, which are
//! deterministic algorithms. A label is 0 (negative) or 1 (positive) here, and a set of elements or
//! of locations is a bit mask. Element `e` lies at location `e / LOCATION_SIZE`.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails, or `&[]` to show none.

use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker};
use crate::theory::random::Random;

const TREES: usize = 2000;
const LOCATIONS: u32 = 2;
const LOCATION_SIZE: u32 = 3;
const ELEMENTS: u32 = LOCATIONS * LOCATION_SIZE;

// At ε = 0.05, a label follows its location's bias with probability (1 + 9ε)/2 = 29/40.
const DENOMINATOR: u64 = 40;
const WITH_BIAS: u64 = 29;

/// Lemma 15. In the false variant, RP-2 draws fair labels.
pub(crate) fn lemma_15(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let mut rng = Random::new(0);
    for i in 0..TREES {
        let tree = RandomTree::draw((1 << ELEMENTS) - 1, &mut rng);
        // `biases` is the set of locations with a positive bias. Successive trees cycle through all
        // such sets.
        let biases = i as u32 % (1 << LOCATIONS);
        let chance = |element: u32, label: u32| {
            if bit(biases, element / LOCATION_SIZE) == label {
                WITH_BIAS
            } else {
                DENOMINATOR - WITH_BIAS
            }
        };
        let rp2_chance =
            |element, label| subject.stated_or(chance(element, label), DENOMINATOR / 2);
        let rp1 = tree.under_rp1(&chance);
        // RP-2 starts with no element probed, and so with no labels.
        let rp2 = tree.under_rp2(&rp2_chance, 0, 0);
        checker.equal(rp2, rp1, &[], "RP-2's [cost, error], times 40⁷,");
    }
    Ok(format!(
        "{TREES} decision trees on {LOCATIONS} locations of {LOCATION_SIZE} elements"
    ))
}

fn bit(mask: u32, index: u32) -> u32 {
    mask >> index & 1
}

/// A decision tree that was drawn at random.
///
/// Its methods take `chance(element, label)`: the probability of that label, times [`DENOMINATOR`].
enum RandomTree {
    /// The set of locations that are called positive.
    Answer(u32),
    /// The element to probe, and what follows on each label.
    Probe(u32, Box<[RandomTree; 2]>),
}

impl RandomTree {
    /// Draws a tree that probes only elements of `unprobed`.
    fn draw(unprobed: u32, rng: &mut Random) -> Self {
        // The branch ends in a random answer as soon as it draws an element for the second time.
        let element = rng.below(ELEMENTS.into()) as u32;
        if bit(unprobed, element) == 0 {
            return Self::Answer(rng.below(1 << LOCATIONS) as u32);
        }
        let rest = unprobed & !(1 << element);
        let children = [Self::draw(rest, rng), Self::draw(rest, rng)];
        Self::Probe(element, Box::new(children))
    }

    /// The probes and the error on one labelling.
    fn run(&self, labels: u32) -> [u64; 2] {
        match self {
            Self::Answer(h) => {
                let is_wrong = |&e: &u32| bit(labels, e) != bit(*h, e / LOCATION_SIZE);
                [0, (0..ELEMENTS).filter(is_wrong).count() as u64]
            }
            Self::Probe(element, children) => {
                let [probes, error] = children[bit(labels, *element) as usize].run(labels);
                [probes + 1, error]
            }
        }
    }

    /// The expected probes and error under RP-1, times `DENOMINATOR^(ELEMENTS + 1)`.
    fn under_rp1(&self, chance: &impl Fn(u32, u32) -> u64) -> [u64; 2] {
        let mut sums = [0; 2];
        for labels in 0..1 << ELEMENTS {
            let labelling_chance: u64 = (0..ELEMENTS).map(|e| chance(e, bit(labels, e))).product();
            // The extra factor DENOMINATOR gives the sums the same scale as those of `under_rp2`.
            let weight = DENOMINATOR * labelling_chance;
            let [probes, error] = self.run(labels);
            sums[0] += weight * probes;
            sums[1] += weight * error;
        }
        sums
    }

    /// The expected probes and error under RP-2, given the `labels` of the elements `probed` so
    /// far. Both are times `DENOMINATOR^(u + 1)`, where `u` elements are unprobed.
    fn under_rp2(&self, chance: &impl Fn(u32, u32) -> u64, probed: u32, labels: u32) -> [u64; 2] {
        match self {
            Self::Answer(h) => {
                // An unprobed element is an error with the chance of the label opposite to the
                // answer. A probed one is an error for certain, or not at all.
                let mut error = 0;
                for element in 0..ELEMENTS {
                    let opposite = 1 - bit(*h, element / LOCATION_SIZE);
                    if bit(probed, element) == 0 {
                        error += chance(element, opposite);
                    } else if bit(labels, element) == opposite {
                        error += DENOMINATOR;
                    }
                }
                let probes = DENOMINATOR * u64::from(probed.count_ones());
                let scale = DENOMINATOR.pow(ELEMENTS - probed.count_ones());
                [probes * scale, error * scale]
            }
            Self::Probe(element, children) => {
                let probed = probed | 1 << element;
                let mut sums = [0; 2];
                for (label, child) in (0..).zip(children.iter()) {
                    let [probes, error] =
                        child.under_rp2(chance, probed, labels | label << element);
                    sums[0] += chance(*element, label) * probes;
                    sums[1] += chance(*element, label) * error;
                }
                sums
            }
        }
    }
}
