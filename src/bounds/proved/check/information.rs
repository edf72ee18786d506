//! The information bound, from its certificate.
//!
//! To keep its mean *loss* low, the answer on a chain must tell something of the chain's world, and
//! one probe tells at most the *capacity*. The dual form of the rate–distortion function bounds
//! what the answer must tell. A *threshold* is an answer on one chain, and its *regret* is its mean
//! error beyond that of the best threshold. `docs/lower-bounds.md` has the proof.

use num_traits::One as _;
use serde::Serialize;

use super::coin::Coin;
use super::errors::Moments;
use super::interval::Interval;
use super::requirement::{Requirement, Risks, excess, failure};
use super::{Problem, nonnegative};
use crate::bounds::optimum::Goal;
use crate::theory::math::chance::Chance;

/// The halvings in the search for the best output coin of a channel. Any coin gives a true bound.
const CAPACITY_HALVINGS: usize = 40;

/// The multipliers of the information bound. Any values give a true bound.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct InformationCertificate {
    #[serde(flatten)]
    pub(crate) loss: Loss,
    /// The nats that one unit of loss is worth: the multiplier `λ`.
    pub(crate) price: f64,
    /// A weight for each threshold: the distribution `q`. It need not sum to 1.
    pub(crate) thresholds: Vec<f64>,
}

/// What an answer on one chain is charged.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "loss", rename_all = "kebab-case")]
pub(crate) enum Loss {
    /// The regret of the threshold.
    Regret,
    /// 1 if the threshold cannot succeed in the chain's world, and else 0.
    Failure(Risks),
}

/// A loss, and the limit that the goal puts on its mean: `allowance + allowance_per_probe·N`, for
/// an algorithm that makes `N` probes for each chain on average.
pub(crate) struct LossLimit {
    /// For each world, the loss of each threshold, rounded down.
    pub(crate) losses: Vec<Vec<f64>>,
    pub(crate) allowance: f64,
    pub(crate) allowance_per_probe: f64,
    /// The most nats that one probe tells of its chain's world.
    pub(crate) capacity: f64,
}

impl LossLimit {
    pub(crate) fn new(problem: &Problem, loss: Loss) -> Self {
        match loss {
            Loss::Regret => Self::of_regret(problem),
            Loss::Failure(risks) => Self::of_failure(problem, risks),
        }
    }

    fn of_regret(problem: &Problem) -> Self {
        let mut total_error = Interval::ZERO;
        let mut largest_regret = 0f64;
        for errors in &problem.errors {
            total_error += errors.of_best.mean;
            largest_regret = largest_regret.max(errors.largest_regret);
        }
        let mean_error = total_error / Interval::count(problem.errors.len() as u64);

        let (Goal::ExpectedRatio(ratio) | Goal::Success { ratio, .. }) = problem.goal;
        let mut allowance = excess(ratio) * mean_error;
        if let Goal::Success { success, .. } = problem.goal
            && !success.is_one()
        {
            // A failure costs at most the largest regret, plus twice the range of the partial sums
            // of the centred labels. That range has a mean of at most two standard deviations.
            allowance += failure(success) * Interval::exactly(largest_regret);
            allowance += Interval::count(4) * largest_moments(problem).variance.sqrt();
        }

        // Seeing a label lowers the error below its mean by at most E|label − r| = 2r(1 − r).
        let rates = problem.worlds.rates.iter().flatten();
        let variances = rates.map(|&rate| Coin::from(rate).variance().high);
        let regrets = problem.errors.iter().map(|errors| errors.regrets.clone());
        Self {
            losses: regrets.collect(),
            allowance: allowance.high,
            allowance_per_probe: 2.0 * variances.fold(0.0, f64::max),
            capacity: capacity(problem),
        }
    }

    fn of_failure(problem: &Problem, risks: Risks) -> Self {
        let requirement = Requirement::implied_by(problem.goal, risks);
        let others = largest_moments(problem).times(problem.worlds.w - 1);
        let mut losses = Vec::new();
        let mut allowance = 0f64;
        for errors in &problem.errors {
            let admissible = errors.admissible(&requirement, others);
            let loss = |&is_admissible: &bool| f64::from(!is_admissible);
            losses.push(admissible.thresholds.iter().map(loss).collect());
            allowance = allowance.max(admissible.miss);
        }
        Self {
            losses,
            allowance,
            allowance_per_probe: 0.0,
            capacity: capacity(problem),
        }
    }
}

/// The mean probes for each chain that a certificate proves.
pub(super) fn probes_per_chain(problem: &Problem, certificate: &InformationCertificate) -> f64 {
    let limit = LossLimit::new(problem, certificate.loss);
    let price = Interval::exactly(nonnegative(certificate.price));
    let world_count = Interval::count(limit.losses.len() as u64);

    let mut total_ln_z = Interval::ZERO;
    let mut total_loads = vec![Interval::ZERO; problem.worlds.locations() + 1];
    for losses in &limit.losses {
        let discount = |&loss: &f64| (-price * Interval::exactly(loss)).exp();
        let discounts: Vec<Interval> = losses.iter().map(discount).collect();

        // The bound holds for any positive `z`, so this sum needs no care for rounding.
        let mut z = 0.0;
        for (discount, &weight) in discounts.iter().zip(&certificate.thresholds) {
            z += nonnegative(weight) * discount.high;
        }
        if !z.is_normal() {
            return 0.0;
        }
        total_ln_z += Interval::exactly(z).ln();
        for (load, &discount) in total_loads.iter_mut().zip(&discounts) {
            *load += discount / Interval::exactly(z);
        }
    }

    let largest_total = total_loads.iter().map(|load| load.high).fold(0.0, f64::max);
    let largest_load = Interval::exactly(largest_total) / world_count;
    let nats = -total_ln_z / world_count - largest_load.ln();
    let nats_beyond_allowance = nats - price * Interval::exactly(limit.allowance);
    let per_probe =
        Interval::exactly(limit.capacity) + price * Interval::exactly(limit.allowance_per_probe);
    (nats_beyond_allowance / per_probe).low
}

/// The same bound for a box of `points` points, without a table. There `k* = 0`, so only the
/// world's own threshold succeeds. With equal weights on the thresholds every load is 1, and the
/// bound is Fano's inequality.
pub(super) fn probes_per_box(points: u64, goal: &Goal, price: f64) -> f64 {
    let price = Interval::exactly(nonnegative(price));
    let points = Interval::count(points);
    let z = (Interval::ONE + points * (-price).exp()) / (Interval::ONE + points);
    let nats = -z.ln() - price * failure_on_boxes(goal);
    (nats / Interval::count(2).ln()).low
}

/// The chance of a wrong threshold that a goal allows where `k* = 0`.
pub(crate) fn failure_on_boxes(goal: &Goal) -> Interval {
    match goal {
        Goal::Success { success, .. } => failure(success),
        Goal::ExpectedRatio(_) => Interval::ZERO,
    }
}

/// The largest mean and the largest variance of a best threshold's error, over all worlds.
fn largest_moments(problem: &Problem) -> Moments {
    let mut mean = 0f64;
    let mut variance = 0f64;
    for errors in &problem.errors {
        mean = mean.max(errors.of_best.mean.high);
        variance = variance.max(errors.of_best.variance.high);
    }
    Moments {
        mean: Interval::exactly(mean),
        variance: Interval::exactly(variance),
    }
}

/// The most nats that a probe at any location tells of the world, rounded up.
fn capacity(problem: &Problem) -> f64 {
    let rates = &problem.worlds.rates;
    // Near 1 two rates may have the same float, and then their complements order them.
    let order = |a: &Chance, b: &Chance| {
        let by_complement = b.complement().total_cmp(&a.complement());
        a.p().total_cmp(&b.p()).then(by_complement)
    };
    let mut capacity = 0f64;
    let mut last_extremes = None;
    for j in 0..problem.worlds.locations() {
        let column = || rates.iter().map(|row| row[j]);
        let least = column().min_by(order).expect("there is a world");
        let greatest = column().max_by(order).expect("there is a world");
        let extremes = Some([Coin::from(least), Coin::from(greatest)]);
        if extremes != last_extremes {
            capacity = capacity.max(channel_capacity(least, greatest, capacity));
        }
        last_extremes = extremes;
    }
    capacity
}

/// An upper bound on the capacity of a channel whose rates lie between two. It is the larger of
/// their divergences from an output coin, and the search for that coin stops at `good_enough`.
fn channel_capacity(least: Chance, greatest: Chance, good_enough: f64) -> f64 {
    if Coin::from(least) == Coin::from(greatest) {
        return 0.0;
    }
    let mut bound = f64::INFINITY;
    let mut shares = 0.0..1.0;
    for _ in 0..CAPACITY_HALVINGS {
        let share = f64::midpoint(shares.start, shares.end);
        let mix = |from: f64, to: f64| (1.0 - share) * from + share * to;
        let output = Coin::from(Chance::with_complement(
            mix(least.p(), greatest.p()).min(1.0),
            mix(least.complement(), greatest.complement()),
        ));
        let of_least = Coin::from(least).divergence(output);
        let of_greatest = Coin::from(greatest).divergence(output);
        bound = bound.min(of_least.max(of_greatest));
        if bound <= good_enough {
            break;
        }
        if of_least < of_greatest {
            shares.start = share;
        } else {
            shares.end = share;
        }
    }
    bound
}
