//! The appendices: the sample size of Lemma 23, and four measures of complexity by brute force.

use std::collections::BTreeSet;

use super::binomial_pmf;
use super::small_inputs::posets;
use super::{Audit, CheckSubject};
use crate::error::Result;
use crate::paper::poset::{Poset, Set, members};
use crate::theory::problem::{ChainLabels, Chains, Instance, Label};

pub(super) fn lemma_23(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    // μ and φ are in hundredths, so that the event is decided in integers.
    for (mu, phi) in (1..100).flat_map(|mu| [3, 5, 10, 20, 50, 100].map(|phi| (mu, phi))) {
        for delta in [1.0, 0.3, 0.01, 1e-4] {
            let [real_mu, real_phi] = [mu, phi].map(|hundredths: u64| hundredths as f64 / 100.0);
            let least = ((real_mu / real_phi).max(1.0) / real_phi
                * subject.or_false(3.0, 1.0)
                * libm::log(2.0 / delta))
            .ceil() as u64;
            for t in [least, least + 1] {
                let misses = (0..=t)
                    .filter(|k| (100 * k).abs_diff(mu * t) >= phi * t)
                    .map(|k| binomial_pmf(t, real_mu, k));
                audit.at_most(
                    misses.sum(),
                    delta,
                    &[],
                    &format!("Pr[miss] ≤ δ at μ = {real_mu}, φ = {real_phi}, t = {t}"),
                );
            }
        }
    }
    Ok("exact binomial tails for 99 values of μ, 6 of φ and 4 of δ".to_owned())
}

/// The different ways in which classifiers label a set.
fn patterns(classifiers: &[Set], set: Set) -> BTreeSet<Set> {
    classifiers.iter().map(|h| h & set).collect()
}

/// Holds the size of the largest set that `qualifies` against the width.
fn largest_set(
    subject: &CheckSubject,
    audit: &mut Audit,
    what: &str,
    qualifies: impl Fn(&BTreeSet<Set>, Set) -> bool,
) -> Result<String> {
    for points in posets() {
        let input =
            Instance::on_points(points.clone(), vec![Label::Positive; points.n() as usize])?;
        let poset = Poset::new(&input);
        let classifiers = poset.classifiers();
        let largest = (0..=poset.all())
            .filter(|&set| qualifies(&patterns(&classifiers, set), set))
            .map(Set::count_ones)
            .max();
        audit.at_most(
            input.geometry().w() + subject.or_false(0, 1),
            largest.unwrap_or(0).into(),
            &[input],
            what,
        );
    }
    Ok("every poset of up to 5 points".to_owned())
}

pub(super) fn vc_dimension(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    largest_set(subject, audit, "w ≤ the VC dimension", |patterns, set| {
        patterns.len() == 1 << set.count_ones()
    })
}

pub(super) fn star_number(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    largest_set(subject, audit, "w ≤ the star number", |patterns, set| {
        patterns
            .iter()
            .any(|h0| members(set).all(|p| patterns.contains(&(h0 ^ 1 << p))))
    })
}

/// `w` incomparable locations of `m` elements, each with so many negatives.
fn locations(w: u64, m: u64, negatives: u64) -> Result<Instance> {
    Instance::on_chains(
        Chains::tied(w, m)?,
        vec![ChainLabels::threshold(negatives); w as usize],
    )
}

pub(super) fn disagreement(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (w, m) in (2..=6).flat_map(|w| (w + 1..=w + 4).map(move |m| (w, m))) {
        let input = [locations(w, m, 1)?];
        let poset = Poset::new(&input[0]);
        let classifiers = poset.classifiers();
        let best = poset.all();
        audit.equal(
            [input[0].k_star(), poset.error(best).into()],
            [w; 2],
            &input,
            "[k*, the error of h*]",
        );
        // A ball changes only at whole radii, and the ratio falls in between.
        let ratio = |radius: u64| {
            let ball = classifiers
                .iter()
                .map(|h| h ^ best)
                .filter(|differing| u64::from(differing.count_ones()) <= radius);
            f64::from(
                ball.fold(0, |region, differing| region | differing)
                    .count_ones(),
            ) / radius as f64
        };
        audit.at_most(
            (w + subject.or_false(0, 1)) as f64,
            (w + 1..=w * m).map(ratio).fold(1.0, f64::max),
            &input,
            "w ≤ θ",
        );
    }
    Ok("the construction for w ≤ 6 and 4 sizes each; every ball".to_owned())
}

pub(super) fn teaching_dimension(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    for (w, m) in (2..=5).flat_map(|w| [(w, 2), (w, 3)]) {
        // Tied elements teach the same, so only the set of locations that Σ meets matters.
        let poset = Poset::new(&locations(w, 1, 0)?);
        let classifiers = poset.classifiers();
        let all = poset.all();
        let mut sequences = vec![0u64; 1 << w];
        sequences[0] = 1;
        for _ in 0..w * m {
            let before = std::mem::replace(&mut sequences, vec![0; 1 << w]);
            (0..before.len()).for_each(|met| {
                (0..w).for_each(|location| sequences[met | 1 << location] += before[met])
            });
        }
        let chi_0 = |f: Set, met: Set| {
            let identifies = |shown: Set| {
                patterns(&classifiers, met)
                    .iter()
                    .filter(|&h| (h ^ f) & shown == 0)
                    .count()
                    <= 1
            };
            (0..=met)
                .filter(|&shown| shown & !met == 0 && identifies(shown))
                .map(Set::count_ones)
                .min()
                .unwrap_or(0)
        };
        let chi_1 = |f: Set| {
            let sizes: Vec<u64> = (0..=all).map(|met| chi_0(f, met).into()).collect();
            let harder_than = |s: u64| {
                sequences
                    .iter()
                    .zip(&sizes)
                    .filter(|&(_, &size)| size > s)
                    .map(|(count, _)| count)
                    .sum::<u64>()
            };
            (1..=w)
                .find(|&s| 2 * harder_than(s) <= w.pow((w * m) as u32))
                .unwrap_or(w)
        };
        audit.at_most(
            subject.or_false(w, 2 * w + 1),
            2 * (0..=all).map(chi_1).max().unwrap_or(0),
            &[locations(w, m, 0)?],
            "w ≤ 2·χ₂(n, 1/2)",
        );
    }
    Ok("the construction for w ≤ 5 and n/w = 2, 3; every Σ and f".to_owned())
}
