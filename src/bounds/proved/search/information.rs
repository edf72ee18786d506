//! Looks for a certificate of the information bound: a *price* on the loss, and a weight for each
//! threshold.
//!
//! For one price, the iteration of Blahut and Arimoto finds the weights. The *discount* of a
//! threshold in a world is `exp(−price·loss)`, a world's `z` is the weighted sum of its discounts,
//! and a threshold's *load* is its mean discount over `z`. The weights are best when no load
//! exceeds 1. The bound first rises and then falls with the price, so bisection finds that.

use super::progress::{Progress, Step};
use super::risks;
use crate::bounds::optimum::Goal;
use crate::bounds::proved::check::Problem;
use crate::bounds::proved::check::information::{
    InformationCertificate, Loss, LossLimit, failure_on_boxes,
};

/// The halvings of the range of the price's logarithm. They leave under 10⁻³ of it, and near its
/// maximum the bound changes by the square of that.
const PRICE_HALVINGS: u64 = 18;

/// At the least price, the largest loss is worth this many nats.
const LEAST_NATS: f64 = 1e-6;

/// At the greatest price, the least positive loss is worth this many nats. Its discount is then
/// negligible, even if summed over 2⁵³ thresholds.
const MOST_NATS: f64 = 80.0;

/// The greatest price is at most this many times the least. Losses that call for more are rounding
/// errors.
const MAX_PRICE_RANGE: f64 = 1e40;

/// The discounts that the iteration may visit for one loss, which takes about three seconds.
const MAX_VISITS: u64 = 5_000_000_000;

/// The most iterations for one price, however small the table.
const MAX_ITERATIONS: usize = 2000;

/// The best price gets as many iterations again as this many others, to finish its weights.
const FINAL_SHARES: usize = 12;

/// The iteration stops when it can gain at most this share of the nats.
const TOLERANCE: f64 = 1e-7;

/// A smaller discount counts as 0, and no weight falls below this. Their products then stay clear
/// of the subnormal floats, which are slow.
const NEGLIGIBLE: f64 = 1e-100;

/// A new price starts from the last weights, mixed with this share of equal weights. A threshold
/// that was useless at the last price can then come back soon.
const FRESH_SHARE: f64 = 0.01;

/// The certificate with the best bound that was found, for any loss that the goal limits.
pub(crate) fn best_certificate(
    problem: &Problem,
    progress: &dyn Fn(Progress),
) -> InformationCertificate {
    let mut losses = vec![Loss::Regret];
    if let Goal::Success { .. } = problem.goal {
        let usual_risks = risks::ladder(problem.goal)[0];
        losses.push(Loss::Failure(usual_risks));
    }
    let total = PRICE_HALVINGS * losses.len() as u64;
    let mut best: Option<(Loss, Trial)> = None;
    for (index, &loss) in losses.iter().enumerate() {
        let before = PRICE_HALVINGS * index as u64;
        let on_price = |done: u64| progress(Step::Information.at(before + done, total));
        let trial = search_prices(&LossLimit::new(problem, loss), &on_price);
        if best
            .as_ref()
            .is_none_or(|(_, best)| trial.bound > best.bound)
        {
            best = Some((loss, trial));
        }
    }
    let (loss, trial) = best.expect("every goal limits a loss");
    InformationCertificate {
        loss,
        price: trial.price,
        thresholds: trial.weights,
    }
}

/// The best price for a box of `points` points. At that price, the share of `z` that comes from the
/// wrong thresholds is the chance of failure.
pub(crate) fn price_on_boxes(points: u64, goal: &Goal) -> f64 {
    let failure = failure_on_boxes(goal).high;
    let odds = points as f64 * (1.0 - failure) / failure;
    libm::log(odds.max(1.0)).min(MOST_NATS)
}

/// The weights that were found for one price.
#[derive(Clone)]
struct Trial {
    price: f64,
    weights: Vec<f64>,
    /// The bound for one chain, without care for rounding.
    bound: f64,
    /// Whether a higher price would give a better bound.
    is_too_cheap: bool,
}

fn search_prices(limit: &LossLimit, on_price: &dyn Fn(u64)) -> Trial {
    let thresholds = limit.losses[0].len();
    let mut last = Trial {
        price: 0.0,
        weights: vec![1.0 / thresholds as f64; thresholds],
        bound: 0.0,
        is_too_cheap: true,
    };
    let positive_losses = || limit.losses.iter().flatten().filter(|&&loss| loss > 0.0);
    let largest_loss = positive_losses().fold(0.0, |a: f64, &b| a.max(b));
    let least_loss = positive_losses().fold(f64::INFINITY, |a, &b| a.min(b));
    if largest_loss == 0.0 || limit.capacity == 0.0 {
        return last;
    }
    let least_price = LEAST_NATS / largest_loss;
    let greatest_price = (MOST_NATS / least_loss).min(least_price * MAX_PRICE_RANGE);

    let shares = PRICE_HALVINGS as usize + FINAL_SHARES;
    let visits_per_iteration = limit.losses.len() * thresholds;
    let affordable = MAX_VISITS / (shares * visits_per_iteration) as u64;
    let iterations = (affordable as usize).min(MAX_ITERATIONS);

    let mut ln_prices = libm::log(least_price)..libm::log(greatest_price);
    let mut best = last.clone();
    for done in 1..=PRICE_HALVINGS {
        let ln_price = ln_prices.start.midpoint(ln_prices.end);
        let refresh = |weight: &f64| weight + FRESH_SHARE / thresholds as f64;
        let start = last.weights.iter().map(refresh).collect();
        last = try_price(limit, libm::exp(ln_price), start, iterations);
        if last.is_too_cheap {
            ln_prices.start = ln_price;
        } else {
            ln_prices.end = ln_price;
        }
        if last.bound > best.bound {
            best = last.clone();
        }
        on_price(done);
    }
    let finished = try_price(limit, last.price, last.weights, iterations * FINAL_SHARES);
    if finished.bound > best.bound {
        finished
    } else {
        best
    }
}

/// Improves the weights for one price.
fn try_price(limit: &LossLimit, price: f64, start: Vec<f64>, iterations: usize) -> Trial {
    let discounts = Discounts::new(&limit.losses, price);
    let (weights, nats) = discounts.best_weights(start, iterations);
    let per_probe = limit.capacity + price * limit.allowance_per_probe;
    let bound_for = |nats: f64| (nats - price * limit.allowance) / per_probe;

    // The derivative of the nats by the price is the mean loss. So the bound rises with the price
    // as long as that loss is more than the goal allows.
    let allowed_loss = limit.allowance + limit.allowance_per_probe * bound_for(nats).max(0.0);
    let is_too_cheap = discounts.mean_loss(&weights, &limit.losses) >= allowed_loss;
    Trial {
        price,
        weights,
        bound: bound_for(nats),
        is_too_cheap,
    }
}

/// For each world, the discount of each threshold.
struct Discounts(Vec<Vec<f64>>);

impl Discounts {
    fn new(losses: &[Vec<f64>], price: f64) -> Self {
        let discount = |&loss: &f64| {
            // A loss is below 0 only by rounding.
            let discount = libm::exp(-price * loss.max(0.0));
            if discount < NEGLIGIBLE { 0.0 } else { discount }
        };
        let of_world = |losses: &Vec<f64>| losses.iter().map(discount).collect();
        Self(losses.iter().map(of_world).collect())
    }

    /// The weights that prove the most nats among those tried, and those nats.
    ///
    /// Each step multiplies the weights by their loads. It also repeats a growing part of the last
    /// step, as Nesterov's method does, and starts afresh when that overshoots.
    fn best_weights(&self, start: Vec<f64>, iterations: usize) -> (Vec<f64>, f64) {
        let mut weights = normalised(start);
        let mut last_plain_step = weights.clone();
        let mut best = (weights.clone(), f64::NEG_INFINITY);
        let mut last_ceiling = f64::INFINITY;
        let mut steps_since_restart = 0.0;
        for _ in 0..iterations {
            // No weights prove more nats than the ceiling.
            let (ceiling, loads) = self.evaluate(&weights);
            let largest_load = loads.iter().copied().fold(0.0, f64::max);
            let nats = ceiling - libm::log(largest_load);
            if nats > best.1 {
                best = (weights.clone(), nats);
            }
            if ceiling - best.1 <= TOLERANCE * ceiling {
                break;
            }

            if ceiling > last_ceiling {
                steps_since_restart = 0.0;
            }
            let momentum = steps_since_restart / (steps_since_restart + 3.0);
            for (t, weight) in weights.iter_mut().enumerate() {
                let plain_step = (*weight * loads[t]).max(NEGLIGIBLE);
                *weight = plain_step * libm::pow(plain_step / last_plain_step[t], momentum);
                last_plain_step[t] = plain_step;
            }
            weights = normalised(weights);
            last_ceiling = ceiling;
            steps_since_restart += 1.0;
        }
        best
    }

    /// The mean of `−ln z`, and the load of each threshold.
    fn evaluate(&self, weights: &[f64]) -> (f64, Vec<f64>) {
        let worlds = self.0.len() as f64;
        let mut mean_nats = 0.0;
        let mut loads = vec![0.0; weights.len()];
        for discounts in &self.0 {
            let z = dot(discounts, weights);
            mean_nats -= libm::log(z) / worlds;
            let factor = 1.0 / (z * worlds);
            for (load, discount) in loads.iter_mut().zip(discounts) {
                *load += factor * discount;
            }
        }
        (mean_nats, loads)
    }

    /// The mean loss, if each world answers in proportion to weight times discount.
    fn mean_loss(&self, weights: &[f64], losses: &[Vec<f64>]) -> f64 {
        let mut total = 0.0;
        for (discounts, losses) in self.0.iter().zip(losses) {
            let mut weighted_loss = 0.0;
            for t in 0..weights.len() {
                weighted_loss += weights[t] * discounts[t] * losses[t].max(0.0);
            }
            total += weighted_loss / dot(discounts, weights);
        }
        total / self.0.len() as f64
    }
}

/// The weights scaled to sum to 1, but none below [`NEGLIGIBLE`].
fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    let total: f64 = weights.iter().sum();
    for weight in &mut weights {
        *weight = (*weight / total).max(NEGLIGIBLE);
    }
    weights
}

/// The dot product. It is summed in eight lanes, which the compiler turns into vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_chunks, a_rest) = a.as_chunks::<8>();
    let (b_chunks, b_rest) = b.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for (a_chunk, b_chunk) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            lanes[lane] += a_chunk[lane] * b_chunk[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    lanes.into_iter().chain(rest).sum()
}
