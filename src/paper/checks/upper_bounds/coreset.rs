//! Sections 3.1 to 3.4, on the levels and the samples of the real BuildCoreset.
//!
//! The chains have a few huge locations, which are sampled by count. Proposition 4 and the two lemmas take for granted
//! that every estimate is within `ε|P|/64`. So they get samples that are small enough to come close to that, and the
//! runs in which it holds.

use std::ops::Range;

use crate::error::Result;
use crate::paper::checks::{Audit, CheckSubject};
use crate::theory::algorithms::coreset::{Coreset, RecursionLevel};
use crate::theory::problem::{ChainLabels, Chains, Instance, Oracle, Vote};
use crate::theory::random::Random;

const RUNS: usize = 4000;
const SIZE: u64 = 1 << 30;
const DELTA: f64 = 0.1;

/// A run on one chain. Threshold `τ` calls the lowest `τ` locations negative.
struct Run {
    eps: f64,
    positives: Vec<u64>,
    levels: Vec<RecursionLevel>,
    z: Vec<Vote>,
}

impl Run {
    fn new(scale: f64, rng: &mut Random) -> Result<Self> {
        let count = 1 + rng.below(24);
        let cut = rng.below(count + 1);
        let noise = rng.unit() * 0.6;
        let rate = |j: u64| {
            if j >= cut {
                1.0 - noise * rng.unit()
            } else {
                noise * rng.unit()
            }
        };
        let positives: Vec<u64> = (0..count)
            .map(rate)
            .map(|rate| (rate * SIZE as f64) as u64)
            .collect();
        let labels = vec![ChainLabels::shuffled(SIZE, &positives, rng)];
        let input = Instance::on_chains(Chains::of_locations(1, count, SIZE)?, labels)?;

        let eps = 1.0 / f64::from(1 << rng.below(3));
        let mut levels = Vec::new();
        let coreset = Coreset::new(eps, DELTA)?.scale(scale)?;
        let observe = &mut |level| levels.push(level);
        let z = coreset
            .build_observed(
                input.geometry(),
                false,
                &mut Oracle::new(&input),
                rng,
                observe,
            )?
            .votes;
        Ok(Self {
            eps,
            positives,
            levels,
            z,
        })
    }

    fn thresholds(&self) -> Range<u64> {
        0..self.positives.len() as u64 + 1
    }

    /// The error of a threshold on some ranks.
    fn err(&self, set: &Range<u64>, tau: u64) -> f64 {
        let wrong = |j: u64| {
            if j < tau {
                self.positives[j as usize]
            } else {
                SIZE - self.positives[j as usize]
            }
        };
        (set.start / SIZE..set.end / SIZE).map(wrong).sum::<u64>() as f64
    }

    /// `F − err` on some ranks, whose weights in `Z` sum to their number.
    fn deviation(&self, set: &Range<u64>, tau: u64) -> f64 {
        let signed = |vote: &Vote| {
            if vote.element < tau * SIZE {
                vote.gain
            } else {
                -vote.gain
            }
        };
        let lead: i128 = self
            .z
            .iter()
            .filter(|vote| set.contains(&vote.element))
            .map(signed)
            .sum();
        (size(set) + lead as f64 / Vote::UNIT as f64) / 2.0 - self.err(set, tau)
    }

    /// `G_2 − err` on `P_rest`.
    fn rest_deviation(&self, level: &RecursionLevel, tau: u64) -> f64 {
        self.deviation(&level.p, tau)
            - self.deviation(&level.p_alpha, tau)
            - self.deviation(&level.p_mid, tau)
    }

    fn g1(&self, level: &RecursionLevel, tau: u64) -> f64 {
        let wrong = level.s1.iter().map(|(rank, seen)| {
            if *rank < tau * SIZE {
                seen.positives
            } else {
                seen.negatives
            }
        });
        size(&level.p) * wrong.sum::<u64>() as f64
            / level.s1.iter().map(|(_, seen)| seen.total()).sum::<u64>() as f64
    }

    fn is_low(&self, level: &RecursionLevel, tau: u64) -> bool {
        self.g1(level, tau) < size(&level.p) * (0.25 - self.eps / 64.0)
    }

    /// Whether `α ≤ τ < β_next`, by their definition.
    fn is_between(&self, level: &RecursionLevel, tau: u64) -> bool {
        let is_low = |other: u64| self.is_low(level, other);
        (0..=tau).any(is_low) && (tau..self.thresholds().end).any(is_low)
    }

    /// G1-1, G2-1 and the same for `F_α`, at every level.
    fn has_good_estimates(&self) -> bool {
        let is_good = |level: &RecursionLevel, tau: u64| {
            let rest = size(&level.p) - size(&level.p_alpha) - size(&level.p_mid);
            let estimates = [
                (
                    self.g1(level, tau) - self.err(&level.p, tau),
                    size(&level.p),
                ),
                (self.rest_deviation(level, tau), rest),
                (self.deviation(&level.p_alpha, tau), size(&level.p_alpha)),
            ];
            estimates
                .iter()
                .all(|(off, size)| off.abs() <= self.eps * size / 64.0 + 1e-3)
        };
        self.levels
            .iter()
            .all(|level| self.thresholds().all(|tau| is_good(level, tau)))
    }

    /// The `Δ` of Section 3.3 for the levels from `depth` on.
    fn delta(&self, depth: usize) -> f64 {
        let Some(level) = self.levels.get(depth) else {
            return 0.0;
        };
        let Some(beta) = self.thresholds().rfind(|&tau| self.is_low(level, tau)) else {
            return 0.0;
        };
        // Section 3.1, on P_α.
        let ends = [level.p_alpha.start / SIZE, level.p_alpha.end / SIZE];
        let is_nearly_right =
            |&tau: &u64| self.err(&level.p_alpha, tau) < size(&level.p_alpha) / 16.0;
        let of_alpha = ends
            .into_iter()
            .find(is_nearly_right)
            .map_or(0.0, |best| self.deviation(&level.p_alpha, best));
        of_alpha + self.delta(depth + 1) + self.rest_deviation(level, beta)
    }
}

fn size(set: &Range<u64>) -> f64 {
    (set.end - set.start) as f64
}

/// Runs `test` on each level, by its depth, of the runs whose estimates are good.
fn with_each_level(mut test: impl FnMut(&Run, usize)) -> Result<String> {
    let mut rng = Random::new(0);
    let mut good = 0;
    for _ in 0..RUNS {
        let run = Run::new(0.01, &mut rng)?;
        if run.has_good_estimates() {
            good += 1;
            (0..run.levels.len()).for_each(|depth| test(&run, depth));
        }
    }
    Ok(format!(
        "every level and threshold in the {good} of {RUNS} runs at scale 0.01 whose estimates are as assumed"
    ))
}

pub(crate) fn proposition_4(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    with_each_level(|run, depth| {
        let level = &run.levels[depth];
        audit.below(
            subject.or_false(2.0, 2.5) * size(&level.p_mid),
            size(&level.p),
            &[],
            "2·|P_mid| < |P|",
        );
        let is_mid = |j: u64| run.is_between(level, j) && run.is_between(level, j + 1);
        let by_definition = (level.p.start / SIZE..level.p.end / SIZE).filter(|&j| is_mid(j));
        let found = level.p_mid.start / SIZE..level.p_mid.end / SIZE;
        audit.equal(
            found.collect::<Vec<_>>(),
            by_definition.collect(),
            &[],
            "the list of locations in P_mid",
        );
    })
}

/// The false variant has `ε/40` for `ε/4`.
fn inequality_where(
    subject: &CheckSubject,
    audit: &mut Audit,
    applies: fn(&Run, &RecursionLevel, u64) -> bool,
) -> Result<String> {
    with_each_level(|run, depth| {
        let level = &run.levels[depth];
        let delta = run.delta(depth);
        for tau in run.thresholds().filter(|&tau| applies(run, level, tau)) {
            let allowed = run.eps / subject.or_false(4.0, 40.0) * run.err(&level.p, tau) + 1e-3;
            audit.at_most(
                (run.deviation(&level.p, tau) - delta).abs(),
                allowed,
                &[],
                "|F − err − Δ| ≤ (ε/4)·err",
            );
        }
    })
}

pub(crate) fn lemma_8(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    inequality_where(subject, audit, |run, level, tau| !run.is_low(level, tau))
}

pub(crate) fn lemma_9(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    inequality_where(subject, audit, Run::is_between)
}

pub(crate) fn problem_2(subject: &CheckSubject, audit: &mut Audit) -> Result<String> {
    let mut rng = Random::new(0);
    let mut failures = 0.0;
    for _ in 0..RUNS {
        let run = Run::new(subject.or_false(1.0 / 6.0, 1e-3), &mut rng)?;
        let p = 0..run.positives.len() as u64 * SIZE;
        let allowed = run.eps * size(&p) / 64.0;
        let delta = run.delta(0);
        let holds = |tau: u64| {
            let off = run.deviation(&p, tau);
            off.abs() <= allowed && (off - delta).abs() <= run.eps / 4.0 * run.err(&p, tau) + 1e-3
        };
        failures += if delta.abs() <= allowed && run.thresholds().all(holds) {
            0.0
        } else {
            1.0
        };
    }
    audit.at_most(
        failures,
        DELTA * RUNS as f64,
        &[],
        "the runs that fail an inequality ≤ δ of all",
    );
    Ok(format!(
        "every threshold in {RUNS} runs at scale 1/6 and δ = {DELTA}"
    ))
}
