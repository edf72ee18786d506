//! What `bayes` believes of one chain's world, and what follows from that belief.
//!
//! A *world* fixes the rate of positives at each location. The *threshold* `t` calls the lowest `t`
//! locations negative, and its *regret* in a world is its mean error less the least there.

use crate::bounds::proved::WorldErrors;
use crate::theory::math::chance::Chance;
use crate::theory::problem::Label;

/// A world with less than `e` to this power of the likeliest world's weight counts as ruled out.
/// That keeps the weights clear of the subnormal floats, which are slow.
const LEAST_LN_WEIGHT: f64 = -600.0;

/// What one world predicts.
pub(super) struct WorldModel {
    /// The rate at each location.
    rates: Vec<Chance>,
    /// The chance of a positive label at each location. It repeats a field of `rates`, so that a
    /// loop over the locations can use SIMD instructions.
    positive_chances: Vec<f64>,
    /// The entropy of a label at each location, in nats.
    entropies: Vec<f64>,
    /// The regret of each threshold.
    regrets: Vec<f64>,
    /// The mean error of the best threshold.
    pub(super) least_error: f64,
}

impl WorldModel {
    pub(super) fn new(sizes: &[u64], rates: &[Chance]) -> Self {
        let errors = WorldErrors::new(sizes, rates);
        let entropy = |rate: &Chance| -x_ln_x(rate.p()) - x_ln_x(rate.complement());
        Self {
            rates: rates.to_vec(),
            positive_chances: rates.iter().map(|rate| rate.p()).collect(),
            entropies: rates.iter().map(entropy).collect(),
            regrets: errors
                .regrets
                .iter()
                .map(|regret| regret.max(0.0))
                .collect(),
            least_error: errors.of_best.mean.high,
        }
    }
}

/// The probability of each world, given the labels seen.
pub(super) struct Posterior<'a> {
    models: &'a [WorldModel],
    /// The logarithm of each world's likelihood, less that of the likeliest.
    ln_weights: Vec<f64>,
    /// The worlds that are not ruled out, with their probabilities.
    possible: Vec<(&'a WorldModel, f64)>,
    likeliest: &'a WorldModel,
    /// For each location, the numbers of negative and of positive labels seen.
    seen: Vec<[u64; 2]>,
}

impl<'a> Posterior<'a> {
    pub(super) fn uniform(models: &'a [WorldModel]) -> Self {
        let probability = 1.0 / models.len() as f64;
        Self {
            models,
            ln_weights: vec![0.0; models.len()],
            possible: models.iter().map(|model| (model, probability)).collect(),
            likeliest: &models[0],
            seen: vec![[0, 0]; models[0].rates.len()],
        }
    }

    /// Takes in the label of a new element at location `j`.
    pub(super) fn observe(&mut self, j: usize, label: Label) {
        let side = usize::from(label.is_positive());
        self.seen[j][side] += 1;

        let mut greatest = f64::NEG_INFINITY;
        for (model, ln_weight) in self.models.iter().zip(&mut self.ln_weights) {
            *ln_weight += model.rates[j].logarithms()[side];
            if *ln_weight > greatest {
                greatest = *ln_weight;
                self.likeliest = model;
            }
        }

        self.possible.clear();
        let mut total = 0.0;
        for (model, ln_weight) in self.models.iter().zip(&mut self.ln_weights) {
            *ln_weight -= greatest;
            if *ln_weight > LEAST_LN_WEIGHT {
                let weight = libm::exp(*ln_weight);
                self.possible.push((model, weight));
                total += weight;
            }
        }
        for (_, weight) in &mut self.possible {
            *weight /= total;
        }
    }

    /// The number of labels seen at location `j`.
    pub(super) fn probes_at(&self, j: usize) -> u64 {
        self.seen[j].iter().sum()
    }

    /// The least mean regret of any threshold.
    pub(super) fn least_regret(&self) -> f64 {
        let regrets = self.mean_regrets().into_iter();
        regrets.fold(f64::INFINITY, f64::min)
    }

    /// The lowest threshold with the least mean error, given the labels seen.
    pub(super) fn best_threshold(&self) -> usize {
        // A regret counts each label at its rate. For the labels below a threshold that were seen,
        // the correction puts their true errors in place of that.
        let mut errors = self.mean_regrets();
        let mut correction = 0.0;
        for (j, &[negatives, positives]) in self.seen.iter().enumerate() {
            let mut mean_rate = 0.0;
            for &(model, probability) in &self.possible {
                mean_rate += probability * model.rates[j].p();
            }
            let expected_positives = (negatives + positives) as f64 * mean_rate;
            correction += 2.0 * (positives as f64 - expected_positives);
            errors[j + 1] += correction;
        }
        let order = |&s: &usize, &t: &usize| errors[s].total_cmp(&errors[t]);
        (0..errors.len()).min_by(order).unwrap_or(0)
    }

    fn mean_regrets(&self) -> Vec<f64> {
        let mut means = vec![0.0; self.likeliest.regrets.len()];
        for &(model, probability) in &self.possible {
            for (mean, regret) in means.iter_mut().zip(&model.regrets) {
                *mean += probability * regret;
            }
        }
        means
    }

    /// The lowest open location whose label has the most mutual information with the world. `None`
    /// if no open location can tell anything.
    pub(super) fn most_informative(&self, is_open: impl Fn(usize) -> bool) -> Option<usize> {
        let mut best = None;
        let mut most = 0.0;
        for (j, information) in self.informations().into_iter().enumerate() {
            if information > most && is_open(j) {
                best = Some(j);
                most = information;
            }
        }
        best
    }

    /// For each location, the entropy of its mean rate less the mean of its entropies.
    ///
    /// Both are taken relative to the likeliest world. So the result is exactly 0 where all
    /// possible worlds agree, and stays precise when the other worlds have become very unlikely.
    pub(super) fn informations(&self) -> Vec<f64> {
        let likeliest = self.likeliest;
        let locations = likeliest.rates.len();
        let mut rate_shifts = vec![0.0; locations];
        let mut entropy_shifts = vec![0.0; locations];
        for &(model, probability) in &self.possible {
            let chances = [&model.positive_chances, &likeliest.positive_chances];
            add_differences(&mut rate_shifts, probability, chances);
            let entropies = [&model.entropies, &likeliest.entropies];
            add_differences(&mut entropy_shifts, probability, entropies);
        }
        let information = |j: usize| {
            let rate = likeliest.rates[j];
            let of_positive = change_of_x_ln_x(rate.p(), rate_shifts[j]);
            let of_negative = change_of_x_ln_x(rate.complement(), -rate_shifts[j]);
            -of_positive - of_negative - entropy_shifts[j]
        };
        (0..locations).map(information).collect()
    }
}

/// Adds `weight·(a[j] − b[j])` to each `sums[j]`.
#[inline]
fn add_differences(sums: &mut [f64], weight: f64, [a, b]: [&Vec<f64>; 2]) {
    for (sum, (a, b)) in sums.iter_mut().zip(a.iter().zip(b)) {
        *sum += weight * (a - b);
    }
}

fn x_ln_x(x: f64) -> f64 {
    if x > 0.0 { x * libm::log(x) } else { 0.0 }
}

/// `x_ln_x(x + shift) − x_ln_x(x)`, without cancellation for a small shift.
fn change_of_x_ln_x(x: f64, shift: f64) -> f64 {
    if shift.abs() >= x {
        return x_ln_x(x + shift) - x_ln_x(x);
    }
    shift * libm::log(x + shift) + x * libm::log1p(shift / x)
}
