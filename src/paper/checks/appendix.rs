//! Checks the appendices: the sample size of Lemma 23, and by brute force the four measures of
//! complexity in Appendix B.
//!
//! The four measures are the VC dimension, the star number, the disagreement coefficient and the
//! teaching dimension. Each is defined at its check, which shows that it grows with the width `w`.
//!
//! A set of elements is a bit mask, and a classifier is the set that it calls positive. A *pattern*
//! on a set is the labels that some monotone classifier gives to that set.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails, or `&[]` to show none.

use std::collections::BTreeSet;

use super::small_inputs::posets;
use super::{CheckSubject, Checker, binomial_pmf};
use crate::error::Result;
use crate::paper::poset::{ElementSet, Poset, members};
use crate::theory::problem::{ChainLabels, Chains, Instance, Label};

/// Lemma 23: take `t ≥ max(μ/φ², 1/φ)·3·ln(2/δ)` samples, each of which is 1 with probability `μ`
/// and otherwise 0. Their mean misses `μ` by `φ` or more with probability at most `δ`.
pub(super) fn lemma_23(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let constant = subject.stated_or(3.0, 1.0);
    // μ and φ are whole percentages, so that a miss is decided in integers.
    for mu_percent in 1..100u64 {
        for phi_percent in [3, 5, 10, 20, 50, 100u64] {
            let mu = mu_percent as f64 / 100.0;
            let phi = phi_percent as f64 / 100.0;
            for delta in [1.0, 0.3, 0.01, 1e-4] {
                let bound = (mu / phi).max(1.0) / phi * constant * libm::log(2.0 / delta);
                let least_t = bound.ceil() as u64;
                for t in [least_t, least_t + 1] {
                    // Too few ones are too many zeros.
                    let chance = chance_of_excess(t, mu_percent, phi_percent)
                        + chance_of_excess(t, 100 - mu_percent, phi_percent);
                    let what = format!("Pr[miss] ≤ δ at μ = {mu}, φ = {phi}, t = {t}");
                    checker.at_most(chance, delta, &[], &what);
                }
            }
        }
    }
    Ok("exact binomial tails for 99 values of μ, 6 of φ and 4 of δ".to_owned())
}

/// The probability that the mean of `t` samples is at least `μ + φ`, if each is 1 with probability
/// `μ` and otherwise 0. Both `μ` and `φ` are given in percent.
fn chance_of_excess(t: u64, mu_percent: u64, phi_percent: u64) -> f64 {
    let least_ones = ((mu_percent + phi_percent) * t).div_ceil(100);
    let mu = mu_percent as f64 / 100.0;
    let mut mass = binomial_pmf(t, mu, least_ones);
    let mut tail = 0.0;
    for k in least_ones..=t {
        // The masses fall from here on, so the rest is lost to rounding too.
        if tail + mass == tail {
            break;
        }
        tail += mass;
        // `Pr[k + 1] = Pr[k]·(t − k)/(k + 1)·μ/(1 − μ)`.
        mass *= (t - k) as f64 / (k + 1) as f64 * mu / (1.0 - mu);
    }
    tail
}

/// The VC dimension is at least `w`: some `w` elements have all `2^w` patterns.
pub(super) fn vc_dimension(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let is_shattered =
        |patterns: &BTreeSet<ElementSet>, set: ElementSet| patterns.len() == 1 << set.count_ones();
    compare_width_with_largest_set(subject, checker, "w ≤ the VC dimension", is_shattered)
}

/// The star number is at least `w`: some `w` elements have a pattern `h0` that remains a pattern
/// when any one of its labels is flipped.
pub(super) fn star_number(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let is_star = |patterns: &BTreeSet<ElementSet>, set: ElementSet| {
        let is_centre = |h0: &ElementSet| members(set).all(|p| patterns.contains(&(h0 ^ 1 << p)));
        patterns.iter().any(is_centre)
    };
    compare_width_with_largest_set(subject, checker, "w ≤ the star number", is_star)
}

/// Requires every small poset to have a set of at least `w` elements that `qualifies`. That test is
/// given the set's [`patterns`], and the set.
fn compare_width_with_largest_set(
    subject: &CheckSubject,
    checker: &mut Checker,
    what: &str,
    qualifies: impl Fn(&BTreeSet<ElementSet>, ElementSet) -> bool,
) -> Result<String> {
    for points in posets() {
        let labels = vec![Label::Positive; points.n() as usize];
        let input = Instance::on_points(points, labels)?;
        let poset = Poset::new(&input);
        let classifiers = poset.classifiers();
        let sets = (0..=poset.all()).filter(|&set| qualifies(&patterns(&classifiers, set), set));
        let largest = sets.map(ElementSet::count_ones).max().unwrap_or(0);
        let w = input.geometry().w();
        checker.at_most(subject.stated_or(w, w + 1), largest.into(), &[input], what);
    }
    Ok("every poset of up to 5 points".to_owned())
}

/// The different ways in which some classifiers label a set.
fn patterns(classifiers: &[ElementSet], set: ElementSet) -> BTreeSet<ElementSet> {
    classifiers.iter().map(|h| h & set).collect()
}

/// `w` incomparable locations of `m` elements, of which `negatives` are negative at each location.
fn tied_locations(w: u64, m: u64, negatives: u64) -> Result<Instance> {
    let labels = vec![ChainLabels::threshold(negatives); w as usize];
    Instance::on_chains(Chains::tied(w, m)?, labels)
}

/// The disagreement coefficient `θ` is at least `w`, on locations that have one negative each.
///
/// A *ball* is the classifiers that differ from the optimal `h*`, here all positive, on at most
/// `radius` elements. Its *region of disagreement* is the elements on which one of them differs
/// from `h*`. `θ` is the largest value of `|region|/radius`, over the radii above `k*`.
pub(super) fn disagreement(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for w in 2..=6 {
        for m in w + 1..=w + 4 {
            let negatives = 1;
            let input = [tied_locations(w, m, negatives)?];
            let poset = Poset::new(&input[0]);
            let h_star = poset.all();
            let errors = [input[0].k_star(), poset.error(h_star).into()];
            checker.equal(errors, [w; 2], &input, "[k*, the error of h*]");

            let classifiers = poset.classifiers();
            // A ball changes only at whole radii, and |region|/radius decreases between them, so
            // only whole radii are tried.
            let mut theta: f64 = 1.0;
            for radius in w + 1..=w * m {
                let region = disagreement_region(&classifiers, h_star, radius);
                theta = theta.max(f64::from(region.count_ones()) / radius as f64);
            }
            checker.at_most(subject.stated_or(w, w + 1) as f64, theta, &input, "w ≤ θ");
        }
    }
    Ok("the construction for w ≤ 6 and 4 sizes each; every ball".to_owned())
}

/// The elements on which some classifier within `radius` of `centre` differs from it.
fn disagreement_region(classifiers: &[ElementSet], centre: ElementSet, radius: u64) -> ElementSet {
    let mut region = 0;
    for h in classifiers {
        let difference = h ^ centre;
        if u64::from(difference.count_ones()) <= radius {
            region |= difference;
        }
    }
    region
}

/// The teaching dimension `χ₂(n, 1/2)` is at least `w/2`, on `w` incomparable locations.
///
/// `Σ` is a sequence of `n` uniformly drawn elements, and `f` is any labelling.
///
/// - `χ₀` is the fewest elements of `Σ` whose labels under `f` leave at most one pattern on `Σ`.
/// - `χ₁` is the least positive `s` such that `χ₀ > s` for at most half of all `Σ`.
/// - `χ₂` is the largest `χ₁` over all `f`.
pub(super) fn teaching_dimension(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for w in 2..=5 {
        // Tied elements teach the same, so only the set of locations that a sequence Σ meets
        // matters. One element stands for each location.
        let poset = Poset::new(&tied_locations(w, 1, 0)?);
        let classifiers = poset.classifiers();
        for m in [2, 3] {
            let sequence_counts = count_sequences(w, w * m);
            let functions = 0..=poset.all();
            let chi_2 = functions
                .map(|f| chi_1(&classifiers, f, &sequence_counts, w))
                .max();
            let input = [tied_locations(w, m, 0)?];
            let stated = subject.stated_or(w, 2 * w + 1);
            checker.at_most(stated, 2 * chi_2.unwrap_or(0), &input, "w ≤ 2·χ₂(n, 1/2)");
        }
    }
    Ok("the construction for w ≤ 5 and n/w = 2, 3; every Σ and f".to_owned())
}

/// For each set of the `w` locations, the number of sequences of a length that meet exactly that
/// set.
fn count_sequences(w: u64, length: u64) -> Vec<u64> {
    let mut counts = vec![0; 1 << w];
    counts[0] = 1;
    for _ in 0..length {
        let mut longer = vec![0; 1 << w];
        for (met, count) in counts.iter().enumerate() {
            for location in 0..w {
                longer[met | 1 << location] += count;
            }
        }
        counts = longer;
    }
    counts
}

/// `χ₀`: the fewest locations of `met` whose labels under `f` agree with at most one pattern of the
/// classifiers on `met`.
fn chi_0(classifiers: &[ElementSet], f: ElementSet, met: ElementSet) -> u64 {
    let patterns = patterns(classifiers, met);
    let identifies =
        |shown: ElementSet| patterns.iter().filter(|&h| (h ^ f) & shown == 0).count() <= 1;
    let subsets = (0..=met).filter(|&shown| shown & !met == 0);
    let sizes = subsets
        .filter(|&shown| identifies(shown))
        .map(ElementSet::count_ones);
    sizes.min().unwrap_or(0).into()
}

/// `χ₁` at `δ = 1/2`: the least positive `s` such that at most half of the sequences have `χ₀ > s`.
fn chi_1(classifiers: &[ElementSet], f: ElementSet, sequence_counts: &[u64], w: u64) -> u64 {
    let total: u64 = sequence_counts.iter().sum();
    for s in 1..w {
        let mut harder = 0;
        for (met, count) in sequence_counts.iter().enumerate() {
            if chi_0(classifiers, f, met as ElementSet) > s {
                harder += count;
            }
        }
        if 2 * harder <= total {
            return s;
        }
    }
    w
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_chance_of_an_excess_is_the_sum_of_its_masses() {
        for (t, mu, phi) in [
            (1, 50, 50),
            (10, 50, 20),
            (7, 99, 3),
            (40, 1, 3),
            (900, 30, 5),
        ] {
            let is_excess = |k: &u64| 100 * k >= (mu + phi) * t;
            let mass = |k| binomial_pmf(t, mu as f64 / 100.0, k);
            let expected: f64 = (0..=t).filter(is_excess).map(mass).sum();
            assert!((chance_of_excess(t, mu, phi) - expected).abs() <= 1e-10 * expected);
        }
    }
}
