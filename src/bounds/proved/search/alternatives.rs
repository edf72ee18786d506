//! The inequalities of the change-of-measure bound for one base world, in plain floats.
//!
//! An *alternative* is a world that one chain may be changed to, with the thresholds that are
//! *admissible* there. A *cut* is one linear inequality that follows from an alternative:
//! `Σ evidence(j)·N(j) + slope·q(admissible) ≥ demand`, where `N(j)` is the mean probes at location
//! `j`, and `q` is the distribution of the answer.

use super::risks;
use crate::bounds::proved::check::Problem;
use crate::bounds::proved::check::change_of_measure::{Inequality, admissible};
use crate::bounds::proved::check::coin::Coin;
use crate::bounds::proved::check::errors::Admissible;
use crate::bounds::proved::check::requirement::Risks;

/// A tangent is chosen as if the chance of a miss were at least this, which keeps its slope finite.
const LEAST_MISS: f64 = 1e-300;

/// A tangent is taken at an admissible share of at least this. At 0 it would be vertical, and here
/// it is within 10⁻⁷ of the curve at 0.
const LEAST_TANGENT_SHARE: f64 = 1e-7;

/// All alternatives to one base world.
pub(super) struct Alternatives {
    pub(super) base: usize,
    /// The best threshold of the base.
    pub(super) base_threshold: usize,
    pub(super) locations: usize,
    pub(super) list: Vec<Alternative>,
    /// For each world, the distance of its rates from those of the base.
    distances: Vec<Evidence>,
    /// For each world, the divergence of its rates from those of the base.
    divergences: Vec<Evidence>,
}

pub(super) struct Alternative {
    pub(super) world: usize,
    pub(super) risks: Risks,
    pub(super) admissible: Admissible,
}

/// What a probe at each location tells between the base and one other world.
pub(super) struct Evidence {
    pub(super) by_location: Vec<f64>,
    /// The location that tells most.
    pub(super) best_location: usize,
}

/// One inequality of an alternative.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cut {
    /// The alternative's place in the list.
    pub(super) alternative: usize,
    pub(super) inequality: Inequality,
    pub(super) demand: f64,
}

/// A candidate for what an algorithm does on one chain in the base world. Both lists are sparse.
#[derive(Clone, Debug)]
pub(super) struct Behaviour {
    /// The mean probes at some locations.
    pub(super) probes: Vec<(usize, f64)>,
    /// The chance of some thresholds.
    pub(super) answers: Vec<(usize, f64)>,
}

impl Alternatives {
    pub(super) fn new(problem: &Problem, base: usize) -> Self {
        let mut list: Vec<Alternative> = Vec::new();
        for world in 0..problem.worlds.count() {
            for risks in risks::ladder_against_base(problem, base, world) {
                let admissible = admissible(problem, base, world, risks);
                // With the same thresholds, the smaller risks demand more.
                let is_repeat = list.last().is_some_and(|last| {
                    last.world == world && last.admissible.thresholds == admissible.thresholds
                });
                let demands_something =
                    admissible.miss < 1.0 && admissible.thresholds.contains(&false);
                if demands_something && !is_repeat {
                    list.push(Alternative {
                        world,
                        risks,
                        admissible,
                    });
                }
            }
        }
        Self {
            base,
            base_threshold: problem.errors[base].best,
            locations: problem.worlds.locations(),
            list,
            distances: Evidence::of_worlds(problem, base, Coin::distance),
            divergences: Evidence::of_worlds(problem, base, Coin::divergence),
        }
    }

    pub(super) fn evidence(&self, cut: &Cut) -> &Evidence {
        let world = self.list[cut.alternative].world;
        match cut.inequality {
            Inequality::Coupling => &self.distances[world],
            Inequality::Divergence { .. } => &self.divergences[world],
        }
    }

    pub(super) fn admissible_thresholds(&self, cut: &Cut) -> &[bool] {
        &self.list[cut.alternative].admissible.thresholds
    }

    /// The cuts of an alternative that demand most of an algorithm with the given answers.
    pub(super) fn tightest_cuts(&self, alternative: usize, behaviour: &Behaviour) -> Vec<Cut> {
        let Alternative {
            world, admissible, ..
        } = &self.list[alternative];
        let miss = admissible.miss;
        let cut = |inequality: Inequality| Cut {
            alternative,
            inequality,
            demand: inequality.demand(miss),
        };

        let mut cuts = vec![cut(Inequality::Coupling)];
        let share = behaviour.share_of(&admissible.thresholds);
        let share = share.max(LEAST_TANGENT_SHARE);
        let divergence = self.divergences[*world].most();
        if share < 1.0 - miss && divergence.is_finite() && divergence > 0.0 {
            let odds = (1.0 - miss) / miss.max(LEAST_MISS);
            let slope = libm::log(odds) - libm::log(share / (1.0 - share));
            cuts.push(cut(Inequality::Divergence { slope }));
        }
        cuts
    }

    /// How far a behaviour falls short of a cut's demand. It is negative if the cut is met.
    pub(super) fn shortfall(&self, cut: &Cut, behaviour: &Behaviour) -> f64 {
        let evidence = &self.evidence(cut).by_location;
        let mut met = cut.inequality.slope() * behaviour.share_of(self.admissible_thresholds(cut));
        for &(location, probes) in &behaviour.probes {
            met += evidence[location] * probes;
        }
        cut.demand - met
    }

    /// The probes of one behaviour that meets all cuts, which no bound from this base exceeds. It
    /// always answers the base's best threshold, and probes greedily for the hardest cuts first.
    pub(super) fn greedy_cost(&self) -> f64 {
        let mut behaviour = self.without_probes();
        let mut cuts = Vec::new();
        for alternative in 0..self.list.len() {
            cuts.extend(self.tightest_cuts(alternative, &behaviour));
        }
        let cost_alone = |cut: &Cut| cut.demand / self.evidence(cut).most();
        cuts.sort_by(|a, b| cost_alone(b).total_cmp(&cost_alone(a)));

        for cut in &cuts {
            let shortfall = self.shortfall(cut, &behaviour);
            let evidence = self.evidence(cut);
            if shortfall > 0.0 && evidence.most() > 0.0 {
                behaviour.add_probes(evidence.best_location, shortfall / evidence.most());
            }
        }
        behaviour.cost()
    }

    /// The behaviour that answers the base's best threshold at once.
    pub(super) fn without_probes(&self) -> Behaviour {
        Behaviour {
            probes: Vec::new(),
            answers: vec![(self.base_threshold, 1.0)],
        }
    }
}

impl Evidence {
    fn of_worlds(problem: &Problem, base: usize, measure: fn(Coin, Coin) -> f64) -> Vec<Self> {
        let rates = &problem.worlds.rates;
        let base_coins: Vec<Coin> = rates[base].iter().map(|&rate| rate.into()).collect();
        let mut table = Vec::new();
        let mut totals = vec![0.0; base_coins.len()];
        for other_rates in rates {
            let mut by_location = Vec::with_capacity(base_coins.len());
            for (j, &rate) in other_rates.iter().enumerate() {
                by_location.push(measure(base_coins[j], rate.into()));
                totals[j] += by_location[j];
            }
            table.push(by_location);
        }

        let with_best_location = |by_location: Vec<f64>| {
            // Of equally good locations, take the one that tells most of all worlds together.
            let order = |&i: &usize, &j: &usize| {
                let by_total = totals[i].total_cmp(&totals[j]);
                by_location[i].total_cmp(&by_location[j]).then(by_total)
            };
            let best_location = (0..totals.len()).max_by(order).unwrap_or(0);
            Self {
                by_location,
                best_location,
            }
        };
        table.into_iter().map(with_best_location).collect()
    }

    /// What the best location tells.
    pub(super) fn most(&self) -> f64 {
        self.by_location[self.best_location]
    }
}

impl Behaviour {
    /// The mean probes at all locations.
    pub(super) fn cost(&self) -> f64 {
        self.probes.iter().map(|(_, probes)| probes).sum()
    }

    /// The chance that the answer is one of the marked thresholds.
    fn share_of(&self, thresholds: &[bool]) -> f64 {
        let marked = self.answers.iter().filter(|(t, _)| thresholds[*t]);
        marked.map(|(_, chance)| chance).sum()
    }

    fn add_probes(&mut self, location: usize, more: f64) {
        match self.probes.iter_mut().find(|(j, _)| *j == location) {
            Some((_, probes)) => *probes += more,
            None => self.probes.push((location, more)),
        }
    }
}
