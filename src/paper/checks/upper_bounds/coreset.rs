//! Checks Sections 3.1 to 3.4, on the levels and the samples of the real BuildCoreset.
//!
//! BuildCoreset draws a weighted sample `Z` of a chain, from which the error of every classifier
//! can be estimated. A classifier of a chain is a *threshold* `τ`, which calls the lowest `τ`
//! locations negative. `err` is its true error, and `F` is its weighted error on `Z`.
//!
//! One *level* of BuildCoreset's recursion works on an interval `P` of the chain:
//!
//! - `S_1` is a sample of `P`, and `G_1` is the estimate from `S_1` of a threshold's error on `P`.
//! - `G_1` is *low* if it is below `|P|·(1/4 − ε/64)`. `α` and `β` are the first and the last
//!   threshold with a low `G_1`.
//! - `P` is split into the location `P_α` at `α`, the elements `P_mid` in `(α, β]`, and the others,
//!   `P_rest`. Samples of `P_α` and `P_rest` join `Z`, and `P_mid` is the next level's `P`.
//! - `G_2` is the part of `F` that comes from `P_rest`.
//!
//! The paper's *Problem 2* asks that, with probability `1 − δ`, every threshold has both
//! `|F − err| ≤ ε|P|/64` and `|F − err − Δ| ≤ (ε/4)·err`. The *offset* `Δ` is one number for all
//! thresholds.
//!
//! The chains here have a few huge locations, which are probed by count. Proposition 4 and Lemmas 8
//! and 9 assume that every estimate is within `ε|P|/64`. So their checks lower the *scale*, a
//! factor on all sample sizes, until the estimates come close to that limit, and count only the
//! runs that stay within it. The scale 1/6 is the least at which the proof is valid.
//!
//! `subject.stated_or(a, b)` is `a` in a real check, and `b` in the check's *false variant*: a
//! wrong statement, which a unit test expects to fail. A comparison by `checker` also takes the
//! inputs to show if it fails, or `&[]` to show none.

use std::ops::Range;

use crate::error::Result;
use crate::paper::checks::{CheckSubject, Checker};
use crate::theory::algorithms::coreset::{Coreset, RecursionLevel};
use crate::theory::problem::{ChainLabels, Chains, Instance, LocationSizes, Oracle, Vote};
use crate::theory::random::Random;

const RUNS: usize = 4000;
const MAX_LOCATIONS: u64 = 24;
const LOCATION_SIZE: u64 = 1 << 30;

/// The greatest fraction of wrong labels at a location. Above 1/2, some inputs have no good
/// threshold.
const MAX_NOISE: f64 = 0.6;

/// BuildCoreset's `δ`: the probability with which it may fail.
const FAILURE_CHANCE: f64 = 0.1;

/// A `scale` at which the estimates come close to what the lemmas assume.
const SMALL_SCALE: f64 = 0.01;

/// The rounding that is forgiven in a number of errors.
const TOLERANCE: f64 = 1e-3;

/// Proposition 4: `|P_mid| < |P|/2`. It also compares `P_mid` with its definition.
pub(crate) fn proposition_4(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    for_each_level(|run, depth| {
        let level = &run.levels[depth];
        let twice_mid = subject.stated_or(2.0, 2.5) * size(&level.p_mid);
        checker.less_than(twice_mid, size(&level.p), &[], "2·|P_mid| < |P|");

        // Location j lies between the thresholds j and j + 1. It is in P_mid if both are from α to
        // β.
        let is_mid = |&j: &u64| {
            run.is_from_alpha_to_beta(level, j) && run.is_from_alpha_to_beta(level, j + 1)
        };
        let by_definition: Vec<u64> = locations(&level.p).filter(is_mid).collect();
        let found = locations(&level.p_mid).collect();
        checker.equal(found, by_definition, &[], "the list of locations in P_mid");
    })
}

/// Lemma 8: `F` is within `(ε/4)·err` of `err + Δ` for each threshold whose `G_1` is not low.
pub(crate) fn lemma_8(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    check_relative_error(subject, checker, |run, level, tau| !run.is_low(level, tau))
}

/// Lemma 9: `F` is within `(ε/4)·err` of `err + Δ` for each threshold from `α` to `β`.
pub(crate) fn lemma_9(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    check_relative_error(subject, checker, CoresetRun::is_from_alpha_to_beta)
}

/// Checks the inequality of Lemmas 8 and 9 for the thresholds to which it `applies`. The false
/// variant has `ε/40` for `ε/4`.
fn check_relative_error(
    subject: &CheckSubject,
    checker: &mut Checker,
    applies: fn(&CoresetRun, &RecursionLevel, u64) -> bool,
) -> Result<String> {
    for_each_level(|run, depth| {
        let level = &run.levels[depth];
        let offset = run.offset(depth);
        for tau in run.thresholds().filter(|&tau| applies(run, level, tau)) {
            let found = (run.deviation(&level.p, tau) - offset).abs();
            let allowed = run.eps / subject.stated_or(4.0, 40.0) * run.err(&level.p, tau);
            checker.at_most(found, allowed + TOLERANCE, &[], "|F − err − Δ| ≤ (ε/4)·err");
        }
    })
}

/// Problem 2: with probability `1 − δ`, `F` meets both inequalities for every threshold.
pub(crate) fn problem_2(subject: &CheckSubject, checker: &mut Checker) -> Result<String> {
    let mut rng = Random::new(0);
    let mut failures = 0.0;
    for _ in 0..RUNS {
        let run = CoresetRun::draw(subject.stated_or(1.0 / 6.0, 1e-3), &mut rng)?;
        if !run.solves_problem_2() {
            failures += 1.0;
        }
    }
    let what = "the runs that fail an inequality ≤ δ of all";
    checker.at_most(failures, FAILURE_CHANCE * RUNS as f64, &[], what);
    Ok(format!(
        "every threshold in {RUNS} runs at scale 1/6 and δ = {FAILURE_CHANCE}"
    ))
}

/// Calls `test` with each run whose estimates are good, and the depth of each of its levels.
fn for_each_level(mut test: impl FnMut(&CoresetRun, usize)) -> Result<String> {
    let mut rng = Random::new(0);
    let mut good_runs = 0;
    for _ in 0..RUNS {
        let run = CoresetRun::draw(SMALL_SCALE, &mut rng)?;
        if run.has_good_estimates() {
            good_runs += 1;
            for depth in 0..run.levels.len() {
                test(&run, depth);
            }
        }
    }
    Ok(format!(
        "every level and threshold in the {good_runs} of {RUNS} runs at scale {SMALL_SCALE} whose \
         estimates are as assumed"
    ))
}

/// A run of BuildCoreset on one chain, with the true labels to judge it by.
struct CoresetRun {
    eps: f64,
    /// The number of positive labels at each location.
    positives: Vec<u64>,
    levels: Vec<RecursionLevel>,
    z: Vec<Vote>,
}

impl CoresetRun {
    /// Draws a noisy chain and an `ε`, and runs BuildCoreset.
    fn draw(scale: f64, rng: &mut Random) -> Result<Self> {
        let location_count = 1 + rng.below(MAX_LOCATIONS);
        let threshold = rng.below(location_count + 1);
        let noise = rng.unit() * MAX_NOISE;
        let mut positives = Vec::new();
        for j in 0..location_count {
            let flipped = noise * rng.unit();
            let rate = if j >= threshold {
                1.0 - flipped
            } else {
                flipped
            };
            positives.push((rate * LOCATION_SIZE as f64) as u64);
        }
        let chains = Chains::of_locations(1, location_count, LOCATION_SIZE)?;
        let sizes = LocationSizes::equal(location_count, LOCATION_SIZE);
        let labels = ChainLabels::shuffled(sizes, &positives, rng);
        let input = Instance::on_chains(chains, vec![labels])?;

        let eps = [1.0, 0.5, 0.25][rng.below(3) as usize];
        let coreset = Coreset::new(eps, FAILURE_CHANCE)?.scale(scale)?;
        let mut oracle = Oracle::new(&input);
        let mut levels = Vec::new();
        let observe = &mut |level| levels.push(level);
        let geometry = input.geometry();
        let may_merge_votes = false;
        let z = coreset.build_observed(geometry, may_merge_votes, &mut oracle, rng, observe)?;
        Ok(Self {
            eps,
            positives,
            levels,
            z: z.votes,
        })
    }

    /// Every threshold, from 0 (all positive) to the number of locations (all negative).
    fn thresholds(&self) -> Range<u64> {
        0..self.positives.len() as u64 + 1
    }

    /// The true error of a threshold on some ranks.
    fn err(&self, ranks: &Range<u64>, tau: u64) -> f64 {
        let mut errors = 0;
        for j in locations(ranks) {
            let positives = self.positives[j as usize];
            errors += if j < tau {
                positives
            } else {
                LOCATION_SIZE - positives
            };
        }
        errors as f64
    }

    /// `F − err` of a threshold, on an interval of ranks. The weights in `Z` of the interval's
    /// elements must sum to its length.
    fn deviation(&self, ranks: &Range<u64>, tau: u64) -> f64 {
        let mut wrong_minus_right = 0;
        for vote in self.z.iter().filter(|vote| ranks.contains(&vote.element)) {
            let is_called_negative = vote.element < tau * LOCATION_SIZE;
            wrong_minus_right += if is_called_negative {
                vote.gain
            } else {
                -vote.gain
            };
        }
        // wrong + right is the size, so F = wrong = (size + (wrong − right))/2. Gains are integers,
        // in which `Vote::UNIT` stands for a weight of 1.
        let f = (size(ranks) + wrong_minus_right as f64 / Vote::UNIT as f64) / 2.0;
        f - self.err(ranks, tau)
    }

    /// `G_2 − err` on `P_rest`.
    fn rest_deviation(&self, level: &RecursionLevel, tau: u64) -> f64 {
        self.deviation(&level.p, tau)
            - self.deviation(&level.p_alpha, tau)
            - self.deviation(&level.p_mid, tau)
    }

    /// `G_1`: the error of a threshold on `P`, as `S_1` estimates it.
    fn g1(&self, level: &RecursionLevel, tau: u64) -> f64 {
        let mut errors = 0;
        let mut draws = 0;
        for &(rank, counts) in &level.s1 {
            errors += if rank < tau * LOCATION_SIZE {
                counts.positives
            } else {
                counts.negatives
            };
            draws += counts.total();
        }
        size(&level.p) * errors as f64 / draws as f64
    }

    /// Whether `G_1 < |P|·(1/4 − ε/64)`. `α` and `β` are the first and the last such threshold.
    fn is_low(&self, level: &RecursionLevel, tau: u64) -> bool {
        self.g1(level, tau) < size(&level.p) * (0.25 - self.eps / 64.0)
    }

    /// Whether `α ≤ τ ≤ β`: some threshold at or below `τ` is low, and so is one at or above it.
    fn is_from_alpha_to_beta(&self, level: &RecursionLevel, tau: u64) -> bool {
        let is_low = |other: u64| self.is_low(level, other);
        (0..=tau).any(is_low) && (tau..self.thresholds().end).any(is_low)
    }

    /// Whether, at every level, the estimates on `P`, `P_rest` and `P_α` are each within `ε/64`
    /// times the size of their set. The first two are the paper's requirements G1-1 and G2-1.
    fn has_good_estimates(&self) -> bool {
        let is_close =
            |deviation: f64, size: f64| deviation.abs() <= self.eps * size / 64.0 + TOLERANCE;
        let is_good = |level: &RecursionLevel, tau: u64| {
            let rest_size = size(&level.p) - size(&level.p_alpha) - size(&level.p_mid);
            let g1_deviation = self.g1(level, tau) - self.err(&level.p, tau);
            is_close(g1_deviation, size(&level.p))
                && is_close(self.rest_deviation(level, tau), rest_size)
                && is_close(self.deviation(&level.p_alpha, tau), size(&level.p_alpha))
        };
        self.levels
            .iter()
            .all(|level| self.thresholds().all(|tau| is_good(level, tau)))
    }

    /// The offset `Δ` of Section 3.3, for the levels from `depth` on. It is the sum of the offset
    /// of `P_α`, the offset of the next level, and `G_2 − err` on `P_rest` at `β`. It is 0 past the
    /// last level, and at a level with no low threshold.
    fn offset(&self, depth: usize) -> f64 {
        let Some(level) = self.levels.get(depth) else {
            return 0.0;
        };
        let Some(beta) = self.thresholds().rfind(|&tau| self.is_low(level, tau)) else {
            return 0.0;
        };
        self.offset_of_p_alpha(level) + self.offset(depth + 1) + self.rest_deviation(level, beta)
    }

    /// The offset of Section 3.1, on the one location `P_α`: the deviation of a constant classifier
    /// that is nearly right there, or 0 if neither is.
    fn offset_of_p_alpha(&self, level: &RecursionLevel) -> f64 {
        let location = locations(&level.p_alpha);
        // These two thresholds call the whole location positive, and negative.
        for tau in [location.start, location.end] {
            if self.err(&level.p_alpha, tau) < size(&level.p_alpha) / 16.0 {
                return self.deviation(&level.p_alpha, tau);
            }
        }
        0.0
    }

    /// Whether `|Δ| ≤ ε|P|/64`, and every threshold meets both inequalities of Problem 2.
    fn solves_problem_2(&self) -> bool {
        let p = 0..self.positives.len() as u64 * LOCATION_SIZE;
        let absolute_limit = self.eps * size(&p) / 64.0;
        let offset = self.offset(0);
        let meets_both = |tau: u64| {
            let deviation = self.deviation(&p, tau);
            let relative_limit = self.eps / 4.0 * self.err(&p, tau) + TOLERANCE;
            deviation.abs() <= absolute_limit && (deviation - offset).abs() <= relative_limit
        };
        offset.abs() <= absolute_limit && self.thresholds().all(meets_both)
    }
}

fn size(ranks: &Range<u64>) -> f64 {
    (ranks.end - ranks.start) as f64
}

/// The numbers of the locations that some ranks consist of.
fn locations(ranks: &Range<u64>) -> Range<u64> {
    ranks.start / LOCATION_SIZE..ranks.end / LOCATION_SIZE
}
