//! What can be known of one chain, as counts, and what each such state says of the labels that are still hidden.

use crate::theory::math::chance::{Chance, TINY};

/// No row of rates that is still possible counts as less likely than this, beside the likeliest.
pub(super) const LEAST_WEIGHT: f64 = 1e-150;

/// Numbers the states. At a location, `a` positives among `m` probes have the digit `m(m + 1)/2 + a`, and location `j`
/// has the `j`-th digit of the number. So a probe leads to a higher one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StateSpace {
    pub(crate) locations: usize,
    pub(crate) size: usize,
}

/// The labels seen at a location.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SeenLabels {
    pub(crate) probes: usize,
    pub(crate) positives: usize,
}

impl StateSpace {
    pub(super) fn count(locations: u64, size: u64) -> f64 {
        libm::pow(
            (size as f64 + 1.0) * (size as f64 + 2.0) / 2.0,
            locations as f64,
        )
    }

    fn base(self) -> usize {
        (self.size + 1) * (self.size + 2) / 2
    }

    pub(super) fn len(self) -> usize {
        self.base().pow(self.locations as u32)
    }

    /// For each location.
    pub(crate) fn seen(self, mut state: usize) -> impl Iterator<Item = SeenLabels> {
        (0..self.locations).map(move |_| {
            let digit = state % self.base();
            state /= self.base();
            let probes = ((8 * digit + 1).isqrt() - 1) / 2;
            SeenLabels {
                probes,
                positives: digit - probes * (probes + 1) / 2,
            }
        })
    }

    /// The states after a negative and a positive label at location `j`, which has had so many `probes`.
    pub(crate) fn next(self, state: usize, j: usize, probes: usize) -> [usize; 2] {
        let place = self.base().pow(j as u32);
        [state + (probes + 1) * place, state + (probes + 2) * place]
    }

    /// Visits every state after all that it leads to.
    pub(super) fn backwards(self, mut visit: impl FnMut(usize, &[SeenLabels])) {
        let full = SeenLabels {
            probes: self.size,
            positives: self.size,
        };
        let mut seen = vec![full; self.locations];
        for state in (0..self.len()).rev() {
            visit(state, &seen);
            for digit in &mut seen {
                let borrows = digit.probes == 0;
                *digit = match *digit {
                    SeenLabels { probes: 0, .. } => full,
                    SeenLabels {
                        probes,
                        positives: 0,
                    } => SeenLabels {
                        probes: probes - 1,
                        positives: probes - 1,
                    },
                    SeenLabels { probes, positives } => SeenLabels {
                        probes,
                        positives: positives - 1,
                    },
                };
                if !borrows {
                    break;
                }
            }
        }
    }
}

/// What the states say, under equally likely rows of rates.
pub(super) struct Beliefs {
    pub(super) states: StateSpace,
    /// By state and location: the chance that the next label there is positive.
    positive: Vec<Chance>,
    /// By state: the best threshold, and the mean of its error beyond `k*`.
    pub(super) answers: Vec<u8>,
    pub(super) regrets: Vec<f64>,
    /// The mean `k*`.
    pub(super) k_star: f64,
}

impl Beliefs {
    pub(super) fn new(states: StateSpace, rows: &[Vec<Chance>]) -> Self {
        let positive = chances(states, rows);
        let mut beliefs = Self {
            states,
            positive,
            answers: Vec::new(),
            regrets: Vec::new(),
            k_star: 0.0,
        };
        let means = beliefs.means();
        for of_state in means.chunks(states.locations + 2) {
            let regrets = &of_state[..=states.locations];
            let best = (0..regrets.len())
                .rev()
                .min_by(|&a, &b| regrets[a].total_cmp(&regrets[b]))
                .unwrap_or(0);
            beliefs.answers.push(best as u8);
            beliefs.regrets.push(regrets[best]);
        }
        Self {
            k_star: means[states.locations + 1],
            ..beliefs
        }
    }

    pub(super) fn positive(&self, state: usize, j: usize) -> Chance {
        self.positive[state * self.states.locations + j]
    }

    /// By state: the mean regret of each threshold, and then the mean `k*`. No term is negative, so nothing cancels.
    fn means(&self) -> Vec<f64> {
        let StateSpace { locations, size } = self.states;
        let width = locations + 2;
        let mut means = vec![0.0; self.states.len() * width];
        self.states.backwards(|state, seen| {
            if let Some(j) = seen.iter().position(|seen| seen.probes < size) {
                let [negative, positive] = self.states.next(state, j, seen[j].probes);
                for k in 0..width {
                    let after = [means[negative * width + k], means[positive * width + k]];
                    means[state * width + k] = mixed(self.positive(state, j), after);
                }
                return;
            }
            let error = |threshold: usize| -> usize {
                (0..locations)
                    .map(|j| {
                        if j < threshold {
                            seen[j].positives
                        } else {
                            size - seen[j].positives
                        }
                    })
                    .sum()
            };
            let k_star = (0..=locations).map(error).min().unwrap_or(0);
            for threshold in 0..=locations {
                means[state * width + threshold] = (error(threshold) - k_star) as f64;
            }
            means[state * width + locations + 1] = k_star as f64;
        });
        means
    }
}

/// The mean of what follows a negative and a positive label. It is 0 only if that is so in exact arithmetic.
pub(super) fn mixed(chance: Chance, [negative, positive]: [f64; 2]) -> f64 {
    let (p, complement) = (chance.p(), chance.complement());
    let is_positive = (complement > 0.0 && negative > 0.0) || (p > 0.0 && positive > 0.0);
    if is_positive {
        (complement * negative + p * positive).max(TINY)
    } else {
        0.0
    }
}

/// Bayes' rule, in logarithms. A chance is 0 or 1 only if the label is certain.
fn chances(states: StateSpace, rows: &[Vec<Chance>]) -> Vec<Chance> {
    let logs = |row: &Vec<Chance>| row.iter().map(|rate| rate.logarithms()).collect();
    let logs: Vec<Vec<[f64; 2]>> = rows.iter().map(logs).collect();
    let times = |count: usize, log: f64| if count == 0 { 0.0 } else { count as f64 * log };
    let mut chances = vec![Chance::new(0.0); states.len() * states.locations];
    let mut weights = vec![0.0; rows.len()];
    states.backwards(|state, seen| {
        for (weight, logs) in weights.iter_mut().zip(&logs) {
            let of_location = |(seen, logs): (&SeenLabels, &[f64; 2])| {
                times(seen.probes - seen.positives, logs[0]) + times(seen.positives, logs[1])
            };
            *weight = seen.iter().zip(logs).map(of_location).sum();
        }
        let greatest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if greatest == f64::NEG_INFINITY {
            return;
        }
        for weight in &mut weights {
            *weight = if *weight == f64::NEG_INFINITY {
                0.0
            } else {
                libm::exp(*weight - greatest).max(LEAST_WEIGHT)
            };
        }
        for j in 0..states.locations {
            // A term that is too small for a float stays positive, so that its label stays possible.
            let term = |weight: f64, p: f64| {
                if weight > 0.0 && p > 0.0 {
                    (weight * p).max(TINY)
                } else {
                    0.0
                }
            };
            let total = |of: fn(Chance) -> f64| -> f64 {
                weights
                    .iter()
                    .zip(rows)
                    .map(|(&weight, row)| term(weight, of(row[j])))
                    .sum()
            };
            let positive = total(Chance::p);
            let negative = total(Chance::complement);
            let both = positive + negative;
            chances[state * states.locations + j] =
                Chance::with_complement(positive / both, negative / both);
        }
    });
    chances
}
