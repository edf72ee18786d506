//! Checks Section 2, the analysis of RPE, with exact expectations on all small inputs.
//!
//! *RPE* is the paper's algorithm that probes a uniformly random remaining element until none
//! remains. A positive probe removes all elements at or above it, and a negative one all at or
//! below it. Its answer `h_RPE` is positive exactly at or above a positive probe.
//!
//! - For a monotone classifier `h`, an element is *`h`-bad* if `h` errs on it, and *`h`-good* if
//!   not.
//! - The *influence set* of `z` is among the elements that a probe of `z` removes. For an `h`-bad
//!   `z` it is `I_bad(z)`, the `h`-good ones whose label differs from that of `z`. For an `h`-good
//!   `z` it is `I_good(z)`, the `h`-bad ones.
//! - `P_z` is the elements that remain after a probe of `z`.
//! - `H(m)` is the harmonic number `1 + 1/2 + … + 1/m`, and `Log x = log₂(1 + x)`.
//!
//! A set of elements is a bit mask, and a classifier is the set that it calls positive. A small
//! input's `instance` is an array of one instance, and its `poset` is the same input as bit masks.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails, or `&[]` to show none.

use std::f64::consts::LN_2;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive as _;

use crate::error::Result;
use crate::paper::checks::small_inputs::{DESCRIPTION, SMALL_INPUTS, SmallInput};
use crate::paper::checks::{CheckSubject, Checker, to_float};
use crate::paper::exact_rpe::RpeStates;
use crate::paper::poset::{ElementSet, Poset, contains, members, set_of};
use crate::theory::math;
use crate::theory::problem::{Instance, Label, Oracle};
use crate::theory::random::Random;

/// The most elements of a small input, and of a chain in the game of Lemma 4.
const MAX_ELEMENTS: u32 = 8;

/// `MAX_ELEMENTS!`. Times this, every probability in a run of RPE or of the game is an integer.
const DENOMINATOR: u32 = 40_320;

/// The runs of the real algorithm on each input, for Proposition 1.
const RUNS: usize = 8;

/// Proposition 1: `h_RPE` is negative exactly at or below a negative probe.
pub(crate) fn proposition_1(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let mut rng = Random::new(0);
    for SmallInput { instance, poset } in SMALL_INPUTS.iter() {
        for _ in 0..RUNS {
            let (probes, h_rpe) = run_rpe(subject, &instance[0], poset, &mut rng)?;
            let negative_probes = probes & !poset.positive;
            let mut below_negatives = 0;
            for z in members(negative_probes) {
                below_negatives |= poset.below[z];
            }
            let stated = subject.stated_or(below_negatives, negative_probes);
            let what = "the negative set of h_RPE, as a bit mask,";
            checker.equal(poset.all() & !h_rpe, stated, instance, what);

            // No two probes share a location. The elements both above and below z are those tied
            // with z.
            let is_alone = |z: usize| probes & poset.above[z] & poset.below[z] == 1 << z;
            checker.require(members(probes).all(is_alone), instance, || {
                "two probes share a location".to_owned()
            });
        }
    }
    Ok(format!(
        "{DESCRIPTION}; {RUNS} runs of the algorithm on each"
    ))
}

/// Runs the subject's RPE once, and returns the elements that it probed and its classifier.
fn run_rpe(
    subject: &CheckSubject,
    instance: &Instance,
    poset: &Poset,
    rng: &mut Random,
) -> Result<(ElementSet, ElementSet)> {
    let geometry = instance.geometry();
    let mut probes = 0;
    let mut oracle = Oracle::from_fn(geometry, |element| {
        probes |= 1 << element;
        Ok(Label::from(poset.is_positive(element as usize)))
    });
    let classifier = (subject.rpe)(geometry, &mut oracle, rng)?;
    // Dropping the oracle ends its borrow of `probes`.
    drop(oracle);
    let positives = set_of(classifier.elements().iter().map(|&z| z as usize));
    Ok((probes, poset.up_closure(positives)))
}

/// Lemma 2: for every `h`, RPE errs on at most `err(h)` of the `h`-good elements, on average.
pub(crate) fn lemma_2(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for SmallInput { instance, poset } in SMALL_INPUTS.iter() {
        // The probability that RPE errs on each element, times DENOMINATOR.
        let states = rpe_states(subject, poset);
        let mut error_chances = Vec::new();
        for p in 0..poset.n() {
            let scaled = states.expected_errors(1 << p) * integer(DENOMINATOR);
            error_chances.push(scaled.ceil().to_u32().unwrap_or(u32::MAX));
        }
        for h in poset.classifiers() {
            let good = poset.all() & !poset.misclassified(h);
            let scaled_errors: u32 = members(good).map(|p| error_chances[p]).sum();
            let errors = f64::from(scaled_errors) / f64::from(DENOMINATOR);
            let bound = f64::from(poset.error(h)) * subject.stated_or(1.0, 0.75);
            checker.at_most(
                errors,
                bound,
                instance,
                "E[errors on h-good elements] ≤ err(h)",
            );
        }
    }
    Ok(format!("{DESCRIPTION}; every h"))
}

/// Lemma 3: `q ∈ I_bad(p)` exactly if `p ∈ I_good(q)`.
pub(crate) fn lemma_3(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for_each_classifier_and_element(|instance, poset, h, z| {
        // The false variant takes all removed elements of the other label, whatever h says.
        let influences_z = |&other: &usize| {
            let ignoring_h = poset.eliminated(other) & !poset.same_label_as(other);
            contains(subject.stated_or(poset.influence(h, other), ignoring_h), z)
        };
        let influencing = set_of((0..poset.n()).filter(influences_z));
        let what = "an influence set, as a bit mask,";
        checker.equal(poset.influence(h, z), influencing, instance, what);
    })
}

/// Proposition 2: probing `z` removes one error of `h` if `z` is `h`-bad, and else `|I_good(z)|`.
pub(crate) fn proposition_2(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for_each_classifier_and_element(|instance, poset, h, z| {
        let bad = poset.misclassified(h);
        let removed = if contains(bad, z) {
            subject.stated_or(1, poset.error(h).min(2))
        } else {
            poset.influence(h, z).count_ones()
        };
        let left = (bad & !(subject.eliminated)(poset, z)).count_ones();
        let what = "the bound on the error of h on P_z";
        checker.at_most(left, poset.error(h) - removed, instance, what);
    })
}

/// Proposition 3: probing `z` misclassifies `|I_bad(z)|` of the `h`-good elements if `z` is
/// `h`-bad, and else none.
pub(crate) fn proposition_3(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for_each_classifier_and_element(|instance, poset, h, z| {
        let bad = poset.misclassified(h);
        let spoilt = (subject.eliminated)(poset, z) & !bad & !poset.same_label_as(z);
        let is_bad = subject.stated_or(contains(bad, z), true);
        let stated = if is_bad {
            poset.influence(h, z).count_ones()
        } else {
            0
        };
        let what = "the number of h-good elements that a probe misclassifies";
        checker.equal(spoilt.count_ones(), stated, instance, what);
    })
}

/// Theorem 1: RPE's expected error is at most `2k*`. The false variant has `3k*/2`.
pub(crate) fn theorem_1_error(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let ratio = subject.stated_or(integer(2), integer(3) / integer(2));
    for SmallInput { instance, poset } in SMALL_INPUTS.iter() {
        let error = rpe_states(subject, poset).expected_errors(poset.all());
        let bound = &ratio * integer(instance[0].k_star());
        checker.at_most(error, bound, instance, "E[error] ≤ 2k*");
    }
    Ok(DESCRIPTION.to_owned())
}

/// Lemma 4: the attrition-and-elimination game on `m` elements lasts at most `H(m) ≤ Log m` rounds
/// on average.
pub(crate) fn lemma_4(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for m in 1..=MAX_ELEMENTS {
        // Each of the m − 1 pairs of neighbours in the chain is tied or not.
        for ties in 0..1 << (m - 1) {
            let rounds = longest_game(m, ties);
            checker.require(ties > 0 || rounds == harmonic(m), &[], || {
                format!("without ties, the game on {m} points lasts {rounds} rounds")
            });
            let bound = harmonic(subject.stated_or(m, m.min(MAX_ELEMENTS - 1)));
            checker.at_most(rounds, bound, &[], &format!("rounds ≤ H(m) at m = {m}"));
        }
    }
    // Ten sizes for each power of 2, up to 2⁵³.
    for tenths in 0..=530 {
        let m = libm::exp2(f64::from(tenths) / 10.0).floor();
        checker.nearly_at_most(math::harmonic(m), math::log(m), &[], "H(m) ≤ Log m");
    }
    Ok(format!(
        "every strategy of Bob on every chain of up to {MAX_ELEMENTS} points, ties included"
    ))
}

/// The expected rounds of the game on a chain of `m` elements, under Bob's best play. Element
/// `i + 1` is tied with element `i` if `ties` contains `i`.
///
/// In a round, Bob deletes any elements that he likes. Then Alice picks a uniform element, and
/// deletes all that are at or above it.
fn longest_game(m: u32, ties: ElementSet) -> BigRational {
    let strictly_below = |p: usize| {
        let mut first_tied = p;
        while first_tied > 0 && contains(ties, first_tied - 1) {
            first_tied -= 1;
        }
        (1usize << first_tied) - 1
    };
    // For each set of remaining elements, the rounds that are left, times DENOMINATOR.
    let mut rounds = vec![0u64; 1 << m];
    for set in 1..rounds.len() {
        // `after_alice` sums the rounds left over Alice's picks. `after_bob` is the most rounds
        // left if Bob deletes one element; he deletes several by doing so again.
        let mut after_alice = 0;
        let mut after_bob = 0;
        for p in members(set as ElementSet) {
            after_alice += rounds[set & strictly_below(p)];
            after_bob = after_bob.max(rounds[set & !(1 << p)]);
        }
        let if_bob_passes = u64::from(DENOMINATOR) + after_alice / u64::from(set.count_ones());
        rounds[set] = if_bob_passes.max(after_bob);
    }
    integer(rounds[rounds.len() - 1]) / integer(DENOMINATOR)
}

/// Lemma 5: of a chain of `m` elements with one label, RPE probes at most `H(m)` on average.
pub(crate) fn lemma_5(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let bounds: Vec<BigRational> = (0..=MAX_ELEMENTS)
        .map(|m| harmonic(subject.stated_or(m, m.min(4))))
        .collect();
    for SmallInput { instance, poset } in SMALL_INPUTS.iter() {
        let states = rpe_states(subject, poset);
        let probe_chances: Vec<BigRational> = (0..poset.n())
            .map(|p| states.expected_probes(1 << p))
            .collect();
        for set in 1..=poset.all() {
            let has_one_label = set & poset.positive == 0 || set & !poset.positive == 0;
            if has_one_label && poset.is_chain(set) {
                let probes = members(set).map(|p| &probe_chances[p]).sum();
                let bound = bounds[set.count_ones() as usize].clone();
                checker.at_most(probes, bound, instance, "E[probes in a chain] ≤ H(m)");
            }
        }
    }
    Ok(format!("{DESCRIPTION}; every chain"))
}

/// Theorem 1: RPE's expected cost is at most `2w·H(n/2w) ≤ 2·ln 2·w·Log(n/w)`.
pub(crate) fn theorem_1_cost(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for SmallInput { instance, poset } in SMALL_INPUTS.iter() {
        let n = poset.n() as f64;
        let w = instance[0].geometry().w() as f64;
        let probes = to_float(&rpe_states(subject, poset).expected_probes(poset.all()));

        // The proof splits the elements into 2w sets, by chain and by label.
        let set_count = subject.stated_or(2.0, 1.0) * w;
        let harmonic_bound = set_count * math::harmonic(n / set_count);
        checker.nearly_at_most(probes, harmonic_bound, instance, "E[probes] ≤ 2w·H(n/2w)");

        let log_bound = 2.0 * LN_2 * w * math::log(n / w);
        let what = "2w·H(n/2w) ≤ 2·ln 2·w·Log(n/w)";
        checker.nearly_at_most(harmonic_bound, log_bound, instance, what);
    }
    Ok(DESCRIPTION.to_owned())
}

/// Runs `test` for every small input, monotone classifier `h` and element `z`, and describes these
/// cases.
fn for_each_classifier_and_element(
    mut test: impl FnMut(&[Instance], &Poset, ElementSet, usize),
) -> Result<String> {
    for SmallInput { instance, poset } in SMALL_INPUTS.iter() {
        for h in poset.classifiers() {
            for z in 0..poset.n() {
                test(instance, poset, h, z);
            }
        }
    }
    Ok(format!("{DESCRIPTION}; every h and element"))
}

/// The sets of elements that may remain during a run, from which RPE's exact expectations follow.
fn rpe_states<'a>(subject: &CheckSubject, poset: &'a Poset) -> RpeStates<'a> {
    RpeStates::explore(poset, subject.eliminated).expect("a few points have few subsets")
}

/// `H(m)`, as an exact fraction.
fn harmonic(m: u32) -> BigRational {
    (1..=m).map(|i| BigRational::new(1.into(), i.into())).sum()
}

fn integer(value: impl Into<BigInt>) -> BigRational {
    BigRational::from_integer(value.into())
}
