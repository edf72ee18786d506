//! Chooses the base worlds of the change-of-measure bound, and keeps the best certificate.
//!
//! The *base* is the world in which the algorithm's cost is bounded. Any base gives a true bound.

use super::alternatives::Alternatives;
use super::cutting_planes;
use super::progress::{Progress, Step};
use crate::bounds::proved::check::Problem;
use crate::bounds::proved::check::change_of_measure::ChangeCertificate;
use crate::bounds::worlds::spread;

/// The rates that may be compared with those of a base, over all bases. That takes some seconds.
const MAX_COMPARED_RATES: usize = 16_000_000;

/// Beyond its rates, a world takes about as long as this many more.
const RATES_PER_WORLD: usize = 100;

/// The most bases in the spread, however small the table.
const MAX_SPREAD_BASES: usize = 32;

/// The work that microlp may do for all bases, in visits to a coefficient. That takes from three to
/// twenty seconds.
const MAX_SOLVER_WORK: f64 = 3e9;

/// After this much work, the search ends once [`MAX_FRUITLESS_BASES`] bases in a row have gained
/// less than [`WORTHWHILE_GAIN`]. Along a chain, many bases tend to prove nearly the same.
const QUICK_SOLVER_WORK: f64 = 2e8;
const MAX_FRUITLESS_BASES: usize = 3;
const WORTHWHILE_GAIN: f64 = 1e-3;

/// The certificate with the best bound that was found. It has no terms if none proves anything.
pub(crate) fn best_certificate(
    problem: &Problem,
    progress: &dyn Fn(Progress),
) -> ChangeCertificate {
    let bases = candidates(problem);
    let total = 2 * bases.len() as u64;

    // A base proves at most its greedy cost, so the bases with the greatest come first.
    let mut ranked = Vec::new();
    for &base in &bases {
        ranked.push((base, Alternatives::new(problem, base).greedy_cost()));
        progress(Step::ChangeOfMeasure.at(ranked.len() as u64, total));
    }
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut certificate = ChangeCertificate {
        base: 0,
        terms: Vec::new(),
    };
    let mut bound = 0.0;
    let mut work_left = MAX_SOLVER_WORK;
    let mut fruitless_bases = 0;
    for (done, &(base, greedy_cost)) in ranked.iter().enumerate() {
        let has_been_quick = MAX_SOLVER_WORK - work_left < QUICK_SOLVER_WORK;
        let is_promising = has_been_quick || fruitless_bases < MAX_FRUITLESS_BASES;
        if greedy_cost <= bound || work_left <= 0.0 || !is_promising {
            break;
        }
        fruitless_bases += 1;
        let alternatives = Alternatives::new(problem, base);
        if let Some(found) =
            cutting_planes::search(&alternatives, greedy_cost, bound, &mut work_left)
        {
            if found.bound > bound * (1.0 + WORTHWHILE_GAIN) {
                fruitless_bases = 0;
            }
            certificate = found.certificate;
            bound = found.bound;
        }
        progress(Step::ChangeOfMeasure.at((bases.len() + done + 1) as u64, total));
    }
    certificate
}

/// All worlds if they are few. Otherwise those that constructions tend to start from, and a spread
/// of the others that has the first and the last.
fn candidates(problem: &Problem) -> Vec<usize> {
    let worlds = problem.worlds.count();
    let rates = worlds * (problem.worlds.locations() + RATES_PER_WORLD);
    let affordable = (MAX_COMPARED_RATES / rates).clamp(2, MAX_SPREAD_BASES);

    let mut bases = vec![most_typical(problem), least_noisy(problem)];
    bases.dedup();
    for world in spread(affordable.min(worlds) as u64, worlds as u64) {
        if !bases.contains(&(world as usize)) {
            bases.push(world as usize);
        }
    }
    bases
}

/// The world whose best threshold has the least mean error.
fn least_noisy(problem: &Problem) -> usize {
    let errors = problem.errors.iter();
    index_of_least(errors.map(|errors| errors.of_best.mean.high))
}

/// The world whose rates are nearest to the mean rates. Where each other world hides a change at
/// one place, it is the world without any.
fn most_typical(problem: &Problem) -> usize {
    let rates = &problem.worlds.rates;
    let mut means = vec![0.0; problem.worlds.locations()];
    for row in rates {
        for (mean, rate) in means.iter_mut().zip(row) {
            *mean += rate.p() / rates.len() as f64;
        }
    }
    let mut distances = Vec::new();
    for row in rates {
        let gaps = row.iter().zip(&means).map(|(rate, mean)| rate.p() - mean);
        distances.push(gaps.map(f64::abs).sum());
    }
    index_of_least(distances.into_iter())
}

fn index_of_least(values: impl Iterator<Item = f64>) -> usize {
    let least = values.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
    least.map_or(0, |(index, _)| index)
}
