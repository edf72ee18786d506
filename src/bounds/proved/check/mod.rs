//! Turns a certificate into a lower bound. A proved bound rests on this folder and on the table of
//! worlds, and on nothing that a search has found.
//!
//! A *certificate* is a list of multipliers. Every such list gives a true bound, so a wrong one can
//! only make the bound weak. All arithmetic here is rounded against the bound.

pub(crate) mod change_of_measure;
pub(crate) mod coin;
pub(crate) mod errors;
pub(crate) mod information;
pub(crate) mod interval;
pub(crate) mod requirement;

use self::change_of_measure::ChangeCertificate;
use self::errors::WorldErrors;
use self::information::InformationCertificate;
use self::interval::Interval;
use crate::bounds::optimum::Goal;
use crate::bounds::worlds::Worlds;

/// The greatest multiplier. A greater one is taken as this, so that no product of a multiplier, a
/// loss and a count overflows.
const MAX_MULTIPLIER: f64 = 1e100;

/// A family of rates, and a goal that an algorithm meets on each of its inputs.
pub(crate) struct Problem<'a> {
    pub(crate) worlds: &'a Worlds,
    pub(crate) goal: &'a Goal,
    /// The errors of the thresholds in each world.
    pub(crate) errors: Vec<WorldErrors>,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(worlds: &'a Worlds, goal: &'a Goal) -> Self {
        let errors_in = |rates: &Vec<_>| WorldErrors::new(&worlds.sizes, rates);
        Self {
            worlds,
            goal,
            errors: worlds.rates.iter().map(errors_in).collect(),
        }
    }
}

/// The lower bound on the mean cost that a certificate of the information bound proves.
pub(crate) fn information_bound(problem: &Problem, certificate: &InformationCertificate) -> f64 {
    let per_chain = information::probes_per_chain(problem, certificate);
    on_all_chains(per_chain, problem.worlds.w)
}

/// The information bound at a given price, for `w` boxes of `points` points each.
pub(crate) fn information_bound_on_boxes(w: u64, points: u64, goal: &Goal, price: f64) -> f64 {
    on_all_chains(information::probes_per_box(points, goal, price), w)
}

/// The lower bound on the mean cost that a certificate of the change-of-measure bound proves.
pub(crate) fn change_of_measure_bound(problem: &Problem, certificate: &ChangeCertificate) -> f64 {
    let per_chain = change_of_measure::probes_per_chain(problem, certificate);
    on_all_chains(per_chain, problem.worlds.w)
}

/// The bound for `w` chains. It is 0 unless the bound for one is a positive number.
fn on_all_chains(per_chain: f64, w: u64) -> f64 {
    if per_chain.is_normal() && per_chain > 0.0 {
        (Interval::exactly(per_chain) * Interval::count(w)).low
    } else {
        0.0
    }
}

/// A multiplier as it is used: at least 0, at most [`MAX_MULTIPLIER`], and 0 for NaN.
fn nonnegative(multiplier: f64) -> f64 {
    if multiplier > 0.0 {
        multiplier.min(MAX_MULTIPLIER)
    } else {
        0.0
    }
}
