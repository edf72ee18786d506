//! What each state says of the labels that are still hidden: the chance of the next label at each
//! location, and the best answer.
//!
//! The *search by counts* finds the cheapest algorithm on one chain, by a dynamic programme over
//! *states*. A state is the count of each label seen at each location. This file prepares the
//! probabilities for that programme.
//!
//! The *prior* is a list of equally likely rows of rates, one of which made the input. A row gives
//! each location its chance of a positive label. A *threshold* `t` calls the `t` lowest locations
//! negative, and its *regret* is its error beyond `k*`.
//!
//! A `Chance` holds a probability together with its complement, so that both keep their digits.
//! `TINY` is a tiny positive float, which stands for a positive number that would underflow to 0.

use super::states::{SeenLabels, StateSpace};
use crate::theory::math::chance::{Chance, TINY};

/// The least weight of a row of rates that is still possible, where the likeliest has weight 1.
/// Without it, underflow would make an unlikely row impossible. The value is a rough choice, whose
/// square is still a normal float.
pub(super) const LEAST_WEIGHT: f64 = 1e-150;

/// The posterior of every state.
pub(super) struct Beliefs {
    pub(super) states: StateSpace,
    /// The chance that the next label is positive, at `state * locations + location`.
    positive_chances: Vec<Chance>,
    /// The best threshold in each state.
    pub(super) answers: Vec<u8>,
    /// The mean error beyond `k*` of each state's best threshold.
    pub(super) regrets: Vec<f64>,
    /// The mean `k*`, before any probe.
    pub(super) k_star: f64,
}

impl Beliefs {
    pub(super) fn new(states: StateSpace, rows: &[Vec<Chance>]) -> Self {
        let mut beliefs = Self {
            states,
            positive_chances: positive_chances(states, rows),
            answers: Vec::new(),
            regrets: Vec::new(),
            k_star: 0.0,
        };
        let means = beliefs.mean_outcomes();
        let thresholds = states.locations + 1;
        for outcomes in means.chunks(thresholds + 1) {
            // Of equally good thresholds the highest is taken, which is the least classifier.
            let regrets = &outcomes[..thresholds];
            let best = (0..thresholds)
                .rev()
                .min_by(|&a, &b| regrets[a].total_cmp(&regrets[b]))
                .unwrap_or(0);
            beliefs.answers.push(best as u8);
            beliefs.regrets.push(regrets[best]);
        }
        // State 0, which has no probes, comes first. Its k* follows its thresholds' regrets.
        beliefs.k_star = means[thresholds];
        beliefs
    }

    /// The chance that the next label at a location is positive.
    pub(super) fn positive_chance(&self, state: usize, location: usize) -> Chance {
        self.positive_chances[state * self.states.locations + location]
    }

    /// The means of `locations + 2` outcomes in each state, one state after another: the regret of
    /// each threshold, and then `k*`. No term is negative, so nothing cancels.
    fn mean_outcomes(&self) -> Vec<f64> {
        let width = self.states.locations + 2;
        let mut means = vec![0.0; self.states.len() * width];
        self.states.visit_backwards(|state, seen| {
            // `j` is a location with an unprobed element. If there is none, all labels are known.
            let Some(j) = self.states.open_locations(seen).next() else {
                write_final_outcomes(seen, &mut means[state * width..][..width]);
                return;
            };
            // Average over the next label at `j`. Any other such location would give the same mean.
            // Both successors have higher numbers, and so have been visited.
            let [negative, positive] = self.states.successors(state, j, seen[j].probes);
            let chance = self.positive_chance(state, j);
            for k in 0..width {
                let after = [means[negative * width + k], means[positive * width + k]];
                means[state * width + k] = mean_over_label(chance, after);
            }
        });
        means
    }
}

/// Writes the regret of each threshold, and then `k*`, for a state that has seen every label.
fn write_final_outcomes(seen: &[SeenLabels], outcomes: &mut [f64]) {
    let error = |threshold: usize| {
        let (below, above) = seen.split_at(threshold);
        let positives_below: usize = below.iter().map(|seen| seen.positives).sum();
        let negatives_above: usize = above.iter().map(|seen| seen.probes - seen.positives).sum();
        positives_below + negatives_above
    };
    let (regrets, k_star_outcome) = outcomes.split_at_mut(seen.len() + 1);
    let k_star = (0..regrets.len()).map(error).min().unwrap_or(0);
    for (threshold, regret) in regrets.iter_mut().enumerate() {
        *regret = (error(threshold) - k_star) as f64;
    }
    k_star_outcome[0] = k_star as f64;
}

/// The mean of two values, which follow a negative and a positive label. `chance` is that of the
/// positive label. The result is 0 only if that is so in exact arithmetic.
pub(super) fn mean_over_label(chance: Chance, [negative, positive]: [f64; 2]) -> f64 {
    let p = chance.p();
    let complement = chance.complement();
    let is_above_zero = (complement > 0.0 && negative > 0.0) || (p > 0.0 && positive > 0.0);
    if is_above_zero {
        (complement * negative + p * positive).max(TINY)
    } else {
        0.0
    }
}

/// For each state and location, the chance that the next label is positive, by Bayes' rule. A
/// chance is 0 or 1 only if the label is certain.
fn positive_chances(states: StateSpace, rows: &[Vec<Chance>]) -> Vec<Chance> {
    let logarithms = |row: &Vec<Chance>| row.iter().map(|rate| rate.logarithms()).collect();
    let log_rows: Vec<Vec<[f64; 2]>> = rows.iter().map(logarithms).collect();
    let mut chances = vec![Chance::new(0.0); states.len() * states.locations];
    let mut weights = vec![0.0; rows.len()];
    states.visit_backwards(|state, seen| {
        // Weigh each row by its likelihood, at first in logarithms.
        for (weight, log_row) in weights.iter_mut().zip(&log_rows) {
            *weight = log_likelihood(seen, log_row);
        }
        let greatest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if greatest == f64::NEG_INFINITY {
            // No row can produce this state.
            return;
        }
        for weight in &mut weights {
            *weight = if *weight == f64::NEG_INFINITY {
                0.0
            } else {
                libm::exp(*weight - greatest).max(LEAST_WEIGHT)
            };
        }

        // Average each location's rates with those weights.
        for j in 0..states.locations {
            let mut positive = 0.0;
            let mut negative = 0.0;
            for (&weight, row) in weights.iter().zip(rows) {
                positive += product_without_underflow(weight, row[j].p());
                negative += product_without_underflow(weight, row[j].complement());
            }
            let both = positive + negative;
            chances[state * states.locations + j] =
                Chance::with_complement(positive / both, negative / both);
        }
    });
    chances
}

/// The logarithm of the chance of the labels `seen`. `log_row` has `[ln(1 − p), ln p]` for the rate
/// `p` of each location.
#[inline]
fn log_likelihood(seen: &[SeenLabels], log_row: &[[f64; 2]]) -> f64 {
    // A label that was not seen adds nothing, even if its logarithm is −∞.
    let times = |count: usize, log: f64| if count == 0 { 0.0 } else { count as f64 * log };
    let at_location = |(seen, &[ln_negative, ln_positive]): (&SeenLabels, &[f64; 2])| {
        times(seen.probes - seen.positives, ln_negative) + times(seen.positives, ln_positive)
    };
    seen.iter().zip(log_row).map(at_location).sum()
}

/// `weight·p`, but at least [`TINY`] if both are positive, so that a possible label stays possible.
#[inline]
fn product_without_underflow(weight: f64, p: f64) -> f64 {
    if weight > 0.0 && p > 0.0 {
        (weight * p).max(TINY)
    } else {
        0.0
    }
}
